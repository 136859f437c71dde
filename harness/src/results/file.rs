//! Reading and writing `results.json`.

use anyhow::{Context, ensure};
use ringlab::internal::versioned;
use serde_json::from_str;

use super::{Machine, Question, Results};

const FORMAT: &str = "ringlab-results";
const VERSION: u32 = 1;

impl Results {
    /// A run that has measured nothing yet.
    pub fn new(machine: Machine, workload: String, question: Question) -> Self {
        Self {
            format: FORMAT.to_owned(),
            version: VERSION,
            machine,
            workload,
            question,
            histories: 0,
            schemes: Vec::new(),
            sizes: Vec::new(),
            hashes: Vec::new(),
            vnodes: Vec::new(),
            goals: Vec::new(),
            simulations: Vec::new(),
            conditions: None,
            crates_hold_names: true,
            plots: Vec::new(),
            criterion_page: None,
        }
    }

    /// Reads a results file. The error says whether it is damaged, newer, or something else.
    pub fn from_json(text: &str) -> anyhow::Result<Self> {
        let results = versioned::read(from_str(text), || from_str(text), (FORMAT, VERSION));
        let results: Self = results.map_err(anyhow::Error::msg)?;
        results.check().context("the file is damaged")?;
        Ok(results)
    }

    fn check(&self) -> anyhow::Result<()> {
        let asked = self.question.nodes;
        ensure!(
            self.at(asked).is_some(),
            "it has no measurements at {asked} nodes, which it asks about"
        );
        let Question { replicas, growth, .. } = self.question;
        let is_askable = (1..=Question::MOST_REPLICAS).contains(&replicas) && growth >= 1.0;
        ensure!(is_askable, "it asks about {replicas} replicas and a growth of {growth}");
        let is_positive = self
            .conditions
            .is_none_or(|conditions| conditions.clock > 0.0 && conditions.crowding > 0.0);
        ensure!(is_positive, "a reading of its noise probe is not positive");
        for size in &self.sizes {
            ensure!(size.limits().len() <= 16, "it is tuned to over 16 limits at one size");
            ensure!(size.nodes > 0, "it has a cluster of no nodes");
            for (name, cell) in &size.cells {
                ensure!(
                    self.profile(name).is_some(),
                    "it measures {name:?} but does not describe it"
                );
                let rounds = cell.times.values().chain(cell.workloads.values());
                let positive =
                    rounds.flatten().chain(cell.criterion.values()).all(|&time| time > 0.0);
                ensure!(positive, "a time of {name:?} at {} nodes is not positive", size.nodes);
            }
        }
        Ok(())
    }

    /// The file's text.
    pub fn to_json(&self) -> anyhow::Result<String> {
        Ok(serde_json::to_string(self)? + "\n")
    }
}
