//! Work that needs no clock, and so can use several cores.

use std::sync::{Mutex, PoisonError};
use std::thread;

use anyhow::Context;
use ringlab::{Node, Scheme};

use super::quality::{self, Effort};
use super::{Entrant, Plan};
use crate::results::{Cell, Profile, Simulation, Size, VnodeRecord};

/// Each thread may hold two copies of a large structure.
const MOST_THREADS: usize = 4;

pub(super) enum Chore {
    /// The laws of the entrant of this name.
    Laws(String),
    /// The balance and movement of an entrant, on the cluster of this size.
    Quality(usize, String),
    Vnodes,
    Simulations,
}

pub(super) enum Done {
    Laws(Profile),
    Quality(usize, String, Cell),
    Vnodes(Vec<VnodeRecord>),
    Simulations(Vec<Simulation>),
}

/// What a thread needs, other than the entrants, which cannot be shared.
struct Desk<'a> {
    clusters: Vec<(&'a [Node], &'a Size)>,
    schemes: Vec<&'a Scheme>,
    /// The entrants that the run was given. Any other was tuned.
    given: Vec<&'a str>,
    effort: Effort,
    histories: u64,
    waiting: Mutex<std::vec::IntoIter<Chore>>,
}

/// Any thread can make an entrant of one of `schemes`. Other entrants stay on this one.
pub(super) fn perform(
    chores: Vec<Chore>,
    entrants: &[Entrant],
    schemes: Vec<&Scheme>,
    plan: &Plan,
    clusters: Vec<(&[Node], &Size)>,
) -> anyhow::Result<Vec<Done>> {
    let others: Vec<Entrant> = entrants.iter().filter(|at| at.scheme.is_none()).cloned().collect();
    let (here, anywhere): (Vec<Chore>, Vec<Chore>) = chores.into_iter().partition(|chore| {
        let (Chore::Laws(name) | Chore::Quality(_, name)) = chore else { return false };
        others.iter().any(|other| other.name() == name)
    });
    let desk = Desk {
        clusters,
        schemes,
        given: entrants.iter().map(Entrant::name).collect(),
        effort: plan.effort,
        histories: plan.histories,
        waiting: Mutex::new(anywhere.into_iter()),
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    thread::scope(|scope| {
        let helpers: Vec<_> = (1..threads).map(|_| scope.spawn(|| desk.work())).collect();
        let mut done: Vec<_> = here.into_iter().map(|chore| desk.perform(chore, &others)).collect();
        done.extend(desk.work());
        for helper in helpers {
            done.extend(helper.join().map_err(|_| anyhow::anyhow!("a scheme panicked"))?);
        }
        done.into_iter().filter_map(Result::transpose).collect()
    })
}

impl Desk<'_> {
    fn work(&self) -> Vec<anyhow::Result<Option<Done>>> {
        let next = || self.waiting.lock().unwrap_or_else(PoisonError::into_inner).next();
        std::iter::from_fn(next).map(|chore| self.perform(chore, &[])).collect()
    }

    fn perform(&self, chore: Chore, others: &[Entrant]) -> anyhow::Result<Option<Done>> {
        let entrant = |name: &str| {
            let scheme = self.schemes.iter().find(|scheme| scheme.to_string() == name);
            let other = || others.iter().find(|other| other.name() == name).cloned();
            let found = scheme.map(|&scheme| Entrant::of(scheme.clone())).or_else(other);
            found.with_context(|| format!("{name} is no entrant"))
        };
        Ok(Some(match chore {
            Chore::Laws(name) => Done::Laws(entrant(&name)?.survey(self.histories)),
            Chore::Quality(size, name) => {
                let cluster = self.clusters.iter().find(|cluster| cluster.0.len() == size);
                let cell = cluster.and_then(|(_, size)| size.cells.get(&name));
                let is_tuned = !self.given.contains(&name.as_str());
                let raced =
                    cluster.zip(cell).filter(|(_, cell)| !is_tuned || !cell.times.is_empty());
                let Some(((nodes, _), cell)) = raced else { return Ok(None) };
                let mut cell = cell.clone();
                quality::measure(&entrant(&name)?, nodes, self.effort, is_tuned, &mut cell);
                Done::Quality(size, name, cell)
            }
            Chore::Vnodes => Done::Vnodes(quality::by_vnodes(self.effort)),
            Chore::Simulations => Done::Simulations(crate::simulate::built_in()?),
        }))
    }
}
