//! A race against a crate is fair only if both give the answers that they are said to.

use pingora_ketama::{Bucket, Continuum};
use ringlab::systems::Nginx;
use ringlab::{Jump, KeyHash, Node, Placement};
use ringlab_harness::measure::nodes;

#[test]
fn nginx_gives_pingoras_answers() {
    let nodes: Vec<Node> = nodes(50)
        .into_iter()
        .zip((1..4).cycle())
        .map(|(node, weight)| node.with_weight(weight))
        .collect();
    let buckets: Vec<Bucket> = nodes
        .iter()
        .map(|node| Bucket::new(node.name().parse().unwrap(), node.weight() as u32))
        .collect();
    let (ours, theirs) = (Nginx::new(&nodes).unwrap(), Continuum::new(&buckets));
    for key in (0..20_000).map(|key| format!("user:{key}").into_bytes()) {
        assert_eq!(ours.locate(&key).unwrap().name(), theirs.node(&key).unwrap().to_string());
    }
}

#[test]
fn jump_gives_jumpchs_answers() {
    for buckets in 1..=20_000 {
        let hash = KeyHash::XXH3.hash(format!("user:{buckets}").as_bytes());
        assert_eq!(Jump::bucket(hash, buckets), Some(jumpch::hash(hash, buckets)));
    }
}

/// Each program that the report offers for another crate is compiled here, and run.
macro_rules! examples {
    ($($name:ident $file:literal)*) => {
        $(mod $name {
            include!(concat!("../src/crates/examples/", $file, ".rs"));
            pub const MAIN: fn() = main;
        })*

        #[test]
        fn every_crate_has_a_program_that_runs() {
            let crates = ringlab_benches::crates::all();
            assert_eq!(crates.each_ref().map(|at| at.name()), [$($file),*]);
            $($name::MAIN();)*
        }
    };
}
examples! {
    pingora "pingora-ketama" pingora_v2 "pingora-v2" ring "hashring" table "maglev-crate" jump "jumpch"
    hrw "hrw-hash" probes "mpchash" anchor "anchorhash" choose "consistent-choose-k" con "conhash"
}

#[test]
fn a_crate_pays_for_its_structure_and_for_the_same_names_as_our_schemes() {
    let output =
        std::process::Command::new(env!("CARGO_BIN_EXE_heap")).args(["jumpch", "100"]).output();
    let counted: usize = String::from_utf8(output.unwrap().stdout).unwrap().trim().parse().unwrap();
    // Our jump has only the names, and the crate also needs an 8-byte id for each bucket.
    assert_eq!(counted, Jump::new(nodes(100)).unwrap().heap_bytes() + 800);
}
