//! How an implementation and its figures are shown in a table.

use super::svg::Pen;
use super::{CORE, Entry, Table, nodes};
use crate::results::{Family, Metric, Profile, Results, Size, Spread};
use crate::text;

/// The shade of one of the five core implementations. Shade 0 is kept for the recommended one.
pub(super) fn shade(name: &str) -> Option<usize> {
    CORE.iter().position(|&core| core == name).map(|place| place + 1)
}

/// An implementation's name on a page, and its colour if it has one of its own.
pub(super) fn pen(profile: &Profile) -> Pen {
    match shade(&profile.name) {
        _ if profile.family == Family::LowerBound => Pen::plain("lower bound"),
        Some(shade) => Pen::shade(&profile.name, shade),
        None => Pen::plain(&profile.name),
    }
}

/// One figure, with its interval or whatever else qualifies it.
pub(super) fn entry(metric: Metric, size: &Size, profile: &Profile) -> Entry {
    let mut entry = Entry::interval(metric.of(size, profile), metric.format());
    let Some(cell) = size.cells.get(&profile.name) else { return entry };
    let unresolved = if entry.value.is_some() { "even" } else { "unknown" };
    match (metric, cell.spread) {
        (Metric::Time(race), _) if cell.disturbed.contains(&race) => entry.note += ", noisy",
        (Metric::Deviation, Some(spread)) if spread.resolved(size.nodes).is_none() => {
            unresolved.clone_into(&mut entry.text);
            entry.note = format!("under {}", text::percent(spread.at_most(size.nodes)));
        }
        (Metric::Fullest, Some(spread)) if !spread.has_extremes() => {
            unresolved.clone_into(&mut entry.text);
        }
        (Metric::Fullest, Some(Spread { worst: Some(worst), .. })) => {
            entry.note = format!("to {}", metric.format()(worst.peak - 1.0));
        }
        _ => {}
    }
    if matches!(metric, Metric::Time(_)) && profile.is_self_timed() && entry.value.is_some() {
        entry.text += "*";
    }
    entry
}

/// How far the fullest node is over its fair share and the emptiest under it, with the worst of any set of
/// names as the note.
pub(super) fn extremes(spread: Spread, is_even: bool) -> [Entry; 2] {
    if !spread.has_extremes() {
        let even = Entry::number(0.0, |_| "even".to_owned());
        return [(); 2].map(|()| if is_even { even.clone() } else { Entry::unranked("unknown") });
    }
    let worst = spread.worst.map(|worst| [worst.peak, worst.minimum]);
    [(0, "+", spread.peak), (1, "−", spread.minimum)].map(|(end, sign, mean)| {
        let format = |distance: f64| format!("{sign}{}", text::percent(distance));
        let note = worst.map(|worst| format!("to {}", format((worst[end] - 1.0).abs())));
        Entry::number((mean - 1.0).abs(), format).with_note(note.unwrap_or_default())
    })
}

/// A table with the first heading of every table of implementations.
pub(super) fn table(
    caption: impl Into<String>,
    columns: impl IntoIterator<Item = impl Into<String>>,
) -> Table {
    let columns = columns.into_iter().map(Into::into);
    Table::new(caption, std::iter::once("Implementation".to_owned()).chain(columns))
}

/// What the run was given and the lower bound, without the variants that it tuned.
pub(super) fn untuned(results: &Results) -> impl Iterator<Item = &Profile> + Clone {
    results.schemes.iter().filter(|profile| profile.variant_of.is_none())
}

/// Adds a row for each implementation that has a value among its entries.
pub(super) fn fill<'a>(
    table: &mut Table,
    profiles: impl IntoIterator<Item = &'a Profile>,
    entries: impl Fn(&Profile) -> Vec<Entry>,
) {
    for profile in profiles {
        let entries = entries(profile);
        if entries.iter().any(|entry| entry.value.is_some()) {
            table.push_scheme(pen(profile), entries);
        }
    }
}

/// A row for each implementation with its default options, and a column for each size.
pub(super) fn over_sizes(metric: Metric, results: &Results) -> Table {
    let is_measured = |size: &&Size| untuned(results).any(|at| metric.of(size, at).is_some());
    let sizes: Vec<&Size> = results.sizes.iter().filter(is_measured).collect();
    let caption = format!("{} by cluster size, with default options", metric.label());
    let mut table = table(caption, sizes.iter().map(|size| nodes(size.nodes)));
    fill(&mut table, untuned(results), |of| sizes.iter().map(|at| entry(metric, at, of)).collect());
    table.folded()
}
