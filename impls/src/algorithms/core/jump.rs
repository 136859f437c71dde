use crate::algorithms::shared::numbered;
use crate::algorithms::{Weights, members_and_hash};
use crate::placement::internals::InternalsMut;
use crate::placement::{own_internals, summary};
use crate::{Change, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath};

/// Jump consistent hash: perfect balance from no memory, for numbered shards.
///
/// A key jumps from bucket to higher bucket at random, and stays on the last that exists (Lamping
/// and Veach, *A Fast, Minimal Memory, Consistent Hash Algorithm*, 2014). The arithmetic is the
/// paper's. Guava rounds once where the paper rounds twice, and overflows once in 2^31 steps, so
/// a few keys in a billion go elsewhere there.
///
/// **Costs.** About log₂ n steps a lookup, and no memory beyond the names.
///
/// **Guarantees.** Equal shares and minimal movement. There are no weights, only the last node can
/// leave, and hosts must list the nodes in one order. [`JumpBack`](crate::JumpBack) promises the
/// same in constant time: use this one to match data that is already placed.
///
/// ```
/// use ringlab::{Jump, Placement};
///
/// let mut shards = Jump::new(["shard-0", "shard-1", "shard-2"])?;
/// assert!(shards.remove("shard-0").is_err());
/// assert_eq!(Jump::bucket(123_456, 1000), Some(984));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Jump {
    members: Members,
    hash: KeyHash,
    path: VectorPath,
}

summary!(Jump, hash);

/// The plain version: the paper's loop, for at least one bucket.
#[cfg(test)]
pub(crate) fn plain_bucket(mut key: u64, buckets: u32) -> u32 {
    let (mut bucket, mut next) = (-1_i64, 0_i64);
    while next < i64::from(buckets) {
        bucket = next;
        key = key.wrapping_mul(2_862_933_555_777_941_757).wrapping_add(1);
        next = ((bucket + 1) as f64 * ((1_u64 << 31) as f64 / ((key >> 33) + 1) as f64)) as i64;
    }
    bucket as u32
}

/// Adding this to a float from 0 to 2^52 rounds it to a whole number, held in its low bits.
const TWO_52: f64 = 4_503_599_627_370_496.0;

/// Steps the key's generator, and returns the factor by which it jumps.
#[inline(always)]
fn stretch(state: &mut u64) -> f64 {
    *state = state.wrapping_mul(2_862_933_555_777_941_757).wrapping_add(1);
    // Converted through the bits, because AVX2 cannot convert 64-bit integers.
    let draw = f64::from_bits(TWO_52.to_bits() | *state >> 33) - (TWO_52 - 1.0);
    2_147_483_648.0 / draw
}

/// The tuned version of `plain_bucket`. The paper's loop ends on a branch that cannot be predicted, and the
/// processor cannot start on the next key until then. So this takes a fixed number of steps, which is enough for
/// nineteen keys in twenty, and keeps the last bucket that exists. `jump` gives ⌊(bucket + 1) × factor⌋.
#[inline(always)]
fn in_fixed_steps(mut hash: u64, buckets: u32, jump: impl Fn(f64, f64) -> f64) -> u32 {
    let (limit, mut bucket, mut next) = (f64::from(buckets), 0.0, 0.0);
    for _ in 0..(buckets | 1).ilog2() + 2 {
        next = jump(next, stretch(&mut hash));
        let existing = if next < limit { next } else { 0.0 };
        bucket = if existing > bucket { existing } else { bucket };
    }
    while next < limit {
        (bucket, next) = (next, jump(next, stretch(&mut hash)));
    }
    (bucket + TWO_52).to_bits() as u32
}

#[inline(always)]
fn bucket_on(path: VectorPath, hash: u64, buckets: u32) -> Option<u32> {
    // The baseline of x86-64 has no instruction that rounds down.
    let portable = |bucket: f64, factor: f64| {
        let next = (bucket + 1.0) * factor;
        let rounded = next + TWO_52 - TWO_52;
        rounded - if rounded > next { 1.0 } else { 0.0 }
    };
    // A fused multiply-add rounds once, as the paper's product does, so the two are equal.
    let fused = |bucket: f64, factor: f64| bucket.mul_add(factor, factor).floor();
    let bucket = path.run(
        #[inline(always)]
        move |path| match path == VectorPath::PORTABLE {
            true => in_fixed_steps(hash, buckets, portable),
            false => in_fixed_steps(hash, buckets, fused),
        },
    );
    (buckets > 0).then_some(bucket)
}

/// The number of keys that are processed together. Several vectors' worth hide the latency of the division.
const LANES: usize = 32;

/// Every key jumps until all have left the range; one that has left stays where it was.
#[inline(always)]
fn buckets_in_parallel(hashes: &[u64; LANES], buckets: f64, owners: &mut [usize; LANES]) {
    let mut states = *hashes;
    let mut counts = [1.0_f64; LANES];
    let mut answers = [1.0_f64; LANES];
    loop {
        let mut jumping = false;
        for lane in 0..LANES {
            // Counts only grow, and the cap keeps them finite.
            let next = counts[lane] * stretch(&mut states[lane]);
            let inside = next < buckets;
            counts[lane] = if inside { next.floor() + 1.0 } else { buckets };
            answers[lane] = if inside { counts[lane] } else { answers[lane] };
            jumping |= inside;
        }
        if !jumping {
            break;
        }
    }
    *owners = answers.map(|count| (count + TWO_52).to_bits() as u32 as usize - 1);
}

impl Jump {
    /// The bare algorithm: a hash's bucket, or `None` if there are no buckets.
    #[inline]
    pub fn bucket(hash: u64, buckets: u32) -> Option<u32> {
        bucket_on(VectorPath::best(), hash, buckets)
    }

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
    /// As [`Jump::new`].
    pub fn with_hash(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        Ok(Self { members: Weights::Equal.members(nodes)?, hash, path: VectorPath::best() })
    }
}

impl Placement for Jump {
    members_and_hash!(hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        numbered::GUARANTEES
    }

    #[inline]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        bucket_on(self.path, hash, self.members.len() as u32).map(|bucket| bucket as usize)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        numbered::apply_at_end(&mut self.members, change)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let count = if self.members.is_empty() { 0 } else { hashes.len().min(owners.len()) };
        // x86-64's baseline has no vector floor, which leaves the portable path nothing to gain.
        let parallel = if self.path == VectorPath::PORTABLE { 0 } else { count - count % LANES };
        let chunks = hashes[..parallel].as_chunks().0.iter().zip(owners.as_chunks_mut().0);
        let buckets = self.members.len() as f64;
        self.path.run(
            #[inline(always)]
            |_| {
                for (hashes, owners) in chunks {
                    buckets_in_parallel(hashes, buckets, owners);
                }
            },
        );
        for at in parallel..count {
            owners[at] = self.index_of_hash(hashes[at]).unwrap_or_default();
        }
        count
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.path = path;
    }
}

impl InternalsMut for Jump {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Equal.set_few(self, wanted)? {
            self.members = members;
        }
        Ok(())
    }
}
