//! Which schemes can be the answer, and why the others cannot.

use std::collections::BTreeSet;

use crate::results::{Need, Priority, Profile, Question, Results, Size};
use crate::text;

/// In a run that tuned nothing, a scheme is excluded if a node has over this many times its fair share.
const WORST_PEAK: f64 = 1.5;

/// A user is warned of a peak-to-average load above this. A scheme that passes it is excluded if other
/// options of the same scheme do not.
pub(super) const HIGH_PEAK: f64 = 1.15;

/// ringlab's own schemes and the user's implementations, divided into those that fit one question and those
/// that do not.
#[derive(Default)]
pub(super) struct Candidates<'a> {
    pub(super) fits: Vec<&'a Profile>,
    /// Each excluded implementation, with the reason.
    pub(super) excluded: Vec<(String, String)>,
    /// Those that meet the needs, with options that were too large to race.
    pub(super) unraced: Vec<(&'a Profile, &'a str)>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(results: &'a Results, size: &'a Size, question: &Question) -> Self {
        let mut candidates = Self::default();
        let own = results.schemes.iter().filter(|at| at.competes() && at.variant_of.is_none());
        for profile in own {
            let mut tunings = size.tunings.iter().filter(|at| Some(at.peak) == question.max_peak);
            let tuned = tunings.find(|at| at.scheme == profile.name).map(|at| at.tuned.as_str());
            let as_it_is = |most: Option<f64>| {
                unable(profile, size)
                    .or_else(|| peak_over(size, profile, most?))
                    .or_else(|| unproven(size, profile, most?))
            };
            let objection = unfit(profile, &question.needs).or_else(|| match tuned {
                Some(tuned) => candidates.enter_tuned(results, size, profile, tuned),
                None => as_it_is(question.max_peak),
            });
            // Tuning can make a scheme less even than its defaults, so the defaults compete too when balance
            // is the priority.
            let untuned = tuned.is_none()
                || question.priority == Priority::Balance && as_it_is(question.max_peak).is_none();
            match objection {
                Some(objection) => candidates.excluded.push((profile.name.clone(), objection)),
                None if untuned => candidates.enter(profile),
                None => {}
            }
        }
        if question.max_peak.is_none() {
            candidates.drop_overloaded(size);
        }
        candidates
    }

    fn enter(&mut self, profile: &'a Profile) {
        if self.fits.iter().all(|other| other.name != profile.name) {
            self.fits.push(profile);
        }
    }

    /// Enters a tuned scheme, or returns the reason why it cannot compete if it was not raced.
    fn enter_tuned(
        &mut self,
        results: &'a Results,
        size: &Size,
        scheme: &'a Profile,
        tuned: &'a str,
    ) -> Option<String> {
        if let Some(raced) = results.profile(tuned).filter(|_| size.cells.contains_key(tuned)) {
            self.enter(raced);
            return None;
        }
        self.unraced.push((scheme, tuned));
        let why = size.skipped.get(tuned).map_or("it was not raced", String::as_str);
        Some(format!("needs {} for this peak: {why}", tuned.rsplit(':').next().unwrap_or(tuned)))
    }

    /// Drops each one that overloads a node, if another does not.
    fn drop_overloaded(&mut self, size: &Size) {
        let all = self.fits.clone();
        let within = |most: f64| all.iter().filter(move |at| peak_over(size, at, most).is_none());
        self.fits.retain(|profile| {
            let worst = within(WORST_PEAK).next().map(|_| WORST_PEAK);
            let variant =
                within(HIGH_PEAK).find(|other| are_variants(profile, other)).map(|_| HIGH_PEAK);
            let objection = variant.or(worst).and_then(|most| peak_over(size, profile, most));
            let stays = objection.is_none();
            self.excluded.extend(objection.map(|objection| (profile.name.clone(), objection)));
            stays
        });
    }
}

/// Why a scheme cannot be the answer at any size, if it cannot.
pub(super) fn unfit(profile: &Profile, needs: &BTreeSet<Need>) -> Option<String> {
    let unmet: Vec<String> = needs.difference(&profile.meets).map(Need::to_string).collect();
    if !unmet.is_empty() {
        Some(format!("lacks {}", text::list(&unmet)))
    } else if let Some(law) = profile.broken_laws().next() {
        Some(format!("broke the law of {law}"))
    } else {
        let unbounded = !profile.bounds_movement();
        unbounded.then(|| "sets no bound on the keys that a change moves".to_owned())
    }
}

/// Why a scheme did not run at this size, if it did not.
pub(super) fn unable(profile: &Profile, size: &Size) -> Option<String> {
    let why = size.skipped.get(&profile.name).map_or("not measured", String::as_str);
    (!size.cells.contains_key(&profile.name)).then(|| format!("cannot run: {why}"))
}

/// A scheme's peak, if that is over `most` by more than sampling could explain.
pub(super) fn peak_over(size: &Size, profile: &Profile, most: f64) -> Option<String> {
    let spread = size.cells.get(&profile.name)?.spread.filter(|at| at.sure_peak() > most)?;
    Some(match spread.worst.filter(|_| spread.samples.is_none()) {
        Some(worst) => {
            format!("gives its fullest node up to {} its fair share", text::times(worst.peak))
        }
        None => format!("gives its fullest node {} its fair share", text::times(spread.peak)),
    })
}

/// Gives a reason to exclude a scheme whose sample is too small to show that it keeps within the peak.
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
        (None, _) => Some("has a balance that the sample did not resolve".to_owned()),
    }
}

/// Whether two implementations are one scheme with different options.
pub(super) fn are_variants(a: &Profile, b: &Profile) -> bool {
    a.name.split(':').next() == b.name.split(':').next()
}
