//! Every state that the form can be in, with its view, as the data of the page's script.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::lines::{self, Line};
use super::{View, limits, spelt, systems};
use crate::report::cells;
use crate::report::chart::Unit;
use crate::results::{Limit, Metric, Priority, Profile, Question, Results, Size};

/// `picker.js` declares the same fields. A state of the form is one of `clusters` with one of `wishes`.
#[derive(Default, Serialize)]
struct Data<'a> {
    /// Each is `nodes/peak/growth`.
    clusters: Vec<String>,
    /// Each is `needs/priority`, with a bit for each need, or the name of a system.
    wishes: Vec<String>,
    parts: BTreeMap<&'static str, Part>,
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

/// One part of the view, in every state. States repeat their texts, so each is stored once.
#[derive(Default, Serialize)]
struct Part {
    texts: Vec<String>,
    /// For each cluster in turn, and within that for each wish: its texts, by their indexes.
    states: Vec<Vec<usize>>,
    #[serde(skip)]
    indexes: BTreeMap<String, usize>,
}

impl Part {
    fn push(&mut self, texts: Vec<String>) {
        let index = |text: String| {
            *self.indexes.entry(text).or_insert_with_key(|text| {
                self.texts.push(text.clone());
                self.texts.len() - 1
            })
        };
        self.states.push(texts.into_iter().map(index).collect());
    }
}

/// Every question that the form can ask about one size and limit, with its wish.
pub(super) fn questions(
    results: &Results,
    nodes: usize,
    limit: Option<Limit>,
) -> Vec<(String, Question)> {
    let plain = Question {
        nodes,
        max_peak: limit.map(|limit| limit.peak),
        growth: limit.map_or(1.0, |limit| limit.growth),
        replicas: results.question.replicas,
        needs: BTreeSet::new(),
        priority: Priority::Speed,
        system: None,
    };
    let mut all = Vec::new();
    for bits in 0..1 << results.askable_needs().count() {
        let needs = results.askable_needs().enumerate().filter(|(bit, _)| bits >> bit & 1 == 1);
        let ticked = Question { needs: needs.map(|(_, need)| need).collect(), ..plain.clone() };
        all.extend(Priority::ALL.map(|priority| {
            (format!("{bits}/{priority}"), Question { priority, ..ticked.clone() })
        }));
    }
    let like = |system: &String| {
        (system.clone(), Question { system: Some(system.clone()), ..plain.clone() })
    };
    all.into_iter().chain(systems(results).map(like)).collect()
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
    let by_limit = Vec::from_iter(
        limits(results).into_iter().map(|limit| (limit, lines::all(results, limit))),
    );
    for &Size { nodes, .. } in results.askable_sizes() {
        for (limit, lines) in &by_limit {
            let (wishes, questions): (_, Vec<Question>) =
                questions(results, nodes, *limit).into_iter().unzip();
            data.clusters.push(format!("{nodes}/{}", spelt(*limit).join("/")));
            data.wishes = wishes;
            for (part, texts) in
                questions.iter().flat_map(|question| View::new(results, question).parts(lines))
            {
                data.parts.entry(part).or_default().push(texts);
            }
        }
    }
    let untuned = data.lines.len();
    for (limit, lines) in by_limit {
        let tuned = lines.into_iter().skip(untuned);
        data.lines.extend(tuned.map(|line| plotted(results, line, Some(spelt(limit).join("/")))));
    }
    Ok(serde_json::to_string(&data)?)
}
