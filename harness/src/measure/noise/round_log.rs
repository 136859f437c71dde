//! Collects the samples of all processes, and writes the quiet ones into the results.

use std::collections::BTreeMap;

use crate::measure::noise::probe::{self, Reading};
use crate::measure::timing::race::ProbedSample;
use crate::results::{Conditions, Interval, METHOD, Race, Size};

/// The rounds that are kept of each race. The range of nine holds a rerun's median 97 times in 100.
pub(crate) const KEPT_ROUNDS: usize = 9;

/// The fewest quiet rounds that a time needs. With fewer it is flagged as noisy.
pub(crate) const FEWEST_QUIET: usize = 3;

#[derive(Default)]
pub(crate) struct RoundLog {
    /// By the cluster's size, the race and the implementation, in the order that they were taken.
    all: BTreeMap<(usize, Race, String), Vec<ProbedSample>>,
    /// The noise probe's level on a quiet machine.
    pub(crate) level: Option<f64>,
}

impl RoundLog {
    pub(crate) fn add(&mut self, nodes: usize, samples: Vec<(Race, String, ProbedSample)>) {
        for (race, name, sample) in samples {
            self.all.entry((nodes, race, name)).or_default().push(sample);
        }
        self.level = probe::quiet_level(self.readings());
    }

    fn readings(&self) -> impl Iterator<Item = Reading> {
        self.all.values().flatten().map(|&(_, reading)| reading)
    }

    fn is_quiet(&self, reading: Reading) -> bool {
        self.level.is_some_and(|level| reading.is_quiet(level))
    }

    /// How many of an implementation's samples in a race were quiet. It is `None` if it gave no sample.
    pub(crate) fn quiet_rounds(&self, nodes: usize, race: Race, name: &str) -> Option<usize> {
        let samples = self.all.get(&(nodes, race, name.to_owned()))?;
        Some(samples.iter().filter(|&&(_, reading)| self.is_quiet(reading)).count())
    }

    /// Writes the times of this size into the cells that it has.
    pub(crate) fn record(&self, size: &mut Size) {
        for ((nodes, race, name), samples) in &self.all {
            let Some(cell) = size.cells.get_mut(name).filter(|_| *nodes == size.nodes) else {
                continue;
            };
            // With too few quiet samples the noisy ones are kept, since they show how far a rerun may differ.
            let is_noisy = self.quiet_rounds(*nodes, *race, name) < Some(FEWEST_QUIET);
            _ = if is_noisy { cell.disturbed.insert(*race) } else { cell.disturbed.remove(race) };
            let kept = samples.iter().filter(|&&(_, reading)| is_noisy || self.is_quiet(reading));
            let kept = kept.take(KEPT_ROUNDS).map(|&(sample, _)| sample);
            let times = kept.clone().map(|sample| four_digits(sample.time)).collect();
            match *race {
                Race::Workload(workload) => _ = cell.workloads.insert(workload, times),
                Race::Op(op) => {
                    cell.times.insert(op, times);
                    let slowest = median(kept.filter_map(|sample| sample.slowest));
                    cell.slowest.extend(slowest.map(|time| (op, time)));
                }
            }
        }
    }

    pub(crate) fn conditions(&self, passes: usize) -> Option<Conditions> {
        let quiet = || self.readings().filter(|&reading| self.is_quiet(reading));
        Some(Conditions {
            method: METHOD,
            passes,
            one_process: !crate::measure::process::serves(),
            clock: median(quiet().map(|reading| reading.clock))?,
            crowding: median(quiet().map(|reading| reading.crowding))?,
            disturbed: four_digits(1.0 - quiet().count() as f64 / self.readings().count() as f64),
        })
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    Interval::of_median(&values.collect::<Vec<f64>>()).map(|time| four_digits(time.middle))
}

fn four_digits(value: f64) -> f64 {
    crate::text::round(value, 4)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::timing::race::Sample;
    use crate::results::{Cell, Op};

    #[test]
    fn a_time_is_flagged_until_it_has_three_quiet_rounds_and_then_keeps_only_those() {
        let (mut rounds, race) = (RoundLog::default(), Race::Op(Op::Lookup));
        let cells = [("a".to_owned(), Cell::default())].into();
        let mut size = Size { nodes: 5, cells, ..Size::default() };
        let mut run = |count: usize, crowding: f64| {
            let sample = Sample { time: 10.0 * crowding, slowest: None };
            let probed = (sample, Reading { clock: 1.0, crowding });
            rounds.add(5, vec![(race, "a".to_owned(), probed); count]);
            rounds.record(&mut size);
            let cell = &size.cells["a"];
            let quiet = rounds.quiet_rounds(5, race, "a").unwrap();
            (quiet, cell.disturbed.len(), cell.times[&Op::Lookup].clone())
        };
        // Until the machine has been seen quieter, this is its quiet.
        assert_eq!(run(4, 1.5), (4, 0, vec![15.0; 4]));
        assert_eq!(run(2, 1.0), (2, 1, vec![15.0, 15.0, 15.0, 15.0, 10.0, 10.0]));
        assert_eq!(run(1, 1.0), (3, 0, vec![10.0; 3]));
        assert_eq!(run(8, 1.0), (11, 0, vec![10.0; 9]));
    }
}
