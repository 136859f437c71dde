//! Property tests for a consistent-hashing scheme. A *law* is a property that it should always have.
//!
//! A [`History`] is a test case: a cluster, and a series of joins, leaves, changes of weight, outages and
//! lookups. [`prove`] plays random and directed histories on a scheme, and [`fuzz`] plays those that it
//! decodes from a fuzzer's bytes. A pass means that no violation was found, and is no proof.

// A history comes from `history`, `player` plays it and calls `checks`, and `verdict` has the outcome.
// `trial` drives those four. `examination` uses it to give a verdict on every law, and `survey` for a report.
// `shrinking` makes a failure small, and `causes` experiments on it. `policies` tests the pool and the policies against plain models.
mod causes;
mod checks;
mod examination;
mod fuzzing;
mod history;
mod player;
#[doc(hidden)]
pub mod policies;
mod shrinking;
mod survey;
mod trial;
mod verdict;

use std::fmt;

pub use examination::prove;
pub use fuzzing::fuzz;
pub use history::History;
pub use trial::Trial;
#[cfg(feature = "timing")]
pub(crate) use trial::{External, Interruption};
pub use verdict::failure::Failure;
pub use verdict::proof::Proof;
#[cfg(feature = "timing")]
pub(crate) use {
    checks::lookup,
    player::subject::{Subject, zone},
};
// These are for ringlab's other crates, and are no promise to anyone else.
#[doc(hidden)]
pub use {
    examination::Examination,
    fuzzing::work_done,
    verdict::counterexample::Counterexample,
    verdict::outcomes::{CutShort, Outcome, Outcomes},
};

use ringlab::{Balance, Guarantees, Movement};
use serde::{Deserialize, Serialize};

/// A statement that holds for a scheme after any history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
#[doc(alias("Property", "Invariant"))]
pub enum Law {
    /// The owner is a current member that can serve; there is none only if no member can.
    Membership,
    /// A change moves keys only to or from the node that changed, or a stated excess besides.
    MinimalMovement,
    /// The same members give the same answers, whatever their order or history.
    Agreement,
    /// r replicas are min(r, usable nodes) different nodes, the owner first, on as many zones as can be.
    DistinctReplicas,
    /// Without zones, one join or leave changes at most one member of a replica set, and only to take in or replace that node.
    StableReplicas,
    /// Shares follow weights, within a bound that follows from the scheme's theory.
    Balance,
    /// Batches, vector paths, layouts and, for our rings and the rendezvous table, a linear scan all agree with a lookup.
    SameAnswers,
    /// A change that cannot be right is refused, and a refused change leaves everything as it was.
    AtomicChange,
    /// Keys that differ in any byte are told apart, and so are names wherever names matter.
    EveryByte,
    /// The keys of a node that is down spread over the others by weight.
    EvenFailover,
    /// A lookup draws no more candidates than the scheme's theory allows, whatever is down.
    BoundedWork,
    /// The same list of nodes gives the same answers when it is built again, and in a new process.
    Repeatability,
    /// A light node gets keys, and a heavy one gets most of them, also after a change of weight.
    Weights,
}

impl Law {
    /// The first eight laws. Its length is part of its type, so it lacks the later ones.
    #[deprecated(note = "use `Law::all`, which has every law")]
    pub const ALL: [Self; 8] = *Self::EVERY.first_chunk().unwrap();

    const EVERY: [Self; 13] = [
        Self::Membership,
        Self::MinimalMovement,
        Self::Agreement,
        Self::DistinctReplicas,
        Self::StableReplicas,
        Self::Balance,
        Self::SameAnswers,
        Self::AtomicChange,
        Self::EveryByte,
        Self::EvenFailover,
        Self::BoundedWork,
        Self::Repeatability,
        Self::Weights,
    ];

    /// Every law.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        Self::EVERY.into_iter()
    }

    /// Whether a scheme with these guarantees promises this law.
    pub fn is_declared(self, guarantees: &Guarantees) -> bool {
        match self {
            Self::MinimalMovement => guarantees.movement != Movement::Unbounded,
            Self::Agreement => guarantees.agreement,
            Self::StableReplicas => guarantees.stable_replicas,
            // No bound on shares holds for all keys and names if some are confused.
            Self::Balance | Self::EveryByte | Self::BoundedWork => {
                guarantees.balance != Balance::Unbounded
            }
            // Shares that equal weights must do so among the nodes that are up, too.
            Self::EvenFailover => guarantees.even_failover || guarantees.balance == Balance::Exact,
            Self::Weights => guarantees.weights,
            Self::Membership
            | Self::DistinctReplicas
            | Self::SameAnswers
            | Self::AtomicChange
            | Self::Repeatability => true,
        }
    }
}

impl fmt::Display for Law {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Membership => "membership",
            Self::MinimalMovement => "minimal movement",
            Self::Agreement => "agreement",
            Self::DistinctReplicas => "distinct replicas",
            Self::StableReplicas => "stable replicas",
            Self::Balance => "balance",
            Self::SameAnswers => "same answers",
            Self::AtomicChange => "atomic change",
            Self::EveryByte => "every byte",
            Self::EvenFailover => "even failover",
            Self::BoundedWork => "bounded work",
            Self::Repeatability => "repeatability",
            Self::Weights => "weights",
        })
    }
}

/// What a law's function returns: nothing, or how the law was broken.
type Verdict = Result<(), String>;

/// Returns a broken [`Verdict`] unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)+));
        }
    };
}
use require;
