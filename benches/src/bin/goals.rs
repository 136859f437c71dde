//! `just goals FILTER`: measures the project's own goals whose names hold the filter, and writes nothing.

use std::io::{Write, stdout};

use ringlab_benches::goals;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    ringlab_harness::measure::serve(|_| goals::implementations());
    let filter = std::env::args().nth(1).unwrap_or_default();
    let table = goals::measure(&filter, &mut |_, _, what| eprintln!("== {what}"))?;
    Ok(write!(stdout(), "{table}")?)
}
