//! Interleaved timing.
//!
//! A shared machine's speed drifts within seconds, so each heat gives every contender one short
//! turn, in an order that rotates. Times of one heat are then fit to be divided by each other.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::gauge::Reading;
use super::{Case, Op, Racer, cores};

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
pub(super) struct Lap {
    /// For one operation.
    pub(super) time: f64,
    /// For the slowest of a run of joins or leaves.
    pub(super) slowest: Option<f64>,
}

impl Lap {
    pub(super) fn of(time: f64) -> Self {
        Self { time, slowest: None }
    }
}

/// A lap, and the worse of the gauge's readings before and after it.
pub(super) type Turn = (Lap, Reading);

/// Gives each of `count` contenders a turn, starting with `first`. One that cannot run gets `None`.
///
/// A turn that the gauge shows was disturbed is taken again, unless most were: that is no blip, and
/// waits for a later pass.
pub(super) fn heat(
    count: usize,
    first: usize,
    calm: f64,
    mut gauge: impl FnMut() -> Reading,
    mut lap: impl FnMut(usize) -> Option<Lap>,
) -> Vec<Option<Turn>> {
    let mut turns: Vec<Option<Turn>> = vec![None; count];
    let mut waiting: Vec<usize> = (0..count).map(|turn| (first + turn) % count).collect();
    for _ in 0..3 {
        for &at in &waiting {
            let (before, lap, after) = (gauge(), lap(at), gauge());
            let tries = turns[at].into_iter().chain(lap.map(|lap| (lap, before.worse(after))));
            turns[at] = tries.min_by(|a, b| a.1.crowding.total_cmp(&b.1.crowding));
        }
        waiting.retain(|&at| turns[at].is_some_and(|(_, reading)| !reading.is_calm(calm)));
        if 2 * waiting.len() > count {
            break;
        }
    }
    turns
}

/// Nanoseconds for one operation, for each case in each round; nothing for one that cannot run.
pub fn race(cases: &mut [(&mut Case, Op)], rounds: usize, pace: Pace) -> Vec<Vec<f64>> {
    let mut times = vec![Vec::new(); cases.len()];
    let mut calm = cores::calmest();
    for round in 0..rounds {
        calm = calm.min(cores::seek_calm(calm));
        let turns = heat(cases.len(), round, calm, Reading::take, |at| {
            let (case, op) = &mut cases[at];
            case.lap(*op, pace)
        });
        for (times, turn) in times.iter_mut().zip(turns) {
            times.extend(turn.map(|(lap, _)| lap.time));
        }
    }
    times
}

impl Case {
    /// The middle of a few timings, since any one may hold an interrupt.
    pub(super) fn lap(&mut self, op: Op, pace: Pace) -> Option<Lap> {
        if op.is_change() {
            let (start, mut laps) = (Instant::now(), Vec::new());
            while laps.is_empty() || laps.len() < 9 && start.elapsed() < 3 * pace.slice {
                laps.push(self.change(op, pace.slice)?);
            }
            return middle(laps);
        }
        let cost = self.warm_up(op, pace)?;
        let slice = if op == Op::TwoThreads { 2 * pace.slice } else { pace.slice / 3 };
        // No lookup is faster than this, whatever a program's own clock says.
        let count = ((nanoseconds(slice) / cost.max(0.5)) as usize).max(1);
        let lap = |_| Some(Lap::of(nanoseconds(self.time(op, count)?) / count as f64));
        middle((0..if count > 1 { 3 } else { 1 }).map(lap).collect::<Option<_>>()?)
    }

    /// Brings its data into the caches, and tells roughly the nanoseconds for one lookup.
    pub(super) fn warm_up(&mut self, op: Op, pace: Pace) -> Option<f64> {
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

    fn change(&mut self, op: Op, slice: Duration) -> Option<Lap> {
        if op == Op::Build {
            return Some(Lap::of(nanoseconds(self.time(op, 1)?)));
        }
        let build = self.build_time;
        let Racer::Changing(racer, roster) = self.racer() else { return None };
        let times = roster.time_run(&mut **racer, op, build, slice)?;
        let time = nanoseconds(times.iter().sum()) / times.len() as f64;
        Some(Lap { time, slowest: times.into_iter().max().map(nanoseconds) })
    }
}

fn middle(mut laps: Vec<Lap>) -> Option<Lap> {
    laps.sort_by(|a, b| a.time.total_cmp(&b.time));
    laps.get(laps.len().checked_sub(1)? / 2).copied()
}

fn nanoseconds(time: Duration) -> f64 {
    time.as_nanos().max(1) as f64
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    /// A heat of four on a machine that runs at half speed during the laps that `busy` picks.
    fn times_and_laps(busy: impl Fn(usize) -> bool) -> (Vec<f64>, usize) {
        let (laps, crowding) = (Cell::new(0), Cell::new(1.0));
        let gauge = || Reading { clock: 1.0, crowding: crowding.replace(1.0) };
        let turns = heat(4, 1, 1.0, gauge, |at| {
            crowding.set(if busy(laps.replace(laps.get() + 1)) { 2.0 } else { 1.0 });
            (at > 0).then(|| Lap::of(at as f64 * crowding.get()))
        });
        (turns.into_iter().flatten().map(|(lap, _)| lap.time).collect(), laps.get())
    }

    #[test]
    fn a_blip_is_measured_again_and_a_long_disturbance_is_left_for_later() {
        assert_eq!(times_and_laps(|_| false), (vec![1.0, 2.0, 3.0], 4));
        assert_eq!(times_and_laps(|lap| [1, 4].contains(&lap)), (vec![1.0, 2.0, 3.0], 6));
        assert_eq!(times_and_laps(|_| true), (vec![2.0, 4.0, 6.0], 4));
    }
}
