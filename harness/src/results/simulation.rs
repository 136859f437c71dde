//! What a simulation leaves for its charts.

use serde::{Deserialize, Serialize};

/// One scenario, played by each of its runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// What happens in it.
    pub title: String,
    /// The nodes at the start.
    pub nodes: usize,
    /// The requests that are charted.
    pub requests: u64,
    /// The requests behind each point.
    pub window: u64,
    /// The timeline.
    pub events: Vec<Milestone>,
    /// The schemes and policies.
    pub runs: Vec<Trajectory>,
}

/// An event.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Milestone {
    /// The requests before it.
    pub at: u64,
    /// What happens.
    pub label: String,
}

/// One scheme and policy over time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trajectory {
    /// Its name.
    pub name: String,
    /// For each event, the fraction of the key space that got another owner.
    pub moved: Vec<f64>,
    /// For each window, the fraction of requests that a cache answered. The rest reach the origin.
    pub hit_rate: Vec<f64>,
    /// For each window, the requests of the busiest node over its fair share.
    pub busiest: Vec<f64>,
}

impl Simulation {
    /// The text of `simulation.json`.
    pub fn to_json(&self) -> anyhow::Result<String> {
        let file =
            serde_json::json!({"format": "ringlab-simulation", "version": 1, "simulation": self});
        Ok(serde_json::to_string(&file)? + "\n")
    }
}
