//! The keys that a change moves: those that need not, and those of the node that changed.

use crate::report::{Entry, Section, cells, nodes};
use crate::results::{Metric, Op, Profile, Results, Size};
use crate::text;

const METRICS: [Metric; 4] =
    [Metric::Moved, Metric::Needless(Op::Add), Metric::Needless(Op::Remove), Metric::ChangedNode];

fn entries(size: &Size, of: &Profile) -> Option<Vec<Entry>> {
    let changes = size.cells.get(&of.name)?.moved()?.worst.map_or(2, |worst| worst.changes);
    let tried = Entry::number(changes as f64, |changes| text::count(changes as usize));
    Some(METRICS.map(|by| cells::entry(by, size, of)).into_iter().chain([tried]).collect())
}

pub(super) fn section(results: &Results) -> Section {
    let mut text = "A key moves needlessly if it passes between two nodes that did not change. Such keys are given as a \
        part of all keys. The node that joins or leaves may also hold more or less than its fair share, which is \
        a matter of balance, so that is shown apart. A small figure is that of the worst change.".to_owned();
    if results.conditions.is_some() {
        text += " Redis is resized as redis-cli's rebalance does it.";
    }
    let tables = super::by_size(results, |size| {
        let columns = METRICS.map(Metric::label).into_iter().chain(["Changes tried".to_owned()]);
        let mut table = cells::table(
            format!("Keys moved at {}, with default options", nodes(size.nodes)),
            columns,
        );
        cells::fill(&mut table, cells::untuned(results), |of| {
            entries(size, of).unwrap_or_default()
        });
        table.sort_by(1);
        table
    });
    Section::new("Keys moved", text)
        .with([], tables)
        .folded("The keys that a join or a leave moves needlessly.")
}
