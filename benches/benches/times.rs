//! criterion: the distribution of each case's time, and a comparison for each group of cases. Rankings come
//! from the side-by-side benchmark instead, because these cases run one after another.

use std::time::Duration;

use criterion::{
    AxisScale, BenchmarkId, Criterion, PlotConfiguration, PlottingBackend, SamplingMode,
};
use ringlab_benches::criterion::{NOISY, QUIET_LEVEL};
use ringlab_benches::grid::{self, Grid};
use ringlab_harness::measure::NoiseGate;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The samples of each case, which is the fewest that criterion takes.
const SAMPLES: usize = 10;

/// The most time that is spent in waiting for a quiet core.
const PATIENCE: Duration = Duration::from_secs(20);

fn main() -> anyhow::Result<()> {
    let mut criterion = Criterion::default()
        .sample_size(SAMPLES)
        .nresamples(1001)
        .warm_up_time(Duration::from_millis(25))
        .measurement_time(Duration::from_millis(15))
        .plotting_backend(PlottingBackend::Plotters)
        .configure_from_args();
    let level = std::env::var(QUIET_LEVEL).ok().and_then(|level| level.parse().ok());
    let (mut gate, mut points) =
        (NoiseGate::new(level, PATIENCE), grid::cases_or(|| Grid::Short.timed())?);
    points.sort_by_key(|point| (point.op, point.group()));
    for points in points.chunk_by(|a, b| a.group() == b.group()) {
        let mut group = criterion.benchmark_group(points[0].group());
        group.sampling_mode(SamplingMode::Flat);
        group.plot_config(PlotConfiguration::default().summary_scale(AxisScale::Logarithmic));
        for point in points {
            let Ok(mut case) =
                point.prepare().inspect_err(|error| eprintln!("{point}: skipped: {error}"))
            else {
                continue;
            };
            gate.wait();
            let mut was_quiet = Vec::new();
            let mut time = |count: u64| {
                let time = case.time(point.op, count as usize);
                was_quiet.push(gate.is_quiet());
                time.expect("every implementation can do this")
            };
            let id = BenchmarkId::new(&point.implementation, point.nodes);
            group.bench_function(id, |bencher| bencher.iter_custom(&mut time));
            // The last calls are the samples, and their median stands a few noisy ones.
            if was_quiet.iter().rev().take(SAMPLES).filter(|&&quiet| !quiet).count() > 2 {
                println!("{NOISY}{point}");
            }
        }
        group.finish();
    }
    criterion.final_summary();
    Ok(())
}
