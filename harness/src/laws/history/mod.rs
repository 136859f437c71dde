//! Histories: drawn by quickcheck or decoded from a fuzzer's bytes, and written as one line.

mod cluster;
pub(super) mod directed;
mod draw;
pub(super) mod keys;
mod shrink;
mod text;

pub(crate) use cluster::{FIRST_FILLER, Names, Spread, Weights};

use ringlab::KeyHash;
use xxhash_rust::xxh3::xxh3_64;

use crate::laws::checks::near_duplicates::NearDuplicates;
use crate::laws::history::keys::Style;

/// The narrow hashes come after xxh3. They make ties, full buckets and empty stretches common.
const HASHES: [KeyHash; 4] = [
    KeyHash::XXH3,
    // 32 positions round the circle, 0 among them.
    KeyHash::custom("coarse", |bytes| xxh3_64(bytes) & !0 << 59),
    // 256 neighbouring positions, all in one bucket.
    KeyHash::custom("clumped", |bytes| 0x5555 << 48 | xxh3_64(bytes) & 0xff << 32),
    // 16 positions on both sides of the point where the circle closes.
    KeyHash::custom("edges", |bytes| (xxh3_64(bytes) & 0xf << 32).wrapping_sub(8 << 32)),
];

/// A cluster and what happens to it.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("TestCase", "OperationSequence"))]
pub struct History {
    /// The scheme of the registry that [`fuzz`](crate::laws::fuzz) starts looking from, and whether with its
    /// default options. Without one it plays them all.
    pub(crate) scheme: Option<(u8, bool)>,
    /// The most that playing it may cost, in the units of the cost model. The player shrinks the cluster to
    /// fit, and skips the steps that the budget does not cover.
    pub(crate) budget: Option<u64>,
    pub(crate) focus: Focus,
    pub(crate) hash: KeyHash,
    /// How many zones the nodes are spread over; 0 for none.
    pub(crate) zones: u8,
    pub(crate) spread: Spread,
    pub(crate) names: Names,
    pub(crate) start: Vec<Member>,
    /// The size to which filler nodes bring the cluster at the start.
    pub(crate) fill_to: u32,
    /// The weights of the filler nodes, and of nodes that join in bulk.
    pub(crate) weights: Weights,
    pub(crate) steps: Vec<Step>,
}

/// The checks that follow every step, a bit for each. Membership, movement and atomic change
/// always do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Focus(pub(crate) u8);

impl Focus {
    pub(crate) const REPLICAS: Self = Self(1);
    pub(crate) const AGREEMENT: Self = Self(2);
    pub(crate) const SAME_ANSWERS: Self = Self(4);
    pub(crate) const BALANCE: Self = Self(8);
    /// Compare whole layouts, and look up the hashes on both sides of their boundaries.
    pub(crate) const LAYOUT: Self = Self(16);
    pub(crate) const ALL: Self = Self(31);

    pub(crate) fn has(self, part: Self) -> bool {
        self.0 & part.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Member {
    pub(crate) name: u32,
    pub(crate) weight: f64,
    /// Listed as down, for a scheme that has such nodes.
    pub(crate) down: bool,
}

impl Member {
    pub(crate) fn new(name: u32, weight: f64) -> Self {
        Self { name, weight, down: false }
    }
}

/// A step names a member by its index modulo their number, so that it still means something when
/// shrinking or mutation has changed the steps before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    Join(Member),
    Leave(u32),
    /// The newest member leaves, as every scheme allows.
    Pop,
    /// A node that is no member leaves.
    RemoveUnknown,
    Weigh(u32, f64),
    Lookup(u32),
    /// This many changes, with the laws only after the last.
    Bulk(Bulk, u32),
    /// Sets the number of keys whose answers are compared after each step.
    Keys(u32),
    Check(CostlyCheck),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bulk {
    Grow,
    Shrink,
    /// Joins and leaves in turn.
    Churn,
}

/// A check that is too expensive to follow every step. It does not change the cluster.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CostlyCheck {
    /// Count the owners of this many keys.
    Count(u32, Style),
    SimilarKeys(NearDuplicates),
    SimilarNames(NearDuplicates),
    /// Mark a member down, and count where its share of this many keys goes.
    Failover(u32, u32),
    /// Mark down the nodes that this number picks, and count the work of lookups.
    Outage(u32),
}

impl History {
    pub(crate) const EMPTY: Self = Self {
        scheme: None,
        budget: None,
        focus: Focus::ALL,
        hash: KeyHash::XXH3,
        zones: 0,
        spread: Spread::Even,
        names: Names::Tidy,
        start: Vec::new(),
        fill_to: 0,
        weights: Weights::Equal,
        steps: Vec::new(),
    };

    pub(crate) fn is_narrow(&self) -> bool {
        self.hash != KeyHash::XXH3
    }

    /// The number of nodes at the start.
    pub(crate) fn size(&self) -> usize {
        self.start.len().max(self.fill_to as usize)
    }
}

/// Declares an enum with a word for each variant, as a history writes it.
macro_rules! words {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum $name { $($(#[$doc])* $variant,)* }

        impl $name {
            pub(crate) const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(match self { $(Self::$variant => $word,)* })
            }
        }

        impl std::str::FromStr for $name {
            type Err = anyhow::Error;

            fn from_str(text: &str) -> anyhow::Result<Self> {
                match text {
                    $($word => Ok(Self::$variant),)*
                    _ => anyhow::bail!("{text:?} is none of {}", [$($word),*].join(", ")),
                }
            }
        }
    };
}
pub(crate) use words;
