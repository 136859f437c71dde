//! Snapshots and schemes through serde, as a service would use them.
#![cfg(feature = "serde")]

use ringlab::{AnyPlacement, Node, Placement, Scheme, Snapshot};

fn read(text: &str) -> serde_json::Result<Snapshot> {
    serde_json::from_str(text)
}

fn write(placement: &AnyPlacement, epoch: u64) -> String {
    serde_json::to_string_pretty(&Snapshot::of(placement, epoch).unwrap()).unwrap() + "\n"
}

fn answers(of: &AnyPlacement) -> Vec<&str> {
    let replicas = (0..300).flat_map(|key| of.replicas(format!("key-{key}"), &mut [0; 3]).to_vec());
    replicas.map(|index| of.members()[index].name()).collect()
}

fn stored(scheme: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpora/formats");
    std::fs::read_to_string(format!("{folder}/snapshot-1-{scheme}.json")).unwrap()
}

#[test]
fn those_of_version_1_build_and_are_written_back_byte_for_byte() {
    for text in ["anchor", "cassandra", "simd-ring"].map(stored) {
        let snapshot = read(&text).unwrap();
        let built = snapshot.build().unwrap();
        assert_eq!(write(&built, snapshot.epoch()), text);
    }
}

#[test]
fn one_keeps_history_and_nodes_that_are_down() {
    for scheme in Scheme::all() {
        let listed = (0..8).map(|at| Node::new(format!("10.0.0.{at}:80")).with_down(at == 2));
        let mut here = scheme.build(listed).unwrap();
        let leavers = if here.guarantees().any_removal { [1, 4] } else { [7, 6] };
        leavers.iter().for_each(|at| _ = here.remove(&format!("10.0.0.{at}:80")).unwrap());
        here.insert("10.0.0.9:80").unwrap();

        let snapshot = read(&write(&here, 3)).unwrap();
        assert_eq!(snapshot.nodes().iter().filter(|node| node.is_down()).count(), 1);
        assert_eq!(answers(&snapshot.build().unwrap()), answers(&here), "{scheme}");
    }
}

#[test]
fn one_that_is_edited_newer_or_cut_is_refused() {
    let text = stored("simd-ring");
    let edited = read(&text.replacen("\"name\": \"", "\"name\": \"x", 1));
    assert!(edited.unwrap().build().unwrap_err().to_string().contains("fingerprint"));
    let newer = text.replace("\"version\": 1", "\"version\": 4, \"tree\": []");
    assert!(read(&newer).unwrap_err().to_string().contains("newer ringlab"));
    assert!(read(&text[..200]).unwrap_err().is_eof());
}

#[test]
fn a_scheme_is_text_in_a_configuration() {
    let scheme: Scheme = serde_json::from_str("\"maglev:table_size=251\"").unwrap();
    assert_eq!(serde_json::to_string(&scheme).unwrap(), "\"maglev:table_size=251\"");
    assert!(serde_json::from_str::<Scheme>("\"maglve\"").is_err());
}
