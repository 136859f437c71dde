//! What is timed.

use std::fmt;

use serde::{Deserialize, Serialize};

/// An operation that is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Op {
    /// Lookups of independent keys, hashing included: throughput.
    Lookup,
    /// Lookups in which each key depends on the last answer.
    Latency,
    /// Lookups of independent, ready hashes.
    HashLookup,
    /// Lookups in which each ready hash depends on the last answer.
    HashLatency,
    /// A batch of keys.
    Batch,
    /// A batch of ready hashes.
    HashBatch,
    /// Three replicas of a key.
    Replicas,
    /// [`Op::Lookup`] on two threads at once; the time is for one key of either.
    TwoThreads,
    /// Building from a list of nodes.
    Build,
    /// One node joins.
    Add,
    /// One node leaves: any, or the last where no other can.
    Remove,
}

impl Op {
    /// The operations that criterion and iai-callgrind measure.
    pub const BENCHED: [Self; 4] = [Self::Lookup, Self::Build, Self::Add, Self::Remove];

    /// Whether it builds or changes the placement.
    pub fn is_change(self) -> bool {
        matches!(self, Self::Build | Self::Add | Self::Remove)
    }
}

impl fmt::Display for Op {
    /// Writes the name that results files use.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}
