//! The answer to every question that the picker can ask, worked out here.
//! The page's script only looks them up, so the rule is written once.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::fits::{self, TradeOff};
use super::{Figure, Table};
use crate::recommend::{self, Answer};
use crate::results::{Family, Need, Priority, Profile, Question, Results, Size};
use crate::text;

/// A control's value and its label.
type Choice = (String, String);

/// An answer as lists of texts. Those that are shown as they are have a `data-part` in `picker.html`.
type Parts = BTreeMap<&'static str, Vec<String>>;

#[derive(Serialize)]
pub(super) struct Picker {
    sizes: Vec<Choice>,
    /// None, if the run tuned nothing.
    peaks: Vec<Choice>,
    peak: String,
    needs: Vec<Choice>,
    priorities: Vec<Choice>,
    systems: Vec<String>,
    question: Question,
    /// The answer to `question`, for a reader without the script.
    shown: Parts,
    /// For each size, every scheme that fits some question.
    tables: Vec<Table>,
    /// By the key that an answer names.
    charts: BTreeMap<String, Figure>,
    lookup: Lookup,
}

/// Answers repeat their sentences, and their lists of them, so each is stored once and named by its index.
#[derive(Default, Serialize)]
struct Lookup {
    parts: Vec<&'static str>,
    texts: Pool<String>,
    lists: Pool<Vec<usize>>,
    /// By `nodes/peak/needs/priority`, or `nodes/peak/system`: a list for each of `parts`.
    answers: BTreeMap<String, Vec<usize>>,
}

#[derive(Default, Serialize)]
#[serde(transparent)]
struct Pool<T> {
    items: Vec<T>,
    #[serde(skip)]
    places: BTreeMap<T, usize>,
}

impl<T: Clone + Ord> Pool<T> {
    fn index(&mut self, item: T) -> usize {
        *self.places.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}

impl Lookup {
    fn add(&mut self, key: String, parts: Parts) {
        self.parts = parts.keys().copied().collect();
        let list = |texts: Vec<String>| {
            self.lists.index(texts.into_iter().map(|text| self.texts.index(text)).collect())
        };
        self.answers.insert(key, parts.into_values().map(list).collect());
    }
}

fn spelt(peak: Option<f64>) -> String {
    peak.map(|peak| peak.to_string()).unwrap_or_default()
}

/// Every question about one size and peak, with the end of its key. Needs are a bit each.
fn questions(asked: &Question, systems: &[String]) -> Vec<(String, Question)> {
    let mut all = Vec::new();
    for (chosen, priority) in
        (0..1 << Need::ALL.len()).flat_map(|at| Priority::ALL.map(|by| (at, by)))
    {
        let needs = Need::ALL.into_iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1);
        let needs = needs.map(|(_, need)| need).collect();
        all.push((
            format!("{chosen}/{priority}"),
            Question { needs, priority, system: None, ..*asked },
        ));
    }
    for system in systems {
        let (needs, priority) = (BTreeSet::new(), Priority::Speed);
        all.push((
            system.clone(),
            Question { needs, priority, system: Some(system.clone()), ..*asked },
        ));
    }
    all
}

