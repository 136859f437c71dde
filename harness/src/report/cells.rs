//! How an implementation and its figures are shown in a table.

use super::chart::Pen;
use super::{Entry, Table, nodes};
use crate::results::{CORE, Family, Metric, Profile, Results, Size};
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
        // A user's own ring is shown as it was sampled, unless the noise is as large as a fair share.
        (Metric::Fullest, Some(spread))
            if entry.value.is_none() && profile.user_entry.is_some() =>
        {
            let error = spread.peak - spread.sure_peak(size.nodes);
            let sampled =
                format!("{} ±{}", metric.format()(spread.peak - 1.0), text::percent(error));
            entry.text = if error < 1.0 { sampled } else { unresolved.to_owned() };
        }
        (Metric::Fullest | Metric::Emptiest, Some(spread)) if !spread.has_extremes() => {
            unresolved.clone_into(&mut entry.text);
        }
        (Metric::ChangedNode, _) if entry.value.is_none() => unresolved.clone_into(&mut entry.text),
        _ => {}
    }
    let worst = metric.at_worst().and_then(|worst| worst.of(size, profile));
    if let Some(worst) = worst.filter(|worst| Some(worst.middle) != entry.value) {
        entry.note = format!("to {}", metric.format()(worst.middle));
    }
    if matches!(metric, Metric::Time(_)) && profile.is_self_timed() && entry.value.is_some() {
        entry.text += "*";
    }
    entry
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
    let is_measured =
        |size: &&Size| untuned(results).any(|profile| metric.of(size, profile).is_some());
    let sizes: Vec<&Size> = results.sizes.iter().filter(is_measured).collect();
    let caption = format!("{} by cluster size, with default options", metric.label());
    let mut table = table(caption, sizes.iter().map(|size| nodes(size.nodes)));
    fill(&mut table, untuned(results), |of| {
        sizes.iter().map(|size| entry(metric, size, of)).collect()
    });
    table.folded()
}
