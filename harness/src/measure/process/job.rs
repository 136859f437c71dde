//! The job of one timing process: a round of each race that it is given, on structures that it builds
//! afresh.

use std::collections::BTreeMap;

use anyhow::Context;
use ringlab::internal::SnapshotMember;
use ringlab::{Node, Scheme};
use serde::{Deserialize, Serialize};

use crate::measure::implementation::hashes;
use crate::measure::noise::cores;
use crate::measure::noise::probe::Reading;
use crate::measure::timing::race::{self, ProbedSample};
use crate::measure::timing::servers;
use crate::measure::{Case, Implementation, KeySet, Op, Pace};
use crate::results::{Race, Workload};

/// What one process is to time.
#[derive(Serialize, Deserialize)]
pub(crate) struct Job {
    /// The number of this process in the run, which decides which implementation is timed first.
    pub(crate) number: usize,
    pub(crate) pace: Pace,
    /// The noise probe's level on a quiet machine, as far as is known.
    pub(crate) quiet: f64,
    /// The implementations that are of the registry: a name and its options, since some do not survive as one text.
    pub(crate) schemes: Vec<(String, Vec<(String, String)>)>,
    /// How to start each external program.
    pub(crate) programs: Vec<String>,
    pub(crate) stages: Vec<Stage>,
}

/// The races on one cluster. The hashes race on a cluster of no nodes.
#[derive(Serialize, Deserialize)]
pub(crate) struct Stage {
    pub(crate) nodes: Vec<SnapshotMember>,
    /// Rounds of each race.
    pub(crate) rounds: usize,
    /// Each race with its implementations. Changes come last, since they are not undone.
    pub(crate) races: Vec<(Race, Vec<String>)>,
}

/// The sample of each implementation that could run.
pub(crate) type Round = BTreeMap<String, ProbedSample>;

/// What a stage gave.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) nodes: usize,
    pub(crate) bytes: BTreeMap<String, usize>,
    pub(crate) skipped: BTreeMap<String, String>,
    pub(crate) rounds: Vec<(Race, Round)>,
}

/// A name in the job is one of its schemes, one of `known`, or a hash.
pub(crate) fn perform(
    job: &Job,
    known: &[Implementation],
    keys: Option<&KeySet>,
) -> anyhow::Result<Vec<Outcome>> {
    let mut known: Vec<Implementation> =
        known.iter().cloned().chain(hashes::implementations()).collect();
    for (name, options) in &job.schemes {
        let mut scheme: Scheme = name.parse()?;
        options.iter().try_for_each(|(option, value)| scheme.set(option, value))?;
        known.push(Implementation::of(scheme));
    }
    let perform = |stage: &Stage| {
        let nodes: Result<Vec<Node>, String> = stage.nodes.iter().map(|at| at.node()).collect();
        let nodes = nodes.map_err(anyhow::Error::msg)?;
        let keys = keys.cloned().unwrap_or_else(|| KeySet::for_nodes(nodes.len()));
        let outcome = Outcome { nodes: nodes.len(), ..Outcome::default() };
        let quiet = job.quiet.min(cores::quietest());
        let mut stage_run =
            StageRun { job, known: &known, nodes, keys, quiet, cases: BTreeMap::new(), outcome };
        for (race, names) in &stage.races {
            stage_run.race(*race, names, stage.rounds)?;
            known.iter().try_for_each(Implementation::check)?;
        }
        Ok(stage_run.outcome)
    };
    job.stages.iter().map(perform).collect()
}

/// A stage under way.
struct StageRun<'a> {
    job: &'a Job,
    known: &'a [Implementation],
    nodes: Vec<Node>,
    keys: KeySet,
    quiet: f64,
    /// Those that have been built on `nodes`.
    cases: BTreeMap<String, Case>,
    outcome: Outcome,
}

impl StageRun<'_> {
    fn race(&mut self, race: Race, names: &[String], rounds: usize) -> anyhow::Result<()> {
        let workload = match race {
            Race::Workload(workload) => Some(workload),
            Race::Op(_) => None,
        };
        let own_cluster = workload.filter(|&workload| servers::has_cluster(workload));
        let keys = workload.and_then(servers::keys).unwrap_or_else(|| self.keys.clone());
        let mut racing: Vec<(&String, Case)> = Vec::new();
        for name in names {
            if let Some(mut case) = self.case(name, own_cluster)? {
                case.keys = keys.clone();
                self.outcome.bytes.entry(name.clone()).or_insert(case.bytes());
                racing.push((name, case));
            }
        }
        let count = racing.len();
        let op = match race {
            Race::Op(op) => op,
            Race::Workload(Workload::ZoneReplicas) => Op::Replicas,
            Race::Workload(_) => Op::Lookup,
        };
        for number in (0..rounds).map(|round| self.job.number + round) {
            self.quiet = self.quiet.min(cores::seek_quiet(self.quiet));
            // A stride spreads the starting places of a few rounds round the whole field.
            let sample = |at: usize| racing[at].1.sample(op, self.job.pace);
            let probed = race::run_round(count, 7 * number, self.quiet, Reading::take, sample);
            let named =
                racing.iter().zip(probed).filter_map(|(at, one)| Some((at.0.clone(), one?)));
            self.outcome.rounds.push((race, named.collect()));
        }
        if own_cluster.is_none() {
            self.cases.extend(racing.into_iter().map(|(name, case)| (name.clone(), case)));
        }
        Ok(())
    }

    /// Takes out an implementation's case, and builds it if need be. `None` if it cannot run.
    fn case(&mut self, name: &str, cluster: Option<Workload>) -> anyhow::Result<Option<Case>> {
        if self.outcome.skipped.contains_key(name) {
            return Ok(None);
        }
        let implementation = self.known.iter().find(|at| at.name() == name);
        let implementation =
            implementation.with_context(|| format!("{name} was not given to `serve`"))?;
        if let Some(workload) = cluster {
            let (nodes, keys) = (self.nodes.len(), self.keys.clone());
            return Ok(servers::prepare(implementation, workload, nodes, keys));
        }
        if let Some(case) = self.cases.remove(name) {
            return Ok(Some(case));
        }
        match implementation.prepare(&self.nodes, self.keys.clone()) {
            Ok(case) if self.job.number > 0 => Ok(Some(case)),
            Ok(case) => check_answers(name, &case).map(|()| Some(case)),
            Err(error) => {
                self.outcome.skipped.insert(name.to_owned(), format!("{error:#}"));
                Ok(None)
            }
        }
    }
}

/// A benchmark is also a test: a loop that is fast because it is wrong must not be ranked.
fn check_answers(name: &str, case: &Case) -> anyhow::Result<()> {
    for routes in
        [[Op::Lookup, Op::Latency, Op::Batch], [Op::HashLookup, Op::HashLatency, Op::HashBatch]]
    {
        let digests: Vec<u64> = routes.iter().filter_map(|&op| case.digest(op, 100)).collect();
        let agree = digests.windows(2).all(|pair| pair[0] == pair[1]);
        anyhow::ensure!(agree, "{name} gives different answers by {routes:?}");
    }
    Ok(())
}
