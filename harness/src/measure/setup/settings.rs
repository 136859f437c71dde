//! What a run is to measure, and for how long.

use std::time::Duration;

use ringlab::Node;

use crate::measure::setup::workload;
use crate::measure::untimed::quality::Effort;
use crate::measure::{KeySet, Pace};
use crate::results::{Limit, Question};

/// What to measure.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RunSettings {
    /// Clusters on which everything is measured.
    pub clusters: Vec<Vec<Node>>,
    /// Sizes at which only lookups by key and memory are.
    pub lookup_sizes: Vec<usize>,
    /// The size at which two threads race one, if any.
    pub threads_at: Option<usize>,
    /// The sizes, among the clusters, at which servers' workloads are raced.
    pub workloads_at: Vec<usize>,
    /// The user's keys; otherwise they are generated.
    pub keys: Option<KeySet>,
    /// What the nodes and keys are, for the report to say.
    pub workload: String,
    /// The question that the report answers first.
    pub question: Question,
    /// The peaks that schemes are tuned to, besides the question's.
    pub peaks: Vec<f64>,
    /// The most points, or half the most slots, of a tuned scheme that the question does not ask about.
    pub most_points: usize,
    /// How long samples take.
    pub pace: Pace,
    /// The time after which no further process starts, once five have run.
    pub budget: Duration,
    /// How much work goes into balance and movement.
    pub effort: Effort,
    /// Histories in which the laws are observed.
    pub histories: u64,
    /// Whether to play the scenarios that ship.
    pub simulate: bool,
}

impl RunSettings {
    /// About a minute: 10, 100 and 1,000 nodes.
    pub fn quick() -> Self {
        Self {
            clusters: [10, 100, 1000].map(workload::nodes).into(),
            lookup_sizes: Vec::new(),
            threads_at: None,
            workloads_at: Vec::new(),
            keys: None,
            workload: "equal nodes and 16-byte keys".to_owned(),
            question: Question::default(),
            peaks: vec![1.05, 1.1, 1.25],
            most_points: 1 << 21,
            pace: Pace {
                slice: Duration::from_micros(150),
                warm_up: Duration::from_millis(40),
                patience: Duration::from_secs(1),
            },
            budget: Duration::from_secs(50),
            effort: Effort {
                bytes: 2 << 20,
                sampling: Duration::from_millis(25),
                time_limit: Duration::from_millis(500),
            },
            histories: 40,
            simulate: true,
        }
    }

    /// The factors by which a cluster is taken to grow: none, the usual one and the question's.
    pub(crate) fn growths(&self) -> Vec<f64> {
        let others = self.question.max_peak.map(|_| [Question::USUAL_GROWTH, self.question.growth]);
        distinct([1.0].into_iter().chain(others.into_iter().flatten()))
    }

    /// Every limit that schemes are tuned to: each peak with each growth.
    pub(crate) fn limits(&self) -> Vec<Limit> {
        let peaks = distinct(self.peaks.iter().copied().chain(self.question.max_peak));
        let with = |peak| self.growths().into_iter().map(move |growth| Limit { peak, growth });
        peaks.into_iter().flat_map(with).collect()
    }

    /// Measures only this cluster, and asks about it.
    pub fn race_on(&mut self, nodes: Vec<Node>) {
        self.question.nodes = nodes.len();
        (self.clusters, self.simulate) = (vec![nodes], false);
    }

    /// A few minutes: up to 10,000 nodes, and servers' workloads.
    pub fn thorough() -> Self {
        Self {
            clusters: [10, 100, 1000, 10_000].map(workload::nodes).into(),
            workloads_at: vec![10, 100],
            most_points: 1 << 23,
            pace: Pace {
                slice: Duration::from_micros(250),
                patience: Duration::from_secs(12),
                ..Self::quick().pace
            },
            budget: Duration::from_secs(310),
            effort: Effort {
                bytes: 8 << 20,
                sampling: Duration::from_millis(100),
                time_limit: Duration::from_millis(500),
            },
            histories: 150,
            ..Self::quick()
        }
    }

    /// The same with 100,000 nodes, the sizes round a power of two, two threads, and workloads at 1,000 nodes.
    pub fn full() -> Self {
        let (lookup_sizes, budget) = (vec![1024, 1025, 100_000], Duration::from_secs(1800));
        Self {
            lookup_sizes,
            threads_at: Some(1000),
            workloads_at: vec![10, 100, 1000],
            budget,
            ..Self::thorough()
        }
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}
