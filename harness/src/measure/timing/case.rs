//! Times one implementation on one cluster.

use std::hint::black_box;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use ringlab::{Node, Placement};

use crate::measure::setup::workload::{Key, KeySet};
use crate::measure::timing::changes::{Changing, MemberList};
use crate::measure::timing::loops::{LookupLoop, OneLoop, clocked};
use crate::results::Op;

/// The code that a [`Case`] times.
pub enum TimedCode {
    /// Code that offers only lookups.
    Fixed(Box<dyn LookupLoop>),
    /// Code that offers lookups, builds, joins and leaves.
    Changing(Box<dyn Changing>, MemberList),
}

impl TimedCode {
    /// Wraps code that was built on `nodes`. `any_removal` says whether any node can leave, or only the
    /// last.
    pub fn changing(code: impl Changing + 'static, nodes: &[Node], any_removal: bool) -> Self {
        Self::Changing(Box::new(code), MemberList::new(nodes, any_removal))
    }

    /// Wraps one loop over keys, which is run whatever the operation.
    pub fn looping(run: impl Fn(&[Key]) -> u64 + Send + Sync + 'static) -> Self {
        Self::Fixed(Box::new(OneLoop(run)))
    }
}

/// One implementation at one size, ready to be measured.
pub struct Case {
    code: TimedCode,
    pub(crate) keys: KeySet,
    /// The next key. Successive runs go on round the keys, so that none is measured warm.
    next_key: usize,
    /// How long it took to prepare.
    pub(crate) build_time: Duration,
    bytes: usize,
}

impl Case {
    /// `bytes` is the heap that the timed structure holds.
    pub fn new(code: TimedCode, keys: KeySet, bytes: usize) -> Self {
        Self { code, keys, next_key: 0, build_time: Duration::ZERO, bytes }
    }

    /// The lookups of any placement.
    pub fn of(placement: impl Placement + Send + Sync + 'static, keys: KeySet) -> Self {
        let bytes = placement.heap_bytes();
        Self::new(TimedCode::Fixed(Box::new(placement)), keys, bytes)
    }

    /// The heap that the timed structure holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The timed code, which a caller may change before it is measured.
    pub fn code(&mut self) -> &mut TimedCode {
        &mut self.code
    }

    pub(crate) fn lookups(&self) -> &dyn LookupLoop {
        match &self.code {
            TimedCode::Fixed(lookups) => &**lookups,
            TimedCode::Changing(code, _) => code.lookups(),
        }
    }

    fn look_up(&self, op: Op, mut from: usize, mut count: usize) -> Option<u64> {
        let lookups = self.lookups();
        let mut digest = 0_u64;
        while count > 0 {
            from %= self.keys.keys.len();
            let stretch = from..(from + count).min(self.keys.keys.len());
            (from, count) = (stretch.end, count - stretch.len());
            let (keys, hashes) = (&self.keys.keys[stretch.clone()], &self.keys.hashes[stretch]);
            digest = digest.wrapping_add(lookups.look_up(op, keys, hashes)?);
        }
        Some(digest)
    }

    /// The sum of the answers for the first `count` keys, with which one way of looking up can be
    /// checked against another.
    pub fn digest(&self, op: Op, count: usize) -> Option<u64> {
        let digest = self.look_up(op, 0, count);
        self.lookups().own_time();
        digest
    }

    /// The time for `count` operations, or `None` if this one is not offered or is refused.
    /// Each change is undone, off the clock, before the next.
    pub fn time(&mut self, op: Op, count: usize) -> Option<Duration> {
        if op.is_change() {
            let TimedCode::Changing(code, members) = &mut self.code else { return None };
            return (0..count).map(|_| members.time_one(&mut **code, op)).sum();
        }
        let from = self.next_key;
        self.next_key = (from + count) % self.keys.keys.len();
        if op != Op::TwoThreads {
            let (digest, elapsed) = clocked(|| self.look_up(op, from, count));
            return black_box(digest).and(Some(self.lookups().own_time().unwrap_or(elapsed)));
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
}
