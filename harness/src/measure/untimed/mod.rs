//! The work of a run that is not timed, and so can use several cores.

mod laws;
pub(super) mod loads;
pub(super) mod quality;

use std::sync::{Mutex, PoisonError};
use std::thread;

use crate::measure::setup::group::BenchmarkGroup;
use crate::measure::{Implementation, RunSettings};
use crate::results::{Cell, Profile, Simulation, VnodeRecord};

/// Each thread may hold two copies of a large structure.
const MOST_THREADS: usize = 4;

pub(crate) enum Task {
    /// Test an implementation against the laws.
    Laws(Implementation),
    /// Find its balance and movement on the cluster of the benchmark group at this index.
    Quality(usize, Implementation),
    Vnodes,
    Simulations,
}

pub(crate) enum Done {
    Laws(Profile),
    Quality(usize, String, Cell),
    Vnodes(Vec<VnodeRecord>),
    Simulations(Vec<Simulation>),
}

/// Does the tasks on a few worker threads.
pub(crate) fn perform(
    tasks: Vec<Task>,
    groups: &[BenchmarkGroup],
    settings: &RunSettings,
) -> anyhow::Result<Vec<Done>> {
    let waiting = Mutex::new(tasks.into_iter());
    let next = || waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work =
        || Vec::from_iter(std::iter::from_fn(next).map(|task| task.perform(groups, settings)));
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    thread::scope(|scope| {
        let workers: Vec<_> = (1..threads).map(|_| scope.spawn(work)).collect();
        let mut done = work();
        for worker in workers {
            done.extend(worker.join().map_err(|_| anyhow::anyhow!("an implementation panicked"))?);
        }
        done.into_iter().filter_map(Result::transpose).collect()
    })
}

impl Task {
    /// Gives `None` for an implementation that could not be timed on that cluster.
    fn perform(
        self,
        groups: &[BenchmarkGroup],
        settings: &RunSettings,
    ) -> anyhow::Result<Option<Done>> {
        Ok(Some(match self {
            Self::Laws(of) => Done::Laws(laws::survey(&of, settings.histories)),
            Self::Quality(at, of) => {
                let (group, is_tuned) = (&groups[at], of.profile.variant_of.is_some());
                let cell = group.size.cells.get(of.name());
                let cell = cell.filter(|cell| !is_tuned || !cell.times.is_empty());
                let Some(mut cell) = cell.cloned() else { return Ok(None) };
                quality::measure(
                    &of,
                    &group.nodes,
                    group.size.has_own_nodes,
                    settings.effort,
                    &mut cell,
                );
                cell.loads = loads::measure(&of, group, settings, &cell);
                Done::Quality(at, of.name().to_owned(), cell)
            }
            Self::Vnodes => Done::Vnodes(quality::by_vnodes(settings.effort)),
            Self::Simulations => Done::Simulations(crate::simulate::built_in()?),
        }))
    }
}
