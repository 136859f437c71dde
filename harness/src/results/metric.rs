//! The figures by which implementations are compared. The recommendation, the report and the
//! comparison of two runs all read a figure, and decide a tie, here.

use super::{Cell, Interval, Op, Profile, Race, Size, Workload};
use crate::text;

/// A figure that a run gives for an implementation at a size. Lower is better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// Nanoseconds.
    Time(Race),
    /// Nanoseconds for one join and one leave. Only the recommendation uses this sum.
    JoinAndLeave,
    /// Nanoseconds for the slowest join or leave of a series.
    Slowest(Op),
    /// Callgrind's count.
    Instructions(Op),
    /// Heap.
    Bytes,
    /// How far the fullest node is over its fair share.
    Fullest,
    /// How far the emptiest node is under its fair share.
    Emptiest,
    /// [`Metric::Fullest`] under the worst set of names.
    WorstFullest,
    /// [`Metric::Emptiest`] under the worst set of names.
    WorstEmptiest,
    /// The deviation of the shares.
    Deviation,
    /// Keys moved over the least possible.
    Moved,
    /// [`Metric::Moved`] in the worst change.
    WorstMoved,
    /// The part of all keys that a join, or a leave, moves needlessly.
    Needless(Op),
    /// How far the keys that the changed node took or gave up are from its fair share, either way.
    ChangedNode,
    /// [`Metric::ChangedNode`] in the worst change.
    WorstChangedNode,
}

impl Metric {
    /// The figures on which implementations are compared at one size, besides the workloads.
    pub const COMPARED: [Self; 10] = [
        Self::time(Op::Lookup),
        Self::time(Op::Latency),
        Self::time(Op::Replicas),
        Self::time(Op::Add),
        Self::time(Op::Remove),
        Self::time(Op::Build),
        Self::Bytes,
        Self::Fullest,
        Self::Deviation,
        Self::Moved,
    ];

    /// Every figure that a page can show, all of which are compared with a baseline.
    pub fn all() -> impl Iterator<Item = Self> {
        let of_changes = [Op::Add, Op::Remove].map(|op| [Self::Slowest(op), Self::Needless(op)]);
        use Metric::{Deviation, Emptiest, Fullest, WorstEmptiest, WorstFullest};
        let balance = [Fullest, Emptiest, WorstFullest, WorstEmptiest, Deviation];
        let movement = [Self::Moved, Self::WorstMoved, Self::ChangedNode, Self::WorstChangedNode];
        (Op::ALL.map(Self::time).into_iter())
            .chain(Workload::ALL.map(|workload| Self::Time(workload.into())))
            .chain(Op::BENCHED.map(Self::Instructions))
            .chain([Self::Bytes].into_iter().chain(balance).chain(movement))
            .chain(of_changes.into_iter().flatten())
    }

    /// The time of an operation.
    pub const fn time(op: Op) -> Self {
        Self::Time(Race::Op(op))
    }

    /// The figure, if it was measured and resolved.
    pub fn of(self, size: &Size, profile: &Profile) -> Option<Interval> {
        let is_listed = || self == Self::JoinAndLeave || Self::all().any(|listed| listed == self);
        debug_assert!(is_listed(), "Metric::all lacks {self:?}");
        let cell = size.cells.get(&profile.name)?;
        // A sample's own extremes would pass for the scheme's, and so would its luck in a change.
        let extremes = cell.spread.filter(|spread| spread.has_extremes());
        let even = || profile.deviation(size).filter(|&deviation| deviation == 0.0);
        let moved = || cell.moved().filter(|moved| moved.error <= 0.02 * moved.minimum);
        Some(Interval::exact(match self {
            Self::Time(race) => return cell.time(race),
            Self::JoinAndLeave => return Interval::of_times(&cell.joins_and_leaves()?),
            Self::Slowest(op) => return Interval::of_times(&[*cell.slowest.get(&op)?]),
            // A count of 0 means that Callgrind missed the measured code.
            Self::Instructions(op) => {
                Some(cell.counts.get(&op)?.instructions).filter(|&count| count > 0.0)?
            }
            Self::Bytes => profile.bytes(size)?,
            Self::Fullest => extremes.map(|spread| spread.peak - 1.0).or_else(even)?,
            Self::Emptiest => extremes.map(|spread| 1.0 - spread.minimum).or_else(even)?,
            Self::WorstFullest => extremes?.worst?.peak - 1.0,
            Self::WorstEmptiest => 1.0 - extremes?.worst?.minimum,
            Self::Deviation => profile.deviation(size)?,
            Self::Moved => cell.moved()?.over_least(),
            Self::WorstMoved => 1.0 + cell.moved()?.worst?.needless,
            Self::Needless(op) => if op == Op::Add { cell.join } else { cell.leave }?.needless,
            Self::ChangedNode => (moved()?.luck() - 1.0).abs(),
            Self::WorstChangedNode => {
                let [least, most] = moved().filter(|moved| moved.error == 0.0)?.worst?.luck;
                (1.0 - least).max(most - 1.0)
            }
        }))
    }

