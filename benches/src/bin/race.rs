//! The interleaved race of `just bench`: every scheme and every other crate. It also races the goals.

use std::io::{Write, stdout};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Context;
use cap::Cap;
use clap::Parser;
use mimalloc::MiMalloc;
use ringlab_benches::{counts, estimates, goals};
use ringlab_harness::measure::{self, RunSettings};
use ringlab_harness::report;

/// mimalloc, with a count of the bytes in use: other crates do not tell their size.
#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

/// Race every scheme and every other crate, and write the results
#[derive(Parser)]
struct Arguments {
    /// Where to write results.json
    #[arg(long, required_unless_present = "goals")]
    out: Option<PathBuf>,

    /// The JSON output of the `instructions` bench, to take into the results
    #[arg(long)]
    counts: Option<PathBuf>,

    /// criterion's folder, whose estimates to take into the results
    #[arg(long)]
    criterion: Option<PathBuf>,

    /// Race only up to 1,000 nodes, and leave out servers' workloads
    #[arg(long)]
    quick: bool,

    /// Race only the goals whose names hold this text, and write nothing
    #[arg(long, conflicts_with_all = ["out", "quick"], num_args = 0..=1, default_missing_value = "")]
    goals: Option<String>,
}

fn main() -> anyhow::Result<()> {
    let implementations = ringlab_benches::implementations(|| ALLOCATOR.allocated());
    measure::serve(|_| Ok(implementations.clone()));
    let arguments = Arguments::parse();
    let Some(out) = arguments.out else {
        let goals = goals::measure(&implementations, &arguments.goals.unwrap_or_default())?;
        return Ok(write!(stdout(), "{}", goals::table(&goals))?);
    };
    let summaries = arguments
        .counts
        .map(std::fs::read_to_string)
        .transpose()
        .context("cannot read the counts")?;

    let plan = if arguments.quick { RunSettings::quick() } else { RunSettings::thorough() };
    let start = Instant::now();
    let mut results = measure::run(&implementations, &plan, &mut |_, _, what| {
        eprintln!("[{} s] {what}", start.elapsed().as_secs())
    })?;
    counts::merge(&summaries.unwrap_or_default(), &mut results)?;
    if let Some(folder) = &arguments.criterion {
        estimates::merge(folder, &mut results)?;
    }

    ringlab_harness::output::write(&out, &results.to_json()?)?;
    for size in results.sizes.iter().filter(|size| [100, 1000].contains(&size.nodes)) {
        let table = report::ranking_table(&results, size);
        writeln!(stdout(), "\n{}\n{table}", table.caption)?;
    }
    Ok(())
}
