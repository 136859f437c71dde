//! Which implementations fit a question, and why the others do not.

use crate::results::{Family, Limit, Profile, Question, Results, Size};
use crate::text;

/// In a run that tuned nothing, a scheme is excluded if a node has over this many times its fair share.
const WORST_PEAK: f64 = 1.5;

/// A user is warned of a peak-to-average load above this. In a run that tuned nothing, a scheme that passes
/// it is excluded if other options of the same scheme do not.
pub(super) const HIGH_PEAK: f64 = 1.15;

/// Implementations that do not fit, each with the reason.
pub(super) type Excluded<'a> = Vec<(&'a Profile, String)>;

/// What a question about this size and limit compares: each implementation as it was given, and each
/// variant that was tuned to the limit and measured.
pub fn rows<'a>(results: &'a Results, size: &Size, limit: Option<Limit>) -> Vec<&'a Profile> {
    let variants = results.schemes.iter().filter(|profile| profile.variant_of.is_some());
    let tuned = variants
        .filter(|profile| size.cells.contains_key(&profile.name) && is_tuned(size, limit, profile));
    results.implementations().chain(tuned).collect()
}

fn is_tuned(size: &Size, limit: Option<Limit>, profile: &Profile) -> bool {
    size.tunings_for(limit).any(|tuning| tuning.tuned == profile.split_replicas().0)
}

/// Divides the rows into those that fit and those that do not.
pub(super) fn divide<'a>(
    results: &'a Results,
    size: &Size,
    question: &Question,
) -> (Vec<&'a Profile>, Excluded<'a>) {
    let (mut fits, mut excluded) = (Vec::new(), Vec::new());
    for profile in rows(results, size, question.limit()) {
        match objection(results, size, question, profile) {
            Some(objection) => excluded.push((profile, objection)),
            None => fits.push(profile),
        }
    }
    if question.max_peak.is_none() {
        drop_overloaded(size, &mut fits, &mut excluded);
    }
    (fits, excluded)
}

fn objection(results: &Results, size: &Size, question: &Question, of: &Profile) -> Option<String> {
    if let Some(system) = &question.system {
        return match of.name == *system {
            true => unable(of, size),
            false => Some(format!("is not made to agree with {system}")),
        };
    }
    if of.family == Family::System {
        return Some("is only for agreeing with that system".to_owned());
    }
    let unmet = question.needs.iter().filter(|&&need| !of.has(need));
    let unmet: Vec<&str> = unmet.map(|need| need.noun()).collect();
    if !unmet.is_empty() {
        return Some(format!("lacks {}", text::list(&unmet)));
    }
    if of.is_crate() && !results.crates_hold_names {
        return Some(
            "was measured without its nodes' names, so its costs do not compare".to_owned(),
        );
    }
    if let Some(law) = of.broken_laws().next() {
        return Some(format!("violates the law of {law}"));
    }
    if !of.bounds_movement() {
        return Some("sets no bound on the keys that a change moves".to_owned());
    }
    unable(of, size).or_else(|| uneven(size, question, of))
}

/// Why an implementation did not run at this size, if it did not.
fn unable(profile: &Profile, size: &Size) -> Option<String> {
    let why = size.skipped.get(&profile.name).map_or("it was not measured", String::as_str);
    (!size.cells.contains_key(&profile.name)).then(|| format!("cannot run at this size: {why}"))
}

/// Why an implementation does not keep within the question's limit, if it does not.
fn uneven(size: &Size, question: &Question, profile: &Profile) -> Option<String> {
    let (limit, grown) = (question.limit()?, text::nodes(question.grown_nodes()));
    let tuning = size.tunings_for(Some(limit)).find(|tuning| tuning.scheme == profile.base_name());
    let when_grown = || {
        let peak = size.cells.get(&profile.name)?.loads_at(limit.growth)?.keys;
        let over = text::percent(peak.load - 1.0);
        (peak.load - peak.error > limit.peak)
            .then(|| format!("overloads its fullest node by {over} at {grown}"))
    };
    // A size that theory does not vouch for may keep the limit on the measured names and node count by luck.
    let too_small = || {
        let (option, value) = profile.size_option()?;
        (value < tuning?.least).then(|| {
            format!("has too small a value of {option} to be sure of the limit up to {grown}")
        })
    };
    let fault = peak_over(size, profile, limit.peak)
        .or_else(|| unproven(size, profile, limit.peak))
        .or_else(when_grown)
        .or_else(too_small)?;
    Some(match tuning.filter(|tuning| !size.cells.contains_key(&tuning.tuned)) {
        Some(tuning) => {
            let option = tuning.tuned.rsplit(':').next().unwrap_or_default();
            format!("{fault}; it needs {option}, which was too large to measure")
        }
        None => fault,
    })
}

/// Drops each one that overloads a node, if another does not.
fn drop_overloaded<'a>(size: &Size, fits: &mut Vec<&'a Profile>, excluded: &mut Excluded<'a>) {
    let all = fits.clone();
    let within =
        |most: f64| all.iter().filter(move |profile| peak_over(size, profile, most).is_none());
    fits.retain(|&profile| {
        let worst = within(WORST_PEAK).next().map(|_| WORST_PEAK);
        let variant = within(HIGH_PEAK).find(|other| other.base_name() == profile.base_name());
        let most = variant.map(|_| HIGH_PEAK).or(worst);
        let objection = most.and_then(|most| peak_over(size, profile, most));
        let stays = objection.is_none();
        excluded.extend(objection.map(|objection| (profile, objection)));
        stays
    });
}

/// An implementation's peak, if that is over `most` by more than sampling could explain.
pub(super) fn peak_over(size: &Size, profile: &Profile, most: f64) -> Option<String> {
    let spread = size.cells.get(&profile.name)?.spread;
    let spread = spread.filter(|spread| spread.sure_peak(size.nodes) > most)?;
    Some(match spread.worst.filter(|_| spread.samples.is_none()) {
        Some(worst) => {
            format!("overloads its fullest node by up to {}", text::percent(worst.peak - 1.0))
        }
        None => format!("overloads its fullest node by {}", text::percent(spread.peak - 1.0)),
    })
}

/// Gives a reason to exclude an implementation whose sample is too small to show that it keeps within the peak.
fn unproven(size: &Size, profile: &Profile, most: f64) -> Option<String> {
    let spread = size.cells.get(&profile.name)?.spread;
    if spread.is_some_and(|spread| spread.samples.is_none()) {
        return None;
    }
    // The fullest of n nodes is some √(2 ln n) deviations over.
    let peak = |deviation: f64| 1.0 + deviation * (2.0 * (size.nodes as f64).ln()).sqrt();
    match (profile.deviation(size), spread) {
        (Some(deviation), _) => (peak(deviation) > most)
            .then(|| format!("has shares that deviate by {}", text::percent(deviation))),
        (None, Some(spread)) if peak(spread.at_most(size.nodes)) <= most => None,
        (None, _) => Some("was sampled with too few keys to show its balance".to_owned()),
    }
}
