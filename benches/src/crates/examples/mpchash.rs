// cargo add mpchash@=2.0.10
fn main() {
    let pool = mpchash::HashRing::new();
    for node in ["10.0.0.1:11211", "10.0.0.2:11211"] {
        pool.add(node);
    }
    println!("{:?}", pool.node(&"user:42").map(|token| *token.node()));
}
