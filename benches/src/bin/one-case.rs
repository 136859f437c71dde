//! Runs one point of the grid once, for Callgrind to watch: `one-case lookup/simd-ring/nodes=100`.
//! A second argument repeats it that many times, which gives a profiler something to sample.

use anyhow::Context;
use ringlab_benches::callgrind;
use ringlab_benches::grid::Point;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let name = arguments.next().context("name a case, such as lookup/simd-ring/nodes=100")?;
    let point: Point = name.parse()?;
    let repeats = arguments.next().map_or(Ok(point.repeats()), |repeats| repeats.parse())?;
    match point.prepare() {
        Ok(mut case) => {
            // Whether an allocation needs a new page depends on all that the process did before, and a page
            // costs as much as a small join. With a block of each size held, every size has a page already.
            let sizes = std::iter::successors(Some(8), |size| Some(size + size / 8))
                .take_while(|&size| size < 1 << 16);
            let _held = std::hint::black_box(Vec::from_iter(sizes.map(Vec::<u8>::with_capacity)));
            callgrind::start_instrumenting()?;
            let time = case.time(point.op, repeats).context("the operation was refused")?;
            println!("{point}: {:.2} ns", time.as_nanos() as f64 / repeats as f64);
        }
        Err(error) => println!("{point}: skipped: {error}"),
    }
    Ok(())
}
