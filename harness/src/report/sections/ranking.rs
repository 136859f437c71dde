//! All schemes side by side, at the size that the reader chose.

use crate::report::metric::{self, Metric, time};
use crate::report::{Entry, Section, Table, nodes};
use crate::results::{Family, Op, Profile, Results, Size};
use crate::text;

/// Every scheme at one size, fastest lookup first.
pub fn ranking_table(results: &Results, size: &Size) -> Table {
    let columns = [
        "Scheme",
        "Lookup",
        "Against best",
        "Latency",
        "Join",
        "Memory",
        "Deviation",
        "Peak",
        "Min",
        "Moved",
    ];
    let mut table = Table::new(format!("All schemes at {}", nodes(size.nodes)), columns);
    let lookup = |of: &Profile| time(Op::Lookup).of(size, of).map_or(f64::INFINITY, |at| at.middle);
    let schemes = metric::standing(results).filter(|profile| profile.family != Family::LowerBound);
    let best = schemes.min_by(|a, b| lookup(a).total_cmp(&lookup(b))).map(|best| &best.name);
    metric::fill(&mut table, results, |of| {
        let ratio = best.and_then(|best| size.ratio(Op::Lookup, &of.name, best));
        let mut against = Entry::interval(ratio, text::times);
        if ratio.is_some_and(|ratio| ratio.is_tie()) {
            against.text = if Some(&of.name) == best { "best" } else { "tie" }.to_owned();
        }
        let middle = [time(Op::Latency), time(Op::Add), Metric::Bytes, Metric::Deviation];
        let entries = [time(Op::Lookup).entry(size, of), against].into_iter();
        let entries = entries.chain(middle.map(|metric| metric.entry(size, of)));
        entries
            .chain(metric::extremes_of(size, of))
            .chain([Metric::Moved.entry(size, of)])
            .collect()
    });
    table.sort_by(1);
    table
}

pub(super) fn section(results: &Results) -> Section {
    let text = "Lookup is the time for a key among independent keys, and latency the time when each waits \
        for the last; both include hashing. Peak and min are the fullest and emptiest node over its due. \
        Moved is what a change moves over the least possible, luck aside. Small figures are where a rerun \
        should fall 19 times in 20; a ratio whose interval spans 1 is a tie.";
    let tables = super::by_size(results, |size| ranking_table(results, size));
    Section::new("Ranking", text).with([], tables).folded("Every entrant with its default options.")
}
