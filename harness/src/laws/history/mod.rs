//! Histories: drawn by quickcheck or decoded from a fuzzer's bytes, and written as one line.

mod cluster;
mod draw;
mod shrink;
mod text;

pub(super) use cluster::{CROWD, Names, Spread, Weights};

use ringlab::KeyHash;
use xxhash_rust::xxh3::xxh3_64;

use super::keys::Style;
use super::twins::Twins;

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
pub struct History {
    /// The scheme of the list that [`fuzz`](super::fuzz) starts looking from, and whether with its
    /// default options. Without one it plays them all.
    pub(super) scheme: Option<(u8, bool)>,
    /// The most that it may cost, in the units of [`Prices`](super::prices::Prices). The player
    /// cuts the cluster down to fit, and passes over the steps that it cannot pay for.
    pub(super) fuel: Option<u64>,
    pub(super) focus: Focus,
    pub(super) hash: KeyHash,
    /// How many zones the nodes are spread over; 0 for none.
    pub(super) zones: u8,
    pub(super) spread: Spread,
    pub(super) names: Names,
    pub(super) start: Vec<Member>,
    /// The size to which further nodes fill the start.
    pub(super) crowd: u32,
    /// The weights of those nodes, and of those that join in bulk.
    pub(super) weights: Weights,
    pub(super) steps: Vec<Step>,
}

/// The checks that follow every step, a bit for each. Membership, movement and atomic change
/// always do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Focus(pub(super) u8);

impl Focus {
    pub(super) const REPLICAS: Self = Self(1);
    pub(super) const AGREEMENT: Self = Self(2);
    pub(super) const SAME_ANSWERS: Self = Self(4);
    pub(super) const BALANCE: Self = Self(8);
    /// Compare whole layouts, and look up the hashes on both sides of their boundaries.
    pub(super) const LAYOUT: Self = Self(16);
    pub(super) const ALL: Self = Self(31);

    pub(super) fn has(self, part: Self) -> bool {
        self.0 & part.0 != 0
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Member {
    pub(super) name: u32,
    pub(super) weight: f64,
    /// Listed as down, for a scheme that has such nodes.
    pub(super) down: bool,
}

impl Member {
    pub(super) fn new(name: u32, weight: f64) -> Self {
        Self { name, weight, down: false }
    }
}

/// A step names a member by its index modulo their number, so that it still means something when
/// shrinking or mutation has changed the steps before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Join(Member),
    Leave(u32),
    /// The newest member leaves, as every scheme allows.
    Pop,
    /// A node that is no member leaves.
    Stranger,
    Weigh(u32, f64),
    Lookup(u32),
    /// This many changes, with the laws only after the last.
    Bulk(Bulk, u32),
    /// From now on the laws watch this many keys.
    Keys(u32),
    Ask(Question),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Bulk {
    Grow,
    Shrink,
    /// Joins and leaves in turn.
    Churn,
}

/// A check too dear to follow every step. It changes nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Question {
    /// Count the owners of this many keys.
    Count(u32, Style),
    TwinKeys(Twins),
    TwinNames(Twins),
    /// Mark a member down, and count where its share of this many keys goes.
    Failover(u32, u32),
    /// Mark down the nodes that this number picks, and count the work of lookups.
    Outage(u32),
}

impl History {
    pub(super) const EMPTY: Self = Self {
        scheme: None,
        fuel: None,
        focus: Focus::ALL,
        hash: KeyHash::XXH3,
        zones: 0,
        spread: Spread::Even,
        names: Names::Tidy,
        start: Vec::new(),
        crowd: 0,
        weights: Weights::Equal,
        steps: Vec::new(),
    };

    pub(super) fn is_narrow(&self) -> bool {
        self.hash != KeyHash::XXH3
    }

    /// The number of nodes at the start.
    pub(super) fn size(&self) -> usize {
        self.start.len().max(self.crowd as usize)
    }
}

/// Declares an enum with a word for each variant, as a history writes it.
macro_rules! words {
    ($(#[$about:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(in crate::laws) enum $name { $($(#[$doc])* $variant,)* }

        impl $name {
            pub(in crate::laws) const ALL: &[Self] = &[$(Self::$variant),*];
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
pub(super) use words;
