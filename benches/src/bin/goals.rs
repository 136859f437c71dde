//! `just goals FILTER`: measures the project's own goals whose names hold the filter, and writes nothing.

use std::io::{Write, stdout};

use ringlab_benches::goals;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    let implementations = ringlab_benches::implementations();
    let goals = goals::measure(&implementations, &std::env::args().nth(1).unwrap_or_default())?;
    Ok(write!(stdout(), "{}", goals::table(&goals))?)
}
