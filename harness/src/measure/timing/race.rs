//! Interleaved timing.
//!
//! A shared machine's speed drifts within seconds, so each heat gives every contender one short
//! turn, in an order that rotates. Times of one heat are then fit to be divided by each other.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::measure::noise::cores;
use crate::measure::noise::probe::Reading;
use crate::measure::{Case, Op, TimedCode};

/// How long a turn takes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pace {
    /// The time that a contender is measured for.
    pub slice: Duration,
    /// The most time that it gets before that, to win back the caches from the others.
    pub warm_up: Duration,
}

/// What one turn measured, in nanoseconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(in crate::measure) struct Sample {
    /// For one operation.
    pub(in crate::measure) time: f64,
    /// For the slowest of a run of joins or leaves.
    pub(in crate::measure) slowest: Option<f64>,
}

impl Sample {
    pub(in crate::measure) fn of(time: f64) -> Self {
        Self { time, slowest: None }
    }
}

/// A lap, and the worse of the gauge's readings before and after it.
pub(in crate::measure) type Turn = (Sample, Reading);

/// Gives each of `count` contenders a turn, starting with `first`. One that cannot run gets `None`.
///
/// A turn that the gauge shows was disturbed is taken again, unless most were: that is no blip, and
/// waits for a later pass.
pub(in crate::measure) fn run_round(
    count: usize,
    first: usize,
    quiet: f64,
    mut probe: impl FnMut() -> Reading,
    mut sample: impl FnMut(usize) -> Option<Sample>,
) -> Vec<Option<Turn>> {
    let mut turns: Vec<Option<Turn>> = vec![None; count];
    let mut waiting: Vec<usize> = (0..count).map(|turn| (first + turn) % count).collect();
    for _ in 0..3 {
        for &at in &waiting {
            let (before, sample, after) = (probe(), sample(at), probe());
            let tries =
                turns[at].into_iter().chain(sample.map(|sample| (sample, before.worse(after))));
            turns[at] = tries.min_by(|a, b| a.1.crowding.total_cmp(&b.1.crowding));
        }
        waiting.retain(|&at| turns[at].is_some_and(|(_, reading)| !reading.is_quiet(quiet)));
        if 2 * waiting.len() > count {
            break;
        }
    }
    turns
}

/// Nanoseconds for one operation, for each case in each round; nothing for one that cannot run.
pub fn race(cases: &mut [(&mut Case, Op)], rounds: usize, pace: Pace) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); cases.len()];
    let mut quiet = cores::quietest();
    for round in 0..rounds {
        quiet = quiet.min(cores::seek_quiet(quiet));
        let turns = run_round(cases.len(), round, quiet, Reading::take, |at| {
            let (case, op) = &mut cases[at];
            case.sample(*op, pace)
        });
        for (times, turn) in times.iter_mut().zip(turns) {
            times.extend(turn.map(|(sample, _)| sample.time));
        }
    }
    times
}

impl Case {
    /// The middle of a few timings, since any one may hold an interrupt.
    pub(in crate::measure) fn sample(&mut self, op: Op, pace: Pace) -> Option<Sample> {
        if op.is_change() {
            let (start, mut samples) = (Instant::now(), Vec::new());
            while samples.is_empty() || samples.len() < 9 && start.elapsed() < 3 * pace.slice {
                samples.push(self.change(op, pace.slice)?);
            }
            return middle(samples);
        }
        let cost = self.warm_up(op, pace)?;
        let slice = if op == Op::TwoThreads { 2 * pace.slice } else { pace.slice / 3 };
        // No lookup is faster than this, whatever a program's own clock says.
        let count = ((nanoseconds(slice) / cost.max(0.5)) as usize).max(1);
        let sample = |_| Some(Sample::of(nanoseconds(self.time(op, count)?) / count as f64));
        middle((0..if count > 1 { 3 } else { 1 }).map(sample).collect::<Option<_>>()?)
    }

    /// Brings its data into the caches, and tells roughly the nanoseconds for one lookup.
    pub(in crate::measure) fn warm_up(&mut self, op: Op, pace: Pace) -> Option<f64> {
        let op = if op == Op::TwoThreads { Op::Lookup } else { op };
        // Three lookups to a cache line reach 95% of the lines.
        let wanted = 4096 + 3 * self.bytes() / 64;
        let (mut count, mut done, mut spent) = (1, 0, Duration::ZERO);
        loop {
            let time = self.time(op, count)?;
            let cost = nanoseconds(time) / count as f64;
            (done, spent) = (done + count, spent + time);
            if done >= wanted || spent >= pace.warm_up {
                return Some(cost);
            }
            let fitting = (nanoseconds(pace.warm_up - spent) / cost) as usize;
            count = (4 * count).min(fitting.max(count / 4).max(1)).min((wanted - done).max(1024));
        }
    }

    fn change(&mut self, op: Op, slice: Duration) -> Option<Sample> {
        if op == Op::Build {
            return Some(Sample::of(nanoseconds(self.time(op, 1)?)));
        }
        let build = self.build_time;
        let TimedCode::Changing(code, members) = self.code() else { return None };
        let times = members.time_run(&mut **code, op, build, slice)?;
        let time = nanoseconds(times.iter().sum()) / times.len() as f64;
        Some(Sample { time, slowest: times.into_iter().max().map(nanoseconds) })
    }
}

fn middle(mut samples: Vec<Sample>) -> Option<Sample> {
    samples.sort_by(|a, b| a.time.total_cmp(&b.time));
    samples.get(samples.len().checked_sub(1)? / 2).copied()
}

fn nanoseconds(time: Duration) -> f64 {
    time.as_nanos().max(1) as f64
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// A heat of four on a machine that runs at half speed during the laps that `busy` picks.
    fn times_and_samples(busy: impl Fn(usize) -> bool) -> (Vec<f64>, usize) {
        let (samples, crowding) = (Cell::new(0), Cell::new(1.0));
        let probe = || Reading { clock: 1.0, crowding: crowding.replace(1.0) };
        let turns = run_round(4, 1, 1.0, probe, |at| {
            crowding.set(if busy(samples.replace(samples.get() + 1)) { 2.0 } else { 1.0 });
            (at > 0).then(|| Sample::of(at as f64 * crowding.get()))
        });
        (turns.into_iter().flatten().map(|(sample, _)| sample.time).collect(), samples.get())
    }

    #[test]
    fn a_blip_is_measured_again_and_a_long_disturbance_is_left_for_later() {
        assert_eq!(times_and_samples(|_| false), (vec![1.0, 2.0, 3.0], 4));
        assert_eq!(times_and_samples(|sample| [1, 4].contains(&sample)), (vec![1.0, 2.0, 3.0], 6));
        assert_eq!(times_and_samples(|_| true), (vec![2.0, 4.0, 6.0], 4));
    }
}
