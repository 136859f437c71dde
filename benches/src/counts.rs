//! Takes iai-callgrind's counts into a set of results.

use anyhow::Context;
use ringlab_harness::results::{Counts, Results};
use serde_json::Value;

use crate::grid;

/// `summaries` is what iai-callgrind prints with `--output-format=json`.
pub fn merge(summaries: &str, results: &mut Results) -> anyhow::Result<()> {
    let points = grid::points();
    for summary in serde_json::Deserializer::from_str(summaries).into_iter::<Value>() {
        let summary = summary.context("iai-callgrind's output is not JSON")?;
        let id = summary["id"].as_str().context("a summary has no id")?;
        let point = points
            .iter()
            .find(|point| point.id() == id)
            .with_context(|| format!("{id} is not in the grid"))?;
        let each = |event: &str| {
            // A first run's count stands alone; a later one's comes before the count that it replaces.
            let metrics = &summary["profiles"][0]["summaries"]["total"]["summary"]["Callgrind"]
                [event]["metrics"];
            let count = metrics["Left"]["Int"].as_f64().or(metrics["Both"][0]["Int"].as_f64());
            count
                .map(|count| count / point.repeats() as f64)
                .with_context(|| format!("{id} has no count of {event}"))
        };
        let counts =
            Counts { instructions: each("Ir")?, misses: each("LLhits")? + each("RamHits")? };
        let size = results.sizes.iter_mut().find(|size| size.nodes == point.nodes);
        if let Some(cell) = size.and_then(|size| size.cells.get_mut(&point.implementation)) {
            cell.counts.insert(point.op, counts);
        }
    }
    Ok(())
}
