//! Histories: drawn by quickcheck or decoded from a fuzzer's bytes, and written as one line.

pub(super) mod cases;
mod cluster;
pub(super) mod directed;
mod draw;
pub(super) mod keys;
pub(super) mod population;
mod shrink;
mod text;

pub(crate) use cluster::{FIRST_FILLER, Names, Spread, Weights};

use ringlab::KeyHash;
use xxhash_rust::xxh3::xxh3_64;

use crate::laws::history::cases::NearDuplicates;
use crate::laws::history::cases::WeightCase;
use crate::laws::history::keys::{KeyList, Style};
use crate::laws::history::population::Population;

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

/// The most nodes, and the most steps, of a history in its explicit form: every node listed, and every change
/// by name.
pub(crate) const MOST_EXPLICIT: usize = 48;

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
    /// The fewest steps that the budget must still cover once the cluster is built.
    pub(crate) covered_steps: u8,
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
    /// The node of this number leaves. A counterexample names nodes so, since it can then lose the others.
    Remove(u32),
    SetWeight(u32, f64),
    /// Adds these keys to those whose answers are compared.
    Watch(KeyList),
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
    /// Count the owners of the user's own keys, and of this many random ones.
    CountGiven(u32),
    /// Look among this many keys for points that two members share.
    Collisions(u32),
    /// Count the owners of keys in other clusters of this kind, from the one of this number on.
    Distribution(Population, u32),
    Weights(WeightCase),
    /// Build another cluster twice, the second time in a new process if there can be one.
    Restart,
    /// Build this cluster again several times, each in a new process if it is an external program's.
    Rebuild,
}

impl CostlyCheck {
    /// Whether it builds clusters of its own, and does not look at the history's.
    pub(crate) fn builds_its_own(self) -> bool {
        matches!(
            self,
            Self::Distribution(..) | Self::Weights(_) | Self::Restart | Self::SimilarNames(_)
        )
    }
}

impl History {
    /// A history of no nodes and one check.
    pub(crate) fn of_check(check: CostlyCheck) -> Self {
        Self { focus: Focus(0), steps: vec![Step::Check(check)], ..Self::EMPTY }
    }

    pub(crate) const EMPTY: Self = Self {
        scheme: None,
        budget: None,
        covered_steps: 5,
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

    /// Whether its nodes are the user's own, which playing it needs.
    #[doc(hidden)]
    pub fn has_given_names(&self) -> bool {
        self.names == Names::Given
    }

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
            #[allow(dead_code, reason = "not every kind is drawn at random")]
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
