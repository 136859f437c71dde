//! A whole run: every entrant at every size, into one set of results.

use std::time::Duration;

use ringlab::Node;

use super::{Case, Entrant, Keys, Op, Pace, hashes, machine, quality, race, workload};
use crate::results::Question;
use crate::results::{Cell, Interval, Results, Size};
use crate::text;

const LOOKUPS: [Op; 7] = [
    Op::Lookup,
    Op::Latency,
    Op::HashLookup,
    Op::HashLatency,
    Op::Batch,
    Op::HashBatch,
    Op::Replicas,
];

/// Changes take up to a second each on a large cluster, so they get the fewest rounds that will do.
const CHANGE_ROUNDS: usize = 7;

/// What to measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// Clusters on which everything is measured.
    pub clusters: Vec<Vec<Node>>,
    /// Sizes at which only lookups by key and memory are.
    pub lookup_sizes: Vec<usize>,
    /// The size at which two threads race one, if any.
    pub threads_at: Option<usize>,
    /// The user's keys; otherwise they are generated.
    pub keys: Option<Keys>,
    /// What the nodes and keys are, for the report to say.
    pub workload: String,
    /// The question that the report answers first.
    pub question: Question,
    /// The pace of the races.
    pub pace: Pace,
    /// About how long to sample for, where a share or a movement cannot be computed.
    pub sampling: Duration,
    /// Histories in which the laws are observed.
    pub histories: u64,
    /// Whether to play the scenarios that ship.
    pub simulate: bool,
}

impl Plan {
    /// Under half a minute: 10, 100 and 1,000 nodes.
    pub fn quick() -> Self {
        Self {
            clusters: [10, 100, 1000].map(workload::nodes).into(),
            lookup_sizes: Vec::new(),
            threads_at: None,
            keys: None,
            workload: "equal nodes and 16-byte keys".to_owned(),
            question: Question::default(),
            pace: Pace {
                rounds: 11,
                slice: Duration::from_micros(400),
                warm_up: Duration::from_millis(6),
            },
            sampling: Duration::from_millis(20),
            histories: 40,
            simulate: true,
        }
    }

    /// A few minutes: up to 100,000 nodes, the awkward sizes, and two threads.
    pub fn thorough() -> Self {
        Self {
            clusters: [10, 100, 1000, 10_000].map(workload::nodes).into(),
            lookup_sizes: vec![1024, 1025, 100_000],
            threads_at: Some(1000),
            pace: Pace {
                rounds: 15,
                slice: Duration::from_micros(800),
                warm_up: Duration::from_millis(12),
            },
            sampling: Duration::from_millis(35),
            histories: 150,
            ..Self::quick()
        }
    }
}

/// Hears how many steps are done, of how many, and what the next is.
pub type Progress<'a> = dyn FnMut(usize, usize, &str) + 'a;

/// Measures the entrants. It fails only if one gives different answers by different routes.
pub fn run(
    entrants: &[Entrant],
    plan: &Plan,
    progress: &mut Progress<'_>,
) -> anyhow::Result<Results> {
    let full = LOOKUPS.iter().chain(&[Op::Build, Op::Add, Op::Remove]).copied();
    let mut grid: Vec<(Vec<Node>, Vec<Op>)> = Vec::new();
    for nodes in &plan.clusters {
        let threads = (plan.threads_at == Some(nodes.len())).then_some(Op::TwoThreads);
        grid.push((nodes.clone(), threads.into_iter().chain(full.clone()).collect()));
    }
    grid.extend(
        plan.lookup_sizes.iter().map(|&size| (workload::nodes(size), LOOKUPS[..2].to_vec())),
    );
    grid.sort_by_key(|(nodes, _)| nodes.len());

    let (total, mut done) = (2 + grid.iter().map(|(_, ops)| ops.len() + 2).sum::<usize>(), 0);
    let mut step = |what: &str| {
        progress(done, total, what);
        done += 1;
    };
    step("laws and simulations");
    let mut results =
        Results::new(machine::describe(), plan.workload.clone(), plan.question.clone());
    results.histories = plan.histories;
    // Neither is timed, so they can share the machine.
    let simulations = plan.simulate.then(|| std::thread::spawn(crate::simulate::built_in));
    results.schemes = entrants.iter().map(|entrant| entrant.profile(plan.histories)).collect();
    if let Some(thread) = simulations {
        results.simulations =
            thread.join().map_err(|_| anyhow::anyhow!("a simulation panicked"))??;
    }
    for (nodes, ops) in &grid {
        let label = format!("{} nodes", text::count(nodes.len()));
        let mut step = |what: &str| step(&format!("{label}: {what}"));
        results.sizes.push(measure_size(entrants, nodes, ops, plan, &mut step)?);
    }
    step("hashes");
    results.hashes =
        hashes::compare(&plan.keys.clone().unwrap_or_else(|| Keys::for_nodes(0)), plan.pace);
    results.vnodes = quality::by_vnodes();
    Ok(results)
}

