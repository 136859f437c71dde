//! The timed loops. Each is compiled for its own scheme; `dyn` only chooses the loop.

use std::hint::black_box;
use std::time::{Duration, Instant};

use ringlab::internal::Visitor;
use ringlab::{KeyHash, Placement};

use crate::measure::setup::keys::Key;
use crate::results::{Op, Question};

/// Sums the answers for inputs that do not wait for each other.
#[inline(never)]
pub fn independent<T>(inputs: &[T], mut answer: impl FnMut(&T) -> usize) -> u64 {
    // `black_box` keeps the compiler from turning single lookups into a batch.
    inputs.iter().fold(0, |sum: u64, input| sum.wrapping_add(black_box(answer(input)) as u64))
}

/// Sums the answers for inputs whose address the processor cannot know before the last answer.
#[inline(never)]
pub fn chained<T>(inputs: &[T], answer: impl Fn(&T) -> usize) -> u64 {
    let (zero, mut last, mut sum) = (black_box(0), 0, 0_u64);
    for at in 0..inputs.len() {
        last = answer(&inputs[at + (last & zero)]);
        sum = sum.wrapping_add(last as u64);
    }
    sum
}

#[inline(never)]
fn batched<T>(inputs: &[T], answer: impl Fn(&[T], &mut [usize]) -> usize) -> u64 {
    let mut owners = [0; 1024];
    let sum = |inputs: &[T]| {
        let found = answer(inputs, &mut owners);
        owners[..found].iter().sum::<usize>() as u64
    };
    inputs.chunks(1024).map(sum).sum()
}

/// Something whose lookups can be timed.
pub trait LookupLoop: Send + Sync {
    /// Looks up all the keys, or all their hashes, and returns a digest of the answers.
    /// Returns `None` for an operation that it does not offer.
    fn look_up(&self, op: Op, keys: &[Key], hashes: &[u64]) -> Option<u64>;

    /// The same for `count` replicas of each key.
    fn look_up_replicas(&self, _keys: &[Key], _count: usize) -> Option<u64> {
        None
    }

    /// For an external program, which times itself: how long its work has taken since this was last called.
    fn own_time(&self) -> Option<Duration> {
        None
    }
}

impl<P: Placement + Send + Sync> LookupLoop for P {
    fn look_up(&self, op: Op, keys: &[Key], hashes: &[u64]) -> Option<u64> {
        Some(match op {
            Op::Lookup => independent(keys, |key| self.index_of(key).unwrap_or(0)),
            Op::Latency => chained(keys, |key| self.index_of(key).unwrap_or(0)),
            Op::HashLookup => independent(hashes, |&hash| self.index_of_hash(hash).unwrap_or(0)),
            Op::HashLatency => chained(hashes, |&hash| self.index_of_hash(hash).unwrap_or(0)),
            Op::Batch => batched(keys, |keys, owners| self.index_batch(keys, owners)),
            Op::HashBatch => {
                batched(hashes, |hashes, owners| self.index_hash_batch(hashes, owners))
            }
            _ => return None,
        })
    }

    fn look_up_replicas(&self, keys: &[Key], count: usize) -> Option<u64> {
        // A program that asks for three has that number at compile time, and its code is the faster for it.
        if count == Question::USUAL_REPLICAS {
            return Some(independent(keys, |key| {
                let mut indexes = [0; Question::USUAL_REPLICAS];
                self.replicas(key, &mut indexes);
                indexes.iter().sum()
            }));
        }
        let mut indexes = vec![0; count];
        Some(independent(keys, |key| self.replicas(key, &mut indexes).iter().sum()))
    }
}

/// One loop over keys, which counts as their lookups.
pub(crate) struct OneLoop<F>(pub(crate) F);

impl<F: Fn(&[Key]) -> u64 + Send + Sync> LookupLoop for OneLoop<F> {
    fn look_up(&self, op: Op, keys: &[Key], _: &[u64]) -> Option<u64> {
        (op == Op::Lookup).then(|| self.0(keys))
    }
}

/// A placement, chosen at run time, with loops that were compiled for it.
pub trait Timed: crate::laws::Subject + LookupLoop {}

impl<P: Placement + Send + Sync> Timed for P {}

/// Compiles the loops for each type of the registry.
pub(crate) struct WithLoops;

impl Visitor for WithLoops {
    type Output = Box<dyn Timed>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        Box::new(placement)
    }
}

/// The least that a lookup can cost: xxh3, and one load from a table of a word for each node.
pub(crate) struct LowerBound(Vec<u32>);

impl LowerBound {
    /// A table for this many nodes.
    pub(crate) fn new(nodes: usize) -> Self {
        Self((0..nodes.max(1) as u32).collect())
    }
}

impl LookupLoop for LowerBound {
    fn look_up(&self, op: Op, keys: &[Key], hashes: &[u64]) -> Option<u64> {
        let load =
            |hash: u64| self.0[(((hash >> 32) * self.0.len() as u64) >> 32) as usize] as usize;
        Some(match op {
            Op::Lookup => independent(keys, |key| load(KeyHash::XXH3.hash(key))),
            Op::Latency => chained(keys, |key| load(KeyHash::XXH3.hash(key))),
            Op::HashLookup => independent(hashes, |&hash| load(hash)),
            Op::HashLatency => chained(hashes, |&hash| load(hash)),
            _ => return None,
        })
    }
}

pub(crate) fn clocked<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    let start = Instant::now();
    let result = measured_region(work);
    (result, start.elapsed())
}

/// Callgrind counts what runs inside a function of this name, so it sees what the clock sees.
#[inline(never)]
fn measured_region<R>(work: impl FnOnce() -> R) -> R {
    black_box(work())
}
