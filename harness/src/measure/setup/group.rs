//! Chooses which implementations are timed on which operation, for one cluster.

use std::collections::BTreeMap;

use ringlab::internal::{self, SnapshotMember};
use ringlab::{Node, Scheme};

use crate::measure::implementation::hashes;
use crate::measure::noise::round_log::{FEWEST_QUIET, KEPT_ROUNDS};
use crate::measure::process::job::Stage;
use crate::measure::setup::workload;
use crate::measure::timing::servers;
use crate::measure::untimed::loads;
use crate::measure::{Implementation, Op, RunSettings};
use crate::results::{Family, Limit, Need, Race, Size, Tuning, Workload};

/// The ways to look up an owner.
const LOOKUPS: [Op; 6] =
    [Op::Lookup, Op::Latency, Op::HashLookup, Op::HashLatency, Op::Batch, Op::HashBatch];

/// The operations that build or change the structure.
const CHANGES: [Op; 3] = [Op::Add, Op::Remove, Op::Build];

/// The operations that get all the rounds, since the recommendation and the first charts rest on them. So do
/// replicas over zones.
const DECISIVE: [Op; 5] = [Op::Lookup, Op::Latency, Op::Replicas, Op::Add, Op::Remove];

/// The quiet rounds of any other race.
const FEWER_ROUNDS: usize = 5;

/// Another crate gets only the fewest rounds on a cluster for which it takes this many nanoseconds to build.
const SLOW_BUILD: f64 = 1e8;

/// The operations on which a tuned scheme is timed: those that the report compares.
const COMPARED: [Op; 6] = [Op::Lookup, Op::Latency, Op::Replicas, Op::Build, Op::Add, Op::Remove];

pub(crate) struct BenchmarkGroup {
    pub(crate) nodes: Vec<Node>,
    /// Whether changes, balance and movement are measured too, and not only lookups.
    pub(crate) is_complete: bool,
    /// Schemes whose options were chosen for this cluster.
    pub(crate) variants: Vec<Implementation>,
    /// The names of other projects' crates.
    crates: Vec<String>,
    races: Vec<(Race, Vec<String>)>,
    /// The results so far.
    pub(crate) size: Size,
}

fn names<'a>(implementations: impl IntoIterator<Item = &'a Implementation>) -> Vec<String> {
    implementations.into_iter().map(|implementation| implementation.name().to_owned()).collect()
}

impl BenchmarkGroup {
    fn new(nodes: Vec<Node>, races: Vec<(Race, Vec<String>)>) -> Self {
        let size = Size { nodes: nodes.len(), ..Size::default() };
        Self { nodes, is_complete: false, variants: Vec::new(), crates: Vec::new(), races, size }
    }

    pub(crate) fn of_hashes() -> Self {
        let hashes: Vec<Implementation> = hashes::implementations().collect();
        Self::new(Vec::new(), vec![(Op::Lookup.into(), names(&hashes))])
    }

    pub(crate) fn of_lookups(implementations: &[Implementation], nodes: usize) -> Self {
        let races = LOOKUPS[..2].iter().map(|&op| (op.into(), names(implementations)));
        Self::new(workload::nodes(nodes), races.collect())
    }

    pub(crate) fn of_changes(implementations: &[Implementation], nodes: &[Node]) -> Self {
        Self::new(nodes.to_vec(), CHANGES.map(|op| (op.into(), names(implementations))).into())
    }

    /// A group for each number of nodes among these cases.
    pub(crate) fn of_cases(cases: &[(Implementation, Op, usize)]) -> Vec<Self> {
        let mut by_size = BTreeMap::<usize, BTreeMap<Race, Vec<String>>>::new();
        for (of, op, nodes) in cases {
            let races = by_size.entry(*nodes).or_default();
            races.entry(Race::Op(*op)).or_default().push(of.name().to_owned());
        }
        by_size
            .into_iter()
            .map(|(nodes, races)| Self::new(workload::nodes(nodes), Vec::from_iter(races)))
            .collect()
    }

    pub(crate) fn complete(
        implementations: &[Implementation],
        nodes: &[Node],
        settings: &RunSettings,
    ) -> Self {
        let mut group = Self { is_complete: true, ..Self::new(nodes.to_vec(), Vec::new()) };
        group.crates = names(implementations.iter().filter(|of| of.profile.is_crate()));
        group.size.has_own_nodes = nodes != workload::nodes(nodes.len());
        group.size.hottest_key = settings.keys.as_ref().map(|keys| loads::hottest_key(keys, nodes));
        group.tune(implementations, settings);
        let has_workloads = settings.workloads_at.contains(&nodes.len());
        group.store_replicas(implementations, settings);
        let tuned = names(&group.variants);
        let race = |op: Op| {
            let tuned = tuned.iter().filter(|_| COMPARED.contains(&op)).cloned();
            (Race::Op(op), names(implementations).into_iter().chain(tuned).collect())
        };
        let threads = (settings.threads_at == Some(nodes.len())).then_some(Op::TwoThreads);
        group.races.extend(LOOKUPS.into_iter().chain(threads).map(race));
        // Real systems are left out of the workloads: their times are ringlab's, and not the systems' own.
        let others = implementations
            .iter()
            .filter(|implementation| implementation.family() != Family::System);
        let racing = names(others.chain(&group.variants));
        // The page can ask about replicas over zones at every size, so a run with workloads times them at all.
        let has_zones = !settings.workloads_at.is_empty()
            || settings.question.needs.contains(&Need::ZoneReplicas)
            || servers::has_zones(nodes);
        let workloads = Workload::ALL
            .into_iter()
            .filter(|&workload| has_workloads || has_zones && workload == Workload::ZoneReplicas);
        let (elsewhere, here): (Vec<_>, Vec<_>) = workloads
            .map(|workload| (workload.into(), racing.clone()))
            .partition(|&(race, _)| servers::own_cluster(race).is_some());
        group.races.extend(here.into_iter().chain([race(Op::Replicas)]).chain(elsewhere));
        group.races.extend(CHANGES.map(race));
        group
    }

