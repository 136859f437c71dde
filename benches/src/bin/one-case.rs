//! Runs one point of the grid once, for Callgrind to watch: `one-case lookup/simd-ring/nodes=100`.
//! A second argument repeats it that many times, which gives a profiler something to sample.

use anyhow::Context;
use ringlab_benches::grid::Point;
use ringlab_harness::measure::KeySet;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let name = arguments.next().context("name a case, such as lookup/simd-ring/nodes=100")?;
    let point: Point = name.parse()?;
    let (keys, repeats) = match arguments.next() {
        Some(repeats) => (KeySet::for_nodes(point.nodes), repeats.parse()?),
        None => (KeySet::generated(point.repeats()), point.repeats()),
    };
    match point.prepare(keys) {
        Ok(mut case) => {
            let time = case.time(point.op, repeats).context("the operation was refused")?;
            println!("{point}: {:.2} ns", time.as_nanos() as f64 / repeats as f64);
        }
        Err(error) => println!("{point}: skipped: {error}"),
    }
    Ok(())
}
