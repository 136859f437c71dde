use pingora_ketama::{Bucket, Continuum};

fn main() {
    let bucket = |address: &str| Bucket::new(address.parse().unwrap(), 1);
    let [a, b] = ["10.0.9.149:11211", "10.0.3.95:11211"];
    let [one, other] = [[a, b], [b, a]].map(|order| Continuum::new(&order.map(bucket)));
    let differs = |key: String| one.node(key.as_bytes()) != other.node(key.as_bytes());
    assert!((0..1_000_000).map(|key| format!("key-{key}")).any(differs));
}
