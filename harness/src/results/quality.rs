//! Balance and movement, as a run records them.

use serde::{Deserialize, Serialize};

/// How evenly keys are shared, over some sets of names. A node's load is its share over its fair share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The root mean square of the loads' distance from 1, sampling noise included.
    pub deviation: f64,
    /// The highest load: its mean over the sets.
    pub peak: f64,
    /// The lowest load: its mean over the sets.
    pub minimum: f64,
    /// The deviation that sampling alone would give.
    pub noise: f64,
    /// The keys counted for each set; `None` if the figures are exact.
    pub samples: Option<usize>,
    /// The extremes; `None` if there was one set.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst: Option<WorstSpread>,
}

/// The worst of several sets of names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstSpread {
    /// How many sets there were.
    pub sets: usize,
    /// The highest load in any.
    pub peak: f64,
    /// The lowest load in any.
    pub minimum: f64,
}

impl Spread {
    /// The sets of names.
    pub fn sets(&self) -> usize {
        self.worst.map_or(1, |worst| worst.sets.max(1))
    }

    /// Four standard errors of the noise's square. That is χ²-distributed, but for a longer tail
    /// where a node gets few keys.
    fn doubt(&self, nodes: usize) -> f64 {
        let freedom = nodes.saturating_sub(1).max(1) as f64 * self.sets() as f64;
        4.0 * self.noise.powi(2) * ((2.0 + self.noise.powi(2)) / freedom).sqrt()
    }

    fn excess(&self) -> f64 {
        (self.deviation.powi(2) - self.noise.powi(2)).max(0.0)
    }

    /// The scheme's own deviation, with the noise taken out; `None` if the sample did not resolve it.
    pub fn resolved(&self, nodes: usize) -> Option<f64> {
        if self.samples.is_none() {
            return Some(self.deviation);
        }
        let clear = self.excess() > (2.0 * self.doubt(nodes)).max(self.noise.powi(2) / 4.0);
        clear.then(|| self.excess().sqrt())
    }

    /// The most that the scheme's own deviation can be, by this sample.
    pub fn at_most(&self, nodes: usize) -> f64 {
        (self.excess() + self.doubt(nodes)).sqrt()
    }

    /// Whether `peak` and `minimum` are the scheme's, and not the sample's.
    pub fn has_extremes(&self) -> bool {
        self.samples.is_none() || self.noise < self.deviation / 3.0
    }

    /// The highest load that was seen, less what sampling could explain.
    pub fn sure_peak(&self, nodes: usize) -> f64 {
        match (self.samples, self.worst) {
            (None, Some(worst)) => worst.peak,
            _ => self.peak - ringlab::internal::chance_excess(self.noise, nodes),
        }
    }
}

/// The load of a cluster's fullest node.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Peak {
    /// Its share over its fair share.
    pub load: f64,
    /// How far sampling may have put that from the truth; 0 if it is exact.
    pub error: f64,
}

/// How full the fullest node of one cluster is, by each thing that fills it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Loads {
    /// The factor by which the cluster was grown; 1 for the cluster as it is.
    pub growth: f64,
    /// By the keys that it owns.
    pub keys: Peak,
    /// By the copies that it holds, if those were counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<Peak>,
    /// If zones or weights make the copies uneven, a sentence that says so.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub crowding: Option<String>,
    /// By the requests that it gets, if a user gave keys.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub requests: Option<f64>,
}

/// What a change moves, in fractions of all keys: the mean of some changes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moved {
    /// All that moves.
    pub moved: f64,
    /// The least that keeps shares in line with weights.
    pub minimum: f64,
    /// What moves between nodes that did not change.
    pub needless: f64,
    /// The standard error that sampling gives `moved`; 0 if it is exact.
    pub error: f64,
    /// The extremes; `None` if there was one change.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub worst: Option<WorstMove>,
}

/// The worst of several changes. Figures are multiples of each change's own minimum.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WorstMove {
    /// How many changes there were.
    pub changes: usize,
    /// The most that moved needlessly.
    pub needless: f64,
    /// The least and the most that the changed node itself took or gave up.
    pub luck: [f64; 2],
}

impl Moved {
    /// Keys moved over the least possible, had the changed node held exactly its fair share.
    pub fn over_least(&self) -> f64 {
        1.0 + self.needless / self.minimum
    }

    /// What the changed node itself took or gave up, over its fair share.
    pub fn luck(&self) -> f64 {
        (self.moved - self.needless) / self.minimum
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sampled(deviation: f64, noise: f64) -> Spread {
        Spread { deviation, peak: 2.0, minimum: 0.0, noise, samples: Some(1000), worst: None }
    }

    #[test]
    fn noise_is_taken_out_of_a_deviation_or_leaves_it_unresolved() {
        assert!((sampled(0.05, 0.03).resolved(1000).unwrap() - 0.04).abs() < 1e-12);
        assert_eq!(sampled(0.05, 0.03).resolved(3), None);
        // However many nodes there are, a tiny remainder under much noise does not count as resolved.
        assert_eq!(sampled(0.52, 0.5).resolved(1_000_000), None);
        assert!(sampled(0.5, 0.5).at_most(10_000) > 0.1);
        assert!(!sampled(0.05, 0.03).has_extremes() && sampled(0.05, 0.01).has_extremes());
    }
}
