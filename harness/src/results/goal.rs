//! The project's own goals. `just goals` prints them, and results of older runs hold them.

use serde::{Deserialize, Serialize};

use super::Interval;

/// A figure with a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    /// What of ours was measured.
    pub ours: String,
    /// What it was measured against.
    pub against: String,
    /// The target.
    pub target: Target,
    /// The figure.
    pub measured: Interval,
    /// Our median nanoseconds and theirs, for a figure that is a ratio of times.
    pub times: Option<[f64; 2]>,
}

/// What a [`Goal`] asks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// Their time over ours is at least this.
    Faster(f64),
    /// Our cost over theirs is at most this.
    Within(f64),
    /// Bytes a point are at most this.
    BytesAPoint(f64),
    /// Our cost over theirs is shown, and has no target.
    Shown,
}

impl Goal {
    /// Whether the median meets the target, if there is one.
    pub fn is_met(&self) -> Option<bool> {
        match self.target {
            Target::Faster(least) => Some(self.measured.middle >= least),
            Target::Within(most) | Target::BytesAPoint(most) => Some(self.measured.middle <= most),
            Target::Shown => None,
        }
    }
}
