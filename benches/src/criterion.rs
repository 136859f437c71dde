//! Runs the `times` bench under criterion, and takes its estimates into a set of results.
//!
//! criterion times a case for a twentieth of a second, and a neighbour may have the core or the shared cache
//! for all of that. So the bench runs several times, and a case's time is the median of the estimates for
//! which the noise probe was quiet.

use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Instant;

use anyhow::{Context, ensure};
use ringlab_harness::results::{Interval, Op, Results};
use ringlab_harness::text;
use serde_json::Value;

use crate::grid::{self, Point};

/// The environment variable that tells the bench the noise probe's level on a quiet machine.
pub const QUIET_LEVEL: &str = "RINGLAB_QUIET_LEVEL";

/// What the bench prints before the name of a case for which the machine was noisy.
pub const NOISY: &str = "the machine was noisy during ";

/// The most runs of the bench.
const MOST_PASSES: usize = 20;

/// One case, with its estimates so far.
struct Estimates {
    point: Point,
    quiet: Vec<f64>,
    noisy: Vec<f64>,
}

impl Estimates {
    /// A lookup in a large cluster needs more quiet estimates than the rest, since it depends on the shared
    /// cache, which the noise probe cannot see.
    fn are_too_few(&self) -> bool {
        self.quiet.len()
            < if self.point.op == Op::Lookup && self.point.nodes >= 1000 { 9 } else { 3 }
    }
}

/// Times these cases, and starts no further pass after `deadline`. criterion writes to `home`.
pub fn measure(
    points: Vec<Point>,
    home: &Path,
    deadline: Instant,
    results: &mut Results,
    say: impl Fn(&str),
) -> anyhow::Result<()> {
    // No estimate of an earlier run may pass for this run's.
    if home.exists() {
        fs::remove_dir_all(home).with_context(|| format!("cannot empty {}", home.display()))?;
    }
    let points = points.into_iter().filter(|point| point.cell(results).is_some());
    let mut cases = Vec::from_iter(points.map(|point| Estimates {
        point,
        quiet: Vec::new(),
        noisy: Vec::new(),
    }));
    for pass in (1..=MOST_PASSES).take_while(|&pass| pass == 1 || Instant::now() < deadline) {
        let mut lacking = Vec::from_iter(cases.iter_mut().filter(|case| case.are_too_few()));
        if lacking.is_empty() {
            break;
        }
        say(&format!("criterion: pass {pass}, of {} cases", lacking.len()));
        run(&mut lacking, home, results.conditions.map(|conditions| conditions.crowding))?;
    }
    for Estimates { point, quiet, noisy } in cases {
        let median = Interval::of_median(&quiet).or_else(|| Interval::of_median(&noisy));
        if let Some((cell, median)) = point.cell(results).zip(median) {
            cell.criterion.insert(point.op, text::round(median.middle, 4));
        }
    }
    Ok(())
}

/// Runs the bench once, and adds an estimate to each case.
fn run(cases: &mut [&mut Estimates], home: &Path, level: Option<f64>) -> anyhow::Result<()> {
    let mut bench = grid::command("times", cases.iter().map(|case| &case.point));
    bench.args(["--quiet", "--noplot"]).env("CRITERION_HOME", home).stdin(Stdio::null());
    bench.envs(level.map(|level| (QUIET_LEVEL, level.to_string())));
    let output = bench.output().context("cannot run cargo")?;
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(output.status.success(), "criterion failed ({}): {errors}", output.status);
    for Estimates { point, quiet, noisy } in cases {
        let (group, name) = (point.group(), point.implementation.replace(':', "_"));
        let path = home.join(format!("{group}/{name:.64}/{}/new/estimates.json", point.nodes));
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let median = serde_json::from_str::<Value>(&text)?["median"]["point_estimate"].as_f64();
        let median = median.with_context(|| format!("{} has no median", path.display()))?;
        let was_noisy = printed.lines().any(|line| line == format!("{NOISY}{point}"));
        if was_noisy { noisy } else { quiet }.push(median);
    }
    Ok(())
}
