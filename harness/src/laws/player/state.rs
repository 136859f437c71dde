//! Chooses the hashes that the player looks up, and checks the laws that hold for any single state.

use std::ops::ControlFlow::{self, Continue};

use ringlab::analysis::Layout;

use super::Player;
use crate::laws::checks::answers::{Answers, replicated};
use crate::laws::checks::balance::Theory;
use crate::laws::checks::{lookup, model, oracle};
use crate::laws::history::Focus;
use crate::laws::history::keys::{Style, scatter};
use crate::laws::player::cost_model::{BOUNDARIES, EDGES};
use crate::laws::{Law, checks};

impl Player<'_, '_> {
    /// Watches the hashes of keys, and one in eight that no key need have. They depend on the
    /// history, so that many histories cover many keys.
    pub(super) fn watch(&mut self, keys: usize) {
        let edges: [u64; EDGES] = [0, 1, u64::MAX, u64::from(u32::MAX), 1 << 32, 1 << 63];
        let names = self.history.start.iter().take(4);
        let first = names.fold(0, |salt, member| salt * 41 + u64::from(member.name)) << 20;
        let mut key = Vec::with_capacity(16);
        let hashes = (first..).take(keys).map(|number| {
            match number % 8 {
                7 => return scatter(number, 2),
                6 => Style::Integer.write(number, &mut key),
                _ => Style::Random.write(number, &mut key),
            }
            self.placement.hash_key(&key)
        });
        (self.hashes, self.keys) = (edges.into_iter().chain(hashes).collect(), keys);
    }

    pub(super) fn layout(&self) -> Option<Layout> {
        self.history.focus.has(Focus::LAYOUT).then(|| self.placement.layout()).flatten()
    }

    /// The answers for the hashes on both sides of some boundaries, others each step, and then for
    /// those that are watched.
    pub(super) fn look(&self, layout: Option<Layout>) -> Answers {
        let mut hashes = Vec::with_capacity(BOUNDARIES + self.hashes.len());
        if let Some(points) = layout.as_ref().map(Layout::points) {
            let stride = points.size_hint().0.div_ceil(BOUNDARIES / 2 - 1).max(1);
            let first = scatter(self.recorder.proof.steps, 3) as usize % stride;
            let some = points.clone().skip(first).step_by(stride).chain(points.rev().take(1));
            hashes.extend(some.flat_map(|(position, _)| [position, position.wrapping_add(1)]));
        }
        hashes.extend(&self.hashes);
        let replicas = self.history.focus.has(Focus::REPLICAS).then(|| replicated(hashes.len()));
        Answers::of(&*self.placement, hashes, replicas.unwrap_or(0), layout)
    }

    pub(super) fn check_state(&mut self, now: &Answers) -> ControlFlow<()> {
        let Self { trial, history, recorder, placement, model, .. } = self;
        let (promised, focus, nodes) = (placement.guarantees(), history.focus, &model.0);
        recorder.proof.largest = recorder.proof.largest.max(nodes.len());
        recorder.check_keys(Law::Membership, &promised, [now], |[now]| {
            checks::membership(&**placement, now, nodes)
        })?;
        if focus.has(Focus::REPLICAS) {
            recorder.check_keys(Law::DistinctReplicas, &promised, [now], |[now]| {
                checks::distinct_replicas(&**placement, now)
            })?;
        }
        if focus.has(Focus::SAME_ANSWERS) {
            recorder.check(Law::SameAnswers, &promised, || {
                checks::same_answers(&mut **placement, now)
            })?;
            if trial.has_oracle && focus.has(Focus::REPLICAS) {
                recorder.check(Law::SameAnswers, &promised, || {
                    oracle::matches_scan(now, history.hash, promised.balance)
                })?;
            }
        }
        // A list in which every node is drained cannot be built afresh.
        if focus.has(Focus::AGREEMENT)
            && nodes.iter().any(|node| node.weight() > 0.0)
            && recorder.applies(Law::Agreement, &promised)
        {
            match (trial.build)(nodes.iter().rev().cloned().collect(), history.hash) {
                Ok(fresh) => {
                    let both = [now, &now.again(&*fresh, None)];
                    let mut answers = now.hashes.iter().zip(&both[1].owners);
                    recorder.check(Law::Membership, &promised, || {
                        let judged = answers
                            .try_for_each(|(&hash, &owner)| lookup::judge(&*fresh, hash, owner));
                        judged
                            .map_err(|how| format!("in a fresh build of the reversed list, {how}"))
                    })?;
                    recorder.check_keys(Law::Agreement, &promised, both, |[now, fresh]| {
                        checks::agreement(now, fresh)
                    })?;
                }
                Err(error)
                    if model::is_valid_refusal(&error)
                        && nodes.iter().any(|node| node.is_down()) => {}
                Err(error) => recorder
                    .record(Law::Agreement, Err(format!("a fresh build is refused: {error}")))?,
            }
        }
        if focus.has(Focus::BALANCE)
            && self.has_theory()
            && let Some(shares) = self.placement.exact_shares()
        {
            let placement = &*self.placement;
            self.recorder.check(Law::Balance, &promised, || {
                Theory::of(placement).check(placement, &shares, None)
            })?;
        }
        Continue(())
    }

    /// Whether the scheme's theory bounds its shares in this history.
    pub(super) fn has_theory(&self) -> bool {
        !self.history.is_narrow() && Law::Balance.is_declared(&self.placement.guarantees())
    }
}
