//! Takes criterion's estimates into a set of results.

use std::fs::read_to_string;
use std::path::Path;

use anyhow::Context;
use ringlab_harness::results::Results;
use serde_json::Value;

use crate::grid;

/// `folder` is where criterion wrote, by its path from the checkout. The page is in `reports/`.
pub fn merge(folder: &Path, results: &mut Results) -> anyhow::Result<()> {
    for point in grid::points() {
        let size = results.sizes.iter_mut().find(|size| size.nodes == point.nodes);
        let Some(cell) = size.and_then(|size| size.cells.get_mut(&point.implementation)) else {
            continue;
        };
        let (op, implementation, nodes) = (point.op, &point.implementation, point.nodes);
        let path = folder.join(format!("{op}_{implementation}/nodes={nodes}/new/estimates.json"));
        // A filter may have left the case out.
        let Ok(text) = read_to_string(&path) else { continue };
        let estimates: Value = serde_json::from_str(&text).unwrap_or_default();
        let median = estimates["median"]["point_estimate"].as_f64();
        let median = median.with_context(|| format!("{} has no median", path.display()))?;
        cell.criterion.insert(op, format!("{median:.3e}").parse()?);
    }
    let page = folder.join("report/index.html");
    results.criterion_page =
        (page.is_relative() && page.exists()).then(|| format!("../{}", page.display()));
    Ok(())
}
