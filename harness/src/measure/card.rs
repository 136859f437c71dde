//! Who runs in which race on one cluster.

use ringlab::internal::{self, SnapshotMember};
use ringlab::{Node, Scheme};

use super::pass::Stage;
use super::{Entrant, Op, Plan, hashes, servers, workload};
use crate::results::{Family, Race, Size, Tuning, Workload};

const LOOKUPS: [Op; 7] = [
    Op::Lookup,
    Op::Latency,
    Op::HashLookup,
    Op::HashLatency,
    Op::Batch,
    Op::HashBatch,
    Op::Replicas,
];

/// The replicas that a table stores, where it is raced with zones as the manual advises.
const STORED_REPLICAS: &str = "8";

pub(super) struct Card {
    pub(super) nodes: Vec<Node>,
    /// Whether it has more than lookups.
    pub(super) is_complete: bool,
    /// Schemes whose options were chosen for this cluster.
    pub(super) variants: Vec<Entrant>,
    races: Vec<(Race, Vec<String>)>,
    /// What is known of it so far.
    pub(super) size: Size,
}

fn names<'a>(entrants: impl IntoIterator<Item = &'a Entrant>) -> Vec<String> {
    entrants.into_iter().map(|entrant| entrant.name().to_owned()).collect()
}

impl Card {
    fn new(nodes: Vec<Node>, races: Vec<(Race, Vec<String>)>) -> Self {
        let size = Size { nodes: nodes.len(), ..Size::default() };
        Self { nodes, is_complete: false, variants: Vec::new(), races, size }
    }

    pub(super) fn of_hashes() -> Self {
        let hashes: Vec<Entrant> = hashes::entrants().collect();
        Self::new(Vec::new(), vec![(Op::Lookup.into(), names(&hashes))])
    }

    pub(super) fn of_lookups(entrants: &[Entrant], nodes: usize) -> Self {
        let races = LOOKUPS[..2].iter().map(|&op| (op.into(), names(entrants)));
        Self::new(workload::nodes(nodes), races.collect())
    }

    pub(super) fn complete(entrants: &[Entrant], nodes: &[Node], plan: &Plan) -> Self {
        let mut card = Self { is_complete: true, ..Self::new(nodes.to_vec(), Vec::new()) };
        card.tune(entrants, plan);
        let tuned = names(&card.variants);
        let race = |op: Op| {
            let tuned = tuned.iter().filter(|_| [Op::Lookup, Op::Add].contains(&op)).cloned();
            (Race::Op(op), names(entrants).into_iter().chain(tuned).collect())
        };
        let threads = (plan.threads_at == Some(nodes.len())).then_some(Op::TwoThreads);
        card.races.extend(LOOKUPS.into_iter().chain(threads).map(race));
        if plan.workloads_at.contains(&nodes.len()) {
            card.add_workloads(entrants, plan);
        }
        card.races.extend([Op::Build, Op::Add, Op::Remove].map(race));
        card
    }

    fn tune(&mut self, entrants: &[Entrant], plan: &Plan) {
        let mut peaks: Vec<f64> =
            plan.peaks.iter().copied().chain(plan.question.max_peak).collect();
        peaks.sort_by(f64::total_cmp);
        peaks.dedup();
        let schemes = entrants.iter().filter_map(|entrant| entrant.scheme.as_ref());
        for scheme in schemes.filter(|scheme| **scheme == scheme.plain()) {
            let is_twin = Family::of(scheme) == Family::Ring && *scheme != Scheme::default();
            for &peak in &peaks {
                let asked =
                    (self.nodes.len(), Some(peak)) == (plan.question.nodes, plan.question.max_peak);
                // The ring's slower structures are dear to race, and there only to be compared with.
                let most = match (asked, is_twin) {
                    (true, false) => internal::Tuning::MOST_POINTS,
                    (true, true) => internal::Tuning::MOST_POINTS / 16,
                    (false, false) => plan.most_points,
                    (false, true) => plan.most_points / 64,
                };
                let Some(tuned) = internal::tune(scheme, &self.nodes, peak, most) else { continue };
                let name = tuned.scheme.to_string();
                if tuned.is_tried {
                    self.enter(entrants, tuned.scheme);
                } else {
                    self.size.skipped.insert(name.clone(), "too large to race here".to_owned());
                }
                self.size.tunings.push(Tuning { peak, scheme: scheme.to_string(), tuned: name });
            }
        }
    }

    fn enter(&mut self, entrants: &[Entrant], scheme: Scheme) {
        let mut variant = Entrant::of(scheme.clone());
        variant.profile.variant_of = Some(scheme.name().to_owned());
        if entrants.iter().chain(&self.variants).all(|other| other.name() != variant.name()) {
            self.variants.push(variant);
        }
    }

    /// Real systems are left out: their times are ringlab's, and not the systems' own.
    fn add_workloads(&mut self, entrants: &[Entrant], plan: &Plan) {
        let asked = self.size.tunings.iter().filter(|at| Some(at.peak) == plan.question.max_peak);
        let asked: Vec<&str> = asked.map(|at| at.tuned.as_str()).collect();
        let tuned = self.variants.iter().filter(|variant| asked.contains(&variant.name()));
        let field = names(entrants.iter().filter(|at| at.family() != Family::System).chain(tuned));
        let storing = asked.iter().filter_map(|name| {
            let mut scheme: Scheme = name.parse().ok()?;
            scheme.set("replicas", STORED_REPLICAS).ok().and(Some(scheme))
        });
        let storing: Vec<Scheme> = storing.collect();
        for workload in Workload::ALL {
            let more =
                storing.iter().filter(|_| servers::has_zones(workload)).map(Scheme::to_string);
            self.races.push((workload.into(), field.iter().cloned().chain(more).collect()));
        }
        storing.into_iter().for_each(|scheme| self.enter(entrants, scheme));
    }

    /// The heats of each race in one pass. A very large cluster is built in two passes, for more heats.
    fn heats(&self) -> usize {
        if self.nodes.len() > 20_000 { 5 } else { 1 }
    }

    /// Whether a race is part of this one of the usual passes. One that needs many large builds is
    /// in every other.
    pub(super) fn is_due(&self, race: Race, pass: usize) -> bool {
        let builds = match race {
            Race::Op(op) => op.is_change(),
            Race::Workload(workload) => servers::has_cluster(workload),
        };
        let every = if builds && self.nodes.len() >= 1000 { 2 } else { 1 };
        pass.is_multiple_of(self.heats().max(every))
    }

    /// The races that `wanted` accepts, if there are any.
    pub(super) fn stage(&self, wanted: impl Fn(Race) -> bool) -> Option<Stage> {
        let races: Vec<_> = self.races.iter().filter(|race| wanted(race.0)).cloned().collect();
        let nodes = self.nodes.iter().map(SnapshotMember::of);
        (!races.is_empty()).then(|| Stage { nodes: nodes.collect(), heats: self.heats(), races })
    }
}
