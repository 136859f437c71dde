//! The keys that a change moves: those that need not, and the luck of the node that changed.

use crate::report::metric::{self, Metric};
use crate::report::{Entry, Section, Table, nodes};
use crate::results::{Moved, Profile, Results, Size};
use crate::text;

fn entries(size: &Size, of: &Profile) -> Option<Vec<Entry>> {
    let cell = size.cells.get(&of.name)?;
    let both = cell.moved()?;
    let worst = both.worst.map(|worst| format!("worst {}", text::times(1.0 + worst.needless)));
    let needless =
        |change: Option<Moved>| Entry::number(change.map(|at| at.needless), text::percent);
    // A sample's own luck would pass for the scheme's.
    let luck = match both.worst.map(|worst| worst.luck.map(text::figure)) {
        _ if both.error > 0.02 * both.minimum => Entry::unranked("not resolved"),
        Some([least, most]) if both.error == 0.0 => {
            Entry::number(both.luck(), text::times).with_note(format!("{least}–{most}×"))
        }
        _ => Entry::number(both.luck(), text::times),
    };
    let changes = both.worst.map_or(2, |worst| worst.changes);
    Some(vec![
        Metric::Moved.entry(size, of).with_note(worst.unwrap_or_default()),
        needless(cell.join),
        needless(cell.leave),
        luck,
        Entry::number(changes as f64, |changes| text::count(changes as usize)),
    ])
}

pub(super) fn section(results: &Results) -> Section {
    let mut text = "Needless keys pass between two nodes that did not change; they are given as a share of all \
        keys. Moved adds them to the least that keeps shares even, and divides by that least. Luck is what \
        the node that joined or left held, over its due: a matter of balance, and no merit."
        .to_owned();
    if results.conditions.is_some() {
        text += " Redis is resized as redis-cli's rebalance does it.";
    }
    let tables = super::by_size(results, |size| {
        let columns =
            ["Scheme", "Moved", "Needless in a join", "Needless in a leave", "Luck", "Changes"];
        let mut table = Table::new(format!("Keys moved at {}", nodes(size.nodes)), columns);
        metric::fill(&mut table, results, |of| entries(size, of).unwrap_or_default());
        table.sort_by(1);
        table
    });
    let section = Section::new("Keys moved", text).with([], tables);
    section
        .with([], [Metric::Moved.table(results)])
        .folded("Needless movement, apart from a newcomer's luck.")
}
