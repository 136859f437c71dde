// When: The capacity is well over the number of nodes.
// How likely: Certain if you leave room to grow. How uneven it is depends on the two numbers.
// Way round: Keep the capacity close to the number of nodes, and count keys at your own sizes.
// Promised: Its README lists uniform balancing of load across all resources.
// Promised at: https://github.com/domodwyer/anchorhash#readme

use std::hash::{BuildHasherDefault, DefaultHasher};

fn finding() -> String {
    let builder = anchorhash::Builder::with_hasher(BuildHasherDefault::<DefaultHasher>::default());
    let anchor = builder.with_resources(0..11).build(64);
    let mut counts = [0_i32; 11];
    (0..1_100_000).for_each(|key: u32| counts[*anchor.get_resource(key).unwrap()] += 1);
    // Each node should get 100,000 keys, give or take 300.
    let off = counts.iter().map(|count| (count - 100_000).abs()).max().unwrap();
    assert!(off > 5000);
    format!("Of 11 nodes with a capacity of 64, one is {}% off its fair share.", off / 1000)
}

fn main() {
    println!("{}", finding());
}
