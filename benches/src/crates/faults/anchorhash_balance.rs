use std::hash::{BuildHasherDefault, DefaultHasher};

fn main() {
    let builder = anchorhash::Builder::with_hasher(BuildHasherDefault::<DefaultHasher>::default());
    let anchor = builder.with_resources(0..11).build(64);
    let mut counts = [0_i32; 11];
    (0..1_100_000).for_each(|key: u32| counts[*anchor.get_resource(key).unwrap()] += 1);
    // Each node should get 100,000 keys, give or take 300.
    assert!(counts.iter().any(|count| (count - 100_000).abs() > 5000), "{counts:?}");
}
