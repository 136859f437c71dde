//! Runs the `instructions` bench under iai-callgrind, and reads its counts.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;

use anyhow::{Context, ensure};
use ringlab_harness::results::{Counts, Results};
use serde_json::Value;

use crate::grid::{Grid, Point};

/// What Callgrind counted in each whole case, by [`Point::id`].
pub type Totals = BTreeMap<String, Counts>;

/// Counts the cases of a grid on several cores. `checkout` is the tree to build, and `target` the folder to
/// build it in.
pub fn count(grid: &Grid, checkout: &Path, target: &Path) -> anyhow::Result<Totals> {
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
    let parts = thread::available_parallelism().map_or(1, usize::from).min(8);
    let run = |part: usize| {
        let mut bench = grid.command("instructions");
        bench.arg("--output-format=json").current_dir(checkout).env("CARGO_TARGET_DIR", target);
        bench
            .env("IAI_CALLGRIND_RUNNER", runner.trim())
            .env("RINGLAB_PART", format!("{part}/{parts}"));
        bench.envs(must_allow_aslr.then_some(("IAI_CALLGRIND_ALLOW_ASLR", "yes")));
        output_of(&mut bench)
    };
    let summaries: anyhow::Result<String> = thread::scope(|scope| {
        let workers: Vec<_> = (0..parts).map(|part| scope.spawn(move || run(part))).collect();
        workers.into_iter().map(|worker| worker.join().ok().context("a thread panicked")?).collect()
    });
    parse(&summaries?)
}

fn output_of(command: &mut Command) -> anyhow::Result<String> {
    let name = command.get_program().display().to_string();
    let output =
        command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed ({})", output.status);
    Ok(String::from_utf8(output.stdout)?)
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
pub fn merge(totals: &Totals, grid: &Grid, results: &mut Results) -> anyhow::Result<()> {
    let mut sizes = results.sizes.clone();
    for point in grid.counted()? {
        // An implementation that cannot run at a size has no cell, and rightly counts nothing.
        let size = sizes.iter_mut().find(|size| size.nodes == point.nodes);
        if let Some(cell) = size.and_then(|size| size.cells.get_mut(&point.implementation)) {
            cell.counts.extend(per_operation(totals, &point)?.map(|counts| (point.op, counts)));
        }
    }
    results.sizes = sizes;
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