    fn tune(&mut self, implementations: &[Implementation], settings: &RunSettings) {
        let schemes =
            implementations.iter().filter_map(|implementation| implementation.scheme.as_ref());
        for scheme in schemes.filter(|scheme| **scheme == scheme.plain()) {
            let is_slower_ring = Family::of(scheme) == Family::Ring && *scheme != Scheme::default();
            for limit @ Limit { peak, growth } in settings.limits() {
                let asked = self.is_asked(limit, settings);
                // The sorted and B-tree rings are expensive to time at large sizes, and are there only for
                // comparison.
                let most = match (asked, is_slower_ring) {
                    (true, false) => internal::Tuning::MOST_POINTS,
                    (true, true) => internal::Tuning::MOST_POINTS / 16,
                    (false, false) => settings.most_points,
                    (false, true) => settings.most_points / 64,
                };
                let Some(tuned) = internal::tune(scheme, &self.nodes, limit, most) else {
                    continue;
                };
                let name = tuned.scheme.to_string();
                if tuned.is_tried {
                    self.enter(implementations, tuned.scheme);
                } else {
                    self.size.skipped.insert(name.clone(), "too large to measure".to_owned());
                }
                let (scheme, least) = (scheme.to_string(), tuned.least);
                self.size.tunings.push(Tuning { peak, growth, least, scheme, tuned: name });
            }
        }
    }

    /// Whether the run's question is about this cluster and this limit.
    fn is_asked(&self, limit: Limit, RunSettings { question, .. }: &RunSettings) -> bool {
        self.nodes.len() == question.nodes && Some(limit) == question.limit()
    }

    fn enter(&mut self, implementations: &[Implementation], scheme: Scheme) {
        let mut variant = Implementation::of(scheme.clone());
        variant.profile.variant_of = Some(scheme.name().to_owned());
        if implementations.iter().chain(&self.variants).all(|other| other.name() != variant.name())
        {
            self.variants.push(variant);
        }
    }

    /// Enters each tuned table again with stored replicas, unless it is large and the question has no use
    /// for it.
    fn store_replicas(&mut self, implementations: &[Implementation], settings: &RunSettings) {
        let question = &settings.question;
        let storing = self.size.tunings.iter().filter_map(|tuning| {
            let mut scheme: Scheme = tuning.tuned.parse().ok()?;
            scheme.set("replicas", question.replicas.to_string()).ok()?;
            let slots: usize = scheme.option("slots")?.parse().ok()?;
            let most = match self.is_asked(tuning.limit(), settings) && question.needs_replicas() {
                true => ringlab::limits::MAX_POINTS,
                false => settings.most_points,
            };
            (slots.saturating_mul(question.replicas) <= most).then_some(scheme)
        });
        for scheme in storing.collect::<Vec<Scheme>>() {
            self.enter(implementations, scheme);
        }
    }

    /// The number of rounds of each race in one process. A very large cluster is built in only two
    /// processes, so each runs more rounds.
    fn rounds(&self) -> usize {
        if self.nodes.len() > 20_000 { 5 } else { 1 }
    }

    /// The quiet rounds that an implementation is to have in a race.
    fn rounds_wanted(&self, race: Race, name: &str) -> usize {
        let build = self.size.cells.get(name).and_then(|cell| cell.time(Op::Build));
        let is_slow = build.is_some_and(|time| time.middle > SLOW_BUILD);
        match race {
            _ if is_slow && self.crates.iter().any(|known| known == name) => FEWEST_QUIET,
            Race::Op(op) if DECISIVE.contains(&op) => KEPT_ROUNDS,
            Race::Workload(Workload::ZoneReplicas) => KEPT_ROUNDS,
            _ => FEWER_ROUNDS,
        }
    }

    /// The races that are still to be run, if any. `quiet_rounds` tells how many an implementation has had in
    /// a race, and is `None` if it cannot run in that one.
    pub(crate) fn stage(
        &self,
        quiet_rounds: impl Fn(Race, &str) -> Option<usize>,
    ) -> Option<Stage> {
        let mut races = self.races.clone();
        for (race, names) in &mut races {
            names.retain(|name| {
                quiet_rounds(*race, name).is_some_and(|had| had < self.rounds_wanted(*race, name))
            });
        }
        races.retain(|(_, names)| !names.is_empty());
        let nodes = self.nodes.iter().map(SnapshotMember::of);
        (!races.is_empty()).then(|| Stage { nodes: nodes.collect(), rounds: self.rounds(), races })
    }
}
