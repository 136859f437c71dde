//! criterion's estimates and Callgrind's counts, which share the race's workloads and nothing else.

use crate::report::metric::{self, time};
use crate::report::{Entry, Section, Table, nodes};
use crate::results::{Cell, Op, Results, Size};
use crate::text;

fn table(
    results: &Results,
    size: &Size,
    caption: &str,
    entry: impl Fn(&Cell, Op) -> Option<Entry>,
) -> Table {
    let columns = ["Scheme"].into_iter().chain(Op::BENCHED.map(|op| time(op).label()));
    let mut table = Table::new(format!("{caption}, at {}", nodes(size.nodes)), columns);
    metric::fill(&mut table, results, |of| {
        let entry = |op| size.cells.get(&of.name).and_then(|cell| entry(cell, op));
        Op::BENCHED.map(|op| entry(op).unwrap_or_else(|| Entry::number(None, text::figure))).into()
    });
    table.sort_by(1);
    if size.nodes == results.question.nodes { table } else { table.folded() }
}

/// criterion's estimate over the race's.
fn agreement(cell: &Cell, op: Op) -> Option<f64> {
    Some(cell.criterion.get(&op)? / cell.time(op)?.middle)
}

pub(super) fn section(results: &Results) -> Section {
    let text = "criterion times each case on its own, one after another, so its estimates check the race and \
        rank nothing. Callgrind's counts repeat from run to run; Valgrind has no AVX-512, and the small \
        figures are misses of its simulated first-level caches. Both take single joins and leaves, without \
        the rebuilds that the race includes.";
    let mut section = Section::new("Cross-checks", text);
    section.link = results.criterion_page.clone().map(|path| {
        ("criterion's own report, in the checkout where this run was made".to_owned(), path)
    });
    section.tables.extend(results.sizes.iter().map(|size| {
        table(results, size, "criterion's estimate over the race's time", |cell, op| {
            let estimate = text::duration(*cell.criterion.get(&op)?);
            Some(Entry::number(agreement(cell, op), text::times).with_note(estimate))
        })
    }));
    section.tables.extend(results.sizes.iter().map(|size| {
        table(results, size, "Instructions for one operation", |cell, op| {
            let counts = cell.counts.get(&op)?;
            Some(
                Entry::number(counts.instructions, text::figure)
                    .with_note(text::figure(counts.misses)),
            )
        })
    }));
    let cells = results.sizes.iter().flat_map(|size| size.cells.values());
    let ratios: Vec<f64> = cells.filter_map(|cell| agreement(cell, Op::Lookup)).collect();
    let near = ratios.iter().filter(|&&ratio| ratio.max(1.0 / ratio) <= 1.2).count();
    section.folded(match ratios.len() {
        0 => "Instructions, as Callgrind counts them.".to_owned(),
        all => format!("criterion is within a fifth of the race on {near} of {all} lookups."),
    })
}
