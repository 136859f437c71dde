//! The checks that a history asks for by a step of their own.

use std::collections::HashSet;
use std::ops::ControlFlow::{self, Continue};

use ringlab::{Balance, KeyHash, Placement};

use super::{Player, Scope};
use crate::laws::checks::answers::Answers;
use crate::laws::checks::balance::{self, Theory};
use crate::laws::checks::distribution::Evidence;
use crate::laws::checks::{lookup, near_duplicates, outage, restart, weights};
use crate::laws::history::CostlyCheck;
use crate::laws::history::keys::{Style, scatter};
use crate::laws::history::population::Population;
use crate::laws::player::subject::serving;
use crate::laws::{Law, checks, require};

/// The number of keys that are looked up in one outage.
const IN_AN_OUTAGE: u64 = 3;

/// The smallest sample for which the result reports how small an imbalance it could detect.
const DEEP: usize = 1 << 17;

/// The fewest and the most clusters of a population. Between those, more are counted while they look faulty.
const CLUSTERS: (u32, u32) = (3, 64);

impl Player<'_, '_> {
    pub(super) fn check_step(&mut self, costly: CostlyCheck, now: &Answers) -> ControlFlow<()> {
        let (placement, promised) = (&*self.placement, self.placement.guarantees());
        let (trial, hash) = (self.trial, self.history.hash);
        let build = |nodes| (trial.build)(nodes, hash);
        self.recorder
            .failure_text
            .iter_mut()
            .for_each(|text| text.check = Some((costly, promised)));
        match costly {
            // These would test ringlab's `Health`, and not the external program, which has requests of its own.
            CostlyCheck::Outage(_) if trial.is_external() => {}
            CostlyCheck::Failover(index, _) if trial.is_external() => {
                let found = trial
                    .external
                    .as_ref()
                    .and_then(|program| program.outage(&self.model.0, index as usize));
                found.into_iter().try_for_each(|(law, how)| {
                    self.recorder.check(law, &trial.guarantees(), || Err(how))
                })?;
            }
            CostlyCheck::Restart => return self.restart(),
            CostlyCheck::Rebuild => return self.rebuild(now),
            CostlyCheck::Outage(number) => return self.outage(number, now),
            // The other checks assume a well-mixed hash.
            _ if self.history.is_narrow() => {}
            CostlyCheck::Count(keys, style) => return self.count(keys as usize, style),
            CostlyCheck::CountGiven(keys) => return self.count_given(keys as usize),
            CostlyCheck::Collisions(keys) => return self.collisions(keys),
            CostlyCheck::Distribution(population, first) => {
                return self.distribution(population, first);
            }
            CostlyCheck::Weights(case) => {
                // A real system that starves a light node must be matched all the same.
                let is_tried = promised.weights
                    && case.suits(promised.balance)
                    && !(case.is_wide() && trial.is_system);
                if is_tried
                    && self.recorder.applies(Law::Weights, &promised)
                    && let Some(verdict) = weights::check(&build, case)
                {
                    self.recorder.record(Law::Weights, verdict)?;
                }
            }
            CostlyCheck::SimilarKeys(pair) => {
                self.recorder.check(Law::EveryByte, &promised, || match trial.is_external() {
                    true => near_duplicates::keys_by_owner(placement, &build, pair),
                    false => near_duplicates::keys(placement, pair),
                })?;
            }
            CostlyCheck::SimilarNames(pair) => {
                self.recorder
                    .check(Law::EveryByte, &promised, || near_duplicates::names(&build, pair))?;
            }
            CostlyCheck::Failover(index, keys) => {
                if self.recorder.applies(Law::EvenFailover, &promised)
                    && let Some(failed) = (index as usize).checked_rem(self.model.0.len())
                    && let Some(verdict) = outage::even_failover(
                        placement,
                        trial.has_down_nodes().then_some(&build),
                        failed,
                        keys as usize,
                    )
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
        let (theory, counted) =
            (self.theory(placement), balance::count(placement, style.hashes(placement, 0, keys)));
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

    fn theory(&self, placement: &dyn Placement) -> Theory {
        match self.trial.rescales_points() {
            true => Theory::rescaled(placement),
            false => Theory::of(placement),
        }
    }

    /// Judges this cluster's whole distribution, on random keys and on the user's.
    fn count_given(&mut self, random: usize) -> ControlFlow<()> {
        let (placement, promised) = (&*self.placement, self.placement.guarantees());
        let is_judged = self.has_theory() && self.recorder.applies(Law::Balance, &promised);
        if !is_judged || serving(placement).next().is_none() {
            return Continue(());
        }
        let given = self.trial.given_keys.iter().filter(|_| !self.trial.clumps_counters);
        let samples = [
            Vec::from_iter(Style::Random.hashes(placement, 0, random)),
            given.map(|key| placement.hash_key(key)).collect(),
        ];
        let theory = self.theory(placement);
        samples.into_iter().filter(|hashes| !hashes.is_empty()).try_for_each(|hashes| {
            self.recorder.check(Law::Balance, &promised, || {
                let (keys, mut evidence) = (hashes.len(), Evidence::default());
                let shares = balance::count(placement, hashes.into_iter());
                evidence.add(placement, &theory, &shares, keys);
                evidence.verdict().and_then(|()| theory.check(placement, &shares, Some(keys)))
            })
        })
    }

    fn distribution(&mut self, population: Population, first: u32) -> ControlFlow<()> {
        let (promised, mut evidence) = (self.placement.guarantees(), Evidence::default());
        let is_judged = self.has_theory() && self.recorder.applies(Law::Balance, &promised);
        // What is not judged is still measured, for a user who is told of every law.
        let is_measured = self.recorder.scope == Scope::All && population.has_equal_weights();
        let (size, keys) = Population::size(promised.balance);
        let mut rings_seen = HashSet::new();
        for done in 0..if is_judged { CLUSTERS.1 } else { is_measured.into() } {
            if evidence.verdict().is_err()
                || done >= CLUSTERS.0 && !evidence.may_conclude_within(CLUSTERS.1)
            {
                break;
            }
            let cluster = first.wrapping_add(done) % (1 << 16);
            let (nodes, changes) = population.cluster(cluster, size, promised.weights);
            let Ok(mut placement) = (self.trial.build)(nodes, self.history.hash) else { break };
            if changes.iter().any(|change| placement.apply(change).is_err()) {
                break;
            }
            // If points follow from a node's index, as HAProxy's do, every cluster has the same ring, and
            // counting it again would take one ring's luck for a fault.
            let owners: Vec<_> = Style::Random
                .hashes(&*placement, 0, 32)
                .map(|hash| lookup::owner(&*placement, hash))
                .collect();
            if promised.balance != Balance::Exact && !rings_seen.insert(owners) {
                break;
            }
            let shares = balance::count(
                &*placement,
                Style::Random.hashes(&*placement, u64::from(cluster) << 32, keys),
            );
            evidence.add(&*placement, &self.theory(&*placement), &shares, keys);
        }
        if population.has_equal_weights() {
            self.recorder.proof.deviation.add(evidence.deviation.mean());
        }
        if is_judged {
            self.recorder.record(Law::Balance, evidence.verdict())
        } else {
            Continue(())
        }
    }

    fn restart(&mut self) -> ControlFlow<()> {
        let (trial, promised) = (self.trial, self.placement.guarantees());
        if !self.recorder.applies(Law::Repeatability, &promised) {
            return Continue(());
        }
        trial.external.iter().for_each(|program| program.end_idle_processes());
        let [Ok(first), Ok(second)] =
            [(); 2].map(|()| (trial.build)(restart::nodes(), KeyHash::XXH3))
        else {
            return Continue(());
        };
        let elsewhere = trial.second_process.as_ref().and_then(restart::SecondProcess::owners);
        self.recorder.proof.restarted |= trial.is_external() || elsewhere.is_some();
        let owners = restart::owners(&*first);
        let again = if trial.is_external() { "in a new process" } else { "in a second build" };
        let verdict = restart::compare(&owners, &restart::owners(&*second), again);
        let later = || {
            elsewhere.map_or(Ok(()), |other| restart::compare(&owners, &other, "in a new process"))
        };
        self.recorder.record(Law::Repeatability, verdict.and_then(|()| later()))
    }

    /// Compares the watched keys' owners in several builds of the present members.
    fn rebuild(&mut self, now: &Answers) -> ControlFlow<()> {
        let (trial, promised) = (self.trial, self.placement.guarantees());
        let build = || {
            trial.external.iter().for_each(|program| program.end_idle_processes());
            let built = (trial.build)(self.model.0.clone(), self.history.hash).ok()?;
            lookup::names(&*built, &now.hashes);
            Some(Answers::of(&*built, now.hashes.clone(), 0, None))
        };
        let Some(first) =
            self.recorder.applies(Law::Repeatability, &promised).then(build).flatten()
        else {
            return Continue(());
        };
        let other = (0..restart::REBUILDS)
            .filter_map(|_| build())
            .find(|other| other.owners != first.owners);
        let again = if trial.is_external() { "in a new process" } else { "in a second build" };
        self.recorder.check_keys(
            Law::Repeatability,
            &promised,
            [&first, other.as_ref().unwrap_or(&first)],
            |[first, other]| checks::same_owners(first, other, again),
        )
    }

    fn outage(&mut self, number: u32, now: &Answers) -> ControlFlow<()> {
        let (pool, promised) =
            (outage::outage_of(&*self.placement, number), self.placement.guarantees());
        let key = |turn: u64| scatter(number.into(), turn).to_le_bytes();
        let hashes: Vec<u64> =
            (0..IN_AN_OUTAGE).map(|turn| self.placement.hash_key(&key(turn))).collect();
        let fast = outage::with_shortcuts(&pool);
        // Work comes first, because it alone stops an order that never ends.
        if !self.history.is_narrow() {
            self.recorder.check(Law::BoundedWork, &promised, || {
                outage::bounded_work([&pool, &fast], &hashes)
            })?;
        }
        let answers = Answers::of(&pool, hashes, usize::MAX, None);
        let during = |how: String| format!("in an outage, {how}");
        self.recorder.check(Law::Membership, &promised, || {
            checks::membership(&pool, &answers, &now.nodes).map_err(during)
        })?;
        self.recorder.check(Law::SameAnswers, &promised, || {
            require!(
                answers.again(&fast, None) == answers,
                "in an outage, a shortcut and a walk give different nodes"
            );
            Ok(())
        })?;
        self.recorder.check(Law::DistinctReplicas, &promised, || {
            checks::distinct_replicas(&pool, &answers).map_err(during)
        })
    }
}
