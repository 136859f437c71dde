//! Collects the rounds of all processes, and writes the quietest of them into the results.

use std::collections::BTreeMap;

use crate::measure::noise::probe::{self, Reading};
use crate::measure::process::job::Round;
use crate::results::{Conditions, Interval, Race, Size};

/// The rounds that are kept of each race. The range of nine holds a rerun's median 97 times in 100.
pub(crate) const KEPT_ROUNDS: usize = 9;

/// The fewest quiet rounds that a race needs. With fewer it is flagged as noisy.
const FEWEST_QUIET: usize = 3;

#[derive(Default)]
pub(crate) struct RoundLog {
    /// By the cluster's size and the race, in the order that they ran.
    all: BTreeMap<(usize, Race), Vec<Round>>,
    /// The noise probe's level on a quiet machine.
    pub(crate) quiet: f64,
}

impl RoundLog {
    pub(crate) fn new(quiet: f64) -> Self {
        Self { quiet, ..Self::default() }
    }

    pub(crate) fn add(&mut self, nodes: usize, rounds: Vec<(Race, Round)>) {
        for (race, round) in rounds {
            self.all.entry((nodes, race)).or_default().push(round);
        }
        self.quiet = probe::quiet_level(self.readings()).unwrap_or(self.quiet);
    }

    fn readings(&self) -> impl Iterator<Item = Reading> {
        self.all.values().flatten().flat_map(Round::values).map(|one| one.1)
    }

    fn noisy_samples(&self, round: &Round) -> usize {
        round.values().filter(|one| !one.1.is_quiet(self.quiet)).count()
    }

    /// Whether four samples in five were quiet.
    fn is_quiet(&self, round: &Round) -> bool {
        5 * self.noisy_samples(round) <= round.len()
    }

    /// Whether a race has too few quiet rounds to stand.
    pub(crate) fn wants_more(&self, nodes: usize, race: Race) -> bool {
        let rounds = self.all.get(&(nodes, race)).into_iter().flatten();
        rounds.filter(|round| self.is_quiet(round)).count() < FEWEST_QUIET
    }

    /// Writes the quietest rounds of each race at this size into the cells that it has.
    pub(crate) fn record(&self, size: &mut Size) {
        for ((_, race), rounds) in self.all.iter().filter(|(key, _)| key.0 == size.nodes) {
            let mut kept: Vec<&Round> = rounds.iter().collect();
            kept.sort_by_key(|round| self.noisy_samples(round));
            let quiet = kept.iter().filter(|round| self.is_quiet(round)).count();
            // If no round was quiet all are kept, since their spread shows how far a rerun may differ.
            kept.truncate(if quiet == 0 {
                KEPT_ROUNDS
            } else {
                quiet.clamp(FEWEST_QUIET, KEPT_ROUNDS)
            });
            for (name, cell) in &mut size.cells {
                // Times are paired by their place, so one that missed a round has none.
                let probed: Option<Vec<_>> = kept.iter().map(|round| round.get(name)).collect();
                let Some(probed) = probed else { continue };
                let steady = probed.iter().filter(|one| one.1.is_quiet(self.quiet)).count();
                if quiet < FEWEST_QUIET.min(kept.len()) || 2 * steady <= probed.len() {
                    cell.disturbed.insert(*race);
                }
                let times = probed.iter().map(|one| four_digits(one.0.time)).collect();
                match *race {
                    Race::Workload(workload) => _ = cell.workloads.insert(workload, times),
                    Race::Op(op) => {
                        cell.times.insert(op, times);
                        let slowest = median(probed.iter().filter_map(|one| one.0.slowest));
                        cell.slowest.extend(slowest.map(|time| (op, time)));
                    }
                }
            }
        }
    }

    pub(crate) fn conditions(&self, passes: usize) -> Option<Conditions> {
        let quiet = || self.readings().filter(|reading| reading.is_quiet(self.quiet));
        Some(Conditions {
            passes,
            one_process: !crate::measure::process::serves(),
            clock: median(quiet().map(|reading| reading.clock))?,
            crowding: median(quiet().map(|reading| reading.crowding))?,
            disturbed: four_digits(1.0 - quiet().count() as f64 / self.readings().count() as f64),
        })
    }
}

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    Interval::of_median(&values.collect::<Vec<f64>>()).map(|at| four_digits(at.middle))
}

fn four_digits(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::timing::race::Sample;
    use crate::results::{Cell, Op};

    #[test]
    fn a_noisy_race_asks_for_more_rounds_and_is_flagged_until_it_has_had_enough() {
        let (mut rounds, race) = (RoundLog::new(1.0), Race::Op(Op::Lookup));
        let mut run = |count: usize, crowding: f64| {
            let one = (Sample::of(10.0 * crowding), Reading { clock: 1.0, crowding });
            rounds.add(5, vec![(race, Round::from([("a".to_owned(), one)])); count]);
            let cells = [("a".to_owned(), Cell::default())].into();
            let mut size = Size { nodes: 5, cells, ..Size::default() };
            rounds.record(&mut size);
            let cell = &size.cells["a"];
            (rounds.wants_more(5, race), cell.disturbed.len(), cell.time(race).unwrap().middle)
        };
        // Until the machine has been seen quieter, this is its quiet.
        assert_eq!(run(9, 1.5), (false, 0, 15.0));
        assert_eq!(run(1, 1.0), (true, 1, 15.0));
        assert_eq!(run(1, 1.0), (true, 1, 10.0));
        assert_eq!(run(1, 1.0), (false, 0, 10.0));
    }
}
