//! Makes a failure small, and describes it. `history/shrink.rs` has the smaller histories that are tried.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::laws::causes::Experiments;
use crate::laws::history::Step;
use crate::laws::player::{self, LawRecorder, Scope};
use crate::laws::verdict::failure_text::FailureText;
use crate::laws::{Counterexample, Failure, History, Law, Trial};

/// The budget for shrinking a failure, after which it is reported although a smaller history may exist. A
/// history that is still too long to read gets ten times as much.
const BUDGET: f64 = 5e7;

/// A small history watches this many keys while it is shrunk, since few keys would miss a fault by chance
/// and so keep steps that it does not need.
const WATCHED: u32 = 512;

/// The keys on which a failure's size is measured.
const MEASURED: u32 = 16_384;

/// The most nodes of a history that is given more keys.
const SMALL: usize = 48;

/// A history without the step at its start that says how many keys it watches, and that number.
fn split_keys(mut history: History) -> (History, Option<u32>) {
    let Some(&Step::Keys(keys)) = history.steps.first() else { return (history, None) };
    history.steps.remove(0);
    (history, Some(keys))
}

fn with_keys(history: &History, keys: Option<u32>) -> History {
    History {
        steps: keys.map(Step::Keys).into_iter().chain(history.steps.iter().copied()).collect(),
        ..history.clone()
    }
}

impl Trial<'_> {
    /// The smallest history found that violates the same law.
    pub(super) fn shrunk(&self, failure: Failure, scope: Scope) -> Failure {
        let (law, mut spent) = (failure.law, 0.0);
        let mut violating = |history: &History| {
            let is_long = history.start.len() + history.steps.len() > 12 || history.fill_to > 0;
            let is_affordable = spent < if is_long { 10.0 * BUDGET } else { BUDGET };
            let outcome = is_affordable.then(|| self.playthrough(history, scope)).flatten()?;
            spent += outcome.proof.spent / self.budget_fraction().sqrt();
            outcome.broken.last().is_some_and(|found| found.0 == law).then_some(outcome)
        };
        let Some(mut best) = violating(&failure.history) else { return failure };
        loop {
            let (history, own_keys) = split_keys(best.played.clone());
            let keys = |of: &History| match of.steps[..] {
                [Step::Check(check)] if check.builds_its_own() => None,
                _ => own_keys.max((of.size() <= SMALL).then_some(WATCHED)),
            };
            let explicit = best.explicit.take().map(|explicit| split_keys(explicit).0);
            let explicit = explicit.filter(|other| other.to_string() != history.to_string());
            let mut candidates = std::mem::take(&mut best.leads)
                .into_iter()
                .chain(explicit)
                .chain(history.smaller());
            match candidates
                .find_map(|candidate| violating(&with_keys(&candidate, keys(&candidate))))
            {
                Some(smaller) => best = smaller,
                None => {
                    best = own_keys.and_then(|_| violating(&history)).unwrap_or(best);
                    break;
                }
            }
        }
        let detail = best.broken.pop().map_or(failure.detail, |(_, detail)| detail);
        Failure { detail, history: best.played, ..failure }
    }

    /// Plays a failure's history again for its steps, and once more with many keys for its size.
    pub(super) fn describe(&self, failure: &Failure, scope: Scope) -> Counterexample {
        let told = |history: &History| {
            let mut recorder = LawRecorder::new(&self.exempt, self.guarantees(), scope);
            recorder.failure_text = Some(FailureText::default());
            _ = catch_unwind(AssertUnwindSafe(|| player::play(self, history, &mut recorder)));
            let is_whole =
                self.external.as_ref().is_none_or(|program| program.take_interruption().is_none());
            self.external.iter().for_each(|program| program.end_idle_processes());
            let is_same =
                is_whole && recorder.broken.last().is_some_and(|found| found.0 == failure.law);
            let mut text = recorder.failure_text.unwrap_or_default();
            // A check that found nothing is no step of the failure.
            text.check.take_if(|_| is_whole && !is_same);
            (text.lines(), recorder.share.filter(|_| is_same))
        };
        let (steps, share) = told(&failure.history);
        let (history, _) = split_keys(failure.history.clone());
        let keys = if failure.law == Law::DistinctReplicas { MEASURED / 8 } else { MEASURED };
        // A fault in a list of keys has no size among random ones.
        let is_listed = history.steps.iter().any(|step| matches!(step, Step::Watch(_)));
        let is_measured = share.is_some() && !is_listed && history.size() <= SMALL;
        let share = is_measured.then(|| told(&with_keys(&history, Some(keys))).1.unwrap_or(0.0));
        let example = Counterexample::new(failure, steps, share);
        // A scheme that declares an excess moves those keys by design, so there is no fault to find.
        if scope == Scope::StrictMovement || history.size() > SMALL {
            return example;
        }
        let experiments = Experiments::new(self, failure, history);
        match experiments.cause(&example) {
            Some(cause) => Counterexample { cause: Some(cause.to_owned()), ..example },
            None => Counterexample { known: experiments.known(), ..example },
        }
    }
}
