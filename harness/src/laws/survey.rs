//! Tests every law on a scheme, declared or not, and finds the counterexamples that a report shows.

use std::collections::BTreeMap;

use ringlab::KeyHash;
use serde::{Deserialize, Serialize};

use crate::laws::history::{Bulk, Focus, Step, directed};
use crate::laws::player::Scope;
use crate::laws::trial::history_of;
use crate::laws::{History, Law, Trial};

/// A small history that violates a law.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The scheme as it was tested, which may have smaller options than those that were timed.
    pub scheme: String,
    /// What was done to the cluster, a line for each step.
    pub steps: Vec<String>,
    /// What was then seen.
    pub detail: String,
    /// The history in its text form.
    pub history: String,
}

impl Trial<'_> {
    /// Histories that are small and use xxh3, so that any crate can play them.
    fn survey_histories(&self, cases: u64) -> impl Iterator<Item = History> {
        let random = (0..cases).map(history_of).map(|mut history| {
            history.steps.retain(|step| !matches!(step, Step::Bulk(Bulk::Grow | Bulk::Churn, _)));
            let (hash, focus) = (KeyHash::XXH3, Focus::ALL);
            History { hash, focus, fill_to: 0, budget: Some(500_000), ..history }
        });
        random.chain(directed::survey()).map(|history| self.with_scaled_budget(history))
    }

    /// Each law that could be tried, and whether `cases` histories found no violation of it.
    #[doc(hidden)]
    pub fn survey(&self, cases: u64) -> BTreeMap<Law, bool> {
        let mut held = BTreeMap::new();
        let histories = self.survey_histories(cases);
        for outcome in histories.filter_map(|history| self.playthrough(&history, Scope::All)) {
            for law in Law::all().filter(|&law| outcome.proof.checks(law) > 0) {
                held.entry(law).or_insert(true);
            }
            held.extend(outcome.broken.into_iter().map(|(law, _)| (law, false)));
        }
        held
    }

    /// The first of the survey's histories that violates a law, shrunk.
    #[doc(hidden)]
    pub fn counterexample(&self, cases: u64, law: Law) -> Option<Counterexample> {
        self.first_violation(cases, law, Scope::One(law))
    }

    /// The first of them that moves any key needlessly, whatever excess the scheme declares.
    #[doc(hidden)]
    pub fn needless_move(&self, cases: u64) -> Option<Counterexample> {
        self.first_violation(cases, Law::MinimalMovement, Scope::StrictMovement)
    }

    fn first_violation(&self, cases: u64, law: Law, scope: Scope) -> Option<Counterexample> {
        let mut outcomes =
            self.survey_histories(cases).filter_map(|history| self.playthrough(&history, scope));
        let outcome = outcomes.find(|at| at.broken.last().is_some_and(|found| found.0 == law))?;
        let failure = self.shrink(outcome, scope)?;
        let (steps, history) = (self.steps(&failure.history, scope), failure.history.to_string());
        Some(Counterexample { scheme: failure.scheme, steps, detail: failure.detail, history })
    }
}
