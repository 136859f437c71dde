//! Every state that the form can be in, with its view, as the data of the page's script.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::lines::{self, Line};
use super::{View, limits, spelt, systems};
use crate::report::cells;
use crate::report::chart::Unit;
use crate::results::{Limit, Metric, Priority, Profile, Question, Results, Size};

/// `picker.js` declares the same fields. Views repeat their texts, and their lists of them, so each is
/// stored once and named by its index.
#[derive(Default, Serialize)]
struct Data<'a> {
    texts: Interner<String>,
    lists: Interner<Vec<usize>>,
    /// Each is `nodes/peak/growth/needs/priority`, or `nodes/peak/growth/system`.
    states: Vec<String>,
    /// For each part of a view, its list in each state. Stored this way round, they compress best.
    parts: BTreeMap<&'static str, Vec<usize>>,
    /// The names of the tuned variants, which tables show only when a view compares them.
    variants: Vec<&'a str>,
    sizes: Vec<usize>,
    /// The unit of each figure that the chart can show.
    units: BTreeMap<&'static str, Unit>,
    lines: Vec<Plotted<'a>>,
}

#[derive(Serialize)]
struct Plotted<'a> {
    #[serde(flatten)]
    line: Line<'a>,
    /// The `peak/growth` that it is drawn at, if it is tuned.
    limit: Option<String>,
    /// By figure, and then for each size.
    points: BTreeMap<&'static str, Vec<Option<Point>>>,
}

#[derive(Serialize)]
struct Point {
    name: String,
    value: f64,
    text: String,
    note: String,
}

/// Stores each distinct item once, and gives its index.
#[derive(Default, Serialize)]
#[serde(transparent)]
struct Interner<T> {
    items: Vec<T>,
    #[serde(skip)]
    places: BTreeMap<T, usize>,
}

impl<T: Clone + Ord> Interner<T> {
    fn index(&mut self, item: T) -> usize {
        *self.places.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

/// Every question that the form can ask about one limit, with its key. A key has a bit for each need.
pub(super) fn questions(results: &Results, limit: Option<Limit>) -> Vec<(String, Question)> {
    let mut all = Vec::new();
    for &Size { nodes, .. } in results.askable_sizes() {
        let start = format!("{nodes}/{}", spelt(limit).join("/"));
        let plain = Question {
            nodes,
            max_peak: limit.map(|limit| limit.peak),
            growth: limit.map_or(1.0, |limit| limit.growth),
            replicas: results.question.replicas,
            needs: BTreeSet::new(),
            priority: Priority::Speed,
            system: None,
        };
        for (bits, priority) in (0..1 << results.askable_needs().count())
            .flat_map(|needs| Priority::ALL.map(|by| (needs, by)))
        {
            let needs = results.askable_needs().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
            let needs = needs.map(|(_, need)| need).collect();
            all.push((
                format!("{start}/{bits}/{priority}"),
                Question { needs, priority, ..plain.clone() },
            ));
        }
        for system in systems(results) {
            all.push((
                format!("{start}/{system}"),
                Question { system: Some(system.clone()), ..plain.clone() },
            ));
        }
    }
    all
}

fn plotted<'a>(results: &Results, line: Line<'a>, limit: Option<String>) -> Plotted<'a> {
    let points = |metric: Metric| {
        let point = |(size, row): (&Size, &Option<&Profile>)| {
            let (profile, entry) =
                row.map(|profile| (profile, cells::entry(metric, size, profile)))?;
            let value = crate::report::table::rounded(entry.value?);
            Some(Point {
                name: cells::pen(profile).name,
                value,
                text: entry.text,
                note: entry.note,
            })
        };
        results.askable_sizes().zip(&line.rows).map(point).collect()
    };
    Plotted {
        points: lines::charted(results).map(|chart| (chart.id, points(chart.metric))).collect(),
        line,
        limit,
    }
}

fn unit(metric: Metric) -> Unit {
    match metric {
        Metric::Time(_) => Unit::Time,
        Metric::Bytes => Unit::Bytes,
        Metric::Fullest | Metric::Deviation => Unit::Excess,
        _ => Unit::Count,
    }
}

/// The data as JSON.
pub(super) fn json(results: &Results) -> anyhow::Result<String> {
    let variants = results.schemes.iter().filter(|profile| profile.variant_of.is_some());
    let mut data = Data {
        variants: variants.map(|profile| profile.name.as_str()).collect(),
        sizes: results.askable_sizes().map(|size| size.nodes).collect(),
        units: lines::charted(results).map(|chart| (chart.id, unit(chart.metric))).collect(),
        lines: lines::all(results, None)
            .into_iter()
            .map(|line| plotted(results, line, None))
            .collect(),
        ..Data::default()
    };
    let untuned = data.lines.len();
    for limit in limits(results) {
        let lines = lines::all(results, limit);
        for (key, question) in questions(results, limit) {
            data.states.push(key);
            for (part, texts) in View::new(results, &question).parts(&lines) {
                let list = texts.into_iter().map(|text| data.texts.index(text)).collect();
                data.parts.entry(part).or_default().push(data.lists.index(list));
            }
        }
        let tuned = lines.into_iter().skip(untuned);
        data.lines.extend(tuned.map(|line| plotted(results, line, Some(spelt(limit).join("/")))));
    }
    Ok(serde_json::to_string(&data)?)
}
