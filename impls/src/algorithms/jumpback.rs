use std::hint::select_unpredictable;

use super::shared::numbered;
use super::{Weights, members_and_hash};
use crate::hashing::mix;
use crate::placement::internals::InternalsMut;
use crate::placement::{own_internals, summary};
use crate::{Change, Error, Guarantees, KeyHash, Members, Node, Placement};

/// JumpBackHash: what [`Jump`](crate::Jump) promises, in constant time and without floats.
///
/// It looks for the same kind of jumps from above. One random bit says whether a range
/// [2^e, 2^(e+1)) holds a jump and one offset says where, so a single random word nearly always
/// settles the answer (Ertl, *JumpBackHash*, 2024). Buckets are those of hash4j 0.30.0 with
/// SplitMix64, and differ from jump's.
///
/// **Costs.** O(1) a lookup, least at a power of two and most just above one. No memory beyond
/// the names.
///
/// **Guarantees.** Equal shares and minimal movement. There are no weights, only the last node can
/// leave, and hosts must list the nodes in one order. [`Anchor`](crate::Anchor) lets any node leave.
///
/// ```
/// use ringlab::{JumpBack, Placement};
///
/// let shards = JumpBack::new(["shard-0", "shard-1", "shard-2"])?;
/// assert_eq!(shards.index_of_hash(0x85ef_23a0_b545_d53b), Some(2));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct JumpBack {
    members: Members,
    hash: KeyHash,
    buckets: Buckets,
}

summary!(JumpBack, hash);

/// The plain version, for at least one bucket. `next_word` gives the hash's stream of random words.
///
/// An *octave* is a range [2^e, 2^(e+1)). The answer is the highest jump that is a bucket.
#[cfg(test)]
pub(super) fn plain_bucket(buckets: u32, next_word: &mut impl FnMut() -> u64) -> u32 {
    let halves = |word: u64| [word as u32, (word >> 32) as u32];
    let first = halves(next_word());
    let mut octaves = (first[0] ^ first[1]) & (buckets.next_power_of_two() - 1);
    while octaves > 0 {
        let start = 1 << octaves.ilog2();
        let top_jump = start + first[octaves.count_ones() as usize % 2] % start;
        // Past the last bucket, the key draws again, until it finds a bucket or falls out of this octave.
        let redrawn = std::iter::repeat_with(&mut *next_word).flat_map(halves);
        let mut jumps = [top_jump].into_iter().chain(redrawn.map(|half| half % (2 * start)));
        match jumps.find(|&jump| jump < buckets) {
            Some(jump) if jump >= start => return jump,
            _ => octaves -= start,
        }
    }
    0
}

/// For each small set of octaves, the bits below the highest, and in the sign their parity. A load is
/// far cheaper than the bit scan and count that x86-64 has without target flags.
static OCTAVES: [i16; 1024] = {
    let (mut octaves, mut set) = ([0; 1024], 1_usize);
    while set < octaves.len() {
        octaves[set] = ((1 << set.ilog2()) - 1) | (set.count_ones() as i16) << 15;
        set += 1;
    }
    octaves
};

/// A number of buckets, and what follows from it for every key.
#[derive(Clone, Copy, Debug)]
pub(super) struct Buckets {
    count: u32,
    /// The octaves that hold buckets.
    mask: u32,
    /// Whether nearly every first draw is a bucket, as just below a power of two.
    is_dense: bool,
}

impl Buckets {
    #[inline]
    pub(super) fn new(count: u32) -> Self {
        let last = count.saturating_sub(1);
        let mask = u32::MAX.checked_shr(last.leading_zeros()).unwrap_or(0);
        Self { count, mask, is_dense: mask - last <= mask / 8 }
    }

