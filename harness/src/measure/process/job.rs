//! The job of one timing process: a round of each race that it is given, on structures that it builds
//! afresh.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use anyhow::Context;
use ringlab::internal::SnapshotMember;
use ringlab::{Node, Scheme};
use serde::{Deserialize, Serialize};

use crate::measure::implementation::hashes;
use crate::measure::timing::race::{self, ProbedSample};
use crate::measure::timing::servers;
use crate::measure::{Case, Implementation, KeySet, NoiseGate, Op, Pace};
use crate::results::{Race, Workload};

/// What one process is to time.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Job {
    /// The number of this process in the run, which decides the order in which implementations are timed.
    pub(crate) number: usize,
    pub(crate) pace: Pace,
    /// The number of replicas that a key is asked for.
    pub(crate) replicas: usize,
    /// The noise probe's level on a quiet machine, as far as is known.
    pub(crate) level: Option<f64>,
    /// The implementations that are of the registry: a name and its options, since some do not survive as one text.
    pub(crate) schemes: Vec<(String, Vec<(String, String)>)>,
    /// How to start each external program, and the time that it has left.
    pub(crate) programs: Vec<(String, Duration)>,
    pub(crate) stages: Vec<Stage>,
}

/// The races on one cluster. The hashes race on a cluster of no nodes.
#[derive(Serialize, Deserialize)]
pub(crate) struct Stage {
    pub(crate) nodes: Vec<SnapshotMember>,
    /// Rounds of each race.
    pub(crate) rounds: usize,
    /// Each race with its implementations. Changes come last, since undoing one may leave its trace.
    pub(crate) races: Vec<(Race, Vec<String>)>,
}

/// What a stage gave.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    pub(crate) nodes: usize,
    pub(crate) bytes: BTreeMap<String, usize>,
    pub(crate) skipped: BTreeMap<String, String>,
    /// The time that each implementation took in all.
    pub(crate) spent: BTreeMap<String, Duration>,
    pub(crate) samples: Vec<(Race, String, ProbedSample)>,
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
    let (keys, mut gate) =
        (keys.cloned().unwrap_or_default(), NoiseGate::new(job.level, job.pace.patience));
    let perform = |stage: &Stage| {
        let nodes: Result<Vec<Node>, String> =
            stage.nodes.iter().map(|member| member.node()).collect();
        let nodes = nodes.map_err(anyhow::Error::msg)?;
        let outcome = Outcome { nodes: nodes.len(), ..Outcome::default() };
        let (known, keys, gate) = (&known[..], &keys, &mut gate);
        let mut stage_run =
            StageRun { job, known, nodes, keys, gate, cases: BTreeMap::new(), outcome };
        for races in
            stage.races.chunk_by(|a, b| servers::own_cluster(a.0) == servers::own_cluster(b.0))
        {
            stage_run.race(races, stage.rounds)?;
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
    keys: &'a KeySet,
    gate: &'a mut NoiseGate,
    /// Those that have been built on `nodes`.
    cases: BTreeMap<String, Case>,
    outcome: Outcome,
}

impl StageRun<'_> {
    /// Runs races that share a cluster. In its turn an implementation gives a sample for each of them, so
    /// that its caches are warmed once.
    fn race(&mut self, races: &[(Race, Vec<String>)], rounds: usize) -> anyhow::Result<()> {
        let own_cluster = races.first().and_then(|(race, _)| servers::own_cluster(*race));
        let mut racing: Vec<(&String, Case)> = Vec::new();
        for name in BTreeSet::from_iter(races.iter().flat_map(|(_, names)| names)) {
            let start = Instant::now();
            racing.extend(self.case(name, own_cluster)?.map(|case| (name, case)));
            *self.outcome.spent.entry(name.clone()).or_default() += start.elapsed();
        }
        for round in 0..rounds {
            for index in race::order(racing.len(), self.job.number * rounds + round) {
                let (start, (name, case)) = (Instant::now(), &mut racing[index]);
                for &(race, _) in races.iter().filter(|(_, names)| names.contains(name)) {
                    let probed = self.sample(case, race);
                    self.outcome.samples.extend(probed.map(|probed| (race, name.clone(), probed)));
                }
                *self.outcome.spent.entry(name.clone()).or_default() += start.elapsed();
            }
        }
        if own_cluster.is_none() {
            self.cases.extend(racing.into_iter().map(|(name, case)| (name.clone(), case)));
        }
        Ok(())
    }

    fn sample(&mut self, case: &mut Case, race: Race) -> Option<ProbedSample> {
        let op = match race {
            Race::Op(op) => op,
            Race::Workload(Workload::ZoneReplicas) => Op::Replicas,
            Race::Workload(_) => Op::Lookup,
        };
        case.replicas = self.job.replicas;
        case.keys.go_on_with(servers::keys(race).unwrap_or_else(|| self.keys.clone()));
        self.gate.take(|level| case.sample(op, self.job.pace, level))
    }

    /// Takes out an implementation's case, and builds it if need be. `None` if it cannot run.
    fn case(&mut self, name: &str, cluster: Option<Workload>) -> anyhow::Result<Option<Case>> {
        if self.outcome.skipped.contains_key(name) {
            return Ok(None);
        }
        let implementation = self.known.iter().find(|implementation| implementation.name() == name);
        let implementation =
            implementation.with_context(|| format!("{name} was not given to `serve`"))?;
        if let Some(workload) = cluster {
            return Ok(servers::prepare(implementation, workload, &self.nodes));
        }
        if let Some(case) = self.cases.remove(name) {
            return Ok(Some(case));
        }
        match implementation.prepare(&self.nodes) {
            Ok(mut case) => {
                self.outcome.bytes.insert(name.to_owned(), case.bytes());
                case.keys = self.keys.clone();
                if self.job.number == 0 {
                    check_answers(name, &case)?;
                }
                Ok(Some(case))
            }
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
