//! `just bench`: criterion, iai-callgrind and the side-by-side benchmark, into one report.
//! It runs from the root of the checkout.

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Parser;
use ringlab_benches::grid::{self, Grid, SIZES};
use ringlab_benches::{callgrind, criterion};
use ringlab_harness::measure::{self, Implementation, RunSettings};
use ringlab_harness::output::Folder;
use ringlab_harness::report;
use ringlab_harness::results::{CrossCheck, Family, Results};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The part of the time limit after which no timing process starts, which leaves the rest to the other tools.
const ROUNDS_PART: f64 = 0.65;

/// About what the rounds take on a quiet machine. What their part has beyond that is for waiting.
const QUIET_ROUNDS: Duration = Duration::from_secs(190);

/// The longest that a pass of criterion takes.
const CRITERION_PASS: Duration = Duration::from_secs(45);

/// Measure the implementations, and write the report
#[derive(Parser)]
#[command(name = "just bench")]
struct Arguments {
    /// Measure only these, in about a minute, and leave reports/ as it is: schemes, with options if you
    /// like, or other crates
    names: Vec<String>,

    /// Add 100,000 nodes, two threads and more workloads, and give criterion and Callgrind every implementation at every size
    #[arg(long, conflicts_with = "names")]
    full: bool,

    /// Only show that every step works, and fail if instructions cannot be counted
    #[arg(long, conflicts_with_all = ["names", "full"])]
    smoke: bool,

    /// The most minutes that the usual run takes. On a busy machine, more lets it wait longer for a quiet core
    #[arg(long, default_value = "8", value_parser = clap::value_parser!(u64).range(8..=600), conflicts_with_all = ["names", "full", "smoke"])]
    minutes: u64,

    /// The folder that Cargo builds in
    #[arg(long, hide = true)]
    target_dir: PathBuf,
}

fn main() -> anyhow::Result<()> {
    measure::serve(|_| Ok(ringlab_benches::implementations()));
    let Arguments { names, full, smoke, minutes, target_dir } = Arguments::parse();
    let limit = Duration::from_secs(60 * minutes);
    let (grid, out) = match () {
        () if !names.is_empty() => (Grid::Only(names), target_dir.join("bench")),
        () if smoke => (Grid::Smoke, target_dir.join("bench")),
        () => (if full { Grid::Full } else { Grid::Short }, PathBuf::from("reports")),
    };
    let mut implementations = ringlab_benches::chosen(&grid)?;
    if implementations.iter().all(|implementation| implementation.family() != Family::LowerBound) {
        let is_lower_bound = |of: &Implementation| of.family() == Family::LowerBound;
        implementations.extend(Implementation::all().into_iter().filter(is_lower_bound));
    }
    let (folder, home, start) =
        (Folder::create(&out)?, target_dir.join("criterion"), Instant::now());
    let say = |what: &str| eprintln!("== [{} s] {what}", start.elapsed().as_secs());

    let mut results =
        measure::run(&implementations, &settings(&grid, limit), &mut |_, _, what| {
            say(&format!("side by side: {what}"))
        })?;
    say("iai-callgrind");
    let mut counted = grid.counted()?;
    for point in grid::lookups_of_answers(&results).into_iter().filter(|_| !smoke) {
        counted.extend((!counted.contains(&point)).then_some(point));
    }
    let totals = callgrind::count(&counted, Path::new("."), &target_dir);
    match totals.and_then(|totals| callgrind::merge(&totals, &counted, &mut results)) {
        Err(error) if smoke => return Err(error),
        Err(error) => say(&format!("the report has no instruction counts: {error:#}")),
        Ok(()) => {}
    }
    let deadline = match grid {
        Grid::Smoke => start,
        Grid::Full => start + 20 * limit,
        Grid::Short | Grid::Only(_) => start + limit - CRITERION_PASS,
    };
    criterion::measure(grid.timed()?, &home, deadline, &mut results, say)?;

    folder.write("results.json", &results.to_json()?)?;
    let page = report::page(&results, None)?;
    let warnings = page.warnings.clone();
    let path = report::publish(&results, page, &out, &folder)?;
    say("done");
    print(&results, &std::path::absolute(path)?)?;
    // They come last, where they are not scrolled out of sight.
    warnings.iter().for_each(|warning| eprintln!("\nwarning: {warning}"));
    Ok(())
}

fn settings(grid: &Grid, limit: Duration) -> RunSettings {
    let mut settings = match grid {
        Grid::Short => RunSettings::thorough(),
        Grid::Full => RunSettings::full(),
        Grid::Smoke | Grid::Only(_) => RunSettings::quick(),
    };
    if let Grid::Short = grid {
        settings.budget = limit.mul_f64(ROUNDS_PART);
        // The waiting is shared among nine processes and one that repeats samples.
        settings.pace.patience = (settings.budget - QUIET_ROUNDS) / 10;
    }
    // The user chose what to compare, so it is compared as it was named, and no need excludes it.
    if let Grid::Only(_) = grid {
        settings.clusters = SIZES.map(measure::nodes).into();
        (settings.peaks, settings.question.max_peak, settings.simulate) = (Vec::new(), None, false);
        settings.question.needs.clear();
    }
    settings
}

fn print(results: &Results, page: &Path) -> anyhow::Result<()> {
    let (mut out, table) = (stdout().lock(), report::summary::lookups(results));
    let (heading, lines) = report::summary::recommendation(results);
    writeln!(out, "\n{}:\n\n{table}\n{heading}", table.caption)?;
    lines.iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    CrossCheck::of(results)
        .into_iter()
        .try_for_each(|check| writeln!(out, "\n{}", check.sentence()))?;
    Ok(writeln!(out, "\nReport: {}", page.display())?)
}
