// When: Any node joins or leaves.
// How likely: At nearly every change. The share falls as the table grows.
// Way round: Use a table of at least 100 slots for each node.
// Not promised: Maglev's paper accepts some needless movement for even shares. ringlab's own maglev has it too.

use std::hash::{BuildHasherDefault, DefaultHasher};

use maglev::{ConsistentHasher, Maglev};

fn finding() -> String {
    let hasher = BuildHasherDefault::<DefaultHasher>::default;
    let [before, after] = [20, 21].map(|nodes| Maglev::with_capacity_and_hasher(0..nodes, 65_537, hasher()));
    let is_needless = |key: &u32| after.get(key) != before.get(key) && after.get(key) != Some(&20);
    let moved = (0..100_000).filter(is_needless).count();
    assert!(moved > 0);
    format!("With 65,537 slots, a 21st node moves {}% of the keys between the others.", moved as f64 / 1000.0)
}

fn main() {
    println!("{}", finding());
}
