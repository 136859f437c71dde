//! The laws that an implementation declares, and those that it keeps.

use std::collections::BTreeMap;

use ringlab::{Balance, Movement, Scheme};

use crate::laws::{Law, Trial};
use crate::measure::Implementation;
use crate::results::{LawRecord, Need, Profile};

/// An implementation's description, with what `histories` random histories show of its laws.
///
/// A scheme plays those histories with few points or slots, which makes collisions common. It then plays some
/// of them with exactly the options that its row names. A tuned variant plays only the latter.
pub(super) fn survey(of: &Implementation, histories: u64) -> Profile {
    let Some(trial) = of.trial() else { return of.profile.clone() };
    let as_named = of.scheme.as_ref().and_then(|scheme| Trial::with_its_own_hash(scheme).ok());
    let (mut promised, is_tuned) =
        (as_named.as_ref().unwrap_or(&trial).guarantees(), of.profile.variant_of.is_some());
    let mut found = if is_tuned { BTreeMap::new() } else { trial.survey(histories) };
    for (law, example) in as_named.iter().flat_map(|trial| trial.survey_at_full_size(histories)) {
        let first = found.entry(law).or_default();
        *first = first.take().or(example);
    }
    // The histories run in one process, where a hash that is seeded for each process seems to agree.
    let is_process_local = of.scheme.as_ref().is_some_and(Scheme::is_process_local);
    promised.agreement &= !is_process_local;

    let held = |law: Law| found.get(&law).map(Option::is_none);
    let record = |law: Law| {
        let declared =
            law.is_declared(&promised) && !(is_process_local && law == Law::Repeatability);
        (law, LawRecord { declared, held: held(law) })
    };
    let (laws, further_laws) =
        Law::all().map(record).partition(|(law, _)| *law <= Law::AtomicChange);
    let even = Some(promised.balance == Balance::Exact && held(Law::Balance) == Some(true));
    let mut counterexamples: BTreeMap<_, _> =
        found.into_iter().filter_map(|(law, example)| Some((law, example?))).collect();
    let has_excess = matches!(promised.movement, Movement::Excess(_)) && !is_tuned;
    if has_excess && !counterexamples.contains_key(&Law::MinimalMovement) {
        let example = trial.needless_move(histories);
        counterexamples.extend(example.map(|example| (Law::MinimalMovement, example)));
    }
    Profile {
        counterexamples,
        meets: Need::ALL.into_iter().filter(|need| need.is_met(&promised)).collect(),
        spreads_over_zones: Need::ZoneReplicas.is_met(&promised),
        even,
        laws,
        further_laws,
        ..of.profile.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn surveyed(scheme: &str) -> Profile {
        survey(&Implementation::of(scheme.parse().unwrap()), 10)
    }

    #[test]
    fn a_row_is_tested_with_the_options_that_it_names() {
        let [shared, local] = ["rendezvous:hash=md5", "rendezvous:hash=ahash"].map(surveyed);
        for (profile, agrees) in [(shared, true), (local, false)] {
            let laws = [Law::Agreement, Law::Repeatability];
            assert_eq!(laws.map(|law| profile.law(law).unwrap().declared), [agrees; 2]);
            assert_eq!(profile.meets.contains(&Need::Agreement), agrees);
        }
        let example = &surveyed("maglev:table_size=1009").counterexamples[&Law::MinimalMovement];
        assert_eq!(example.scheme, "maglev:table_size=1009");
    }

    #[test]
    fn a_tuned_table_plays_histories_at_its_own_size() {
        let mut tuned = Implementation::of("rendezvous-table:slots=65536".parse().unwrap());
        tuned.profile.variant_of = Some("rendezvous-table".to_owned());
        assert_eq!(survey(&tuned, 10).law(Law::MinimalMovement).unwrap().held, Some(true));
    }
}
