//! The figures by which implementations are compared. The recommendation, the report and the
//! comparison of two runs all read a figure, and decide a tie, here.

use super::{Interval, Op, Profile, Race, Size};
use crate::text;

/// A figure that a run gives for an implementation at a size. Lower is better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Metric {
    /// Nanoseconds.
    Time(Race),
    /// Callgrind's count.
    Instructions(Op),
    /// Heap.
    Bytes,
    /// How far the fullest node is over its fair share.
    Fullest,
    /// The deviation of the shares.
    Deviation,
    /// Keys moved over the least possible.
    Moved,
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

    /// The time of an operation.
    pub const fn time(op: Op) -> Self {
        Self::Time(Race::Op(op))
    }

    /// The figure, if it was measured and resolved.
    pub fn of(self, size: &Size, profile: &Profile) -> Option<Interval> {
        let cell = size.cells.get(&profile.name)?;
        Some(Interval::exact(match self {
            Self::Time(race) => return cell.time(race),
            Self::Instructions(op) => cell.counts.get(&op)?.instructions,
            Self::Bytes => profile.bytes(size)?,
            Self::Fullest => match cell.spread.filter(|spread| spread.has_extremes()) {
                Some(spread) => spread.peak - 1.0,
                None => profile.deviation(size).filter(|&deviation| deviation == 0.0)?,
            },
            Self::Deviation => profile.deviation(size)?,
            Self::Moved => cell.moved()?.over_least(),
        }))
        // A count of 0 means that Callgrind missed the measured code.
        .filter(|at| at.middle > 0.0 || !matches!(self, Self::Instructions(_)))
    }

    /// The figure for ranking, in which one that is missing comes last.
    pub fn cost(self, size: &Size, profile: &Profile) -> f64 {
        self.of(size, profile).map_or(f64::INFINITY, |figure| figure.middle)
    }

    /// Times tie if their ratio's interval includes 1, balance within one percentage point, movement
    /// within five, and memory and instructions within a tenth.
    pub fn ties(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        let (ours, theirs) = (self.cost(size, a), self.cost(size, b));
        ours == theirs
            || match self {
                Self::Time(race) => {
                    size.ratio(race, &a.name, &b.name).is_some_and(|at| at.is_tie())
                }
                Self::Fullest | Self::Deviation => (ours - theirs).abs() <= 0.01,
                Self::Moved => (ours - theirs).abs() <= 0.05,
                Self::Bytes | Self::Instructions(_) => ours.max(theirs) <= 1.1 * ours.min(theirs),
            }
    }

    /// Whether `a` is better than `b`, and does not tie with it.
    pub fn beats(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        self.cost(size, a) < self.cost(size, b) && !self.ties(size, a, b)
    }

    /// How its figures are written.
    pub fn format(self) -> fn(f64) -> String {
        match self {
            Self::Time(_) => text::duration,
            Self::Instructions(_) => text::figure,
            Self::Bytes => text::bytes,
            Self::Fullest => |over| format!("+{}", text::percent(over)),
            Self::Deviation => text::percent,
            Self::Moved => text::times,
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
                Op::Replicas => "3 replicas",
                Op::TwoThreads => "Two threads",
                Op::Build => "Build",
                Op::Add => "Join",
                Op::Remove => "Leave",
            },
            Self::Time(Race::Workload(workload)) => return format!("With {}", workload.phrase()),
            Self::Instructions(Op::Lookup) => "Instructions",
            Self::Instructions(op) => return format!("{}, instructions", Self::time(op).label()),
            Self::Bytes => "Memory",
            Self::Fullest => "Fullest node",
            Self::Deviation => "Deviation",
            Self::Moved => "Keys moved",
        })
    }
}
