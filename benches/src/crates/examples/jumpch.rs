// cargo add jumpch@=2.0.0
// cargo add xxhash-rust --features xxh3
fn main() {
    let nodes = ["10.0.0.1:11211", "10.0.0.2:11211"];
    let bucket = jumpch::hash(xxhash_rust::xxh3::xxh3_64(b"user:42"), nodes.len() as u32);
    println!("{}", nodes[bucket as usize]);
}
