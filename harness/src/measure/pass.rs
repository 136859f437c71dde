//! One pass: a heat of each race that it is asked for, on structures that it builds afresh.

use std::collections::BTreeMap;

use anyhow::Context;
use ringlab::internal::SnapshotMember;
use ringlab::{Node, Scheme};
use serde::{Deserialize, Serialize};

use super::gauge::Reading;
use super::race::{self, Turn};
use super::servers::{self, OtherWork};
use super::{Case, Entrant, Keys, Op, Pace, cores, hashes};
use crate::results::{Race, Workload};

/// What a pass is to time.
#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    /// Its place in the run, which sets who goes first.
    pub(super) number: usize,
    pub(super) pace: Pace,
    /// The gauge's level on a calm machine, as far as is known.
    pub(super) calm: f64,
    /// The entrants that are of the list: a name and its options, since some do not survive as one text.
    pub(super) schemes: Vec<(String, Vec<(String, String)>)>,
    /// The recipes of the entrants that are other processes.
    pub(super) programs: Vec<String>,
    pub(super) stages: Vec<Stage>,
}

/// The races on one cluster. The hashes race on a cluster of no nodes.
#[derive(Serialize, Deserialize)]
pub(super) struct Stage {
    pub(super) nodes: Vec<SnapshotMember>,
    /// Heats of each race.
    pub(super) heats: usize,
    /// Each race with its entrants. Changes come last, since they are not undone.
    pub(super) races: Vec<(Race, Vec<String>)>,
}

/// The turn of each entrant that could run.
pub(super) type Heat = BTreeMap<String, Turn>;

/// What a stage gave.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Outcome {
    pub(super) nodes: usize,
    pub(super) bytes: BTreeMap<String, usize>,
    pub(super) skipped: BTreeMap<String, String>,
    pub(super) heats: Vec<(Race, Heat)>,
}

/// A name in the job is one of its schemes, one of `known`, or a hash.
pub(super) fn perform(
    job: &Job,
    known: &[Entrant],
    keys: Option<&Keys>,
) -> anyhow::Result<Vec<Outcome>> {
    let mut known: Vec<Entrant> = known.iter().cloned().chain(hashes::entrants()).collect();
    for (name, options) in &job.schemes {
        let mut scheme: Scheme = name.parse()?;
        options.iter().try_for_each(|(option, value)| scheme.set(option, value))?;
        known.push(Entrant::of(scheme));
    }
    let perform = |stage: &Stage| {
        let nodes: Result<Vec<Node>, String> = stage.nodes.iter().map(|at| at.node()).collect();
        let nodes = nodes.map_err(anyhow::Error::msg)?;
        let keys = keys.cloned().unwrap_or_else(|| Keys::for_nodes(nodes.len()));
        let outcome = Outcome { nodes: nodes.len(), ..Outcome::default() };
        let calm = job.calm.min(cores::calmest());
        let mut track =
            Track { job, known: &known, nodes, keys, calm, cases: BTreeMap::new(), outcome };
        for (race, names) in &stage.races {
            track.race(*race, names, stage.heats)?;
            known.iter().try_for_each(Entrant::check)?;
        }
        Ok(track.outcome)
    };
    job.stages.iter().map(perform).collect()
}

/// A stage under way.
struct Track<'a> {
    job: &'a Job,
    known: &'a [Entrant],
    nodes: Vec<Node>,
    keys: Keys,
    calm: f64,
    /// Those that have been built on `nodes`.
    cases: BTreeMap<String, Case>,
    outcome: Outcome,
}

impl Track<'_> {
    fn race(&mut self, race: Race, names: &[String], heats: usize) -> anyhow::Result<()> {
        let workload = match race {
            Race::Workload(workload) => Some(workload),
            Race::Op(_) => None,
        };
        let own_cluster = workload.filter(|&workload| servers::has_cluster(workload));
        let keys = workload.and_then(servers::keys).unwrap_or_else(|| self.keys.clone());
        let mut field: Vec<(&String, Case)> = Vec::new();
        for name in names {
            if let Some(mut case) = self.case(name, own_cluster)? {
                case.keys = keys.clone();
                self.outcome.bytes.entry(name.clone()).or_insert(case.bytes());
                field.push((name, case));
            }
        }
        let (pace, work) = (self.job.pace, (workload == Some(Workload::Cold)).then(OtherWork::new));
        for number in (0..heats).map(|heat| self.job.number + heat) {
            self.calm = self.calm.min(cores::seek_calm(self.calm));
            // A stride spreads the starting places of a few heats round the whole field.
            let turns = race::heat(field.len(), 7 * number, self.calm, Reading::take, |at| {
                let case = &mut field[at].1;
                match (race, &work) {
                    (_, Some(work)) => work.lap(case, number, pace),
                    (Race::Op(op), _) => case.lap(op, pace),
                    (Race::Workload(Workload::ZoneReplicas), _) => case.lap(Op::Replicas, pace),
                    (Race::Workload(_), _) => case.lap(Op::Lookup, pace),
                }
            });
            let named =
                field.iter().zip(turns).filter_map(|(at, turn)| Some((at.0.clone(), turn?)));
            self.outcome.heats.push((race, named.collect()));
        }
        if own_cluster.is_none() {
            self.cases.extend(field.into_iter().map(|(name, case)| (name.clone(), case)));
        }
        Ok(())
    }

    /// Takes out an entrant's case, and builds it if need be. `None` if it cannot run.
    fn case(&mut self, name: &str, cluster: Option<Workload>) -> anyhow::Result<Option<Case>> {
        if self.outcome.skipped.contains_key(name) {
            return Ok(None);
        }
        let entrant = self.known.iter().find(|entrant| entrant.name() == name);
        let entrant = entrant.with_context(|| format!("{name} was not given to `serve`"))?;
        if let Some(workload) = cluster {
            return Ok(servers::prepare(entrant, workload, self.nodes.len(), self.keys.clone()));
        }
        if let Some(case) = self.cases.remove(name) {
            return Ok(Some(case));
        }
        match entrant.prepare(&self.nodes, self.keys.clone()) {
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
