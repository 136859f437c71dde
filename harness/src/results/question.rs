//! What a user asks of a run.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use ringlab::internal::Limit;
use ringlab::{Guarantees, Movement};
use serde::{Deserialize, Serialize};

use crate::text;

/// Something that a scheme must be able to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Need {
    /// Nodes of different sizes.
    Weights,
    /// Any node can leave.
    AnyRemoval,
    /// No key moves between nodes that did not change.
    MinimalMovement,
    /// Replica sets that change by one node at a time.
    Replicas,
    /// Hosts agree without sharing a history.
    Agreement,
    /// Replicas in different zones, on every request.
    ZoneReplicas,
}

impl Need {
    /// The first five needs. [`Need::all`] has every one.
    pub const ALL: [Self; 5] =
        [Self::Weights, Self::AnyRemoval, Self::MinimalMovement, Self::Replicas, Self::Agreement];

    /// Every need.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::ALL.into_iter().chain([Self::ZoneReplicas])
    }

    /// What a scheme that does not meet it lacks.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Weights => "weights",
            Self::AnyRemoval => "removal of any node",
            Self::MinimalMovement => "minimal movement",
            Self::Replicas => "stable replicas",
            Self::Agreement => "agreement between hosts",
            Self::ZoneReplicas => "replicas across zones",
        }
    }

    /// Whether a scheme with these guarantees meets it.
    pub fn is_met(self, guarantees: &Guarantees) -> bool {
        match self {
            Self::Weights => guarantees.weights,
            Self::AnyRemoval => guarantees.any_removal,
            Self::MinimalMovement => guarantees.movement == Movement::Minimal,
            Self::Replicas => guarantees.stable_replicas,
            Self::Agreement => guarantees.agreement,
            Self::ZoneReplicas => guarantees.zones,
        }
    }
}

/// What matters most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Priority {
    /// Time for a lookup by key, over independent keys; or for its replicas, if those are needed.
    Speed,
    /// Deviation of the shares, without sampling noise.
    Balance,
    /// Heap.
    Memory,
    /// Time for a join and a leave together.
    Resize,
}

impl Priority {
    /// Every priority.
    pub const ALL: [Self; 4] = [Self::Speed, Self::Balance, Self::Memory, Self::Resize];
}

/// Gives an enum the spelling of its serialised form, in both directions.
macro_rules! spelt {
    ($type:ty, $noun:literal, $all:expr) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.serialize(f)
            }
        }

        impl FromStr for $type {
            type Err = anyhow::Error;

            fn from_str(word: &str) -> anyhow::Result<Self> {
                let words: Vec<String> = $all.map(|known| known.to_string()).collect();
                let at = words.iter().position(|known| known.eq_ignore_ascii_case(word.trim()));
                at.and_then(|place| $all.nth(place)).ok_or_else(|| {
                    let advice = text::suggest(word, words.iter().map(String::as_str));
                    anyhow::anyhow!("unknown {} {word:?}; {advice}", $noun)
                })
            }
        }
    };
}
spelt!(Need, "need", Need::all());
spelt!(Priority, "priority", Priority::ALL.into_iter());

/// What a user wants to know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Question {
    /// The cluster's size, which must be one that was measured.
    pub nodes: usize,
    /// What the scheme must do.
    pub needs: BTreeSet<Need>,
    /// What matters most.
    pub priority: Priority,
    /// The scheme of a real system that must be matched.
    pub system: Option<String>,
    /// The most that a node may have, over its fair share; `None` takes each scheme's default options.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_peak: Option<f64>,
    /// The factor by which the cluster may grow, while it keeps within `max_peak`.
    #[serde(default = "no_growth", skip_serializing_if = "is_no_growth")]
    pub growth: f64,
    /// The number of replicas that were timed and counted for each key.
    #[serde(default = "usual_replicas", skip_serializing_if = "is_usual_replicas")]
    pub replicas: usize,
}

pub(super) fn no_growth() -> f64 {
    1.0
}

pub(super) fn is_no_growth(growth: &f64) -> bool {
    *growth == no_growth()
}

fn is_usual_replicas(replicas: &usize) -> bool {
    *replicas == usual_replicas()
}

fn usual_replicas() -> usize {
    Question::USUAL_REPLICAS
}

impl Question {
    /// The growth that is assumed unless the user says.
    pub const USUAL_GROWTH: f64 = 4.0;

    /// The number of replicas that is assumed unless the user says.
    pub const USUAL_REPLICAS: usize = 3;

    /// The most replicas that can be asked about, which is the most that a table stores.
    pub const MOST_REPLICAS: usize = 16;

    /// The balance that schemes are tuned to keep, if they are tuned.
    pub fn limit(&self) -> Option<Limit> {
        self.max_peak.map(|peak| Limit { peak, growth: self.growth })
    }

    /// The number of nodes once the cluster has grown.
    pub fn grown_nodes(&self) -> usize {
        (self.nodes as f64 * self.growth).round() as usize
    }

    /// Whether a request asks for several nodes.
    pub fn needs_replicas(&self) -> bool {
        [Need::Replicas, Need::ZoneReplicas].iter().any(|need| self.needs.contains(need))
    }

    /// What was asked, in a sentence.
    pub fn sentence(&self) -> String {
        let nodes = text::nodes(self.nodes);
        if let Some(system) = &self.system {
            return format!("The question: {nodes}, placed exactly like {system}.");
        }
        let needs: Vec<&str> = self.needs.iter().map(|need| need.noun()).collect();
        let needs =
            if needs.is_empty() { "no particular need".to_owned() } else { text::list(&needs) };
        let peak =
            self.max_peak.map(|peak| format!("; no node with over {peak} times its fair share"));
        let peak = peak.unwrap_or_default();
        format!("The question: {nodes}; {needs}{peak}; {} matters most.", self.priority)
    }
}

impl Default for Question {
    /// A cache tier of 100 uneven nodes, any of which may fail, routed by many clients.
    fn default() -> Self {
        let needs =
            [Need::Weights, Need::AnyRemoval, Need::MinimalMovement, Need::Agreement].into();
        Self {
            nodes: 100,
            needs,
            priority: Priority::Speed,
            system: None,
            max_peak: Some(1.1),
            growth: Self::USUAL_GROWTH,
            replicas: Self::USUAL_REPLICAS,
        }
    }
}
