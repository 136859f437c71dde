//! What a simulation leaves for its charts.

use serde::{Deserialize, Serialize};

use crate::text;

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

/// A figure that sums up one run of a simulation.
pub struct Outcome {
    /// Its name, as a heading.
    pub label: &'static str,
    /// Its value, if the run has one.
    pub of: fn(&Simulation, &Trajectory) -> Option<f64>,
    /// How it is written.
    pub format: fn(f64) -> String,
    /// Whether less is better.
    pub is_cost: bool,
}

impl Outcome {
    /// Those that a page shows.
    #[rustfmt::skip]
    pub const ALL: [Self; 6] = [
        Self { label: "Keys moved", of: |_, run| run.moved.first().copied(), format: text::percent, is_cost: true },
        Self { label: "Hit rate before", of: Simulation::warm, format: text::percent, is_cost: false },
        Self { label: "Lowest", of: |of, run| Some(of.lowest_hit_rate(run)), format: text::percent, is_cost: false },
        Self { label: "At the end", of: |_, run| run.hit_rate.last().copied(), format: text::percent, is_cost: false },
        Self { label: "Origin at worst", of: Simulation::surge, format: text::times, is_cost: true },
        Self { label: "Busiest node", of: |of, run| Some(of.busiest(run)), format: text::times, is_cost: true },
    ];
}

impl Simulation {
    /// Divides a run's windows into those before the first event, and those from then on.
    fn divide<'a>(&self, windows: &'a [f64]) -> (&'a [f64], &'a [f64]) {
        let first = self.events.first().map_or(0, |event| event.at / self.window.max(1));
        windows.split_at(windows.len().min(first as usize))
    }

    /// The mean hit rate before the first event, if there was such a time.
    fn warm(&self, run: &Trajectory) -> Option<f64> {
        let (before, _) = self.divide(&run.hit_rate);
        (!before.is_empty()).then(|| before.iter().sum::<f64>() / before.len() as f64)
    }

    pub(crate) fn lowest_hit_rate(&self, run: &Trajectory) -> f64 {
        self.divide(&run.hit_rate).1.iter().copied().fold(1.0, f64::min)
    }

    pub(crate) fn busiest(&self, run: &Trajectory) -> f64 {
        self.divide(&run.busiest).1.iter().copied().fold(0.0, f64::max)
    }

    /// The origin's highest load over its load before the first event.
    pub(crate) fn surge(&self, run: &Trajectory) -> Option<f64> {
        let usual = self.warm(run).filter(|&warm| warm < 1.0)?;
        Some((1.0 - self.lowest_hit_rate(run)) / (1.0 - usual))
    }

    /// The text of `simulation.json`.
    pub fn to_json(&self) -> anyhow::Result<String> {
        let file =
            serde_json::json!({"format": "ringlab-simulation", "version": 1, "simulation": self});
        Ok(serde_json::to_string(&file)? + "\n")
    }
}
