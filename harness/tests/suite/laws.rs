use arbitrary::{Arbitrary, Unstructured};
use ringlab::Scheme;
use ringlab_harness::laws::{self, History, Law, Trial};

#[test]
fn every_scheme_keeps_its_laws_when_small() {
    for scheme in Scheme::all() {
        Trial::of(&scheme.small()).prove(1).unwrap();
    }
}

#[test]
fn every_scheme_keeps_its_laws_with_default_options() {
    for scheme in Scheme::all().filter(|scheme| *scheme != scheme.small()) {
        Trial::of(&scheme).quickcheck(25).unwrap();
    }
}

#[test]
fn the_rendezvous_table_keeps_its_laws_however_many_replicas_it_stores() {
    for scheme in ["rendezvous-table:slots=1024", "rendezvous-table:slots=128,replicas=5"] {
        Trial::of(&scheme.parse().unwrap()).quickcheck(300).unwrap();
    }
}

#[test]
fn a_survey_blames_no_scheme_for_a_law_that_it_had_waived() {
    for scheme in Scheme::all().map(|scheme| scheme.small()) {
        let promised = ringlab::Placement::guarantees(&scheme.build(["node"]).unwrap());
        for (law, example) in Trial::of(&scheme).survey(150) {
            assert!(example.is_none() || !law.is_declared(&promised), "{scheme}: {law}");
        }
    }
}

#[test]
fn owners_past_sixteen_bits_keep_the_laws() {
    let history = "crowd:65535 focus:23 keys:40 join:1 join:2 leave:7 pop".parse().unwrap();
    for scheme in [
        "simd-ring:vnodes=2",
        "rendezvous-table",
        "slot-table",
        "maglev",
        "multi-probe",
        "anchor",
        "cassandra",
    ] {
        Trial::of(&scheme.parse().unwrap()).play(&history).unwrap();
    }
}

#[test]
fn outages_keep_the_laws_when_one_node_has_nearly_all_the_weight() {
    // Each of the eight kinds of outage, about each of the first eight nodes.
    let outages: String = (0..64).map(|number| format!(" outage:{number}")).collect();
    // On a ring that has points for each unit of weight, no node goes without.
    for scheme in [
        "slot-table",
        "slot-table:slots=250",
        "rendezvous-table:slots=256",
        "maglev:table_size=251",
        "twemproxy",
        "envoy-ring:max_ring_size=2048",
        "envoy-maglev:table_size=13",
    ] {
        let scheme: Scheme = scheme.parse().unwrap();
        for zones in ["zones:0", "zones:4", "zones:2 spread:skewed", "zones:1 spread:single"] {
            let history = format!("{zones} crowd:100 with:9*1 with:8*1000000{outages}");
            Trial::of(&scheme).first_failure(crate::replay(&history.parse().unwrap())).unwrap();
        }
    }
}

#[test]
fn a_crc_clumps_patterned_keys_and_only_its_own_system_is_excused() {
    for (name, history) in [
        ("nginx", "with:23*1 with:25*1 count:362496*path"),
        ("redis", "crowd:907 focus:0 count:30080*path"),
    ] {
        let (scheme, history): (Scheme, History) =
            (name.parse().unwrap(), history.parse().unwrap());
        assert!(
            Trial::of(&scheme).first_failure(crate::replay(&history)).unwrap().checks(Law::Balance)
                > 0
        );
        let stranger = Trial::new("stranger", |nodes, _| scheme.build(nodes));
        let failure = stranger.first_failure(crate::replay(&history)).unwrap_err().to_string();
        // Shrinking would have made the keys random ones, if those showed it too.
        assert!(failure.contains("for a fair share of") && failure.contains("*path'"), "{failure}");
    }
}

#[test]
fn a_replay_does_not_blame_the_promises_for_what_its_history_left_out() {
    let trial = Trial::of(&"rendezvous".parse().unwrap());
    let text =
        trial.first_failure(crate::replay(&"crowd:3 keys:4".parse().unwrap())).unwrap().to_string();
    assert!(text.contains(" over one history\n") && !text.contains("promise"), "{text}");
    assert!(text.contains("not tried:  minimal movement"), "{text}");
}

#[test]
fn the_fuzz_corpus_and_the_written_histories_replay() {
    for seed in crate::inputs("ring_ops") {
        laws::fuzz(&History::arbitrary_take_rest(Unstructured::new(&seed)).unwrap()).unwrap();
    }
    for seed in crate::inputs("ring_scale") {
        laws::fuzz(&History::at_scale(&seed)).unwrap();
    }
    let written = std::fs::read_to_string(crate::corpora().join("histories.txt")).unwrap();
    for line in written.lines().filter(|line| !line.starts_with('#')) {
        let history: History = line.parse().unwrap();
        assert_eq!(history.to_string(), line);
        laws::fuzz(&history).unwrap();
    }
}

#[test]
fn any_history_reads_back_as_it_was_written() {
    for seed in 0..500 {
        let generator = &mut quickcheck::Gen::from_size_and_seed(100, seed);
        let history: History = quickcheck::Arbitrary::arbitrary(generator);
        let again: History = history.to_string().parse().unwrap();
        assert_eq!(format!("{again:?}"), format!("{history:?}"));
    }
}

#[test]
fn every_policy_keeps_its_laws_over_every_scheme() {
    fn property(bytes: Vec<u8>) -> Result<(), String> {
        laws::policies::fuzz(&bytes)
    }
    let generator = quickcheck::Gen::from_size_and_seed(420, 0);
    quickcheck::QuickCheck::new().rng(generator).tests(20_000).quickcheck(property as fn(_) -> _);
    crate::inputs("policies").into_iter().try_for_each(property).unwrap();
}
