//! The main chart: a line for each implementation, over the sizes of the cluster.

use serde::Serialize;

use super::{View, is_featured};
use crate::report::chart::Pen;
use crate::report::{Entry, Table, cells, nodes};
use crate::results::{Family, Limit, Metric, Op, Profile, Results, Size};

/// A figure that the chart can show.
pub(super) struct Charted {
    /// Its name in the address.
    pub(super) id: &'static str,
    pub(super) label: &'static str,
    pub(super) note: &'static str,
    pub(super) metric: Metric,
}

#[rustfmt::skip]
const CHARTED: [Charted; 8] = [
    Charted { id: "lookup", label: "Lookup", metric: Metric::time(Op::Lookup),
        note: "The time to find one key's node, hashing included, when keys are independent." },
    Charted { id: "latency", label: "Latency", metric: Metric::time(Op::Latency),
        note: "The time to find one key's node when each key must wait for the previous answer." },
    Charted { id: "join", label: "Join", metric: Metric::time(Op::Add), note: "The time to add one node." },
    Charted { id: "leave", label: "Leave", metric: Metric::time(Op::Remove), note: "The time to remove one node." },
    Charted { id: "build", label: "Build", metric: Metric::time(Op::Build),
        note: "The time to build the structure from a list of nodes." },
    Charted { id: "memory", label: "Memory", metric: Metric::Bytes, note: "The heap that the structure holds." },
    Charted { id: "balance", label: "Balance", metric: Metric::Fullest,
        note: "How far the fullest node is over its fair share of the keys." },
    Charted { id: "instructions", label: "Instructions", metric: Metric::Instructions(Op::Lookup),
        note: "The processor instructions in one lookup." },
];

/// Those of the chart's figures that this run measured. Lookups are always among them.
pub(super) fn charted(results: &Results) -> impl Iterator<Item = &'static Charted> {
    CHARTED.iter().filter(|charted| {
        let at =
            |size: &Size| results.implementations().any(|of| charted.metric.of(size, of).is_some());
        charted.id == "lookup" || results.askable_sizes().any(at)
    })
}

/// An implementation with its default options, or a scheme as it was tuned for each size.
#[derive(Serialize)]
pub(in crate::report) struct Line<'a> {
    /// Its name in the address, which is the same at every limit.
    pub(super) id: String,
    pub(in crate::report) label: String,
    /// Its colour, if it has one of its own.
    class: String,
    /// Whether it is drawn whatever the question is.
    is_featured: bool,
    /// What it is at each size that can be asked about.
    #[serde(skip)]
    pub(in crate::report) rows: Vec<Option<&'a Profile>>,
}

/// Every line that the chart can draw for one limit, those with default options first.
pub(in crate::report) fn all(results: &Results, limit: Option<Limit>) -> Vec<Line<'_>> {
    let sizes = results.askable_sizes();
    let untuned = cells::untuned(results).map(|profile| {
        let (Pen { name, class }, is_bound) =
            (cells::pen(profile), profile.family == Family::LowerBound);
        Line {
            id: name.clone(),
            label: name,
            class: if is_bound { "muted dashed".to_owned() } else { class },
            is_featured: !is_bound && is_featured(results, profile),
            rows: sizes.clone().map(|_| Some(profile)).collect(),
        }
    });
    let mut lines: Vec<Line<'_>> = untuned.collect();
    for (place, size) in sizes.clone().enumerate() {
        for tuning in size.tunings_for(limit) {
            let is_measured = |profile: &&Profile| size.cells.contains_key(&profile.name);
            let tuned =
                results.schemes.iter().filter(|profile| profile.split_replicas().0 == tuning.tuned);
            for profile in tuned.filter(is_measured) {
                let replicas = profile.split_replicas().1.map(|option| format!(", {option}"));
                let label = format!("{}, tuned{}", tuning.scheme, replicas.unwrap_or_default());
                let id = label.replace(", ", "-");
                if lines.iter().all(|line| line.id != id) {
                    let rows = vec![None; sizes.clone().count()];
                    lines.push(Line {
                        id: id.clone(),
                        label,
                        class: String::new(),
                        is_featured: false,
                        rows,
                    });
                }
                lines
                    .iter_mut()
                    .filter(|line| line.id == id)
                    .for_each(|line| line.rows[place] = Some(profile));
            }
        }
    }
    lines
}

/// The line that passes through the winner. One that is drawn anyway is preferred, and then a tuned one.
pub(super) fn recommended<'a, 'p>(lines: &'a [Line<'p>], view: &View<'_>) -> Option<&'a Line<'p>> {
    let winner = view.winner?;
    let is_winner = |row: &Option<&Profile>| row.is_some_and(|profile| profile.name == winner.name);
    let through = || lines.iter().filter(|line| line.rows.get(view.place).is_some_and(is_winner));
    through().find(|line| line.is_featured).or(through().next_back())
}

/// The lines that a view starts with, the recommended one first.
pub(in crate::report) fn drawn<'a, 'p>(
    lines: &'a [Line<'p>],
    view: &View<'_>,
) -> Vec<&'a Line<'p>> {
    let chosen = recommended(lines, view);
    let is_other =
        |line: &&Line<'_>| line.is_featured && chosen.is_none_or(|chosen| chosen.id != line.id);
    chosen.into_iter().chain(lines.iter().filter(is_other)).collect()
}

/// The time of a lookup at each size, for the lines that the page's chart starts with.
pub fn lookups(results: &Results) -> Table {
    let view = View::new(results, &results.question);
    let columns = results.askable_sizes().map(|size| nodes(size.nodes));
    let mut table = cells::table("The time of one lookup, hashing included", columns);
    for line in drawn(&all(results, results.question.limit()), &view) {
        let entry = |(size, row): (&Size, &Option<&Profile>)| match row {
            Some(row) => cells::entry(Metric::time(Op::Lookup), size, row),
            None => Entry::unranked("–"),
        };
        let times = results.askable_sizes().zip(&line.rows).map(entry);
        table.push(std::iter::once(Entry::text(&line.label)).chain(times));
    }
    table
}
