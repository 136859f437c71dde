//! A verdict on every law: what it says of a faulty ring, and that it never accuses a sound one.

use std::time::Duration;

use ringlab::{Jump, KeyHash, Node};
use ringlab_harness::laws::{self, Examination, Law, Outcome, Outcomes, Trial};

use crate::faults::textbook::{Fault, Faulty};

fn textbook(seed: u64, fault: Option<Fault>) -> Trial<'static> {
    Trial::new("textbook", move |nodes, _| Faulty::new(nodes, seed, fault))
}

fn examine(trial: &Trial<'_>) -> Outcomes {
    trial.examine(&Examination { surveys: true, ..Examination::default() }, &mut |_, _| {})
}

#[test]
fn a_shared_point_is_told_in_two_laws_with_its_size_its_cause_and_the_fewest_steps() {
    let outcomes = examine(&textbook(0, Some(Fault::LastNodeKeepsSharedPoint)));
    let found: Vec<_> = outcomes.violations().collect();
    assert_eq!(
        Vec::from_iter(found.iter().map(|at| at.0.law)),
        [Law::MinimalMovement, Law::Agreement]
    );
    for ((_, example), (steps, cause)) in
        found.iter().zip([(2, "takes it along"), (1, "their order decides")])
    {
        assert!(
            example.steps.len() == steps && example.steps[0].matches('"').count() <= 6,
            "{example:?}"
        );
        assert!(
            example.cause.as_ref().unwrap().contains(cause) && example.share.unwrap() < 0.03,
            "{example:?}"
        );
    }
    let outcome = |law: Law| outcomes.laws.iter().find(|at| at.0 == law).unwrap().1.to_string();
    assert_eq!([Law::Balance, Law::Weights].map(outcome), ["no violation found"; 2]);
    assert_eq!(outcome(Law::StableReplicas), "not offered, and seen not to hold");
    let (seen, theory) = outcomes.deviation().unwrap();
    assert!(
        (0.078..0.079).contains(&theory.unwrap()) && (0.07..0.09).contains(&seen),
        "{outcomes}"
    );
}

#[test]
fn the_users_own_names_show_a_fault_that_only_they_have() {
    let trimmed = |nodes: Vec<Node>, hash| {
        let is_lost = nodes.iter().any(|node| node.name() == "odd one");
        ringlab::Rendezvous::with_hash(nodes.into_iter().skip(is_lost.into()), hash)
    };
    let own = ["first", "odd one", "last"].map(Node::new).into();
    let outcomes = examine(&Trial::new("mine", trimmed).with_cluster(own, Vec::new()));
    let (failure, example) = outcomes.violations().next().unwrap();
    assert!(
        failure.law == Law::Membership && example.steps == ["start with \"odd one\""],
        "{example:?}"
    );
}

#[test]
fn a_hash_that_is_seeded_for_each_process_is_found_by_a_second_one() {
    const SALTED: KeyHash = KeyHash::custom("salted", |key| {
        KeyHash::XXH3.hash(&[key, &std::process::id().to_le_bytes()].concat())
    });
    laws::prove("sound", Jump::with_hash).unwrap();
    let failure = laws::prove("salted", |nodes, _| Jump::with_hash(nodes, SALTED)).unwrap_err();
    assert!(
        failure.law == Law::Repeatability && failure.detail.contains("in a new process"),
        "{failure}"
    );
}

#[test]
fn with_no_time_nothing_passes_for_tested() {
    let examination = Examination { time_limit: Some(Duration::ZERO), ..Examination::default() };
    let outcomes = textbook(0, None).examine(&examination, &mut |_, _| {});
    assert!(outcomes.laws.iter().all(|(_, at)| !matches!(at, Outcome::NoViolation)), "{outcomes}");
    assert!(outcomes.unfinished.contains(&"colliding points"), "{outcomes}");
}

#[test]
fn a_ring_that_ignores_names_is_not_blamed_for_the_same_luck_many_times() {
    let history = "focus:0 distribution:weighted*10402".parse().unwrap();
    assert!(
        Trial::of(&"haproxy".parse().unwrap())
            .first_failure(crate::replay(&history))
            .unwrap()
            .checks(Law::Balance)
            > 0
    );
}

/// Each seed gives the ring another hash, and the check other names.
#[test]
fn no_statistical_check_fires_on_sound_rings_over_hundreds_of_seeds() {
    let populations = ["numbered", "addresses", "ports", "leading", "mixed", "weighted", "changed"];
    let others = [
        "simd-ring:vnodes=1",
        "simd-ring:vnodes=40",
        "rendezvous",
        "jump",
        "maglev:table_size=1009",
        "rendezvous-table:slots=1024",
    ];
    let others = others.map(|scheme| Trial::of(&scheme.parse().unwrap()));
    for seed in 0..300 {
        let cases = "weight-case:built weight-case:raised weight-case:lowered weight-case:hundred";
        let history =
            format!("focus:0 distribution:{}*{} {cases}", populations[seed % 7], 64 * seed)
                .parse()
                .unwrap();
        let own = (seed % 4 == 0).then(|| textbook(seed as u64, None));
        for trial in own.iter().chain([&others[seed % 6]]) {
            assert!(trial.first_failure(crate::replay(&history)).unwrap().checks(Law::Balance) > 0);
        }
    }
}

/// `just false-alarms` runs this.
#[test]
#[ignore = "it takes minutes"]
fn a_whole_test_passes_sound_rings_over_hundreds_of_seeds() {
    let schemes =
        ["simd-ring:vnodes=160", "sorted-ring:vnodes=1", "rendezvous-table:slots=4096", "jumpback"];
    let work = |half: u64| {
        for seed in (0..200).filter(|seed| seed % 2 == half) {
            let trial = match seed % 25 {
                0 => textbook(seed, None),
                other => Trial::of(&schemes[other as usize % 4].parse().unwrap()),
            };
            trial
                .first_failure(Examination { seed: 1000 * seed, ..Examination::default() })
                .unwrap();
        }
    };
    std::thread::scope(|scope| (scope.spawn(|| work(0)), work(1)).1);
}
