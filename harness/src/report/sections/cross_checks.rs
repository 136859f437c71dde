//! criterion's estimates and Callgrind's counts, which run the same loops as the side-by-side benchmark.

use crate::report::chart::{Axis, Chart, Unit};
use crate::report::{Entry, Figure, Section, Table, cells, nodes};
use crate::results::{CORE, CrossCheck, Metric, Op, Profile, Results, Size};
use crate::text;

/// Two times that are closer than this ratio are drawn on top of each other, so a chart does not rank them.
const DISTINCT: f64 = 1.1;

fn table(
    results: &Results,
    size: &Size,
    caption: &str,
    entry: fn(&Size, &Profile, Op) -> Entry,
) -> Table {
    let columns = results.cross_checked_ops().map(|op| Metric::time(op).label());
    let mut table = cells::table(format!("{caption}, at {}", nodes(size.nodes)), columns);
    cells::fill(&mut table, cells::untuned(results), |of| {
        results.cross_checked_ops().map(|op| entry(size, of, op)).collect()
    });
    table.sort_by(1);
    table
}

fn estimate(size: &Size, of: &Profile, op: Op) -> Entry {
    let cell = size.cells.get(&of.name);
    let ratio = cell.and_then(|cell| cell.criterion_over_ours(op));
    let time = cell.and_then(|cell| cell.criterion.get(&op).copied());
    Entry::number(time, |time| text::to_digits(time, 2, text::duration))
        .with_note(ratio.map(|ratio| text::to_digits(ratio, 2, text::times)).unwrap_or_default())
}

fn count(size: &Size, of: &Profile, op: Op) -> Entry {
    cells::entry(Metric::Instructions(op), size, of)
}

/// Whether criterion puts this implementation and another in the opposite order to ours, and is further from
/// our time for this one.
fn contradicts(size: &Size, op: Op, name: &str) -> bool {
    let times = |name: &str| {
        let cell = size.cells.get(name)?;
        Some((cell.time(op)?.middle.ln(), cell.criterion.get(&op)?.ln()))
    };
    let Some((ours, theirs)) = times(name) else { return false };
    CORE.into_iter().filter_map(times).any(|(our_other, their_other)| {
        let (our_gap, their_gap) = (ours - our_other, theirs - their_other);
        our_gap * their_gap < 0.0
            && their_gap.abs() > DISTINCT.ln()
            && (theirs - ours).abs() >= (their_other - our_other).abs()
    })
}

/// criterion's times of the core implementations, in the colours of the page's main chart.
fn figure(results: &Results, op: Op) -> Option<Figure> {
    let (mut series, mut left_out) = (Vec::new(), Vec::new());
    for profile in CORE.into_iter().filter_map(|name| results.profile(name)) {
        let mut points = Vec::new();
        for size in &results.sizes {
            match size.cells.get(&profile.name).and_then(|cell| cell.criterion.get(&op)) {
                Some(_) if contradicts(size, op, &profile.name) => {
                    left_out.push(format!("{} at {}", profile.name, nodes(size.nodes)));
                }
                time => points.extend(time.map(|&time| (size.nodes as f64, time))),
            }
        }
        series.push((cells::pen(profile), points));
    }
    series.iter().find(|(_, points)| !points.is_empty())?;
    let (x, y) = (Axis::log("nodes", Unit::Count), Axis::log("time, by criterion", Unit::Time));
    let finding = match left_out.is_empty() {
        true => "criterion ranks no pair against our own times.".to_owned(),
        false => {
            format!("Left out, since criterion's order is not ours: {}.", text::list(&left_out))
        }
    };
    Some(Chart { x, y, series, events: Vec::new() }.figure(Metric::time(op).label(), finding))
}

pub(super) fn section(results: &Results) -> Section {
    let text = "criterion is a benchmark library that times each case alone, with samples of its own. Its times \
        check ours: the small figure is its time over ours. Callgrind counts instructions in a simulated \
        processor without AVX-512. Both run the same loops as our own timing, here with default options.";
    let mut tables =
        super::by_size(results, |size| table(results, size, "criterion's times", estimate));
    tables.extend(super::by_size(results, |size| {
        table(results, size, "Instructions for one operation", count)
    }));
    let figures = results.cross_checked_ops().filter_map(|op| figure(results, op));
    let gist = CrossCheck::of(results)
        .map_or("Instructions, as Callgrind counts them.".to_owned(), CrossCheck::sentence);
    Section::new("criterion and Callgrind", text).with(figures, tables).folded(gist)
}
