// cargo add maglev@=0.2.1
// The report timed it with xxh3 in place of its own hash.
use maglev::{ConsistentHasher, Maglev};

fn main() {
    let pool = Maglev::with_capacity(["10.0.0.1:11211", "10.0.0.2:11211"], 65_537);
    println!("{:?}", pool.get("user:42"));
}
