// cargo add hashring@=0.3.6
// The report timed it with xxh3 in place of its own hash.
fn main() {
    let mut pool = hashring::HashRing::new();
    for node in ["10.0.0.1:11211", "10.0.0.2:11211"] {
        pool.batch_add((0..160).map(|point| (node, point)).collect());
    }
    println!("{:?}", pool.get(&"user:42").map(|(node, _)| node));
}