    /// Whether a cell has the measurement that this figure comes from, even if that did not resolve it.
    pub fn was_measured(self, cell: &Cell) -> bool {
        match self {
            Self::Time(race) => cell.time(race).is_some(),
            // Whether a user's changes are timed in a series depends on their speed.
            Self::Slowest(op) => cell.time(op).is_some(),
            Self::Instructions(op) => {
                cell.counts.get(&op).is_some_and(|counts| counts.instructions > 0.0)
            }
            Self::Bytes => true,
            _ if self.is_of_balance() => cell.spread.is_some(),
            _ => cell.moved().is_some(),
        }
    }

    /// Whether it tells how evenly the keys are shared.
    pub fn is_of_balance(self) -> bool {
        use Metric::{Deviation, Emptiest, Fullest, WorstEmptiest, WorstFullest};
        matches!(self, Fullest | Emptiest | WorstFullest | WorstEmptiest | Deviation)
    }

    /// The same figure in the worst case, if that is kept.
    pub fn at_worst(self) -> Option<Self> {
        match self {
            Self::Fullest => Some(Self::WorstFullest),
            Self::Emptiest => Some(Self::WorstEmptiest),
            Self::Moved => Some(Self::WorstMoved),
            Self::ChangedNode => Some(Self::WorstChangedNode),
            _ => None,
        }
    }

    /// The figure for ranking, in which one that is missing comes last.
    pub fn cost(self, size: &Size, profile: &Profile) -> f64 {
        self.of(size, profile).map_or(f64::INFINITY, |figure| figure.middle)
    }

    /// Times tie if their ratio's interval includes 1, balance within one percentage point, movement
    /// within five, and any other figure within a tenth.
    pub fn ties(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        let (ours, theirs) = (self.cost(size, a), self.cost(size, b));
        ours == theirs
            || match self {
                Self::Time(race) => {
                    size.ratio(race, &a.name, &b.name).is_some_and(|ratio| ratio.is_tie())
                }
                Self::JoinAndLeave => {
                    let [a, b] = [a, b].map(|of| size.cells.get(&of.name)?.joins_and_leaves());
                    let ratio = a.zip(b).and_then(|(a, b)| Interval::of_ratio(&a, &b));
                    ratio.is_some_and(|ratio| ratio.is_tie())
                }
                Self::Fullest | Self::Deviation => (ours - theirs).abs() <= 0.01,
                Self::Moved => (ours - theirs).abs() <= 0.05,
                _ => ours.max(theirs) <= 1.1 * ours.min(theirs),
            }
    }

    /// Whether `a` is better than `b`, and does not tie with it.
    pub fn beats(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        self.cost(size, a) < self.cost(size, b) && !self.ties(size, a, b)
    }

    /// How its figures are written.
    pub fn format(self) -> fn(f64) -> String {
        match self {
            Self::Time(_) | Self::JoinAndLeave | Self::Slowest(_) => text::duration,
            Self::Instructions(_) => text::figure,
            Self::Bytes => text::bytes,
            Self::Emptiest | Self::WorstEmptiest => |under| format!("−{}", text::percent(under)),
            Self::Fullest | Self::WorstFullest => |over| format!("+{}", text::percent(over)),
            Self::Deviation | Self::Needless(_) | Self::ChangedNode | Self::WorstChangedNode => {
                text::percent
            }
            Self::Moved | Self::WorstMoved => text::times,
        }
    }

    /// Its name, as a heading.
    pub fn label(self) -> String {
        String::from(match self {
            Self::Time(Race::Op(op)) => match op {
                Op::Lookup => "Lookup",
                Op::Latency => "Latency",
                Op::HashLookup => "Lookup, ready hash",
                Op::HashLatency => "Latency, ready hash",
                Op::Batch => "Batch",
                Op::HashBatch => "Batch, ready hashes",
                Op::Replicas => "Replicas",
                Op::TwoThreads => "Two threads",
                Op::Build => "Build",
                Op::Add => "Join",
                Op::Remove => "Leave",
            },
            Self::Time(Race::Workload(workload)) => return format!("With {}", workload.phrase()),
            Self::Instructions(Op::Lookup) => "Instructions",
            Self::Instructions(op) => return format!("{}, instructions", Self::time(op).label()),
            Self::JoinAndLeave => "Join and leave",
            Self::Slowest(Op::Add) => "Slowest join",
            Self::Slowest(_) => "Slowest leave",
            Self::Bytes => "Memory",
            Self::Fullest => "Fullest node",
            Self::Emptiest => "Emptiest node",
            Self::WorstFullest => "Fullest node, at worst",
            Self::WorstEmptiest => "Emptiest node, at worst",
            Self::Deviation => "Deviation",
            Self::Moved => "Keys moved",
            Self::WorstMoved => "Keys moved, at worst",
            Self::Needless(Op::Add) => "Needless in a join",
            Self::Needless(_) => "Needless in a leave",
            Self::ChangedNode => "The changed node, off its fair share",
            Self::WorstChangedNode => "The changed node, at worst",
        })
    }
}
