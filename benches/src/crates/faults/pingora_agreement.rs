// When: Two nodes have a point at the same position, and hosts list them in different orders.
// How likely: With 160 points of 32 bits for each node, about 2.9% of clusters of 100 nodes have such a pair, and 95% of those of 1,000. It then concerns the keys of one point.
// Way round: Sort the list of nodes on every host.
// Not promised: It promises to behave as nginx does, and says nothing of the order of the list.

use pingora_ketama::{Bucket, Continuum};

fn finding() -> String {
    let bucket = |address: &str| Bucket::new(address.parse().unwrap(), 1);
    let [a, b] = ["10.0.9.149:11211", "10.0.3.95:11211"];
    let [one, other] = [[a, b], [b, a]].map(|order| Continuum::new(&order.map(bucket)));
    let differs = |key: &String| one.node(key.as_bytes()) != other.node(key.as_bytes());
    let keys = (0..1_000_000).map(|key| format!("key-{key}")).filter(differs).count();
    assert!(keys > 0);
    format!("With just these two nodes, the two orders differ on {}% of the keys.", keys as f64 / 1e4)
}

fn main() {
    println!("{}", finding());
}
