// cargo add consistent-choose-k@=0.1.2
// The report timed it with xxh3 in place of its own hash.
use std::hash::{DefaultHasher, Hash};

fn main() {
    let mut pool = consistent_choose_k::ConsistentNodeMap::default();
    let nodes = ["a", "b", "c", "d"].map(|node| (pool.add(), node));
    let mut key = DefaultHasher::new();
    "user:42".hash(&mut key);
    let owner = pool.get(key.clone());
    println!("{:?}", nodes.iter().find(|(slot, _)| Some(*slot) == owner));

    // Stable replicas: the first slots of the key's order that are in use.
    let order = consistent_choose_k::ConsistentChooseKHasher::new(key.clone(), pool.slot_count());
    let replicas: Vec<usize> = order.filter(|&slot| pool.is_active(slot)).take(3).collect();
    assert!(replicas.len() == 3 && Some(replicas[0]) == owner);

    // Minimal movement: the key stays, or it moves to the node that joins.
    let joined = pool.add();
    assert!([owner, Some(joined)].contains(&pool.get(key.clone())));

    // Removal of any node: here the oldest leaves.
    assert!(pool.remove(nodes[0].0) && pool.get(key.clone()) != Some(nodes[0].0));

    println!("{} nodes", pool.len());
}
