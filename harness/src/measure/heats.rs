//! The heats of all passes so far, and the calmest of them as results.

use std::collections::BTreeMap;

use super::gauge::{self, Reading};
use super::pass::Heat;
use crate::results::{Conditions, Interval, Race, Size};

/// The heats that are kept of each race. The range of nine holds a rerun's median 97 times in 100.
pub(super) const KEPT: usize = 9;

/// The fewest calm heats that can stand for a race. With fewer it is flagged as disturbed.
const ENOUGH: usize = 3;

#[derive(Default)]
pub(super) struct Heats {
    /// By the cluster's size and the race, in the order that they ran.
    all: BTreeMap<(usize, Race), Vec<Heat>>,
    /// The gauge's level on a calm machine.
    pub(super) calm: f64,
}

impl Heats {
    pub(super) fn new(calm: f64) -> Self {
        Self { calm, ..Self::default() }
    }

    pub(super) fn add(&mut self, nodes: usize, heats: Vec<(Race, Heat)>) {
        for (race, heat) in heats {
            self.all.entry((nodes, race)).or_default().push(heat);
        }
        self.calm = gauge::calm_level(self.readings()).unwrap_or(self.calm);
    }

    fn readings(&self) -> impl Iterator<Item = Reading> {
        self.all.values().flatten().flat_map(Heat::values).map(|turn| turn.1)
    }

    fn disturbed(&self, heat: &Heat) -> usize {
        heat.values().filter(|turn| !turn.1.is_calm(self.calm)).count()
    }

    /// Whether four turns in five were calm.
    fn is_calm(&self, heat: &Heat) -> bool {
        5 * self.disturbed(heat) <= heat.len()
    }

    /// Whether a race has too few calm heats to stand.
    pub(super) fn wants_more(&self, nodes: usize, race: Race) -> bool {
        let heats = self.all.get(&(nodes, race)).into_iter().flatten();
        heats.filter(|heat| self.is_calm(heat)).count() < ENOUGH
    }

    /// Writes the calmest heats of each race at this size into the cells that it has.
    pub(super) fn record(&self, size: &mut Size) {
        for ((_, race), heats) in self.all.iter().filter(|(key, _)| key.0 == size.nodes) {
            let mut kept: Vec<&Heat> = heats.iter().collect();
            kept.sort_by_key(|heat| self.disturbed(heat));
            let calm = kept.iter().filter(|heat| self.is_calm(heat)).count();
            // With none calm, all show how far a rerun may stray.
            kept.truncate(if calm == 0 { KEPT } else { calm.clamp(ENOUGH, KEPT) });
            for (name, cell) in &mut size.cells {
                // Times are paired by their place, so one that missed a heat has none.
                let turns: Option<Vec<_>> = kept.iter().map(|heat| heat.get(name)).collect();
                let Some(turns) = turns else { continue };
                let steady = turns.iter().filter(|turn| turn.1.is_calm(self.calm)).count();
                if calm < ENOUGH.min(kept.len()) || 2 * steady <= turns.len() {
                    cell.disturbed.insert(*race);
                }
                let times = turns.iter().map(|turn| four_digits(turn.0.time)).collect();
                match *race {
                    Race::Workload(workload) => _ = cell.workloads.insert(workload, times),
                    Race::Op(op) => {
                        cell.times.insert(op, times);
                        let slowest = median(turns.iter().filter_map(|turn| turn.0.slowest));
                        cell.slowest.extend(slowest.map(|time| (op, time)));
                    }
                }
            }
        }
    }

    pub(super) fn conditions(&self, passes: usize) -> Option<Conditions> {
        let calm = || self.readings().filter(|reading| reading.is_calm(self.calm));
        Some(Conditions {
            passes,
            one_process: !super::process::serves(),
            clock: median(calm().map(|reading| reading.clock))?,
            crowding: median(calm().map(|reading| reading.crowding))?,
            disturbed: four_digits(1.0 - calm().count() as f64 / self.readings().count() as f64),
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
    use crate::measure::race::Lap;
    use crate::results::{Cell, Op};

    #[test]
    fn a_disturbed_race_asks_for_more_heats_and_is_flagged_until_it_has_had_enough() {
        let (mut heats, race) = (Heats::new(1.0), Race::Op(Op::Lookup));
        let mut run = |count: usize, crowding: f64| {
            let turn = (Lap::of(10.0 * crowding), Reading { clock: 1.0, crowding });
            heats.add(5, vec![(race, Heat::from([("a".to_owned(), turn)])); count]);
            let cells = [("a".to_owned(), Cell::default())].into();
            let mut size = Size { nodes: 5, cells, ..Size::default() };
            heats.record(&mut size);
            let cell = &size.cells["a"];
            (heats.wants_more(5, race), cell.disturbed.len(), cell.time(race).unwrap().middle)
        };
        // Until the machine has been seen calmer, this is its calm.
        assert_eq!(run(9, 1.5), (false, 0, 15.0));
        assert_eq!(run(1, 1.0), (true, 1, 15.0));
        assert_eq!(run(1, 1.0), (true, 1, 10.0));
        assert_eq!(run(1, 1.0), (false, 0, 10.0));
    }
}
