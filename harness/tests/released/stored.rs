//! The files in `corpora/formats/d5cb262` were written by that release, and are never written again.

use std::path::{Path, PathBuf};

use ringlab::{Placement, Snapshot};
use ringlab_harness::results::Results;
use serde_json::Value;

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../corpora/formats/d5cb262")
}

pub fn read(name: &str) -> String {
    std::fs::read_to_string(folder().join(name)).unwrap()
}

/// Each snapshot has had a leave and a join, and lists a node as down.
#[test]
fn a_snapshot_of_every_scheme_routes_as_it_did_and_is_written_back_unchanged() {
    let routes = read("routes.tsv");
    assert_eq!(routes.lines().count(), 21);
    for (scheme, expected) in routes.lines().map(|line| line.split_once('\t').unwrap()) {
        let text = read(&format!("snapshot-{scheme}.json"));
        let snapshot: Snapshot = serde_json::from_str(&text).unwrap();
        let placement = snapshot.build().unwrap();
        let replicas = |key: usize| {
            let order = placement.preference(format!("key-{key}")).take(3);
            order.map(|index| placement.members()[index].name()).collect::<Vec<_>>().join(",")
        };
        assert_eq!((0..40).map(replicas).collect::<Vec<_>>().join(" "), expected, "{scheme}");
        let again = serde_json::to_value(Snapshot::of(&placement, snapshot.epoch()).unwrap());
        assert_eq!(again.unwrap(), serde_json::from_str::<Value>(&text).unwrap(), "{scheme}");
    }
}

#[test]
fn results_open_whole() {
    for path in ["../results-1.json", "results.json", "../0f3baa1/results.json"] {
        let text = read(path);
        let results = Results::from_json(&text).unwrap();
        let [stored, again] = [text, results.to_json().unwrap()]
            .map(|text| serde_json::from_str::<Value>(&text).unwrap());
        assert!(stored == again, "a field of {path} was lost or changed");
        assert!(ringlab_harness::report::page(&results, None).unwrap().html().is_ok());
    }
}
