// cargo add consistent-choose-k@=0.1.2
// The report timed it with xxh3 in place of its own hash.
use std::hash::{DefaultHasher, Hash};

fn main() {
    let mut pool = consistent_choose_k::ConsistentNodeMap::default();
    let nodes = ["10.0.0.1:11211", "10.0.0.2:11211"].map(|node| (pool.add(), node));
    let mut key = DefaultHasher::new();
    "user:42".hash(&mut key);
    let owner = pool.get(key);
    println!("{:?}", nodes.iter().find(|(slot, _)| Some(*slot) == owner));
}
