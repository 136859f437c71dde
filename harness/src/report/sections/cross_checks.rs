//! criterion's estimates and Callgrind's counts, which run the same loops as the side-by-side benchmark.

use crate::report::{Entry, Section, Table, cells, nodes};
use crate::results::{Cell, Metric, Op, Results, Size};
use crate::text;

const TITLE: &str = "criterion and Callgrind";

fn table(
    results: &Results,
    size: &Size,
    caption: &str,
    entry: fn(&Cell, Op) -> Option<Entry>,
) -> Table {
    let columns = Op::BENCHED.map(|op| Metric::time(op).label());
    let mut table = cells::table(format!("{caption}, at {}", nodes(size.nodes)), columns);
    cells::fill(&mut table, cells::untuned(results), |of| {
        let entry = |op| size.cells.get(&of.name).and_then(|cell| entry(cell, op));
        Op::BENCHED.map(|op| entry(op).unwrap_or_else(|| Entry::unranked("–"))).into()
    });
    table.sort_by(1);
    table
}

/// criterion's estimate over the side-by-side time.
fn agreement(cell: &Cell, op: Op) -> Option<f64> {
    Some(cell.criterion.get(&op)? / cell.time(op)?.middle)
}

fn estimate(cell: &Cell, op: Op) -> Option<Entry> {
    let note = agreement(cell, op).map(text::times).unwrap_or_default();
    Some(Entry::number(*cell.criterion.get(&op)?, text::duration).with_note(note))
}

fn count(cell: &Cell, op: Op) -> Option<Entry> {
    let counts = cell.counts.get(&op).filter(|counts| counts.instructions > 0.0)?;
    Some(Entry::number(counts.instructions, text::figure).with_note(text::figure(counts.misses)))
}

pub(super) fn section(results: &Results) -> Section {
    let text = "criterion is a benchmark library that times each case alone. Its times check ours and rank \
        nothing: the small figure is its time over ours. Callgrind counts instructions in a simulated \
        processor without AVX-512, and its small figure is the misses of the first-level caches. Both use \
        default options, and take single joins and leaves without the rebuilds that are put off.";
    let mut tables =
        super::by_size(results, |size| table(results, size, "criterion's times", estimate));
    tables.extend(super::by_size(results, |size| {
        table(results, size, "Instructions for one operation", count)
    }));
    let cells = results.sizes.iter().flat_map(|size| size.cells.values());
    let ratios: Vec<f64> = cells.filter_map(|cell| agreement(cell, Op::Lookup)).collect();
    let near = ratios.iter().filter(|&&ratio| ratio.max(1.0 / ratio) <= 1.2).count();
    Section::new(TITLE, text).with([], tables).folded(match ratios.len() {
        0 => "Instructions, as Callgrind counts them.".to_owned(),
        all => format!("Plots and instruction counts. criterion is within a fifth of our time on {near} of {all} lookups."),
    })
}

/// Shows plots such as `criterion/add-lines.svg`, which are files beside the page.
pub(in crate::report) fn add_plots(sections: &mut [Section], paths: &[String]) {
    let titled = |path: &String| {
        let name = path.trim_start_matches("criterion/").trim_end_matches(".svg");
        let (group, kind) = name.rsplit_once('-').unwrap_or((name, ""));
        let op = Op::BENCHED.into_iter().find(|op| op.to_string() == group);
        let subject = op.map_or(group.replace('-', " "), |op| Metric::time(op).label());
        let shows = if kind == "lines" {
            "the time at each number of nodes"
        } else {
            "the spread of the samples"
        };
        (format!("{subject}: {shows}"), path.clone())
    };
    for section in sections.iter_mut().filter(|section| section.title == TITLE) {
        section.plots = paths.iter().map(titled).collect();
    }
}
