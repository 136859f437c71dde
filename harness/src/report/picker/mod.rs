//! The top of the page: the form, the answer and the chart.
//!
//! The answer to every question that the form can ask is worked out here. The page's script only looks
//! answers up, so the rule is written once.

pub(super) mod code;
pub(super) mod lines;
mod states;
mod view;

use serde::Serialize;

use super::Table;
use crate::results::{Family, Limit, Need, Priority, Question, Results, Size};
use crate::text;
pub(super) use view::{View, is_featured};

/// A control's value, its label, and a line that explains it.
type Choice = (String, String, &'static str);

#[derive(Serialize)]
pub(super) struct Picker {
    sizes: Vec<Choice>,
    /// This is empty if the run tuned nothing.
    peaks: Vec<Choice>,
    peak: String,
    growths: Vec<Choice>,
    growth: String,
    needs: Vec<Choice>,
    priorities: Vec<Choice>,
    systems: Vec<String>,
    metrics: Vec<Choice>,
    question: Question,
    /// The same in a sentence, for Markdown.
    asked: String,
    /// The answer to `question`, for a reader without the script.
    shown: view::Parts,
    /// The figures of the chart of lookups, for that reader and for Markdown.
    lookups: Table,
    /// What the script needs, as JSON.
    data: String,
}

/// The limits that the form offers. It is `[None]` if the run tuned nothing.
fn limits(results: &Results) -> Vec<Option<Limit>> {
    let Some(asked) = results.question.limit() else { return vec![None] };
    let mut limits = results.at(results.question.nodes).map(Size::limits).unwrap_or_default();
    limits.extend((!limits.contains(&asked)).then_some(asked));
    limits.into_iter().map(Some).collect()
}

/// Every question that the form can ask.
pub fn questions(results: &Results) -> Vec<Question> {
    let at = |size: &Size| {
        let nodes = size.nodes;
        limits(results).into_iter().flat_map(move |limit| states::questions(results, nodes, limit))
    };
    let asked = results.askable_sizes().flat_map(at);
    asked.map(|(_, question)| question).collect()
}

/// A limit's peak and growth, as the form and the address spell them.
fn spelt(limit: Option<Limit>) -> [String; 2] {
    limit.map(|limit| [limit.peak, limit.growth].map(|value| value.to_string())).unwrap_or_default()
}

fn systems(results: &Results) -> impl Iterator<Item = &String> {
    results
        .implementations()
        .filter(|profile| profile.family == Family::System)
        .map(|profile| &profile.name)
}

impl Picker {
    pub(super) fn new(results: &Results, view: &View<'_>) -> anyhow::Result<Self> {
        let size = |size: &Size| (size.nodes.to_string(), text::count(size.nodes), "");
        let asked = results.question.limit();
        let peak = |Limit { peak, .. }| {
            (peak.to_string(), format!("{}%", ((peak - 1.0) * 1e8).round() / 1e6), "")
        };
        let growth = |Limit { growth, .. }| match growth {
            1.0 => (growth.to_string(), "not at all".to_owned(), ""),
            _ => (growth.to_string(), format!("{}×", text::round(growth, 3)), ""),
        };
        let limits = || limits(results).into_iter().flatten();
        let peaks = limits().filter(|limit| limit.growth == results.question.growth).map(peak);
        let growths =
            limits().filter(|limit| Some(limit.peak) == results.question.max_peak).map(growth);
        let (peaks, growths, [peak, growth]) = (peaks.collect(), growths.collect(), spelt(asked));
        let metrics = lines::charted(results);
        Ok(Self {
            sizes: results.askable_sizes().map(size).collect(),
            peaks,
            peak,
            growths,
            growth,
            needs: results.askable_needs().map(need).collect(),
            priorities: Priority::ALL.map(priority).into(),
            systems: systems(results).cloned().collect(),
            metrics: metrics
                .map(|chart| (chart.id.to_owned(), chart.label.to_owned(), chart.note))
                .collect(),
            question: results.question.clone(),
            asked: results.question.sentence(),
            shown: view.parts(&lines::all(results, asked)),
            lookups: lines::lookups(results),
            data: states::json(results)?,
        })
    }
}

fn need(need: Need) -> Choice {
    let (label, meaning) = match need {
        Need::Weights => ("Weights", "a larger node gets more keys"),
        Need::AnyRemoval => ("Removal of any node", "and not only of the newest"),
        Need::MinimalMovement => ("Minimal movement", "no key moves needlessly"),
        Need::Replicas => ("Stable replicas", "several nodes for each key"),
        Need::Agreement => ("Agreement between hosts", "from the list of nodes alone"),
        Need::ZoneReplicas => ("Replicas across zones", "each copy in another zone"),
    };
    (need.to_string(), label.to_owned(), meaning)
}

fn priority(priority: Priority) -> Choice {
    let label = match priority {
        Priority::Speed => "Speed",
        Priority::Balance => "Balance",
        Priority::Memory => "Memory",
        Priority::Resize => "Resizing",
    };
    (priority.to_string(), label.to_owned(), "")
}
