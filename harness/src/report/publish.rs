//! Writes a run's page with every file that it links to, so that the folder works wherever it is copied.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Context;

use super::{Page, SCORECARD};
use crate::output::Folder;
use crate::results::Results;

/// Writes the page, its Markdown, the results and the instruction counts, and returns the page's path. The
/// scorecard is copied from `source`, the folder of the results, and linked to if it is there.
pub fn publish(
    results: &Results,
    mut page: Page,
    source: &Path,
    folder: &Folder,
) -> anyhow::Result<PathBuf> {
    let [_, markdown] = page.names_in(folder)?;
    page.files.push((write_results(results, folder)?, "every measurement"));
    if let Some(counts) = instruction_counts(results)? {
        folder.write("instructions.csv", &counts)?;
        page.files.push(("instructions.csv".to_owned(), "the instruction counts"));
    }
    page.files.push((markdown, "this page as Markdown"));
    if let Ok(html) = fs::read_to_string(source.join(format!("{SCORECARD}.html"))) {
        folder.write(&format!("{SCORECARD}.html"), &html)?;
        page.files.push((
            format!("{SCORECARD}.html"),
            "the faults that were found in other projects' libraries",
        ));
    }
    page.write(folder)
}

/// Returns the file's name. The results of another run are never overwritten: these then get a name of
/// their own.
fn write_results(results: &Results, folder: &Folder) -> anyhow::Result<String> {
    let (json, usual) = (results.to_json()?, folder.path().join("results.json"));
    let name = match fs::read_to_string(&usual) {
        Ok(text)
            if text == json || Results::from_json(&text).is_ok_and(|stored| stored == *results) =>
        {
            return Ok("results.json".to_owned());
        }
        Err(_) if !usual.exists() => "results.json".to_owned(),
        _ => format!("results-{:08x}.json", xxhash_rust::xxh3::xxh3_64(json.as_bytes()) as u32),
    };
    folder.write(&name, &json)?;
    Ok(name)
}

fn instruction_counts(results: &Results) -> anyhow::Result<Option<String>> {
    let mut rows = Vec::new();
    for size in &results.sizes {
        for (name, cell) in &size.cells {
            let counted = cell.counts.iter().filter(|(_, counts)| counts.instructions > 0.0);
            rows.extend(
                counted.map(|(op, count)| (name, size.nodes, op, count.instructions, count.misses)),
            );
        }
    }
    let mut csv = csv::Writer::from_writer(Vec::new());
    let headings = ["implementation", "nodes", "operation", "instructions", "first_level_misses"];
    csv.write_record(headings)?;
    rows.iter().try_for_each(|row| csv.serialize(row))?;
    let bytes = csv.into_inner().context("cannot write the instruction counts")?;
    Ok((!rows.is_empty()).then_some(String::from_utf8(bytes)?))
}
