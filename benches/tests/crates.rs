//! A race against a crate is fair only if both give the answers that they are said to.

use pingora_ketama::{Bucket, Continuum};
use ringlab::systems::Nginx;
use ringlab::{Jump, KeyHash, Node, Placement};
use ringlab_harness::measure::{KeySet, nodes};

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
    for key in KeySet::generated(20_000).as_slice() {
        assert_eq!(ours.locate(key).unwrap().name(), theirs.node(key).unwrap().to_string());
    }
}

#[test]
fn jump_gives_jumpchs_answers() {
    for (key, buckets) in KeySet::generated(20_000).as_slice().iter().zip(1..) {
        let hash = KeyHash::XXH3.hash(key);
        assert_eq!(Jump::bucket(hash, buckets), Some(jumpch::hash(hash, buckets)));
    }
}
