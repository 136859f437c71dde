//! The timed loops. Each is compiled for its own scheme; `dyn` only chooses the loop.

use std::hint::black_box;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use ringlab::internal::Visitor;
use ringlab::{Error, KeyHash, Node, Placement};

use super::workload::{self, Key, Keys};
use crate::results::Op;
use ringlab::Scheme;

/// Sums the answers for inputs that do not wait for each other.
#[inline(never)]
pub fn independent<T>(inputs: &[T], answer: impl Fn(&T) -> usize) -> u64 {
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
pub trait Runner: Send + Sync {
    /// Looks up all the keys, or all their hashes, and returns a digest of the answers.
    /// Returns `None` for an operation that it does not offer.
    fn look_up(&self, op: Op, keys: &[Key], hashes: &[u64]) -> Option<u64>;
}

impl<P: Placement + Send + Sync> Runner for P {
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
            Op::Replicas => independent(keys, |key| self.replicas(key, &mut [0; 3]).iter().sum()),
            _ => return None,
        })
    }
}

/// A placement, chosen at run time, with loops that were compiled for it.
pub(super) trait Subject: Placement + Runner {}

impl<P: Placement + Send + Sync> Subject for P {}

/// Compiles the loops for each type of the list.
pub(super) struct WithLoops;

impl Visitor for WithLoops {
    type Output = Box<dyn Subject>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        Box::new(placement)
    }
}

/// Something whose builds, joins and leaves can be timed too.
pub trait Changing: Send + Sync {
    /// Its lookups.
    fn runner(&self) -> &dyn Runner;

    /// Builds another like it, and returns that for the caller to drop when the clock has stopped.
    fn build(&self) -> Result<Box<dyn Send>, Error>;

    /// Adds a node.
    fn add(&mut self, node: Node) -> Result<(), Error>;

    /// Removes a node.
    fn remove(&mut self, node: &Node) -> Result<(), Error>;
}

/// A scheme of the list, with what it takes to build it again.
pub(super) struct Listed {
    pub(super) scheme: Scheme,
    pub(super) nodes: Vec<Node>,
    pub(super) subject: Box<dyn Subject>,
}

impl Changing for Listed {
    fn runner(&self) -> &dyn Runner {
        &*self.subject
    }

    fn build(&self) -> Result<Box<dyn Send>, Error> {
        Ok(Box::new(self.scheme.visit(self.nodes.clone(), WithLoops)?))
    }

    fn add(&mut self, node: Node) -> Result<(), Error> {
        self.subject.insert(node).map(drop)
    }

    fn remove(&mut self, node: &Node) -> Result<(), Error> {
        self.subject.remove(node.name()).map(drop)
    }
}

/// The least that a lookup can cost: xxh3, and one load from a table of a word for each node.
pub struct Floor(Vec<u32>);

impl Floor {
    /// A table for this many nodes.
    pub fn new(nodes: usize) -> Self {
        Self((0..nodes.max(1) as u32).collect())
    }
}

impl Runner for Floor {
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

/// What a [`Case`] drives.
pub enum Racer {
    /// Lookups alone.
    Fixed(Box<dyn Runner>),
    /// Lookups and changes.
    Changing {
        /// The thing itself.
        racer: Box<dyn Changing>,
        /// Its members.
        nodes: Vec<Node>,
        /// Whether any of them can leave, or only the last.
        any_removal: bool,
    },
}

/// One contender at one size, ready to be measured.
pub struct Case {
    racer: Racer,
    keys: Keys,
    /// The next key. Successive runs go on round the keys, so that none is measured warm.
    next_key: usize,
    changes: usize,
    bytes: usize,
}

impl Case {
    /// `bytes` is the heap that the racer holds.
    pub fn new(racer: Racer, keys: Keys, bytes: usize) -> Self {
        Self { racer, keys, next_key: 0, changes: 0, bytes }
    }

