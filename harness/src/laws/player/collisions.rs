//! Finds points that two nodes share, on a ring whose hash cannot be chosen.
//!
//! P points of 32 bits hold about P²/2³³ such pairs, so a large cluster has some. Each affects few keys, but
//! one such key names both nodes. The search then leaves a *lead*: a history of those two, which the ordinary
//! laws judge.

use std::ops::ControlFlow::{self, Continue};
use std::time::{Duration, Instant};

use ringlab::{Change, Movement, Node, Placement};

use super::Player;
use crate::laws::Law;
use crate::laws::checks::lookup;
use crate::laws::history::{CostlyCheck, History, Member, Step};

const CHUNK: u32 = 8192;

/// A Rust type that is slow in a large cluster is given fewer keys, rather than minutes.
const LONGEST: Duration = Duration::from_secs(5);

/// How long nodes go on leaving, if a leave takes under half the time of a build. A ring whose leave takes longer
/// rebuilds itself, and so cannot lose another node's point: it gets as long as a few builds.
const LEAVING_TIME: Duration = Duration::from_secs(5);

/// The keys that are watched on a suspected pair, since a shared point may upset more than its own keys.
const PAIR_KEYS: u32 = 4096;

/// The nodes besides a suspected pair in a lead, so that a key whose point is lost goes to another node.
const BYSTANDERS: usize = 30;

/// The owners of the keys that `Step::Lookup` names by these numbers.
fn owners(placement: &dyn Placement, keys: std::ops::Range<u32>) -> Vec<Option<&str>> {
    let hashes: Vec<u64> =
        keys.map(|key| placement.hash_key(format!("key-{key}").as_bytes())).collect();
    lookup::names(placement, &hashes)
}

impl Player<'_, '_> {
    pub(super) fn collisions(&mut self, keys: u32) -> ControlFlow<()> {
        let (promised, start) = (self.placement.guarantees(), Instant::now());
        let wants_leaves = promised.any_removal
            && !matches!(promised.movement, Movement::Excess(_))
            && self.recorder.applies(Law::MinimalMovement, &promised)
            && self.trial.external.as_ref().is_none_or(|program| program.offers("remove"));
        // A program's two rings are in two processes, so a difference between them may be one of repeatability.
        let wants_restarts =
            self.trial.is_external() && self.recorder.applies(Law::Repeatability, &promised);
        if !wants_leaves && !wants_restarts && !self.recorder.applies(Law::Agreement, &promised) {
            return Continue(());
        }
        let reversed: Vec<Node> = self.model.0.iter().rev().cloned().collect();
        let Ok(mut other) = (self.trial.build)(reversed.clone(), self.history.hash) else {
            return Continue(());
        };
        // Some rings are sorted only at their first lookup.
        let (_, build_time) = (owners(&*other, 0..1), start.elapsed());
        let differing = self.first_difference([&*self.placement, &*other], keys, 0);

        if let Some((key, a, b)) = differing {
            self.lead(&[a, b], &[Step::Lookup(key)]);
            self.lead(&[a, b], &[Step::Keys(PAIR_KEYS)]);
            self.lead(&[a, b], &[Step::Lookup(key), Step::Check(CostlyCheck::Rebuild)]);
            let bystanders =
                (0..self.model.0.len()).filter(|index| ![a, b].contains(index)).take(BYSTANDERS);
            for (pair, leaving) in [([a, b], a), ([b, a], b), ([a, b], b), ([b, a], a)] {
                let nodes = Vec::from_iter(pair.into_iter().chain(bystanders.clone()));
                self.lead(&nodes, &[Step::Lookup(key), Step::Remove(self.numbers[leaving])]);
            }
        }
        let name = |index: usize| self.model.0[index].name();
        self.recorder.check(Law::Agreement, &promised, || {
            let Some((key, a, b)) = differing else { return Ok(()) };
            Err(format!(
                "the key \"key-{key}\" goes to {:?}, but to {:?} if the list is reversed",
                name(a),
                name(b)
            ))
        })?;
        if differing.is_some() || !wants_leaves {
            return Continue(());
        }

        // The order decides nothing, but a node that leaves may still take a shared point along.
        let (start, size, mut gone) = (Instant::now(), self.model.0.len(), 0);
        let rebuilds = |gone: usize| start.elapsed() > build_time * gone as u32 / 2;
        while gone < size.div_ceil(4)
            && start.elapsed() < if rebuilds(gone) { 4 * build_time } else { LEAVING_TIME }
        {
            if other.apply(&Change::Remove(name(gone).to_owned())).is_err() {
                return Continue(());
            }
            gone += 1;
        }
        // Fewer leaves lose fewer points, so a Rust type, whose lookups are cheap, is given more keys to find one.
        let is_worth_more = !self.trial.is_external() && !rebuilds(gone);
        let keys =
            keys * if is_worth_more { (size / 2 / gone.max(1)).clamp(1, 10) as u32 } else { 1 };
        // If the node that left owned the shared point, the loss shows only against a fresh build of those that stay.
        let stayers = reversed[..reversed.len() - gone].to_vec();
        let fresh = promised.agreement.then(|| (self.trial.build)(stayers, self.history.hash).ok());
        let fresh = fresh.flatten();
        let expected = fresh.as_deref().unwrap_or(&*self.placement);
        let lost = self.first_difference([expected, &*other], keys, gone);
        drop((other, fresh));
        let stray = lost
            .filter(|&(key, old, _)| owners(&*self.placement, key..key + 1)[0] == Some(name(old)));
        if let Some((key, old, new)) = lost {
            let culprit = self.culprit(0..gone, key, [old, new]);
            let mut nodes = [culprit, old, new];
            nodes.sort_unstable_by(|a, b| b.cmp(a));
            self.lead(&nodes, &[Step::Lookup(key), Step::Remove(self.numbers[culprit])]);
        }
        let name = |index: usize| self.model.0[index].name();
        self.recorder.check(Law::MinimalMovement, &promised, || {
            let Some((key, old, new)) = stray else { return Ok(()) };
            Err(format!(
                "when the first {gone} nodes leave, the key \"key-{key}\" moves from {:?} to {:?}",
                name(old),
                name(new)
            ))
        })
    }

