//! `cargo run --release` races the scheme, and writes ringlab-report/index.html.

use ringlab_harness::race::Race;

fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let race =
        Race::new().enter("by-tag", "A table that keeps tags together", own_ring::ByTag::new);
    println!("Use {}", race.run("ringlab-report")?.as_deref().unwrap_or("none of these"));
    Ok(())
}
