//! The groups that implementations are shown in.

use ringlab::Scheme;
use ringlab::internal::Kind;
use serde::{Deserialize, Serialize};

/// The group that a scheme is shown in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// ringlab's ring, in any structure. These are checked against a linear scan.
    Ring,
    /// ringlab's other schemes: tables, arithmetic and scores.
    Formula,
    /// A match for a real system, key for key.
    System,
    /// Another crate, or a user's own implementation.
    #[serde(rename = "peer")]
    ThirdParty,
    /// The lower bound on a lookup, which is one hash and one load. It is no scheme.
    #[serde(rename = "floor")]
    LowerBound,
}

impl Family {
    /// The group of a scheme of the registry.
    pub fn of(scheme: &Scheme) -> Self {
        match scheme.entry().kind {
            Kind::Ring => Self::Ring,
            Kind::Table | Kind::Formula => Self::Formula,
            Kind::System => Self::System,
        }
    }

    /// Whether this is a scheme of ringlab's own design.
    pub fn is_own(self) -> bool {
        matches!(self, Self::Ring | Self::Formula)
    }
}
