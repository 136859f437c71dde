//! `just goals FILTER`: measures the project's own goals whose names hold the filter, and writes nothing.

use std::io::{Write, stdout};

use cap::Cap;
use mimalloc::MiMalloc;
use ringlab_benches::goals;

/// mimalloc, with a count of the bytes in use: other crates do not tell their size.
#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

fn main() -> anyhow::Result<()> {
    let implementations = ringlab_benches::implementations(|| ALLOCATOR.allocated());
    let goals = goals::measure(&implementations, &std::env::args().nth(1).unwrap_or_default())?;
    Ok(write!(stdout(), "{}", goals::table(&goals))?)
}
