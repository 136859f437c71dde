//! The checks that a history asks for by a step of their own.

use std::ops::ControlFlow::{self, Continue};

use super::Player;
use crate::laws::checks::answers::Answers;
use crate::laws::checks::balance::{self, Theory};
use crate::laws::checks::{near_duplicates, outage};
use crate::laws::history::CostlyCheck;
use crate::laws::history::keys::{Style, scatter};
use crate::laws::player::subject::serving;
use crate::laws::{Law, checks};

/// The number of keys that are looked up in one outage.
const IN_AN_OUTAGE: u64 = 3;

/// The smallest sample for which the result reports how small an imbalance it could detect.
const DEEP: usize = 1 << 17;

impl Player<'_, '_> {
    pub(super) fn check_step(&mut self, costly: CostlyCheck, now: &Answers) -> ControlFlow<()> {
        let (placement, promised) = (&*self.placement, self.placement.guarantees());
        match costly {
            // An outage would test ringlab's `Health`, and not the external program.
            CostlyCheck::Outage(_) if self.trial.is_external() => {}
            CostlyCheck::Outage(number) => return self.outage(number, now),
            // The other checks assume a well-mixed hash.
            _ if self.history.is_narrow() => {}
            CostlyCheck::Count(keys, style) => return self.count(keys as usize, style),
            CostlyCheck::SimilarKeys(pair) => {
                let law = if self.trial.is_external() {
                    near_duplicates::keys_by_owner
                } else {
                    near_duplicates::keys
                };
                self.recorder.check(Law::EveryByte, &promised, || law(placement, pair))?;
            }
            CostlyCheck::SimilarNames(pair) => {
                let build = |nodes| (self.trial.build)(nodes, self.history.hash);
                self.recorder
                    .check(Law::EveryByte, &promised, || near_duplicates::names(&build, pair))?;
            }
            CostlyCheck::Failover(index, keys) => {
                if self.recorder.applies(Law::EvenFailover, &promised)
                    && let Some(failed) = (index as usize).checked_rem(self.model.0.len())
                    && let Some(verdict) = outage::even_failover(placement, failed, keys as usize)
                {
                    self.recorder.record(Law::EvenFailover, verdict)?;
                }
            }
        }
        Continue(())
    }

    fn count(&mut self, keys: usize, style: Style) -> ControlFlow<()> {
        let (placement, promised) = (&*self.placement, self.placement.guarantees());
        if keys == 0 || !self.has_theory() || serving(placement).next().is_none() {
            return Continue(());
        }
        // The bounds are for independent hashes, which a system's CRC does not give to such keys.
        let style = if self.trial.clumps_counters { Style::Random } else { style };
        let (theory, counted) = (Theory::of(placement), balance::count(placement, keys, style));
        self.recorder
            .check(Law::Balance, &promised, || theory.check(placement, &counted, Some(keys)))?;
        if keys >= DEEP && self.recorder.applies(Law::Balance, &promised) {
            self.recorder.proof.resolve(theory.resolution(keys));
        }
        if let Some(claimed) = placement.exact_shares() {
            self.recorder.check(Law::SameAnswers, &promised, || {
                balance::as_claimed(placement, &claimed, &counted, keys)
            })?;
        }
        Continue(())
    }

    fn outage(&mut self, number: u32, now: &Answers) -> ControlFlow<()> {
        let (pool, promised) =
            (outage::outage_of(&*self.placement, number), self.placement.guarantees());
        let key = |turn: u64| scatter(number.into(), turn).to_le_bytes();
        let hashes: Vec<u64> =
            (0..IN_AN_OUTAGE).map(|turn| self.placement.hash_key(&key(turn))).collect();
        // Work comes first, because it alone stops an order that never ends.
        if !self.history.is_narrow() {
            self.recorder
                .check(Law::BoundedWork, &promised, || outage::bounded_work(&pool, &hashes))?;
        }
        let answers = Answers::of(&pool, hashes, usize::MAX, None);
        let during = |how: String| format!("in an outage, {how}");
        self.recorder.check(Law::Membership, &promised, || {
            checks::membership(&pool, &answers, &now.nodes).map_err(during)
        })?;
        self.recorder.check(Law::DistinctReplicas, &promised, || {
            checks::distinct_replicas(&pool, &answers).map_err(during)
        })
    }
}
