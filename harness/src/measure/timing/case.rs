//! Times one implementation on one cluster.

use std::sync::Barrier;
use std::time::{Duration, Instant};

use ringlab::{Node, Placement};

use crate::measure::setup::keys::{Key, KeySet};
use crate::measure::timing::changes::{Changing, MemberList};
use crate::measure::timing::loops::{LookupLoop, OneLoop, clocked};
use crate::measure::timing::race::Sample;
use crate::results::{Op, Question};

/// How long lookups must run, for each byte of a structure, before their time stops falling: 8 ms for a
/// megabyte. A few lookups of each cache line are not enough, since the shared cache is slow to admit a line.
const WARM_UP_FOR_A_BYTE: Duration = Duration::from_nanos(8);

/// After a pause this long, other code has run and a structure no longer counts as warm.
const COOLING: Duration = Duration::from_millis(1);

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

    /// Wraps one loop over keys, which counts as their lookups.
    pub fn looping(run: impl Fn(&[Key]) -> u64 + Send + Sync + 'static) -> Self {
        Self::Fixed(Box::new(OneLoop(run)))
    }

    fn lookups(&self) -> &dyn LookupLoop {
        match self {
            Self::Fixed(lookups) => &**lookups,
            Self::Changing(code, _) => code.lookups(),
        }
    }
}

/// One implementation at one size, ready to be measured.
pub struct Case {
    code: TimedCode,
    pub(crate) keys: KeySet,
    /// The number of replicas that [`Op::Replicas`] asks for.
    pub(crate) replicas: usize,
    /// How long it took to prepare.
    pub(crate) build_time: Duration,
    bytes: usize,
    /// The last operation that was timed, and when that ended.
    last_timed: Option<(Op, Instant)>,
}

impl Case {
    /// `bytes` is the heap that the timed structure holds, or 0 if that is not known.
    pub fn new(code: TimedCode, bytes: usize) -> Self {
        let (keys, replicas) = (KeySet::default(), Question::USUAL_REPLICAS);
        Self { code, keys, replicas, build_time: Duration::ZERO, bytes, last_timed: None }
    }

    /// The lookups of any placement.
    pub fn of(placement: impl Placement + Send + Sync + 'static) -> Self {
        let bytes = placement.heap_bytes();
        Self::new(TimedCode::Fixed(Box::new(placement)), bytes)
    }

    /// The heap that the timed structure holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// The timed code, which a caller may change before it is measured.
    pub fn code(&mut self) -> &mut TimedCode {
        &mut self.code
    }

    /// How long `op` must run before the caches hold what it reads.
    pub(super) fn warm_up_for(&self, op: Op) -> Duration {
        // Every way to look up an owner reads the same memory. Replicas and changes read more.
        let reads_owners = |op: Op| op != Op::Replicas && !op.is_change();
        let is_warm = self.last_timed.is_some_and(|(last, ended)| {
            ended.elapsed() < COOLING && (last == op || reads_owners(last) && reads_owners(op))
        });
        match self.bytes {
            _ if is_warm => Duration::ZERO,
            // The rings whose sizes are known are all warm after about four builds' time.
            0 => 4 * self.build_time,
            bytes => WARM_UP_FOR_A_BYTE.saturating_mul(bytes.try_into().unwrap_or(u32::MAX)),
        }
    }

    /// The sum of the answers for the next `count` keys, with which one way of looking up can be
    /// checked against another.
    pub fn digest(&self, op: Op, count: usize) -> Option<u64> {
        Some(look_up(self.code.lookups(), (op, self.replicas), &mut self.keys.clone(), count)?.0)
    }

    /// The time for `count` operations, or `None` if this one is not offered or is refused.
    /// The structure is left with the members that it had.
    pub fn time(&mut self, op: Op, count: usize) -> Option<Duration> {
        Some(Duration::from_secs_f64(self.mean_time(op, count)?.time * count as f64 / 1e9))
    }

    /// The mean time of at least `count` operations.
    pub(super) fn mean_time(&mut self, op: Op, count: usize) -> Option<Sample> {
        let mean = |time: Duration| Sample {
            time: time.as_nanos().max(1) as f64 / count as f64,
            slowest: None,
        };
        let sample = match (op, &mut self.code) {
            (_, TimedCode::Changing(code, members)) if op.is_change() => {
                members.mean_time(&mut **code, op, count, self.build_time)?
            }
            (_, TimedCode::Fixed(_)) if op.is_change() => return None,
            (Op::TwoThreads, code) => mean(on_two_threads(code.lookups(), &mut self.keys, count)?),
            (_, code) => {
                mean(look_up(code.lookups(), (op, self.replicas), &mut self.keys, count)?.1)
            }
        };
        self.last_timed = Some((op, Instant::now()));
        Some(sample)
    }
}

/// Looks up the next `count` keys. Gives a digest of the answers, and the time without that of making the keys.
fn look_up(
    code: &dyn LookupLoop,
    (op, replicas): (Op, usize),
    keys: &mut KeySet,
    mut count: usize,
) -> Option<(u64, Duration)> {
    let (mut digest, mut time) = (0_u64, Duration::ZERO);
    while count > 0 {
        let (keys, hashes) = keys.take(count);
        let (answers, elapsed) = clocked(|| match op {
            Op::Replicas => code.look_up_replicas(&keys, replicas),
            _ => code.look_up(op, &keys, hashes),
        });
        digest = digest.wrapping_add(answers?);
        time += code.own_time().unwrap_or(elapsed);
        count -= keys.len();
    }
    Some((digest, time))
}

/// Half the time in which two threads each look up `count` keys.
fn on_two_threads(code: &dyn LookupLoop, keys: &mut KeySet, count: usize) -> Option<Duration> {
    let (barrier, mut other_keys) = (Barrier::new(2), keys.clone());
    other_keys.taken += 2 * count;
    let half = |keys: &mut KeySet| {
        // A new thread may land on a cold core, so each warms its own before they start together.
        let warmed = look_up(code, (Op::Lookup, 1), keys, count);
        barrier.wait();
        warmed.and(look_up(code, (Op::Lookup, 1), keys, count)).map(|(_, time)| time)
    };
    let times = std::thread::scope(|scope| {
        let other = scope.spawn(|| half(&mut other_keys));
        half(keys).zip(other.join().ok()?)
    });
    keys.taken = other_keys.taken;
    times.map(|(ours, theirs)| ours.max(theirs) / 2)
}
