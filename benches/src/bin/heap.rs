//! Prints the heap of another crate on some equal nodes: `heap hashring 100`.
//!
//! Other crates do not tell their size, so the allocator counts it. Counting slows every allocation, and so
//! it has this program to itself, in which nothing is timed.

use anyhow::Context;
use cap::Cap;
use mimalloc::MiMalloc;

#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

fn main() -> anyhow::Result<()> {
    let (name, nodes) = (std::env::args().nth(1).zip(std::env::args().nth(2)))
        .context("name a crate and a number of nodes, such as hashring 100")?;
    let nodes = ringlab_harness::measure::nodes(nodes.parse()?);
    println!("{}", ringlab_benches::crates::heap_bytes(&name, &nodes, || ALLOCATOR.allocated())?);
    Ok(())
}
