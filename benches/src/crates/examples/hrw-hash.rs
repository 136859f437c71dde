// cargo add hrw-hash@=2.0.3
// The report timed it with xxh3 in place of its own hash.
fn main() {
    let pool = hrw_hash::HrwNodes::new(["10.0.0.1:11211", "10.0.0.2:11211"].map(String::from));
    println!("{:?}", pool.sorted(&"user:42").next());
}
