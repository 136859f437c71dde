//! The cost model. It estimates what a step will cost from the scheme's guarantees, so that a history can
//! have a budget and still play the same on every machine. One unit is the cost of scoring one node, about
//! 10 ns.

use ringlab::{Balance, Guarantees, limits};

use crate::laws::checks::answers::replicated;
use crate::laws::checks::oracle::SCANS;
use crate::laws::checks::{ON_EACH_PATH, WHOLE_ORDER, restart};
use crate::laws::history::population::Population;
use crate::laws::history::{CostlyCheck, FIRST_FILLER, Focus, History, Weights};

/// Keys that the laws watch unless a step says otherwise.
pub(crate) const KEYS: usize = 32;

/// Hashes at the ends of the space, and at a layout's boundaries.
pub(crate) const EDGES: usize = 6;
pub(crate) const BOUNDARIES: usize = 10;

/// The costs of one scheme on a cluster of some size.
#[derive(Clone, Copy)]
pub(crate) struct CostModel {
    promised: Guarantees,
    has_oracle: bool,
    nodes: f64,
    /// Points on its ring, if it has one.
    points: f64,
}

impl CostModel {
    pub(crate) fn new(promised: Guarantees, has_oracle: bool) -> Self {
        Self { promised, has_oracle, nodes: 0.0, points: 0.0 }
    }

    /// The costs with `count` more nodes of this weight, or fewer if `count` is negative.
    pub(crate) fn with(self, count: f64, weight: f64) -> Self {
        let weight =
            if self.promised.weights && weight < limits::MAX_WEIGHT { weight } else { 1.0 };
        let points = match self.promised.balance {
            Balance::Points(vnodes) if self.is_past_any_ring(weight) => vnodes.into(),
            Balance::Points(vnodes) => weight * f64::from(vnodes.max(16)),
            Balance::Probes { vnodes, .. } => vnodes.into(),
            Balance::Exact | Balance::Slots(_) | Balance::Draws(_) => 0.0,
            // The scheme says nothing of its structure, so assume a ketama ring.
            _ => weight.max(1.0) * 160.0,
        };
        Self { nodes: self.nodes + count, points: self.points + count * points.max(0.0), ..self }
    }

    /// Whether a weight needs more points than any ring may have. Such a change is cheap, since it must be
    /// refused.
    fn is_past_any_ring(&self, weight: f64) -> bool {
        let most = limits::MAX_POINTS as f64;
        matches!(self.promised.balance, Balance::Points(vnodes) if weight * f64::from(vnodes) > most)
    }

    /// The costs with `count` more filler nodes.
    pub(crate) fn with_fillers(self, count: usize, weights: Weights) -> Self {
        (0..Weights::PERIOD).take(count).fold(self, |costs, turn| {
            let alike = (count - turn as usize).div_ceil(Weights::PERIOD as usize);
            costs.with(alike as f64, weights.member(FIRST_FILLER + turn).weight)
        })
    }

    fn slots(&self) -> Option<f64> {
        match self.promised.balance {
            Balance::Slots(slots) | Balance::Draws(slots)
                if slots as usize <= limits::MAX_POINTS =>
            {
                Some(slots.into())
            }
            _ => None,
        }
    }

    /// The cost of reading all its ranges.
    fn layout(&self) -> f64 {
        self.points + self.slots().unwrap_or(0.0)
    }

    /// The cost of a build. A change costs at most that.
    pub(crate) fn build(&self) -> f64 {
        let draws = matches!(self.promised.balance, Balance::Draws(_));
        40.0 + 10.0 * self.nodes + if draws { 5.0 } else { 2.0 } * self.layout()
    }

    fn lookup(&self) -> f64 {
        match self.promised.balance {
            Balance::Probes { probes, .. } => 1.0 + f64::from(probes),
            // Without a history to go by, exact shares take a score for every node.
            Balance::Exact if self.promised.weights || self.promised.agreement => 1.0 + self.nodes,
            Balance::Unbounded => 2.0 + self.nodes / 4.0,
            _ => 1.5,
        }
    }

    /// The cost of a candidate after the owner. A table that stores only owners scans the nodes for it.
    fn candidate(&self) -> f64 {
        let scans = matches!(self.promised.balance, Balance::Draws(_));
        self.lookup() + if scans { self.nodes / 2.0 } else { 0.0 }
    }

    fn replicas(&self) -> f64 {
        4.0 + 4.0 * self.candidate()
    }

