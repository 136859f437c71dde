//! Tests every law on a scheme, declared or not, and finds the counterexamples that a report shows.

use std::collections::BTreeMap;
use std::time::Duration;

use ringlab::KeyHash;

use crate::laws::examination::Log;
use crate::laws::history::{Bulk, Focus, Step, directed};
use crate::laws::player::Scope;

use crate::laws::{Counterexample, History, Law, Trial};

/// The time that an external program gets for each part of a survey, and for each counterexample.
const PROGRAMS_TIME: (Duration, Duration) = (Duration::from_secs(8), Duration::from_secs(2));

/// The budget of one small history, in the cost model's units.
const SMALL_BUDGET: u64 = 500_000;

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl Trial<'_> {
    /// Histories that are small and use xxh3, so that any crate can play them.
    fn small_histories(&self, cases: u64) -> impl Iterator<Item = History> {
        (0..cases).map(|seed| self.history_of(seed)).map(|mut history| {
            history.steps.retain(|step| !matches!(step, Step::Bulk(Bulk::Grow | Bulk::Churn, _)));
            let (hash, focus) = (KeyHash::XXH3, Focus::ALL);
            History { hash, focus, fill_to: 0, budget: Some(SMALL_BUDGET), ..history }
        })
    }

    /// Each law that could be tried on `cases` random histories and some directed ones, with a counterexample
    /// if it was violated.
    pub fn survey(&self, cases: u64) -> BTreeMap<Law, Option<Counterexample>> {
        // The narrow hashes of `prove` show collisions in the schemes of the registry, for far less work.
        let directed = directed::survey(&self.directed(), !self.is_registered);
        self.survey_of([self.small_histories(cases).collect()].into_iter().chain(directed))
    }

    /// The same for a scheme that is costly to build. It plays one in 30 of the random histories, or fewer, each
    /// with a budget for some 30 builds. A table of millions of slots plays none.
    #[cfg(feature = "timing")]
    pub(crate) fn survey_at_full_size(&self, cases: u64) -> BTreeMap<Law, Option<Counterexample>> {
        /// The budget for all the histories, which is spent in under a second.
        const BUDGET: u64 = 160_000_000;
        let budget = SMALL_BUDGET.max(30 * self.least() as u64);
        let histories = self.small_histories(cases.div_ceil(30).min(BUDGET / budget));
        self.survey_of([histories
            .map(|history| History { budget: Some(budget), ..history })
            .collect()])
    }

    fn survey_of(
        &self,
        parts: impl IntoIterator<Item = Vec<History>>,
    ) -> BTreeMap<Law, Option<Counterexample>> {
        let (mut log, allow) =
            (Log::default(), |time| self.set_deadline(self.is_external().then_some(time)));
        for part in parts {
            allow(PROGRAMS_TIME.0);
            for history in part.into_iter().map(|history| self.with_scaled_budget(history)) {
                self.play_into(&mut log, &history, None, Scope::All);
            }
        }
        let proof = self.conclude(&log.proofs);
        let mut laws = BTreeMap::from_iter(
            Law::all().filter(|&law| proof.checks(law) > 0).map(|law| (law, None)),
        );
        for (law, failure) in log.violations {
            allow(PROGRAMS_TIME.1);
            let failure = self.shrunk(failure, Scope::All.narrowed_to(law));
            allow(PROGRAMS_TIME.1);
            laws.insert(law, Some(self.describe(&failure, Scope::All.narrowed_to(law))));
        }
        laws
    }

    /// The first of the random histories that moves any key needlessly, whatever excess the scheme declares.
    pub fn needless_move(&self, cases: u64) -> Option<Counterexample> {
        let scope = Scope::StrictMovement;
        self.set_deadline(self.is_external().then_some(PROGRAMS_TIME.0));
        let mut log = Log::default();
        let found = self.small_histories(cases).find_map(|history| {
            self.play_into(&mut log, &self.with_scaled_budget(history), None, scope);
            log.violations.remove(&Law::MinimalMovement)
        })?;
        Some(self.describe(&self.shrunk(found, scope), scope))
    }
}
