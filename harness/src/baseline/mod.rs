//! One run against an earlier one, which is its *baseline*.
//!
//! `figures` finds the figures that changed by more than a rerun would change them. `setbacks` finds what is
//! worse without being such a figure: a law that is now violated, or an implementation that is gone.

mod figures;
mod setbacks;

pub use figures::{Comparison, EXACT_MARGIN, Verdict, compare, steady_clock};
pub use setbacks::{Setback, setbacks};

use crate::results::{Metric, Results, Size};
use crate::text;

/// Why a run fails the check against its baseline, if it does. A run that `is_narrowed` may lack what the
/// baseline has.
pub fn failure(results: &Results, baseline: &Results, is_narrowed: bool) -> Option<String> {
    let is_shared = |size: &Size| {
        let then = baseline.at(size.nodes);
        results.implementations().any(|of| {
            [Some(size), then]
                .iter()
                .all(|size| size.is_some_and(|size| size.cells.contains_key(&of.name)))
        })
    };
    if !results.sizes.iter().any(is_shared) {
        return Some("the runs have no size and scheme in common".to_owned());
    }
    let comparisons = compare(results, baseline);
    let worse = comparisons.iter().filter(|comparison| comparison.is_worse());
    let worse: Vec<String> = worse.map(Comparison::title).collect();
    let mut reasons = Vec::from_iter(
        (!worse.is_empty()).then(|| format!("worse than in the baseline: {}", text::some(&worse))),
    );
    let (missing, others): (Vec<Setback>, Vec<Setback>) =
        setbacks(results, baseline).into_iter().partition(|setback| setback.is_missing);
    reasons.extend(others.into_iter().map(|setback| setback.what));
    if !is_narrowed && !missing.is_empty() {
        reasons.extend(missing.into_iter().map(|setback| setback.what));
        reasons.push("if this run was narrowed on purpose, add --narrowed".to_owned());
    }
    let checks_speed = |comparison: &Comparison| {
        matches!(comparison.metric, Metric::Time(_) | Metric::Instructions(_))
            && comparison.verdict != Verdict::InDoubt
    };
    if !comparisons.iter().any(checks_speed) {
        reasons.push(
            "no time or instruction count could be compared, so speed was not checked; \
            make both runs on one quiet machine"
                .to_owned(),
        );
    }
    (!reasons.is_empty()).then(|| reasons.join("; "))
}