    /// The cost of looking up this many keys, and of the checks that follow a step.
    pub(crate) fn state(&self, focus: Focus, keys: usize) -> f64 {
        let only = |part: Focus, cost: f64| if focus.has(part) { cost } else { 0.0 };
        let hashes = EDGES + keys + if focus.has(Focus::LAYOUT) { BOUNDARIES } else { 0 };
        let (lookup, replicas) = (self.lookup(), self.replicas());
        let answers = 20.0
            + 3.0 * self.nodes
            + hashes as f64 * (lookup + 1.0)
            + only(Focus::REPLICAS, replicated(hashes) as f64 * replicas);
        let order = if self.nodes <= WHOLE_ORDER as f64 { 3.0 * self.nodes } else { 12.0 };
        let repeated = (hashes + 7 * hashes.min(ON_EACH_PATH)) as f64 * lookup + 4.0 * replicas;
        let scans = only(
            Focus::REPLICAS,
            SCANS.min(hashes) as f64 * (self.points / 4.0 + 3.0 * self.nodes),
        );
        let scans = if self.has_oracle { scans + self.points } else { 0.0 };
        let order = 4.0 * self.nodes + 4.0 * replicas + order * (self.candidate() + 2.0);
        let fresh_build = if self.promised.agreement { self.build() + answers } else { 0.0 };
        answers
            + only(Focus::LAYOUT, answers + 2.0 * self.layout())
            + only(Focus::REPLICAS, order)
            + only(Focus::AGREEMENT, fresh_build)
            + only(Focus::SAME_ANSWERS, repeated + scans)
            + only(Focus::BALANCE, 10.0 * self.nodes + self.layout())
    }

    pub(crate) fn costly(&self, costly: CostlyCheck) -> f64 {
        let theory = 40.0 + 15.0 * self.nodes + self.layout();
        let counting = |keys: u32| theory + f64::from(keys) * (self.lookup() + 3.0);
        // The cost of building another cluster, of some nodes of each weight, and counting keys in it.
        let elsewhere = |nodes: &[(f64, f64)], keys: usize| {
            let other = nodes
                .iter()
                .fold(Self::new(self.promised, false), |costs, nodes| costs.with(nodes.0, nodes.1));
            other.build() + keys as f64 * (other.lookup() + 3.0)
        };
        match costly {
            CostlyCheck::Count(keys, _) | CostlyCheck::CountGiven(keys) => counting(keys),
            CostlyCheck::Collisions(keys) => 2.0 * self.build() + 30.0 * f64::from(keys),
            CostlyCheck::Distribution(..) => {
                let (nodes, keys) = Population::size(self.promised.balance);
                4.0 * elsewhere(&[(nodes as f64, 1.0)], keys)
            }
            CostlyCheck::Weights(case) => {
                elsewhere(&case.weights().0.map(|weight| (1.0, weight)), case.keys() / 4)
            }
            CostlyCheck::Restart => 2.0 * elsewhere(&[(8.0, 1.0)], restart::KEYS),
            CostlyCheck::Rebuild => f64::from(restart::REBUILDS) * self.build(),
            CostlyCheck::Failover(_, keys) => theory + 1.5 * counting(keys),
            CostlyCheck::SimilarKeys(pairs) => 30.0 + f64::from(pairs.length) / 4.0,
            CostlyCheck::SimilarNames(pairs) => {
                let pair = Self::new(self.promised, false).with(2.0, 1.0);
                let labels = f64::from(pairs.length) * (1.0 + pair.points / 8.0) / 8.0;
                3.0 * (pair.build() + 16.0 * pair.lookup() + labels)
            }
            // With all but two nodes down, a walk meets half of the rest.
            CostlyCheck::Outage(number) => {
                let passed = if number % 8 == 5 { 4.0 + self.nodes } else { 4.0 };
                2.0 * theory + 10.0 * passed * self.replicas()
            }
        }
    }

    /// The start of a history, cut down until its budget covers some steps, or `None` if not even
    /// a single node leaves enough.
    pub(crate) fn fit(self, history: &History, keys: usize) -> Option<(History, Self)> {
        let start = history.start.clone();
        let mut cut = History { scheme: None, budget: None, start, steps: Vec::new(), ..*history };
        cut.fill_to = cut.fill_to.min(self.slots().map_or(u32::MAX, |slots| slots as u32));
        for member in cut.start.iter_mut().filter(|member| self.is_past_any_ring(member.weight)) {
            member.weight = 1.0;
        }
        loop {
            let listed =
                cut.start.iter().fold(self, |costs, member| costs.with(1.0, member.weight));
            let costs = listed.with_fillers(cut.size() - cut.start.len(), cut.weights);
            let step = costs.build() + costs.state(cut.focus, keys);
            let steps = f64::from(history.covered_steps).min(history.steps.len() as f64 + 1.0);
            if history.budget.is_none_or(|budget| steps * step <= budget as f64) {
                return Some((cut, costs));
            }
            let heavy = cut
                .start
                .iter_mut()
                .find(|member| member.weight > 7.0 && self.with(1.0, member.weight).points > 0.0);
            if let Some(member) = heavy {
                member.weight = 1.0;
            } else if cut.weights == Weights::Wide && costs.points > 0.0 {
                cut.weights = Weights::Fractions;
            } else if cut.fill_to > 0 {
                // One over a power of two stays one over a power of two.
                cut.fill_to = if cut.fill_to > 8 { cut.fill_to.div_ceil(2) } else { 0 };
            } else if cut.start.len() > 1 {
                cut.start.truncate(cut.start.len() * 3 / 4);
            } else {
                return None;
            }
        }
    }
}
