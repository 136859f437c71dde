//! Interleaved timing.
//!
//! A shared machine's speed drifts within seconds. So each round takes one short sample of every
//! implementation, in an order of its own, and times from the same round can be divided by each other.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::measure::noise::probe::Reading;
use crate::measure::{Case, Op};

/// A sample is the median of this many timings in a row, since any one of them may include an interrupt.
const TIMINGS: usize = 3;

/// The most timings that are made in search of those, while the noise probe finds the core noisy.
const MOST_TIMINGS: usize = 12;

/// An operation that takes this long brings its own data into the caches, so one timing is its sample. That is
/// not its first timing, which may pay for fresh memory, unless it takes ten times as long.
const SLOW: Duration = Duration::from_millis(10);

/// How long samples take.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Pace {
    /// The length of one timing, of which a sample has three.
    pub slice: Duration,
    /// The most time that an implementation runs beforehand, to bring its data back into the caches.
    pub warm_up: Duration,
    /// The most time that one process loses to noise, by waiting or by taking samples again.
    pub patience: Duration,
}

/// One sample, in nanoseconds.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// The time of one operation.
    pub(crate) time: f64,
    /// The time of the slowest join or leave in a series of them.
    pub(crate) slowest: Option<f64>,
}

/// A sample, and the worst of the noise probe's readings while it was taken.
pub(crate) type ProbedSample = (Sample, Reading);

/// The order in which `count` implementations take their turns in a round. It is shuffled, so that none
/// always starts on the caches that the same other one has left.
pub(crate) fn order(count: usize, round: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&index| xxh3_64_with_seed(&(index as u64).to_le_bytes(), round as u64));
    order
}

impl Case {
    /// Warms the caches, and then takes one sample. `level` is the noise probe's level on a quiet machine.
    pub(crate) fn sample(&mut self, op: Op, pace: Pace, level: f64) -> Option<ProbedSample> {
        // A change reads either little of the structure or all of it, so it needs less warming than a lookup.
        let most = if op.is_change() { pace.warm_up / 4 } else { pace.warm_up };
        let warm_up = self.warm_up_for(op).max(pace.slice).min(most);
        let (start, mut count, slow) = (Instant::now(), 1, SLOW.min(pace.warm_up));
        let mut is_first = true;
        let (mut timings, mut before) = (Vec::<ProbedSample>::new(), Reading::take());
        loop {
            let (begun, sample) = (Instant::now(), self.mean_time(op, count)?);
            let (spent, after) = (begun.elapsed(), Reading::take());
            let probed = (sample, std::mem::replace(&mut before, after).worse(after));
            if count == 1 && spent >= if is_first { 10 * slow } else { slow } {
                return Some(probed);
            }
            is_first = false;
            // The wall clock sets the count, so a program's own clock cannot make a timing last. A timing may
            // still run longer if nearly all of it was off the clock, as in a program's pipe.
            let is_brief = 16.0 * sample.time * (count as f64) < pace.slice.as_nanos() as f64;
            if spent < pace.slice || is_brief && spent < 8 * pace.slice {
                count *= if 8 * spent < pace.slice { 8 } else { 2 };
            } else if begun >= start + warm_up {
                timings.push(probed);
            }
            let Some(mut last) = timings.last_chunk::<TIMINGS>().copied() else { continue };
            let reading = last.iter().fold(after, |worst, &(_, reading)| worst.worse(reading));
            if reading.is_quiet(level) || timings.len() == MOST_TIMINGS {
                last.sort_by(|a, b| a.0.time.total_cmp(&b.0.time));
                return Some((last[TIMINGS / 2].0, reading));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn in_a_field_of_any_size_each_has_one_turn_and_its_place_changes() {
        for count in 2..=64 {
            let rounds = Vec::from_iter((0..9).map(|round| order(count, round)));
            assert!(rounds.iter().all(|turns| BTreeSet::from_iter(turns).len() == count));
            for place in 0..count {
                assert!(rounds.iter().any(|turns| turns[place] != rounds[0][place]), "{count}");
            }
        }
    }
}
