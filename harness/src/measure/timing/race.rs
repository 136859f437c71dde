//! Interleaved timing.
//!
//! A shared machine's speed drifts within seconds. So each round takes one short sample of every
//! implementation, in an order that rotates, and times from the same round can be divided by each other.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::measure::noise::cores;
use crate::measure::noise::probe::Reading;
use crate::measure::{Case, Op, TimedCode};

/// How long one sample takes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Pace {
    /// The time that an implementation is measured for.
    pub slice: Duration,
    /// The most time that it runs beforehand, to bring its data back into the caches.
    pub warm_up: Duration,
}

/// One sample, in nanoseconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// The time of one operation.
    pub(crate) time: f64,
    /// The time of the slowest join or leave in a run of them.
    pub(crate) slowest: Option<f64>,
}

impl Sample {
    pub(crate) fn of(time: f64) -> Self {
        Self { time, slowest: None }
    }
}

/// A sample, and the worse of the noise probe's readings before and after it.
pub(crate) type ProbedSample = (Sample, Reading);

/// Runs one round: it takes a sample of each of `count` implementations, starting with `first`. One that
/// cannot run gets `None`.
///
/// A sample that the noise probe shows was noisy is taken again. If most were noisy the noise is lasting,
/// and a later process repeats the round instead.
pub(crate) fn run_round(
    count: usize,
    first: usize,
    quiet: f64,
    mut probe: impl FnMut() -> Reading,
    mut sample: impl FnMut(usize) -> Option<Sample>,
) -> Vec<Option<ProbedSample>> {
    let mut probed: Vec<Option<ProbedSample>> = vec![None; count];
    let mut waiting: Vec<usize> = (0..count).map(|one| (first + one) % count).collect();
    for _ in 0..3 {
        for &at in &waiting {
            let (before, sample, after) = (probe(), sample(at), probe());
            let tries =
                probed[at].into_iter().chain(sample.map(|sample| (sample, before.worse(after))));
            probed[at] = tries.min_by(|a, b| a.1.crowding.total_cmp(&b.1.crowding));
        }
        waiting.retain(|&at| probed[at].is_some_and(|(_, reading)| !reading.is_quiet(quiet)));
        if 2 * waiting.len() > count {
            break;
        }
    }
    probed
}

/// Nanoseconds for one operation, for each case in each round; nothing for one that cannot run.
pub fn race(cases: &mut [(&mut Case, Op)], rounds: usize, pace: Pace) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); cases.len()];
    let mut quiet = cores::quietest();
    for round in 0..rounds {
        quiet = quiet.min(cores::seek_quiet(quiet));
        let probed = run_round(cases.len(), round, quiet, Reading::take, |at| {
            let (case, op) = &mut cases[at];
            case.sample(*op, pace)
        });
        for (times, one) in times.iter_mut().zip(probed) {
            times.extend(one.map(|(sample, _)| sample.time));
        }
    }
    times
}

impl Case {
    /// Takes the median of a few timings, since any one of them may include an interrupt.
    pub(crate) fn sample(&mut self, op: Op, pace: Pace) -> Option<Sample> {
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
    fn warm_up(&mut self, op: Op, pace: Pace) -> Option<f64> {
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

    /// A round of four on a machine that runs at half speed during the samples that `busy` picks.
    fn times_and_samples(busy: impl Fn(usize) -> bool) -> (Vec<f64>, usize) {
        let (samples, crowding) = (Cell::new(0), Cell::new(1.0));
        let probe = || Reading { clock: 1.0, crowding: crowding.replace(1.0) };
        let probed = run_round(4, 1, 1.0, probe, |at| {
            crowding.set(if busy(samples.replace(samples.get() + 1)) { 2.0 } else { 1.0 });
            (at > 0).then(|| Sample::of(at as f64 * crowding.get()))
        });
        (probed.into_iter().flatten().map(|(sample, _)| sample.time).collect(), samples.get())
    }

    #[test]
    fn a_blip_is_measured_again_and_a_long_disturbance_is_left_for_later() {
        assert_eq!(times_and_samples(|_| false), (vec![1.0, 2.0, 3.0], 4));
        assert_eq!(times_and_samples(|sample| [1, 4].contains(&sample)), (vec![1.0, 2.0, 3.0], 6));
        assert_eq!(times_and_samples(|_| true), (vec![2.0, 4.0, 6.0], 4));
    }
}