    /// The lookups of any placement.
    pub fn of(placement: impl Placement + Send + Sync + 'static, keys: Keys) -> Self {
        let bytes = placement.heap_bytes();
        Self::new(Racer::Fixed(Box::new(placement)), keys, bytes)
    }

    /// The heap that the racer holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The racer, to change before it is measured.
    pub fn racer(&mut self) -> &mut Racer {
        &mut self.racer
    }

    fn look_up(&self, op: Op, mut from: usize, mut count: usize) -> Option<u64> {
        let runner = match &self.racer {
            Racer::Fixed(runner) => &**runner,
            Racer::Changing { racer, .. } => racer.runner(),
        };
        let mut digest = 0_u64;
        while count > 0 {
            from %= self.keys.keys.len();
            let stretch = from..(from + count).min(self.keys.keys.len());
            (from, count) = (stretch.end, count - stretch.len());
            let (keys, hashes) = (&self.keys.keys[stretch.clone()], &self.keys.hashes[stretch]);
            digest = digest.wrapping_add(runner.look_up(op, keys, hashes)?);
        }
        Some(digest)
    }

    /// The sum of the answers for the first `count` keys, with which one way of looking up can be
    /// checked against another.
    pub fn digest(&self, op: Op, count: usize) -> Option<u64> {
        self.look_up(op, 0, count)
    }

    /// The time for `count` operations, or `None` if this one is not offered or is refused.
    /// Each change is undone, off the clock, before the next.
    pub fn time(&mut self, op: Op, count: usize) -> Option<Duration> {
        if op.is_change() {
            return (0..count).map(|_| self.time_change(op)).sum();
        }
        let from = self.next_key;
        self.next_key = (from + count) % self.keys.keys.len();
        if op != Op::TwoThreads {
            let (digest, elapsed) = clocked(|| self.look_up(op, from, count));
            return black_box(digest).and(Some(elapsed));
        }
        let barrier = Barrier::new(2);
        let half = |from: usize| {
            // A new thread may land on a cold core, so each warms its own before the clock starts.
            self.look_up(Op::Lookup, from + count, count)?;
            barrier.wait();
            let start = Instant::now();
            black_box(self.look_up(Op::Lookup, from, count))?;
            Some((start, Instant::now()))
        };
        std::thread::scope(|scope| {
            let other = scope.spawn(|| half(from + self.keys.keys.len() / 2));
            let (ours, theirs) = (half(from)?, other.join().ok()??);
            Some((ours.1.max(theirs.1) - ours.0.min(theirs.0)) / 2)
        })
    }

    fn time_change(&mut self, op: Op) -> Option<Duration> {
        let Racer::Changing { racer, nodes, any_removal } = &mut self.racer else { return None };
        // Each change is to another node, or its cache lines would be warm from the last one.
        self.changes += 1;
        let some = if *any_removal {
            self.changes * 7919 % nodes.len().max(1)
        } else {
            nodes.len().checked_sub(1)?
        };
        let member = nodes.get(some)?;
        match op {
            Op::Add => {
                let node = workload::newcomer(self.changes % 4096, member);
                let (added, elapsed) = clocked(|| racer.add(node.clone()));
                added.and_then(|()| racer.remove(&node)).ok().and(Some(elapsed))
            }
            Op::Remove => {
                let (removed, elapsed) = clocked(|| racer.remove(member));
                removed.and_then(|()| racer.add(member.clone())).ok().and(Some(elapsed))
            }
            _ => {
                let (built, elapsed) = clocked(|| racer.build());
                built.ok().and(Some(elapsed))
            }
        }
    }
}

fn clocked<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    let start = Instant::now();
    let result = measured_region(work);
    (result, start.elapsed())
}

/// Callgrind counts what runs inside a function of this name, so it sees what the clock sees.
#[inline(never)]
fn measured_region<R>(work: impl FnOnce() -> R) -> R {
    black_box(work())
}
