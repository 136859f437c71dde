//! iai-callgrind: instruction and cache counts that repeat from run to run.
// The macros expand to public items that have no docs.
#![allow(missing_docs)]

use iai_callgrind::{
    Bench, BinaryBenchmark, BinaryBenchmarkConfig, BinaryBenchmarkGroup, Callgrind, Command,
    EntryPoint, binary_benchmark_group, main,
};
use ringlab_benches::callgrind::VGDB;
use ringlab_benches::grid::{self, Grid};

fn cases(group: &mut BinaryBenchmarkGroup) {
    let mut benchmark = BinaryBenchmark::new("case");
    // Counts do not mind company, so `RINGLAB_PART=0/2` and `1/2` can run at once.
    let part = std::env::var("RINGLAB_PART").ok().and_then(|text| {
        let (part, parts) = text.split_once('/')?;
        part.parse::<usize>().ok().zip(parts.parse::<usize>().ok())
    });
    let (part, parts) = part.unwrap_or((0, 1));
    let points = grid::cases_or(|| Grid::Short.counted()).expect("RINGLAB_CASES names cases");
    for point in points.into_iter().skip(part).step_by(parts.max(1)) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_one-case"));
        command.arg(point.to_string());
        if let Some(vgdb) = std::env::var_os(VGDB) {
            command.env(VGDB, vgdb);
        }
        benchmark.bench(Bench::new(point.id()).command(command.build()));
    }
    group.binary_benchmark(benchmark);
}

fn callgrind() -> Callgrind {
    let waits = std::env::var_os(VGDB).map(|_| ["--instr-atstart=no", "--trace-children=no"]);
    let mut callgrind = Callgrind::with_args(waits.into_iter().flatten());
    // The pattern has no `::`, so that it also matches a symbol that Valgrind cannot demangle.
    callgrind.entry_point(EntryPoint::Custom("*measured_region*".to_owned()));
    callgrind
}

binary_benchmark_group!(
    name = grid_points;
    config = BinaryBenchmarkConfig::default().tool(callgrind());
    benchmarks = |group: &mut BinaryBenchmarkGroup| cases(group)
);

main!(binary_benchmark_groups = grid_points);
