//! Looks for the cause of a shrunk failure, by playing its history again with one thing changed.
//!
//! A cause is named only if every experiment for it ran and came out as that cause predicts.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ringlab::{Change, KeyHash, Node};

use crate::laws::checks::lookup;
use crate::laws::history::cases::WeightCase;
use crate::laws::history::keys::{KeyList, Style};
use crate::laws::history::population::Population;
use crate::laws::history::{CostlyCheck, History, Member, Names, Step};
use crate::laws::player::Scope;
use crate::laws::{Counterexample, Failure, Law, Trial};

/// The keys that an experiment watches. One point among a thousand holds about four of them.
const KEYS: u32 = 4096;

/// The other sets of names that are tried. A fault that only needs names in some order passes them all by luck at most
/// one time in 16.
const RENAMINGS: u32 = 4;

pub(super) struct Experiments<'a, 'b> {
    trial: &'a Trial<'b>,
    law: Law,
    /// The failure's history, without a step that sets the number of keys.
    history: History,
    under_other_names: OnceCell<Option<bool>>,
}

impl<'a, 'b> Experiments<'a, 'b> {
    pub(super) fn new(trial: &'a Trial<'b>, failure: &Failure, history: History) -> Self {
        Self { trial, law: failure.law, history, under_other_names: OnceCell::new() }
    }

    /// Whether a history violates a law. `None` if time ran out, or if another violation came first.
    fn violates(&self, law: Law, mut history: History) -> Option<bool> {
        history.steps.insert(0, Step::Keys(KEYS));
        let outcome = self.trial.playthrough(&history, Scope::One(law))?;
        match outcome.broken.last() {
            Some((broken, _)) => (*broken == law).then_some(true),
            None => Some(false),
        }
    }

    /// Whether the failure remains after this edit of its history.
    fn remains(&self, edit: impl FnOnce(&mut History)) -> Option<bool> {
        let mut history = self.history.clone();
        edit(&mut history);
        self.violates(self.law, history)
    }

    fn has(&self, wanted: fn(&Step) -> bool) -> bool {
        self.history.steps.iter().any(wanted)
    }

    /// Whether it has such steps, and does not fail without them.
    fn needs(&self, wanted: fn(&Step) -> bool) -> bool {
        self.has(wanted)
            && self.remains(|history| history.steps.retain(|step| !wanted(step))) == Some(false)
    }

    /// Whether the failure remains under every other set of names and a well-mixed hash, or under none.
    fn remains_under_other_names(&self) -> Option<bool> {
        let renamed = |round: u32| {
            self.remains(|history| {
                (history.names, history.hash) = (Names::Hex, KeyHash::XXH3);
                history
                    .numbers_mut()
                    .for_each(|number| *number = number.wrapping_add((round + 1) << 24));
            })
        };
        *self.under_other_names.get_or_init(|| {
            let builds_its_own =
                self.has(|step| matches!(step, Step::Check(check) if check.builds_its_own()));
            let first = (!builds_its_own && self.history.fill_to == 0).then(|| renamed(0))??;
            (1..RENAMINGS).all(|round| renamed(round) == Some(first)).then_some(first)
        })
    }

    /// Whether the failure remains if every weight is 1. `None` if every weight is 1 already.
    fn remains_with_equal_weights(&self) -> Option<bool> {
        let mut equal = self.history.clone();
        equal.steps.retain(|step| !is_weighing(step));
        equal.start.iter_mut().for_each(|member| member.weight = 1.0);
        for step in &mut equal.steps {
            if let Step::Join(member) = step {
                member.weight = 1.0;
            }
        }
        (equal != self.history).then(|| self.violates(self.law, equal))?
    }

    /// Whether a plain cluster, as it is built, violates a law.
    fn plain_cluster_violates(&self, law: Law, check: Option<CostlyCheck>) -> Option<bool> {
        let start = (0..5).map(|name| Member::new(name, 1.0)).collect();
        let steps = Vec::from_iter(check.map(Step::Check));
        self.violates(law, History { names: Names::Hex, start, steps, ..History::EMPTY })
    }

