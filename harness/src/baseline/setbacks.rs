//! What a run has lost since its baseline, apart from the figures of its implementations.

use std::collections::BTreeSet;

use super::EXACT_MARGIN;
use super::figures::{is_comparable, with_studies};
use crate::laws::Law;
use crate::results::{CrossCheck, Metric, Need, Outcome, Profile, Results};
use crate::text;

/// One way in which a run is worse than its baseline.
#[derive(Clone, Debug)]
pub struct Setback {
    /// What happened, as a clause.
    pub what: String,
    /// Whether something was only not measured, as in a run that was narrowed on purpose.
    pub is_missing: bool,
}

/// The laws and needs that are no longer met, the simulations that went worse, and what is missing.
pub fn setbacks(results: &Results, baseline: &Results) -> Vec<Setback> {
    let (mut worse, mut missing) =
        (Vec::new(), missing(&with_studies(results), &with_studies(baseline)));
    for old in &baseline.schemes {
        worse.extend(
            results.profile(&old.name).into_iter().flat_map(|new| broken_promises(new, old)),
        );
    }
    for old in &baseline.simulations {
        let new = results.simulations.iter().find(|new| new.title == old.title);
        for then in &old.runs {
            let now =
                new.and_then(|new| Some((new, new.runs.iter().find(|run| run.name == then.name)?)));
            let Some((new, now)) = now else {
                missing.insert(format!("the simulation {:?}", old.title));
                continue;
            };
            // A simulation is seeded, so its figures repeat.
            worse.extend(Outcome::ALL.iter().filter_map(|outcome| {
                let (before, after) = ((outcome.of)(old, then)?, (outcome.of)(new, now)?);
                let (less, more) = if outcome.is_cost { (before, after) } else { (after, before) };
                let ([before, after], label) = ([before, after].map(outcome.format), outcome.label);
                (more > EXACT_MARGIN * less).then(|| {
                    format!(
                        "in {:?}, {label:?} of {} went from {before} to {after}",
                        old.title, now.name
                    )
                })
            }));
        }
    }
    match [baseline, results].map(CrossCheck::of) {
        [Some(old), Some(new)] if old.passes() && !new.passes() => {
            worse.push("this run fails its cross-check".to_owned())
        }
        [Some(_), None] => _ = missing.insert("criterion's times".to_owned()),
        _ => {}
    }
    let missing = Vec::from_iter(missing);
    let what = format!("this run lacks {}", text::some(&missing));
    let worse = worse.into_iter().map(|what| Setback { what, is_missing: false });
    worse.chain((!missing.is_empty()).then_some(Setback { what, is_missing: true })).collect()
}

fn broken_promises(new: &Profile, old: &Profile) -> Vec<String> {
    let state = |of: &Profile, law| of.law(law).map(|record| (record.declared, record.held));
    let laws = Law::all().filter_map(|law| {
        let change = match (state(old, law), state(new, law)) {
            (before, now) if before == now => return None,
            (_, Some((true, Some(false)))) => "now violates",
            (Some((true, Some(true))), Some((false, _))) => "no longer offers",
            (Some((true, Some(true))), _) => "is no longer tested for",
            _ => return None,
        };
        Some(format!("{} {change} the law of {law}", new.name))
    });
    let needs = Need::all().filter(|&need| old.has(need) && !new.has(need));
    laws.chain(needs.map(|need| format!("{} now lacks {}", new.name, need.noun()))).collect()
}

/// Each size, implementation and figure that only the baseline has.
fn missing(results: &Results, baseline: &Results) -> BTreeSet<String> {
    let mut missing = BTreeSet::new();
    for then in &baseline.sizes {
        let nodes = text::nodes(then.nodes);
        let Some(now) = results.at(then.nodes) else {
            missing.insert(format!("the cluster of {nodes}"));
            continue;
        };
        for Profile { name, .. } in
            baseline.schemes.iter().filter(|old| then.cells.contains_key(&old.name))
        {
            let Some((profile, cell)) = results.profile(name).zip(now.cells.get(name)) else {
                let anywhere = results.sizes.iter().any(|size| size.cells.contains_key(name));
                missing.insert(if anywhere { format!("{name} at {nodes}") } else { name.clone() });
                continue;
            };
            let is_gone = |&metric: &Metric| {
                metric.was_measured(&then.cells[name])
                    && !metric.was_measured(cell)
                    && is_comparable(metric, profile, [baseline, results])
            };
            let gone = Metric::all().find(is_gone);
            missing.extend(gone.map(|metric| format!("{:?} of {name} at {nodes}", metric.label())));
        }
    }
    missing
}