impl Picker {
    pub(super) fn new(results: &Results) -> anyhow::Result<Self> {
        let asked = &results.question;
        let sizes = results.sizes.iter().filter(|at| at.is_complete() || at.nodes == asked.nodes);
        let systems = results.schemes.iter().filter(|profile| profile.family == Family::System);
        let mut peaks = results.at(asked.nodes).map(Size::peaks).unwrap_or_default();
        peaks.retain(|_| asked.max_peak.is_some());
        peaks.extend(asked.max_peak.filter(|peak| !peaks.contains(peak)));
        let overload = |peak: f64| format!("{}%", ((peak - 1.0) * 1e8).round() / 1e6);
        let mut picker = Self {
            sizes: sizes
                .clone()
                .map(|size| (size.nodes.to_string(), text::count(size.nodes)))
                .collect(),
            peaks: peaks.iter().map(|&peak| (peak.to_string(), overload(peak))).collect(),
            peak: spelt(asked.max_peak),
            needs: Need::ALL.map(|need| (need.to_string(), need_label(need).to_owned())).into(),
            priorities: Priority::ALL
                .map(|by| (by.to_string(), priority_label(by).to_owned()))
                .into(),
            systems: systems.map(|profile| profile.name.clone()).collect(),
            question: asked.clone(),
            shown: Parts::new(),
            tables: Vec::new(),
            charts: BTreeMap::new(),
            lookup: Lookup::default(),
        };
        if let Some(size) = results.at(asked.nodes) {
            picker.shown = picker.ask(results, size, asked)?;
        }
        let peaks = peaks.iter().copied().map(Some).chain(peaks.is_empty().then_some(None));
        for size in sizes {
            let mut fitting = BTreeSet::new();
            for max_peak in peaks.clone() {
                let asked = Question { nodes: size.nodes, max_peak, ..asked.clone() };
                for (wish, question) in questions(&asked, &picker.systems) {
                    let parts = picker.ask(results, size, &question)?;
                    fitting.extend(parts["fits"].iter().cloned());
                    picker.lookup.add(format!("{}/{}/{wish}", size.nodes, spelt(max_peak)), parts);
                }
            }
            let table = fits::fits_table(results, size, |name| fitting.contains(name));
            picker.tables.push(Table { only_at: Some(size.nodes), ..table });
        }
        Ok(picker)
    }

    /// Answers a question, and draws its chart if no earlier one had the same.
    fn ask(
        &mut self,
        results: &Results,
        size: &Size,
        question: &Question,
    ) -> anyhow::Result<Parts> {
        let (answer, chart) =
            (recommend::answer(results, question), TradeOff::new(results, size, question));
        if !self.charts.contains_key(&chart.key) {
            let usual = Question { needs: self.question.needs.clone(), ..question.clone() };
            let figure = chart.figure(&recommend::answer(results, &usual).fits)?;
            self.charts.insert(chart.key.clone(), figure);
        }
        Ok(parts(results, answer, &chart))
    }
}

/// A program, after the command that adds the library. No registry has it, so that takes a path.
fn code(profile: &Profile) -> Option<String> {
    let features = match profile.family {
        Family::System => " --features systems",
        _ if profile.name.contains("hash=") => " --features hashes",
        _ => "",
    };
    Some(format!(
        "// With a checkout of ringlab beside your crate:\n// cargo add ringlab --path ../ringlab/impls{features}\n{}",
        profile.example.as_ref()?
    ))
}

fn parts(results: &Results, answer: Answer, chart: &TradeOff<'_>) -> Parts {
    let profile = answer.scheme.as_deref().and_then(|name| results.profile(name));
    let (runner_up, comparison) = answer.runner_up.unzip();
    let excluded = answer.excluded.iter().map(|(name, objection)| format!("{name} {objection}"));
    BTreeMap::from([
        ("scheme", vec![answer.scheme.clone().unwrap_or_else(|| "none of these".to_owned())]),
        ("summary", Vec::from_iter(profile.map(|at| format!("{}.", at.summary)))),
        ("reasons", answer.reasons),
        ("caveats", answer.caveats),
        ("runner", Vec::from_iter(runner_up)),
        ("comparison", Vec::from_iter(comparison)),
        ("excluded", excluded.collect()),
        ("code", Vec::from_iter(profile.and_then(code))),
        ("chart", vec![chart.key.clone()]),
        ("finding", vec![chart.finding(&answer.fits)]),
        ("front", chart.front(&answer.fits)),
        ("fits", answer.fits),
    ])
}

fn need_label(need: Need) -> &'static str {
    match need {
        Need::Weights => "Nodes have weights",
        Need::AnyRemoval => "Any node can leave",
        Need::MinimalMovement => "No key moves needlessly",
        Need::Replicas => "Stable replica sets",
        Need::Agreement => "Hosts agree without shared history",
    }
}

fn priority_label(priority: Priority) -> &'static str {
    match priority {
        Priority::Speed => "Speed",
        Priority::Balance => "Balance",
        Priority::Memory => "Memory",
        Priority::Resize => "Resizing",
    }
}
