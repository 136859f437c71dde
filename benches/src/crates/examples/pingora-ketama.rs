// cargo add pingora-ketama@=0.9.1
use pingora_ketama::{Bucket, Continuum};

fn main() {
    let nodes = [([10, 0, 0, 1], 11211), ([10, 0, 0, 2], 11211)];
    let pool = Continuum::new(&nodes.map(|address| Bucket::new(address.into(), 1)));
    println!("{:?}", pool.node(b"user:42"));
}
