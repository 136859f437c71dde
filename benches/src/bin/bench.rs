//! `just bench`: criterion, iai-callgrind and the side-by-side benchmark, into one report.
//! It runs from the root of the checkout.

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use cap::Cap;
use clap::Parser;
use mimalloc::MiMalloc;
use ringlab_benches::grid::{Grid, SIZES};
use ringlab_benches::{callgrind, criterion};
use ringlab_harness::measure::{self, Implementation, RunSettings};
use ringlab_harness::output::Folder;
use ringlab_harness::report;
use ringlab_harness::results::{Family, Results};

/// mimalloc, with a count of the bytes in use: other crates do not tell their size.
#[global_allocator]
static ALLOCATOR: Cap<MiMalloc> = Cap::new(MiMalloc, usize::MAX);

/// In the usual run, no timing process starts after this, so that the whole ends within eight minutes.
const LAST_START: Duration = Duration::from_secs(440);

/// Measure the implementations, and write the report
#[derive(Parser)]
#[command(name = "just bench")]
struct Arguments {
    /// Measure only these, in about a minute, and leave reports/ as it is: schemes, with options if you
    /// like, or other crates
    names: Vec<String>,

    /// Give criterion and Callgrind every implementation at every size
    #[arg(long, conflicts_with = "names")]
    full: bool,

    /// Only show that every step works, and fail if instructions cannot be counted
    #[arg(long, conflicts_with_all = ["names", "full"])]
    smoke: bool,

    /// The folder that Cargo builds in
    #[arg(long, hide = true)]
    target_dir: PathBuf,
}

fn main() -> anyhow::Result<()> {
    let allocated = || ALLOCATOR.allocated();
    measure::serve(|_| Ok(ringlab_benches::implementations(allocated)));
    let Arguments { names, full, smoke, target_dir } = Arguments::parse();
    let (grid, out) = match () {
        () if !names.is_empty() => (Grid::Only(names), target_dir.join("bench")),
        () if smoke => (Grid::Smoke, target_dir.join("bench")),
        () => (if full { Grid::Full } else { Grid::Short }, PathBuf::from("reports")),
    };
    let mut implementations = ringlab_benches::chosen(&grid, allocated)?;
    if implementations.iter().all(|at| at.family() != Family::LowerBound) {
        implementations.extend(
            Implementation::all().into_iter().filter(|at| at.family() == Family::LowerBound),
        );
    }
    let (folder, home, start) =
        (Folder::create(&out)?, target_dir.join("criterion"), Instant::now());
    let say = |what: &str| eprintln!("== [{} s] {what}", start.elapsed().as_secs());

    say("criterion");
    criterion::run(&grid, &home)?;
    say("iai-callgrind");
    let totals = callgrind::count(&grid, Path::new("."), &target_dir);
    let settings = settings(&grid, start.elapsed());
    let mut results = measure::run(&implementations, &settings, &mut |_, _, what| {
        say(&format!("side by side: {what}"))
    })?;
    match totals.and_then(|totals| callgrind::merge(&totals, &grid, &mut results)) {
        Err(error) if smoke => return Err(error),
        Err(error) => say(&format!("the report has no instruction counts: {error:#}")),
        Ok(()) => {}
    }
    criterion::merge(&grid, &home, &out, &mut results)?;

    folder.write("results.json", &results.to_json()?)?;
    let page = report::page(&results, None)?;
    page.warnings.iter().for_each(|warning| say(warning));
    let path = report::publish(&results, page, &out, &folder)?;
    say("done");
    print(&results, &std::path::absolute(path)?)
}

/// `spent` is the time that criterion and Callgrind took.
fn settings(grid: &Grid, spent: Duration) -> RunSettings {
    let mut settings = if matches!(grid, Grid::Short | Grid::Full) {
        RunSettings::thorough()
    } else {
        RunSettings::quick()
    };
    match grid {
        Grid::Short => settings.budget = LAST_START.saturating_sub(spent),
        // The user chose what to compare, so it is compared as it was named, and no need excludes it.
        Grid::Only(_) => {
            settings.clusters = SIZES.map(measure::nodes).into();
            (settings.peaks, settings.question.max_peak, settings.simulate) =
                (Vec::new(), None, false);
            settings.question.needs.clear();
        }
        Grid::Full | Grid::Smoke => {}
    }
    settings
}

fn print(results: &Results, page: &Path) -> anyhow::Result<()> {
    let (mut out, table) = (stdout().lock(), report::summary::lookups(results));
    let (heading, lines) = report::summary::recommendation(results);
    writeln!(out, "\n{}:\n\n{table}\n{heading}", table.caption)?;
    lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    Ok(writeln!(out, "\nReport: {}", page.display())?)
}
