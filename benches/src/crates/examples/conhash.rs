// cargo add conhash@=0.5.1
// The report timed it with xxh3 in place of its own hash.
#[derive(Clone)]
struct Server(&'static str);

impl conhash::Node for Server {
    fn name(&self) -> String {
        self.0.to_owned()
    }
}

fn main() {
    let mut pool = conhash::ConsistentHash::new();
    for node in ["10.0.0.1:11211", "10.0.0.2:11211"] {
        pool.add(&Server(node), 160);
    }
    println!("{:?}", pool.get_str("user:42").map(|server| server.0));
}
