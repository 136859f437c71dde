use std::cmp::Ordering;
use std::fmt;

/// The largest weight. Sums and ratios of weights stay finite below it.
pub const MAX_WEIGHT: f64 = 4_294_967_296.0;

/// Why a placement could not be built or changed. A refused change leaves everything as it was.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A node's name is the empty string.
    EmptyName,
    /// This name is already a member.
    DuplicateName(String),
    /// No member has this name.
    UnknownNode(String),
    /// A weight is negative, not finite, or above [`MAX_WEIGHT`].
    InvalidWeight {
        /// The node's name.
        node: String,
        /// The weight that was refused.
        weight: f64,
    },
    /// There are nodes, but every weight is 0.
    AllDrained,
    /// The scheme gives every node the same share, and this node asks for another.
    WeightsUnsupported {
        /// The node's name.
        node: String,
        /// The weight that was refused.
        weight: f64,
    },
    /// The scheme numbers its nodes and can drop only the last.
    OnlyLastCanLeave {
        /// The node that was to leave.
        node: String,
        /// The one that could.
        last: String,
    },
    /// A Maglev table's size is not a prime, or is smaller than the number of nodes.
    InvalidTableSize {
        /// The size that was refused.
        size: usize,
        /// The nodes that need a slot.
        nodes: usize,
    },
    /// A size is past one of the [`limits`](crate::limits).
    TooLarge {
        /// What was counted, in the plural.
        what: &'static str,
        /// How many were asked for.
        requested: u64,
        /// How many are allowed.
        limit: u64,
    },
    /// An option has a value that cannot work.
    InvalidOption {
        /// The option's name.
        option: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// A node has a setting that this scheme cannot take.
    InvalidNode {
        /// The node's name.
        node: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A [`Pool`](crate::Pool) or a [`Live`](crate::policy::Live) handle was offered an epoch that is not past its own.
    StaleEpoch {
        /// The epoch that was refused.
        offered: u64,
        /// The one in force.
        current: u64,
    },
    /// A [`Pool`](crate::Pool) or a [`Live`](crate::policy::Live) handle was offered a placement before its migration finished.
    Migrating {
        /// The epoch that is being migrated to.
        epoch: u64,
    },
    /// Text is not a [`Scheme`](crate::Scheme). This says why.
    InvalidScheme(String),
    /// A snapshot cannot be read, trusted or made. This says why.
    InvalidSnapshot(String),
    /// A placement was to change through a `&` or an `Arc` that others hold too.
    Shared,
}

impl Error {
    pub(crate) fn option(option: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { option, reason: reason.into() }
    }

    /// Refuses any epoch but the one in force, so that a late message cannot end a later migration.
    pub(crate) fn unless_in_force(offered: u64, current: u64) -> Result<(), Self> {
        match offered.cmp(&current) {
            Ordering::Less => Err(Self::StaleEpoch { offered, current }),
            Ordering::Equal => Ok(()),
            Ordering::Greater => {
                Err(Self::option("epoch", format!("{offered} has not been published")))
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::EmptyName => write!(f, "a node has an empty name"),
            Self::DuplicateName(name) => {
                write!(f, "{name:?} is already a member; rename or drop one of the two")
            }
            Self::UnknownNode(name) => write!(f, "no member is named {name:?}"),
            Self::InvalidWeight { node, weight } => {
                write!(f, "{node:?} has weight {weight:?}; use a number from 0 to {MAX_WEIGHT}")
            }
            Self::AllDrained => {
                write!(f, "every weight is 0, so no node can serve; give one a positive weight")
            }
            Self::WeightsUnsupported { node, weight } => write!(
                f,
                "{node:?} has weight {weight}, but this scheme cannot honour weights; \
                 make them equal and positive, or use a weighted scheme"
            ),
            Self::OnlyLastCanLeave { node, last } => {
                write!(
                    f,
                    "{node:?} cannot leave: this scheme can drop only its last node, {last:?}"
                )
            }
            Self::InvalidTableSize { size, nodes } => write!(
                f,
                "a table of {size} slots cannot work: its size must be a prime no smaller than \
                 the number of nodes ({nodes}), and 100 times that keeps shares within 1%"
            ),
            Self::TooLarge { what, requested, limit } => {
                write!(f, "{requested} {what} are past the limit of {limit} {what}")?;
                f.write_str(match *what {
                    "points" => {
                        "; a ring's points grow with its weights, so scale those down, or use \
                         rendezvous-table, which takes weights at any scale"
                    }
                    _ => "",
                })
            }
            Self::InvalidOption { option, reason } => write!(f, "option {option}: {reason}"),
            Self::InvalidNode { node, reason } => write!(f, "node {node:?}: {reason}"),
            Self::StaleEpoch { offered, current } => {
                write!(f, "epoch {offered} is refused: epoch {current} is already in force")
            }
            Self::Migrating { epoch } => {
                write!(f, "the migration to epoch {epoch} is still going on; finish it first")
            }
            Self::InvalidScheme(reason) | Self::InvalidSnapshot(reason) => f.write_str(reason),
            Self::Shared => {
                write!(f, "the placement is shared, so it cannot change; publish a changed copy")
            }
        }
    }
}

impl std::error::Error for Error {}
