//! The answer to every question that the picker can ask, worked out here.
//! The page's script only looks them up, so the rule is written once.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::recommend::{self, Answer};
use crate::results::Family;
use crate::results::{Need, Priority, Question, Results};
use crate::text;

/// A control's value and its label.
type Choice = (String, String);

#[derive(Serialize)]
pub(super) struct Picker {
    sizes: Vec<Choice>,
    needs: Vec<Choice>,
    priorities: Vec<Choice>,
    systems: Vec<String>,
    question: Question,
    /// The answer to `question`, for a reader without the script.
    shown: BTreeMap<&'static str, Vec<String>>,
    lookup: Lookup,
}

/// Answers repeat their sentences, so each is stored once and named by its index.
#[derive(Default, Serialize)]
struct Lookup {
    texts: Vec<String>,
    /// By `nodes/needs/priority`, or `nodes/system`: for each part of the answer, its texts.
    answers: BTreeMap<String, BTreeMap<&'static str, Vec<usize>>>,
}

impl Picker {
    pub(super) fn new(results: &Results) -> Self {
        let sizes = results.sizes.iter().filter(|size| size.is_complete()).map(|size| size.nodes);
        let systems = results.schemes.iter().filter(|profile| profile.family == Family::System);
        let systems: Vec<String> = systems.map(|profile| profile.name.clone()).collect();

        let (mut lookup, mut known) = (Lookup::default(), BTreeMap::new());
        let mut ask = |key: String, question: Question| {
            let mut index = |text: String| {
                *known.entry(text).or_insert_with_key(|text: &String| {
                    lookup.texts.push(text.clone());
                    lookup.texts.len() - 1
                })
            };
            let parts = parts(results, recommend::answer(results, &question)).into_iter();
            let parts =
                parts.map(|(part, texts)| (part, texts.into_iter().map(&mut index).collect()));
            let parts = parts.collect();
            lookup.answers.insert(key, parts);
        };
        for nodes in sizes.clone() {
            for (chosen, priority) in
                (0..1 << Need::ALL.len()).flat_map(|at| Priority::ALL.map(|by| (at, by)))
            {
                let needs =
                    Need::ALL.into_iter().enumerate().filter(|(bit, _)| chosen >> bit & 1 == 1);
                let needs: Vec<Need> = needs.map(|(_, need)| need).collect();
                let named: Vec<String> = needs.iter().map(Need::to_string).collect();
                let question =
                    Question { nodes, needs: needs.into_iter().collect(), priority, system: None };
                ask(format!("{nodes}/{}/{priority}", named.join("+")), question);
            }
            for system in &systems {
                let (needs, priority) = (Default::default(), Priority::Speed);
                ask(
                    format!("{nodes}/{system}"),
                    Question { nodes, needs, priority, system: Some(system.clone()) },
                );
            }
        }
        Self {
            sizes: sizes.map(|nodes| (nodes.to_string(), text::count(nodes))).collect(),
            needs: Need::ALL.map(|need| (need.to_string(), need_label(need).to_owned())).into(),
            priorities: Priority::ALL
                .map(|by| (by.to_string(), priority_label(by).to_owned()))
                .into(),
            systems,
            shown: parts(results, recommend::answer(results, &results.question)),
            question: results.question.clone(),
            lookup,
        }
    }
}

/// An answer as the texts of each element of `picker.html` that has a `data-part`.
fn parts(results: &Results, answer: Answer) -> BTreeMap<&'static str, Vec<String>> {
    let profile = answer.scheme.as_deref().and_then(|name| results.profile(name));
    let code = profile.and_then(|profile| {
        let features = if profile.family == Family::System { " --features systems" } else { "" };
        Some(format!("// cargo add ringlab{features}\n{}", profile.example.as_ref()?))
    });
    let (runner_up, comparison) = answer.runner_up.unzip();
    let excluded = answer.excluded.iter().map(|(name, objection)| format!("{name} {objection}"));
    BTreeMap::from([
        ("scheme", vec![answer.scheme.clone().unwrap_or_else(|| "none of these".to_owned())]),
        (
            "summary",
            profile
                .map(|at| format!("{}. As measured: {}", at.summary, at.spec))
                .into_iter()
                .collect(),
        ),
        ("reasons", answer.reasons),
        ("caveats", answer.caveats),
        ("runner", runner_up.into_iter().collect()),
        ("comparison", comparison.into_iter().collect()),
        ("excluded", excluded.collect()),
        ("code", code.into_iter().collect()),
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
