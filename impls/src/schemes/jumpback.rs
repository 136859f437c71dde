use std::hint::select_unpredictable;

use super::Weights;
use super::numbered::{self, members_and_hash};
use crate::placement::summary;
use crate::{Change, Error, Guarantees, KeyHash, Members, Node, Placement, mix};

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
}

summary!(JumpBack, hash);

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
        Ok(Self { members: Weights::Equal.members(nodes)?, hash })
    }

    /// The bare algorithm: a hash's bucket, or `None` if there are no buckets.
    #[inline(always)]
    pub fn bucket(hash: u64, buckets: u32) -> Option<u32> {
        (buckets > 0).then(|| bucket_and_words(hash, buckets).0)
    }
}

/// The top jump of the highest octave in `occupied`, or 0. The parity of the octaves picks the half
/// of the word that gives the offset.
#[inline(always)]
fn top(occupied: u32, half: u32) -> u32 {
    let octave = 1 << (occupied | 1).ilog2();
    (octave | half & (octave - 1)) & select_unpredictable(occupied == 0, 0, u32::MAX)
}

/// A hash's bucket, and how many words of its stream that took. `buckets` is at least 1.
///
/// Whether the first word is enough is a coin toss that no branch predictor can call, so the second
/// is always drawn and the answer selected. Only the few keys that need a third take a branch.
#[inline(always)]
pub(super) fn bucket_and_words(hash: u64, buckets: u32) -> (u32, u64) {
    if buckets == 1 {
        return (0, 0);
    }
    let mask = u32::MAX >> (buckets - 1).leading_zeros();
    let word = mix::word(hash, 0);
    let (low, high) = (word as u32, (word >> 32) as u32);
    // The highest octave is known beforehand, so only those below it need a bit scan. If it holds
    // a jump too the parity flips, so the other half gives its offset.
    let (occupied, lower) = (low ^ high, mask >> 1);
    let half = select_unpredictable((occupied & lower).count_ones() % 2 == 1, high, low);
    let below = top(occupied & lower, half);
    let above = (lower + 1) | (half ^ occupied) & lower;
    let first = select_unpredictable(occupied & (lower + 1) == 0, below, above);
    // Just below a power of two the toss is rare, and a branch is cheaper after all.
    if mask - (buckets - 1) <= mask / 8 && first < buckets {
        return (first, 1);
    }

    let redraw = |words: u64| {
        let word = mix::word(hash, words - 1);
        let (low, high) = (word as u32 & mask, (word >> 32) as u32 & mask);
        select_unpredictable(low < buckets, low, high)
    };
    let (cut, mut words) = (first >= buckets, 2);
    let mut drawn = redraw(words);
    while first.min(drawn) >= buckets {
        words += 1;
        drawn = redraw(words);
    }
    let second = select_unpredictable(drawn > lower, drawn, below);
    select_unpredictable(cut, (second, words), (first, 1))
}

impl Placement for JumpBack {
    members_and_hash!();

    fn guarantees(&self) -> Guarantees {
        numbered::GUARANTEES
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        Self::bucket(hash, self.members.len() as u32).map(|bucket| bucket as usize)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        numbered::apply_at_end(&mut self.members, change)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_published_number_of_words() {
        for (buckets, alpha) in [(1024, 1.0), (1025, 2048.0 / 1025.0), (100, 1.28_f64)] {
            let words: u64 =
                (0..100_000).map(|key| bucket_and_words(mix::mix(key), buckets).1).sum();
            let expected = 1.0 + alpha * (alpha - 1.0) / (2.0 * alpha - 1.0);
            // A key's count deviates by less than 1, so this is over four standard errors.
            assert!((words as f64 / 1e5 - expected).abs() < 0.013, "{buckets}: {words}");
        }
    }
}
