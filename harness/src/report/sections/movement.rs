//! The keys that a change moves: those that need not, and those of the node that changed.

use crate::report::{Entry, Section, cells, nodes};
use crate::results::{Metric, Moved, Profile, Results, Size};
use crate::text;

fn entries(size: &Size, of: &Profile) -> Option<Vec<Entry>> {
    let cell = size.cells.get(&of.name)?;
    let both = cell.moved()?;
    let worst = both.worst.map(|worst| format!("to {}", text::times(1.0 + worst.needless)));
    let needless =
        |change: Option<Moved>| Entry::number(change.map(|at| at.needless), text::percent);
    // A sample's own luck would pass for the scheme's.
    let luck = match both.worst.map(|worst| worst.luck.map(text::figure)) {
        _ if both.error > 0.02 * both.minimum => Entry::unranked("unknown"),
        Some([least, most]) if both.error == 0.0 => {
            Entry::number(both.luck(), text::times).with_note(format!("{least}–{most}×"))
        }
        _ => Entry::number(both.luck(), text::times),
    };
    let changes = both.worst.map_or(2, |worst| worst.changes);
    Some(vec![
        cells::entry(Metric::Moved, size, of).with_note(worst.unwrap_or_default()),
        needless(cell.join),
        needless(cell.leave),
        luck,
        Entry::number(changes as f64, |changes| text::count(changes as usize)),
    ])
}

pub(super) fn section(results: &Results) -> Section {
    let mut text = "A key moves needlessly if it passes between two nodes that did not change. Such keys are given as a \
        part of all keys. The node that joins or leaves may also hold more or less than its fair share, which is \
        a matter of balance, so that is shown apart. Small figures are the extremes.".to_owned();
    if results.conditions.is_some() {
        text += " Redis is resized as redis-cli's rebalance does it.";
    }
    let tables = super::by_size(results, |size| {
        let columns = [
            "Keys moved",
            "Needless in a join",
            "Needless in a leave",
            "The changed node, over its fair share",
            "Changes tried",
        ];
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
