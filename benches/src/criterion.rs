//! Runs the `times` bench under criterion, and takes its estimates and plots into a set of results.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use anyhow::{Context, ensure};
use ringlab_harness::results::Results;
use serde_json::Value;

use crate::grid::Grid;

/// Times the cases of a grid. criterion writes to `home`, which is emptied first so that no old estimate
/// passes for this run's.
pub fn run(grid: &Grid, home: &Path) -> anyhow::Result<()> {
    remove(home)?;
    let mut bench = grid.command("times");
    bench.arg("--quiet").env("CRITERION_HOME", home).stderr(Stdio::piped());
    if *grid == Grid::Full {
        bench.args(["--measurement-time", "1"]);
    }
    let mut child = bench.spawn().context("cannot run cargo")?;
    // criterion warns of every case that needs longer than the time that it was given.
    let is_routine = |line: &str| {
        line.is_empty()
            || ["Warning: Unable", "Benchmarking", "Gnuplot"]
                .iter()
                .any(|start| line.starts_with(start))
    };
    let lines = child.stderr.take().into_iter().flat_map(|pipe| BufReader::new(pipe).lines());
    lines
        .map_while(Result::ok)
        .filter(|line| !is_routine(line))
        .for_each(|line| eprintln!("{line}"));
    let status = child.wait()?;
    ensure!(status.success(), "criterion failed ({status})");
    Ok(())
}

fn remove(folder: &Path) -> anyhow::Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder).with_context(|| format!("cannot empty {}", folder.display()))?;
    }
    Ok(())
}

/// Takes the estimates from `home`, and replaces the folder `criterion` in `out` with the comparison plots.
pub fn merge(grid: &Grid, home: &Path, out: &Path, results: &mut Results) -> anyhow::Result<()> {
    let mut groups = Vec::new();
    for point in grid.timed()? {
        let size = results.sizes.iter_mut().find(|size| size.nodes == point.nodes);
        let Some(cell) = size.and_then(|size| size.cells.get_mut(&point.implementation)) else {
            continue;
        };
        let (group, name) = (grid.group(&point), point.implementation.replace(':', "_"));
        let path = home.join(format!("{group}/{name:.64}/{}/new/estimates.json", point.nodes));
        let text =
            fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
        let median = serde_json::from_str::<Value>(&text)?["median"]["point_estimate"].as_f64();
        let median = median.with_context(|| format!("{} has no median", path.display()))?;
        cell.criterion.insert(point.op, format!("{median:.3e}").parse()?);
        groups.push(group);
    }
    // The groups of the compared implementations come first.
    groups.sort_by_key(|group| group.starts_with("Other"));
    let mut seen = BTreeSet::new();
    groups.retain(|group| seen.insert(group.clone()));
    remove(&out.join("criterion"))?;
    fs::create_dir_all(out.join("criterion"))?;
    for (group, kind) in groups.iter().flat_map(|group| [(group, "lines"), (group, "violin")]) {
        // A group of one size has no lines.
        let (plot, path) = (
            home.join(format!("{group}/report/{kind}.svg")),
            format!("criterion/{group}-{kind}.svg"),
        );
        if plot.exists() {
            fs::copy(&plot, out.join(&path))
                .with_context(|| format!("cannot copy {}", plot.display()))?;
            results.plots.push(path);
        }
    }
    ensure!(!results.plots.is_empty(), "criterion drew no comparison in {}", home.display());
    Ok(())
}
