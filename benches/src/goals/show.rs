//! The goals as a table.

use ringlab_harness::report::{Entry, Mark, Table};
use ringlab_harness::results::{Goal, Target};
use ringlab_harness::text;

/// Each goal, its target, and what was measured.
pub fn table(goals: &[Goal]) -> Table {
    let columns = ["Ours", "Against", "Our time", "Their time", "Measured", "Goal", "Result"];
    let mut table = Table::new("Goals", columns);
    for goal in goals {
        let (target, format, wanted): (f64, fn(f64) -> String, _) = match goal.target {
            Target::Faster(least) => (least, text::times, format!("≥ {least}× as fast")),
            Target::Within(most) => (most, text::times, format!("≤ {most}× cost")),
            Target::BytesAPoint(most) => (most, text::bytes, format!("≤ {most} B a point")),
            _ => (f64::NAN, text::times, "cost only".to_owned()),
        };
        let (measured, miss) = (goal.measured, (goal.measured.middle / target - 1.0).abs());
        let result = match goal.is_met() {
            None => Entry::text(""),
            Some(true) => Entry::text("met").marked(Mark::Good),
            Some(false) => {
                Entry::text(format!("missed by {}", text::percent(miss))).marked(Mark::Bad)
            }
        };
        let [ours, theirs] = [0, 1].map(|side| {
            Entry::number(goal.times.map(|times| times[side]), |time| {
                text::to_digits(time, 2, text::duration)
            })
        });
        let names = [&goal.ours, &goal.against].map(Entry::text);
        table.push(names.into_iter().chain([
            ours,
            theirs,
            Entry::number(measured.middle, |_| {
                if goal.times.is_some() { measured.ratio_text() } else { format(measured.middle) }
            }),
            Entry::text(wanted),
            result,
        ]));
    }
    table
}
