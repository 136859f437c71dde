// cargo add pingora-ketama@=0.9.1 --features v2
use pingora_ketama::{Bucket, Continuum, Version};

fn main() {
    let nodes = [([10, 0, 0, 1], 11211), ([10, 0, 0, 2], 11211)];
    let buckets = nodes.map(|address| Bucket::new(address.into(), 1));
    let pool = Continuum::new_with_version(&buckets, Version::V2 { point_multiple: 160 });
    println!("{:?}", pool.node(b"user:42"));
}