    /// The first key that two placements give to different nodes, and the indexes of those. A key that the first
    /// placement gives to one of the first `gone` nodes does not count.
    fn first_difference(
        &self,
        sides: [&dyn Placement; 2],
        keys: u32,
        gone: usize,
    ) -> Option<(u32, usize, usize)> {
        let (members, start) = (self.placement.members(), Instant::now());
        let has_time = |_: &u32| self.trial.is_external() || start.elapsed() < LONGEST;
        (0..keys).step_by(CHUNK as usize).take_while(has_time).find_map(|first| {
            let chunk = first..keys.min(first + CHUNK);
            let [ours, theirs] = sides.map(|side| owners(side, chunk.clone()));
            let differing = chunk.zip(ours.into_iter().zip(theirs)).filter(|(_, (a, b))| a != b);
            differing
                .filter_map(|(key, (a, b))| {
                    Some((key, members.index_of(a?)?, members.index_of(b?)?))
                })
                .find(|&(_, a, _)| a >= gone)
        })
    }

    /// Bisects the nodes that left for the one whose leave moves a key from `stayers[0]` to `stayers[1]`.
    fn culprit(
        &self,
        mut suspects: std::ops::Range<usize>,
        key: u32,
        stayers: [usize; 2],
    ) -> usize {
        let moves = |leaving: std::ops::Range<usize>| {
            let mut indexes: Vec<usize> = leaving.clone().chain(stayers).collect();
            indexes.sort_unstable_by(|a, b| b.cmp(a));
            let nodes = indexes.iter().map(|&index| self.model.0[index].clone()).collect();
            let mut placement = (self.trial.build)(nodes, self.history.hash).ok()?;
            for node in &self.model.0[leaving] {
                placement.apply(&Change::Remove(node.name().to_owned())).ok()?;
            }
            Some(owners(&*placement, key..key + 1)[0]? != self.model.0[stayers[0]].name())
        };
        while suspects.len() > 1 {
            let middle = suspects.start + suspects.len() / 2;
            suspects = if moves(suspects.start..middle) == Some(true) {
                suspects.start..middle
            } else {
                middle..suspects.end
            };
        }
        suspects.start
    }

    /// Leaves a history of the nodes at these indexes, with these steps.
    fn lead(&mut self, indexes: &[usize], steps: &[Step]) {
        let member =
            |&index: &usize| Member::new(self.numbers[index], self.model.0[index].weight());
        let (start, steps) = (indexes.iter().map(member).collect(), steps.to_vec());
        let History { names, hash, .. } = *self.history;
        self.recorder.leads.push(History { names, hash, start, steps, ..History::EMPTY });
    }
}
