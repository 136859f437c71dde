//! Tests of the laws themselves: they pass sound schemes, and catch each planted fault.

use ringlab_harness::laws::{Examination, Law, Trial};

use crate::faults::{planted, rendezvous, ring, sorted_vec};

#[test]
fn a_ring_without_a_planted_fault_passes() {
    Trial::new("sound", |nodes, hash| ring::Faulty::new(nodes, hash, None)).prove(1).unwrap();
    Trial::new("sound", |nodes, _| sorted_vec::Faulty::new(nodes, None)).prove(1).unwrap();
}

#[test]
fn a_sound_rendezvous_passes_and_is_told_what_could_have_been_seen() {
    let trial = Trial::new("sound", |nodes, hash| rendezvous::Faulty::new(nodes, hash, None));
    let proof = trial.prove(1).unwrap();
    assert!(Law::all().all(|law| (proof.checks(law) > 0) == (law != Law::StableReplicas)));

    let text = proof.to_string();
    let figure = |before: &str| {
        let word = text.split(before).nth(1).unwrap().split([' ', '%']).next().unwrap();
        word.replace(',', "").parse::<f64>().unwrap()
    };
    assert!(figure("a node ") <= 5.0 && figure("stray key in ") >= 10_000.0, "{text}");
    assert!(figure("reached:    ") >= 4096.0 && figure("up to ") >= 1000.0, "{text}");
    assert!(
        text.ends_with("not tried:  stable replicas, since it does not declare them"),
        "{text}"
    );
}

/// Words of the cause that must be named. No cause may be named for any other fault.
fn cause_of(fault: &str) -> Option<&'static str> {
    Some(match fault {
        "TieByOrder" | "LastNodeKeepsSharedPoint" => "their order decides",
        "RemovalTakesCollidingPoint" | "LeaveTakesSharedPoint" | "SlowLeaveTakesSharedPoint" => {
            "the one that leaves takes it along"
        }
        "WeightsIgnored" => "weights are ignored",
        "RescaledPoints" => "the other nodes' weights",
        "NameThenIndex" | "IndexThenName" => "Labels that run together",
        "ChangedWeightIgnored" => "another structure than a build",
        _ => return None,
    })
}

#[test]
fn each_planted_fault_is_caught_by_its_law_and_replays() {
    let mut seeded = 0;
    for (fault, broken, trial) in planted() {
        let outcomes = trial
            .examine(&Examination { fails_fast: true, ..Examination::default() }, &mut |_, _| {});
        let (failure, example) =
            outcomes.violations().next().unwrap_or_else(|| panic!("{fault} went unnoticed"));
        match (example.cause.as_deref(), cause_of(&fault)) {
            (Some(given), Some(words)) => assert!(given.contains(words), "{fault}: {given}"),
            (given, expected) => assert_eq!(given, expected, "{fault}"),
        }
        assert!(broken.contains(&failure.law), "{fault}: {failure}");

        let message = failure.to_string();
        assert!(message.contains("faulty breaks"), "{message}");
        assert_eq!(failure.seed.is_some(), message.contains("seed:"), "{message}");
        seeded += usize::from(failure.seed.is_some() || trial.quickcheck(300).is_err());
        let printed =
            message.split("RINGLAB_REPLAY='faulty ").nth(1).unwrap().split('\'').next().unwrap();
        assert!(printed.split(' ').count() <= 16, "not shrunk: {message}");
        assert_eq!(trial.play(&printed.parse().unwrap()).unwrap_err().law, failure.law);
    }
    assert!(seeded > planted().count() / 2, "random histories find only {seeded}");
}
