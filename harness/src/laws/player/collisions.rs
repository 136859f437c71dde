//! Finds points that two nodes share, on a ring whose hash cannot be chosen.
//!
//! P points of 32 bits hold about P²/2³³ such pairs, so a large cluster has some. Each affects few keys, but
//! one such key names both nodes. The search then leaves a *lead*: a history of those two, which the ordinary
//! laws judge.

use std::ops::ControlFlow::{self, Continue};
use std::time::{Duration, Instant};

use ringlab::internal::prefetch_answers;
use ringlab::{Change, Movement, Node, Placement};

use super::Player;
use crate::laws::Law;
use crate::laws::history::{History, Member, Step};

const CHUNK: u32 = 8192;

/// A Rust type that is slow in a large cluster is given fewer keys, rather than minutes.
const LONGEST: Duration = Duration::from_secs(5);

/// Nodes leave for up to this many times as long as a build took. A ring that is slower rebuilds itself at
/// each leave, and so cannot lose another node's point.
const LEAVING_TIME: u32 = 4;

/// The nodes besides a suspected pair in a lead, so that a key whose point is lost goes to another node.
const BYSTANDERS: usize = 30;

/// The owners of the keys that `Step::Lookup` names by these numbers.
fn owners(placement: &dyn Placement, keys: std::ops::Range<u32>) -> Vec<Option<&str>> {
    let hashes: Vec<u64> =
        keys.map(|key| placement.hash_key(format!("key-{key}").as_bytes())).collect();
    prefetch_answers(placement, &hashes, 1);
    let name =
        |hash: &u64| placement.members().get(placement.index_of_hash(*hash)?).map(Node::name);
    hashes.iter().map(name).collect()
}

impl Player<'_, '_> {
    pub(super) fn collisions(&mut self, keys: u32) -> ControlFlow<()> {
        let (promised, start) = (self.placement.guarantees(), Instant::now());
        let wants_leaves = promised.any_removal
            && !matches!(promised.movement, Movement::Excess(_))
            && self.recorder.applies(Law::MinimalMovement, &promised)
            && self.trial.external.as_ref().is_none_or(|program| program.offers("remove"));
        if !wants_leaves && !self.recorder.applies(Law::Agreement, &promised) {
            return Continue(());
        }
        let reversed: Vec<Node> = self.model.0.iter().rev().cloned().collect();
        let Ok(mut other) = (self.trial.build)(reversed.clone(), self.history.hash) else {
            return Continue(());
        };
        let index_of = |name: Option<&str>| self.placement.members().index_of(name?);
        // Some rings are sorted only at their first lookup.
        let (_, build_time) = (owners(&*other, 0..1), start.elapsed());
        let (mut before, mut differing) = (Vec::new(), None);
        while before.len() < keys as usize
            && differing.is_none()
            && (self.trial.is_external() || start.elapsed() < LONGEST)
        {
            let chunk = before.len() as u32..keys.min(before.len() as u32 + CHUNK);
            let [ours, theirs] =
                [&*self.placement, &*other].map(|side| owners(side, chunk.clone()));
            let mut pairs = chunk.zip(ours.iter().zip(&theirs));
            differing = pairs.find_map(|(key, (&a, &b))| {
                Some((key, index_of(a.filter(|_| a != b))?, index_of(b)?))
            });
            before.extend(theirs.into_iter().map(index_of));
        }

        if let Some((key, a, b)) = differing {
            self.lead(&[a, b], key, None);
            let bystanders =
                (0..self.model.0.len()).filter(|index| ![a, b].contains(index)).take(BYSTANDERS);
            for (pair, leaving) in [([a, b], a), ([b, a], b), ([a, b], b), ([b, a], a)] {
                let nodes = Vec::from_iter(pair.into_iter().chain(bystanders.clone()));
                self.lead(&nodes, key, Some(leaving));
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
        let (start, mut gone) = (Instant::now(), 0);
        while gone < self.model.0.len() / 2 && start.elapsed() < LEAVING_TIME * build_time {
            if other.apply(&Change::Remove(name(gone).to_owned())).is_err() {
                return Continue(());
            }
            gone += 1;
        }
        let after = owners(&*other, 0..before.len() as u32);
        let stray = (0..).zip(before.iter().zip(after)).find_map(|(key, (&old, new))| {
            let (old, new) =
                (old.filter(|&old| old >= gone)?, self.placement.members().index_of(new?)?);
            (old != new).then_some((key, old, new))
        });
        drop(other);
        if let Some((key, old, new)) = stray {
            let culprit = self.culprit(0..gone, key, [old, new]);
            let mut nodes = [culprit, old, new];
            nodes.sort_unstable_by(|a, b| b.cmp(a));
            self.lead(&nodes, key, Some(culprit));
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

    /// Leaves a history of the nodes at these indexes, which watches one key while one of them may leave.
    fn lead(&mut self, indexes: &[usize], key: u32, leaving: Option<usize>) {
        let member =
            |&index: &usize| Member::new(self.numbers[index], self.model.0[index].weight());
        let leave = leaving.map(|index| Step::Remove(self.numbers[index]));
        let start = indexes.iter().map(member).collect();
        let steps = [Step::Lookup(key)].into_iter().chain(leave).collect();
        let History { names, hash, .. } = *self.history;
        self.recorder.leads.push(History { names, hash, start, steps, ..History::EMPTY });
    }
}
