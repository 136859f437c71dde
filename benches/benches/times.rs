//! criterion: the distribution of each case's time. Rankings come from the `race` binary instead,
//! because these cases run one after another.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use ringlab_benches::grid;
use ringlab_harness::measure::KeySet;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(20)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(40))
        .measurement_time(Duration::from_millis(140))
        .configure_from_args();
    for point in grid::points() {
        let mut case = match point.prepare(KeySet::for_nodes(point.nodes)) {
            Ok(case) => case,
            Err(error) => {
                eprintln!("{point}: skipped: {error}");
                continue;
            }
        };
        let mut group = criterion.benchmark_group(format!("{}/{}", point.op, point.implementation));
        group.sampling_mode(SamplingMode::Flat).bench_function(
            format!("nodes={}", point.nodes),
            |bencher| {
                bencher.iter_custom(|count| {
                    case.time(point.op, count as usize).expect("every implementation can do this")
                });
            },
        );
    }
    criterion.final_summary();
}