    /// Whether giving one of two nodes nine times the weight moves no key at all: at the start, or by a change.
    fn ignores_weight(&self, by_a_change: bool) -> bool {
        let owners = |weight: f64, change: Option<Change>| {
            let nodes = vec![Node::new("a").with_weight(weight), Node::new("b")];
            let mut placement = (self.trial.build)(nodes, KeyHash::XXH3).ok()?;
            change.iter().try_for_each(|change| placement.apply(change).map(drop)).ok()?;
            let hashes = Vec::from_iter(Style::Random.hashes(&*placement, 0, KEYS as usize));
            Some(Vec::from_iter(
                lookup::names(&*placement, &hashes).into_iter().map(|name| name == Some("a")),
            ))
        };
        let heavy = || match by_a_change {
            true => owners(1.0, Some(Change::SetWeight("a".to_owned(), 9.0))),
            false => owners(9.0, None),
        };
        let are_same =
            || owners(1.0, None).zip(heavy()).is_some_and(|(equal, heavy)| equal == heavy);
        catch_unwind(AssertUnwindSafe(are_same)).unwrap_or(false)
    }

    pub(super) fn cause(&self, example: &Counterexample) -> Option<&'static str> {
        if self.needs(|step| *step == Step::Watch(KeyList::Special)) {
            return Some(
                "a key is used as a property's name, or is converted to a number or to nothing",
            );
        }
        match self.law {
            Law::Membership => self.of_membership(example),
            Law::MinimalMovement | Law::Agreement | Law::Repeatability => {
                match self.remains_under_other_names()? {
                    true => self.of_any_names(example),
                    false => self.of_shared_point(),
                }
            }
            Law::Balance | Law::Weights => self.of_shares(),
            _ => None,
        }
    }

    fn of_membership(&self, example: &Counterexample) -> Option<&'static str> {
        let mut removed = example
            .steps
            .iter()
            .filter_map(|step| step.strip_prefix("remove ")?.split(", by ").next());
        let names_a_leaver =
            removed.any(|name| example.detail.contains(&format!("to {name}, which is not")));
        (names_a_leaver && self.remains_under_other_names()?).then(|| match self.needs(is_weighing) {
            true => "a change of weight leaves old points, which outlive their node",
            false => "a node that leaves keeps some of its points, or a cache of answers is not cleared",
        })
    }

    /// The failure needs these very names, or a hash with few values, and no more than a pair of nodes and a bystander.
    fn of_shared_point(&self) -> Option<&'static str> {
        let changes = self.history.steps.iter().filter(|step| is_change(step)).count();
        (self.history.size() <= 3).then_some(())?;
        Some(match (self.law, changes) {
            (Law::Repeatability, 0) => {
                "two nodes have a point at the same position, and chance decides which keeps it, as in an unordered set"
            }
            (Law::Agreement, 0) => {
                let rebuilt = History {
                    steps: [&self.history.steps[..], &[Step::Check(CostlyCheck::Rebuild)]].concat(),
                    ..self.history.clone()
                };
                (!self.violates(Law::Repeatability, rebuilt)?).then_some(())?;
                "two nodes have a point at the same position, and their order decides which keeps it"
            }
            (Law::MinimalMovement | Law::Agreement, 1) if self.needs(is_leave) => {
                "two nodes have a point at the same position, and the one that leaves takes it along"
            }
            _ => return None,
        })
    }

    /// Keys move, or builds differ, whatever the nodes are called.
    fn of_any_names(&self, example: &Counterexample) -> Option<&'static str> {
        let is_short =
            self.history.steps.len() <= 3 && !self.has(|step| matches!(step, Step::Bulk(..)));
        // Random points would explain any difference, so they are ruled out first.
        let is_repeatable =
            !self.plain_cluster_violates(Law::Repeatability, Some(CostlyCheck::Rebuild))?;
        (is_short && is_repeatable).then_some(())?;
        let minds_order = self.plain_cluster_violates(Law::Agreement, None)?;
        let agrees_after = || {
            Some(!self.violates(
                Law::Agreement,
                History { focus: History::EMPTY.focus, ..self.history.clone() },
            )?)
        };
        Some(match (self.law, minds_order) {
            (Law::Agreement, true) => "a node's keys depend on its index in the list",
            (Law::Agreement, false) if self.needs(is_change) => {
                "a change leaves another structure than a build does"
            }
            (Law::MinimalMovement, true) if example.share > Some(0.15) => {
                "a key's node depends on the number and the order of the nodes, as in hash % n"
            }
            (Law::MinimalMovement, false) if agrees_after()? => {
                match self.remains_with_equal_weights() {
                    Some(false) => {
                        "a node's points depend on the other nodes' weights, as when they are scaled by the total"
                    }
                    _ => {
                        "a node's keys depend on the number of nodes, as when its points are counted or labelled by that"
                    }
                }
            }
            _ => return None,
        })
    }

    fn of_shares(&self) -> Option<&'static str> {
        let violates = |law: Law, check: CostlyCheck| self.plain_cluster_violates(law, Some(check));
        let is_of_weights = || match self.history.steps.last() {
            Some(Step::Check(CostlyCheck::Weights(_))) => true,
            Some(Step::Check(CostlyCheck::Distribution(population, _))) => {
                !population.has_equal_weights()
            }
            _ => self.remains_with_equal_weights() == Some(false),
        };
        Some(match self.history.steps.last() {
            Some(&Step::Check(CostlyCheck::Distribution(
                Population::Numbered | Population::Leading,
                first,
            ))) => {
                let others = [Population::Ports, Population::Mixed];
                others
                    .into_iter()
                    .all(|kind| {
                        violates(Law::Balance, CostlyCheck::Distribution(kind, first))
                            == Some(false)
                    })
                    .then_some(())?;
                "the points of numbered names repeat or lie close together, and those of other names do not. Labels that run \
                together do that, as \"cache-1\" + \"10\" and \"cache-11\" + \"0\" do, and so can a weak hash"
            }
            _ if !is_of_weights() => return None,
            _ if self.ignores_weight(false) => "weights are ignored",
            _ if self.ignores_weight(true) => "a change of weight is not applied",
            Some(&Step::Check(CostlyCheck::Weights(case)))
                if case.is_wide()
                    && !violates(Law::Weights, CostlyCheck::Weights(WeightCase::Built))? =>
            {
                "a light node's points are rounded down to none"
            }
            _ => return None,
        })
    }

    /// What the experiments showed, for a failure whose cause is not known.
    pub(super) fn known(&self) -> Vec<String> {
        let names = if self.history.is_narrow() {
            "under other names and a well-mixed hash"
        } else {
            "under other names"
        };
        let found = [
            (self.remains_under_other_names(), names),
            (self.remains_with_equal_weights(), "if every weight is 1"),
        ];
        // These checks make up their own keys or names, whatever the cluster is.
        let found = found.into_iter().filter(|_| self.law != Law::EveryByte);
        let sentence = |(remains, when): (Option<bool>, &str)| {
            Some(format!(
                "It {} {when}.",
                if remains? { "also happens" } else { "does not happen" }
            ))
        };
        found.filter_map(sentence).collect()
    }
}

fn is_weighing(step: &Step) -> bool {
    matches!(step, Step::Weigh(..) | Step::SetWeight(..))
}

fn is_leave(step: &Step) -> bool {
    matches!(step, Step::Leave(_) | Step::Pop | Step::Remove(_))
}

fn is_change(step: &Step) -> bool {
    is_weighing(step) || is_leave(step) || matches!(step, Step::Join(_) | Step::Bulk(..))
}
