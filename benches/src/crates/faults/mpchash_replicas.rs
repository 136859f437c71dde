// When: You use both node and replicas for one key.
// How likely: Certain.
// Way round: Use only replicas, and take its first node for the owner.
// Promised: The documentation of replicas guarantees that its first node is the one that node returns.
// Promised at: https://github.com/farazdagi/mpchash/blob/main/src/lib.rs

fn finding() -> String {
    let ring = mpchash::HashRing::new();
    (0..20).for_each(|node| ring.add(node));
    let differs = |key: &u32| ring.replicas(key, 3)[0].node() != ring.node(key).unwrap().node();
    let keys = (0..10_000).filter(differs).count();
    assert!(keys > 0);
    format!("On 20 nodes, the first replica is not the owner for {}% of the keys.", keys / 100)
}

fn main() {
    println!("{}", finding());
}
