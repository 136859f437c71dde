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
            // Whether an allocation needs a new page depends on all that the process did before, and a page
            // costs as much as a small join. With a block of each size held, every size has a page already.
            let sizes = std::iter::successors(Some(8), |size| Some(size + size / 8))
                .take_while(|&size| size < 1 << 16);
            let _held = std::hint::black_box(Vec::from_iter(sizes.map(Vec::<u8>::with_capacity)));
            let time = case.time(point.op, repeats).context("the operation was refused")?;
            println!("{point}: {:.2} ns", time.as_nanos() as f64 / repeats as f64);
        }
        Err(error) => println!("{point}: skipped: {error}"),
    }
    Ok(())
}
