// cargo add anchorhash@=0.2.2
// The report timed it with xxh3 in place of its own hash.
use std::hash::{BuildHasherDefault, DefaultHasher};

fn main() {
    let builder = anchorhash::Builder::with_hasher(BuildHasherDefault::<DefaultHasher>::default());
    // The capacity is the most nodes that there will ever be.
    let pool = builder.with_resources(["10.0.0.1:11211", "10.0.0.2:11211"]).build(100);
    println!("{:?}", pool.get_resource("user:42"));
}
