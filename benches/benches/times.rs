//! criterion: the distribution of each case's time, and a comparison for each group of cases. Rankings come
//! from the side-by-side benchmark instead, because these cases run one after another.

use std::time::Duration;

use criterion::{
    AxisScale, BenchmarkId, Criterion, PlotConfiguration, PlottingBackend, SamplingMode,
};
use ringlab_benches::grid::Grid;
use ringlab_harness::measure::KeySet;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> anyhow::Result<()> {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(40))
        .measurement_time(Duration::from_millis(120))
        .plotting_backend(PlottingBackend::Plotters)
        .configure_from_args();
    let grid = Grid::from_environment();
    let mut points = grid.timed()?;
    points.sort_by_key(|point| (point.op, grid.group(point) != point.op.to_string()));
    for points in points.chunk_by(|a, b| grid.group(a) == grid.group(b)) {
        let mut group = criterion.benchmark_group(grid.group(&points[0]));
        group.sampling_mode(SamplingMode::Flat);
        group.plot_config(PlotConfiguration::default().summary_scale(AxisScale::Logarithmic));
        for point in points {
            match point.prepare(KeySet::for_nodes(point.nodes)) {
                Ok(mut case) => {
                    let mut time = |count: u64| {
                        case.time(point.op, count as usize)
                            .expect("every implementation can do this")
                    };
                    let id = BenchmarkId::new(&point.implementation, point.nodes);
                    group.bench_function(id, |bencher| bencher.iter_custom(&mut time));
                }
                Err(error) => eprintln!("{point}: skipped: {error}"),
            }
        }
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