    /// The top jump of the highest of some octaves, or 0. Each has a bit in the word that says whether
    /// it holds a jump, and the parity of those picks the half of the word that gives the offset.
    /// The other half comes with it: that gives the offset if one more octave holds a jump.
    #[inline(always)]
    fn top(self, word: u64, octaves: u32) -> (u32, u32) {
        let (low, high) = (word as u32, (word >> 32) as u32);
        let occupied = (low ^ high) & octaves;
        // The mask is the same for every key, so this branch is predicted.
        let (offsets, odd) = if (self.mask as usize) < OCTAVES.len() {
            let entry = OCTAVES[occupied as usize % OCTAVES.len()];
            (entry as u32, entry < 0)
        } else {
            // Folding keeps the parity. The baseline of x86-64 would take twelve steps to count the bits.
            let folded = occupied ^ occupied >> 16;
            let odd = OCTAVES[usize::from((folded ^ folded >> 8) as u8)] < 0;
            ((1 << (occupied | 1).ilog2()) - 1, odd)
        };
        // Under the highest bit, `occupied` is the two halves together, so the other one cancels.
        let other = select_unpredictable(odd, low, high);
        (occupied ^ other & offsets & octaves, other)
    }

    /// A hash's bucket, if there are any, and how many words of its stream that took.
    ///
    /// A branch predictor cannot guess whether the first word is enough, so the second is drawn too and the
    /// answer is selected. Only the few keys that need a third word take a branch.
    #[inline(always)]
    pub(super) fn draw(self, hash: u64) -> Option<(u32, u64)> {
        let Self { count, mask, is_dense } = self;
        let word = mix::word(hash, 0);
        if is_dense {
            match self.top(word, mask).0 {
                first if first < count => return Some((first, 1)),
                _ if count == 0 => return None,
                _ => {}
            }
        }
        // The highest octave is known beforehand, so only those below it need a scan.
        let (lower, highest) = (mask >> 1, mask ^ mask >> 1);
        let (below, other) = self.top(word, lower);
        let jumps = (word ^ word >> 32) as u32 & highest != 0;
        let first = select_unpredictable(jumps, highest | other & lower, below);
        let redraw = |words: u64| {
            let word = mix::word(hash, words - 1);
            let (low, high) = (word as u32 & mask, (word >> 32) as u32 & mask);
            select_unpredictable(low < count, low, high)
        };
        let (mut drawn, mut words) = (redraw(2), 2);
        while first.min(drawn) >= count {
            words += 1;
            drawn = redraw(words);
        }
        let second = select_unpredictable(drawn > lower, drawn, below);
        Some(select_unpredictable(first >= count, (second, words), (first, 1)))
    }
}

impl JumpBack {
    /// Numbers the nodes in the order given, and hashes keys by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that differ or are 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_hash(nodes, KeyHash::XXH3)
    }

    /// The same with another hash.
    ///
    /// # Errors
    /// As [`JumpBack::new`].
    pub fn with_hash(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        let members = Weights::Equal.members(nodes)?;
        Ok(Self { buckets: Buckets::new(members.len() as u32), members, hash })
    }

    /// The bare algorithm: a hash's bucket, or `None` if there are no buckets.
    #[inline(always)]
    pub fn bucket(hash: u64, buckets: u32) -> Option<u32> {
        Some(Buckets::new(buckets).draw(hash)?.0)
    }
}

impl Placement for JumpBack {
    members_and_hash!(hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        numbered::GUARANTEES
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        Some(self.buckets.draw(hash)?.0 as usize)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = numbered::apply_at_end(&mut self.members, change)?;
        self.buckets = Buckets::new(self.members.len() as u32);
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }
}

impl InternalsMut for JumpBack {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Equal.set_few(self, wanted)? {
            (self.buckets, self.members) = (Buckets::new(members.len() as u32), members);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_published_number_of_words() {
        for (buckets, alpha) in [(1024, 1.0), (1025, 2048.0 / 1025.0), (100, 1.28_f64)] {
            let words: u64 =
                (0..100_000).map(|key| Buckets::new(buckets).draw(mix::mix(key)).unwrap().1).sum();
            let expected = 1.0 + alpha * (alpha - 1.0) / (2.0 * alpha - 1.0);
            // A key's count deviates by less than 1, so this is over four standard errors.
            assert!((words as f64 / 1e5 - expected).abs() < 0.013, "{buckets}: {words}");
        }
    }
}
