//! Runs the `instructions` bench under iai-callgrind, and reads its counts.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, ensure};
use ringlab_harness::results::{Counts, Results};
use serde_json::Value;

use crate::grid::{self, Point};
use crate::output_of;

/// The environment variable with the path of Valgrind's `vgdb`, if that is to start the instrumentation.
pub const VGDB: &str = "RINGLAB_VGDB";

/// What Callgrind counted in each whole case, by [`Point::id`].
pub type Totals = BTreeMap<String, Counts>;

/// Counts these cases on several cores. `checkout` is the tree to build, and `target` the folder to
/// build it in.
pub fn count(points: &[Point], checkout: &Path, target: &Path) -> anyhow::Result<Totals> {
    let works = |program: &str, arguments: &[&str]| {
        Command::new(program).args(arguments).output().is_ok_and(|output| output.status.success())
    };
    ensure!(
        works("valgrind", &["--version"]),
        "Valgrind is not installed; get it with `apt-get install valgrind`, `dnf install valgrind`, or from valgrind.org"
    );
    let runner = output_of(&mut Command::new("scripts/callgrind-runner"))?;
    // iai-callgrind turns off address randomisation with setarch, which a default Docker container forbids.
    // Instruction counts do not depend on it.
    let must_allow_aslr = !works("setarch", &[std::env::consts::ARCH, "-R", "true"]);
    // A case is run without the environment, so it needs the whole path.
    let folders =
        Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()));
    let vgdb = folders.iter().map(|folder| folder.join("vgdb")).find(|path| path.is_file());
    let parts = thread::available_parallelism().map_or(1, usize::from).min(8);
    let run = |part: usize| {
        let mut bench = grid::command("instructions", points);
        bench.arg("--output-format=json").current_dir(checkout).env("CARGO_TARGET_DIR", target);
        bench
            .env("IAI_CALLGRIND_RUNNER", runner.trim())
            .env("RINGLAB_PART", format!("{part}/{parts}"));
        bench.envs(must_allow_aslr.then_some(("IAI_CALLGRIND_ALLOW_ASLR", "yes")));
        bench.envs(vgdb.iter().map(|vgdb| (VGDB, vgdb)));
        output_of(&mut bench)
    };
    let summaries: anyhow::Result<String> = thread::scope(|scope| {
        let workers: Vec<_> = (0..parts).map(|part| scope.spawn(move || run(part))).collect();
        workers.into_iter().map(|worker| worker.join().ok().context("a thread panicked")?).collect()
    });
    parse(&summaries?)
}

/// Has Callgrind start to instrument this process, if [`count`] asked it to wait. Until then the process runs
/// some eight times as fast, so a large structure is built in seconds.
pub fn start_instrumenting() -> anyhow::Result<()> {
    let Some(vgdb) = std::env::var_os(VGDB) else { return Ok(()) };
    let mut vgdb = Command::new(vgdb);
    vgdb.arg(format!("--pid={}", std::process::id())).stderr(Stdio::null());
    let mut vgdb = vgdb.args(["--max-invoke-ms=0", "instrumentation", "on"]).spawn()?;
    // Valgrind looks for the command only while the process runs, so it must not sleep.
    loop {
        if let Some(status) = vgdb.try_wait()? {
            ensure!(status.success(), "vgdb failed ({status})");
            return Ok(());
        }
    }
}

/// `summaries` is what iai-callgrind prints with `--output-format=json`.
fn parse(summaries: &str) -> anyhow::Result<Totals> {
    let mut totals = Totals::new();
    for summary in serde_json::Deserializer::from_str(summaries).into_iter::<Value>() {
        let summary = summary.context("iai-callgrind's output is not JSON")?;
        let id = summary["id"].as_str().context("a summary has no id")?;
        let total = |event: &str| {
            // A first run's count stands alone; a later one's comes before the count that it replaces.
            let metrics = &summary["profiles"][0]["summaries"]["total"]["summary"]["Callgrind"]
                [event]["metrics"];
            let count = metrics["Left"]["Int"].as_f64().or(metrics["Both"][0]["Int"].as_f64());
            count.with_context(|| format!("{id} has no count of {event}"))
        };
        totals.insert(
            id.to_owned(),
            Counts { instructions: total("Ir")?, misses: total("LLhits")? + total("RamHits")? },
        );
    }
    ensure!(!totals.is_empty(), "iai-callgrind counted no case");
    Ok(totals)
}

/// The counts for one operation of a case, if the case was counted. A count of 0 is refused.
pub fn per_operation(totals: &Totals, point: &Point) -> anyhow::Result<Option<Counts>> {
    let Some(total) = totals.get(&point.id()) else { return Ok(None) };
    ensure!(
        total.instructions > 0.0,
        "Callgrind counted 0 instructions for {point}, so it did not find the function measured_region; \
        use Valgrind 3.19 or later, and do not strip symbols"
    );
    let repeats = point.repeats() as f64;
    Ok(Some(Counts { instructions: total.instructions / repeats, misses: total.misses / repeats }))
}

/// Puts the counts into the results: all of them, or none if one is refused.
pub fn merge(totals: &Totals, points: &[Point], results: &mut Results) -> anyhow::Result<()> {
    let mut counted = results.clone();
    for point in points {
        // An implementation that cannot run at a size has no cell, and rightly counts nothing.
        if let Some(cell) = point.cell(&mut counted) {
            cell.counts.extend(per_operation(totals, point)?.map(|counts| (point.op, counts)));
        }
    }
    *results = counted;
    Ok(())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_count_is_for_one_operation_and_a_count_of_zero_is_refused() {
        let point: Point = "lookup/jump/nodes=10".parse().unwrap();
        let counted = |instructions: u64| {
            let [some, none] =
                [instructions, 0].map(|count| json!({"metrics": {"Left": {"Int": count}}}));
            let events = json!({"Callgrind": {"Ir": some, "LLhits": none, "RamHits": none}});
            let summary = json!({"id": point.id(), "profiles": [{"summaries": {"total": {"summary": events}}}]});
            per_operation(&parse(&summary.to_string()).unwrap(), &point)
        };
        assert_eq!(counted(4096 * 50).unwrap().unwrap().instructions, 50.0);
        assert!(counted(0).unwrap_err().to_string().contains("0 instructions for lookup/jump"));
        assert!(parse("").is_err());
    }
}
