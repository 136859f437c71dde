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
    /// The replicas of a key: three, unless the question has another number.
    Replicas,
    /// [`Op::Lookup`] on two threads at once; the time is for one key of either.
    TwoThreads,
    /// Building from a list of nodes.
    Build,
    /// One node joins. Its time includes its share of any rebuild that is put off.
    Add,
    /// One node leaves: any, or the last where no other can.
    Remove,
}

impl Op {
    /// Every operation.
    pub const ALL: [Self; 11] = {
        use Op::*;
        [
            Lookup,
            Latency,
            HashLookup,
            HashLatency,
            Batch,
            HashBatch,
            Replicas,
            TwoThreads,
            Build,
            Add,
            Remove,
        ]
    };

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

/// A lookup under conditions other than equal nodes and 16-byte keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Workload {
    /// Single lookups in empty caches, which some files hold. They are too short for a clock to time
    /// well, so they are neither measured nor shown.
    Cold,
    /// Nodes of weights 1, 2 and 4.
    MixedWeights,
    /// One of three zones is down.
    ZoneDown,
    /// The replicas of a key, over the nodes' own zones, or over three if they have none.
    ZoneReplicas,
    /// Keys of 8 bytes.
    ShortKeys,
    /// Keys of 36 bytes, as a UUID is written.
    UuidKeys,
    /// Keys of 200 bytes.
    LongKeys,
}

impl Workload {
    /// The workloads that are measured.
    pub const ALL: [Self; 6] = [
        Self::MixedWeights,
        Self::ZoneDown,
        Self::ZoneReplicas,
        Self::ShortKeys,
        Self::UuidKeys,
        Self::LongKeys,
    ];

    /// What follows "with" in a sentence about it.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Cold => "cold caches",
            Self::MixedWeights => "mixed weights",
            Self::ZoneDown => "a zone down",
            Self::ZoneReplicas => "replicas over zones",
            Self::ShortKeys => "8-byte keys",
            Self::UuidKeys => "36-byte keys",
            Self::LongKeys => "200-byte keys",
        }
    }
}

/// What implementations are timed side by side on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Race {
    /// An operation on the cluster as it is given.
    Op(Op),
    /// A lookup under a workload.
    Workload(Workload),
}

impl From<Op> for Race {
    fn from(op: Op) -> Self {
        Self::Op(op)
    }
}

impl From<Workload> for Race {
    fn from(workload: Workload) -> Self {
        Self::Workload(workload)
    }
}
