//! The top of the page: the form, the answer and the chart.
//!
//! The answer to every question that the form can ask is worked out here. The page's script only looks
//! answers up, so the rule is written once.

mod code;
pub(super) mod lines;
mod states;
mod view;

use serde::Serialize;

use super::Table;
use crate::results::{Family, Need, Priority, Question, Results, Size};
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

/// The peaks that the form offers. It is `[None]` if the run tuned nothing.
fn peaks(results: &Results) -> Vec<Option<f64>> {
    let Some(asked) = results.question.max_peak else { return vec![None] };
    let mut peaks = results.at(results.question.nodes).map(Size::peaks).unwrap_or_default();
    peaks.extend((!peaks.contains(&asked)).then_some(asked));
    peaks.into_iter().map(Some).collect()
}

/// Every question that the form can ask.
pub fn questions(results: &Results) -> Vec<Question> {
    let asked = peaks(results).into_iter().flat_map(|peak| states::questions(results, peak));
    asked.map(|(_, question)| question).collect()
}

/// A peak as the form and the address spell it.
fn spelt(peak: Option<f64>) -> String {
    peak.map(|peak| peak.to_string()).unwrap_or_default()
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
        let peak =
            |peak: f64| (peak.to_string(), format!("{}%", ((peak - 1.0) * 1e8).round() / 1e6), "");
        let metrics = lines::charted(results);
        Ok(Self {
            sizes: results.askable_sizes().map(size).collect(),
            peaks: peaks(results).into_iter().flatten().map(peak).collect(),
            peak: spelt(results.question.max_peak),
            needs: results.askable_needs().map(need).collect(),
            priorities: Priority::ALL.map(priority).into(),
            systems: systems(results).cloned().collect(),
            metrics: metrics
                .map(|chart| (chart.id.to_owned(), chart.label.to_owned(), chart.note))
                .collect(),
            question: results.question.clone(),
            asked: results.question.sentence(),
            shown: view.parts(&lines::all(results, results.question.max_peak)),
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
        Need::ZoneReplicas => ("Replicas across zones", "three nodes in three zones"),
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