fn measure_size(
    entrants: &[Entrant],
    nodes: &[Node],
    ops: &[Op],
    plan: &Plan,
    step: &mut dyn FnMut(&str),
) -> anyhow::Result<Size> {
    step("building");
    let keys = plan.keys.clone().unwrap_or_else(|| Keys::for_nodes(nodes.len()));
    let mut size = Size { nodes: nodes.len(), ..Size::default() };
    let (mut running, mut cases) = (Vec::new(), Vec::new());
    for entrant in entrants {
        match entrant.prepare(nodes, keys.clone()) {
            Ok(case) => {
                check_answers(entrant, &case)?;
                running.push((entrant, Cell { bytes: case.bytes(), ..Cell::default() }));
                cases.push(case);
            }
            Err(error) => _ = size.skipped.insert(entrant.name().to_owned(), format!("{error:#}")),
        }
    }
    for &op in ops {
        step(&op.to_string());
        let pace = match op {
            Op::TwoThreads => Pace { slice: 2 * plan.pace.slice, ..plan.pace },
            _ if op.is_change() => {
                Pace { rounds: plan.pace.rounds.min(CHANGE_ROUNDS), ..plan.pace }
            }
            _ => plan.pace,
        };
        let mut timers: Vec<_> = cases.iter_mut().map(|case| (case, op)).collect();
        for ((_, cell), times) in running.iter_mut().zip(race(&mut timers, pace)) {
            cell.times.extend((!times.is_empty()).then_some((op, times)));
        }
    }
    drop(cases);

    step("balance and movement");
    for (entrant, mut cell) in running {
        let cost = cell.time(Op::Lookup).map_or(f64::INFINITY, |time: Interval| time.middle);
        let samples = ((plan.sampling.as_nanos() as f64 / cost) as usize).next_power_of_two();
        let place = entrant.place.as_ref().filter(|_| ops.contains(&Op::Build));
        if let Some((spread, [join, leave])) =
            place.and_then(|place| quality::of(&**place, nodes, samples))
        {
            (cell.spread, cell.join, cell.leave) = (Some(spread), join, leave);
        }
        size.cells.insert(entrant.name().to_owned(), cell);
    }
    Ok(size)
}

/// A benchmark is also a test: a loop that is fast because it is wrong must not be ranked.
fn check_answers(entrant: &Entrant, case: &Case) -> anyhow::Result<()> {
    for routes in
        [[Op::Lookup, Op::Latency, Op::Batch], [Op::HashLookup, Op::HashLatency, Op::HashBatch]]
    {
        let digests: Vec<u64> = routes.iter().filter_map(|&op| case.digest(op, 100)).collect();
        let agree = digests.windows(2).all(|pair| pair[0] == pair[1]);
        anyhow::ensure!(agree, "{} gives different answers by {routes:?}", entrant.name());
    }
    Ok(())
}
