//! Which node owns each range of hashes. A [`Layout`] stores the ranges, and a [`RangeStream`] reads them
//! straight from a ring or table.

use std::ops::RangeInclusive;

use crate::KeyHash;

/// The positions that keys map to. A key's position is its hash modulo the size.
///
/// Two layouts can be compared range by range only if their spaces are equal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Space {
    /// How keys are hashed, such as `xxh3`.
    pub name: String,
    /// The last position. The first is 0.
    pub last: u64,
    /// What the system itself calls position 0: −2^63 for Cassandra, and otherwise 0.
    pub origin: i64,
}

impl Space {
    /// The positions from 0 to `last` of the hash called `name`.
    pub fn new(name: impl Into<String>, last: u64) -> Self {
        Self { name: name.into(), last, origin: 0 }
    }

    pub(crate) fn of(hash: KeyHash) -> Self {
        Self::new(hash.name(), u64::MAX)
    }

    /// The position of a hash.
    pub fn position(&self, hash: u64) -> u64 {
        self.last.checked_add(1).map_or(hash, |size| hash % size)
    }

    /// The fraction of the space that a range covers.
    pub fn share(&self, range: &RangeInclusive<u64>) -> f64 {
        (range.end().saturating_sub(*range.start()) as f64 + 1.0) / (self.last as f64 + 1.0)
    }
}

/// A [`Space`] cut into ranges, each with one owner. On a ring there is a range for each point.
///
/// The keys of a range also share their scheme's order of candidates, and so their replicas, except
/// where that order runs out or a table must look for a small zone.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    space: Space,
    /// The last position of each range, ascending, and its owner. The last range ends the space.
    ends: Vec<(u64, u32)>,
    /// Whether the last range is only the start of the first, cut where the circle closes.
    wraps: bool,
}

/// A range that has one owner in each of two layouts.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overlap {
    /// The positions.
    pub range: RangeInclusive<u64>,
    /// The owner's index in the first layout.
    pub from: usize,
    /// The owner's index in the second.
    pub to: usize,
}

impl Layout {
    /// The layout in which each point owns the positions up to its own, and the first point also
    /// those past the last. Points are a position and an owner's index, in ascending order; one that
    /// is not past the one before owns nothing. Gives `None` if there are no points.
    pub fn circle(space: Space, points: impl IntoIterator<Item = (u64, usize)>) -> Option<Self> {
        let points = ascending(space.last, points.into_iter());
        let mut ends: Vec<(u64, u32)> = points.map(|(end, owner)| (end, owner as u32)).collect();
        let wraps = ends.last()?.0 < space.last;
        if wraps {
            ends.push((space.last, ends[0].1));
        }
        Some(Self { space, ends, wraps })
    }

    /// The space that the ranges cover.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Each range and its owner's index, in order, from position 0 to the last.
    pub fn ranges(&self) -> impl Iterator<Item = (RangeInclusive<u64>, usize)> {
        let starts = std::iter::once(0).chain(self.ends.iter().map(|end| end.0.wrapping_add(1)));
        starts.zip(&self.ends).map(|(start, &(end, owner))| (start..=end, owner as usize))
    }

    /// The points that the layout was made from, but for those that own nothing.
    pub fn points(&self) -> impl DoubleEndedIterator<Item = (u64, usize)> + Clone {
        let points = &self.ends[..self.ends.len() - usize::from(self.wraps)];
        points.iter().map(|&(position, owner)| (position, owner as usize))
    }

    /// The ranges of both layouts laid over each other, or `None` if their spaces differ.
    pub fn overlay<'a>(&'a self, other: &'a Self) -> Option<impl Iterator<Item = Overlap> + 'a> {
        (self.space == other.space).then(|| overlay(self.ranges(), other.ranges()))
    }

    /// The same ranges in another space, so that they are not compared with those of this one.
    pub(super) fn renamed(mut self, suffix: &str) -> Self {
        self.space.name += suffix;
        self
    }

    pub(crate) fn into_stream(mut self) -> Option<RangeStream<'static>> {
        self.ends.truncate(self.ends.len() - usize::from(self.wraps));
        RangeStream::new(
            self.space,
            self.ends.into_iter().map(|(end, owner)| (end, owner as usize)),
        )
    }
}

/// The ranges of a [`Layout`] as a stream. A stored layout would take twice the memory of its ring.
pub struct RangeStream<'a> {
    /// The space that the ranges cover.
    pub space: Space,
    first: (u64, usize),
    rest: Box<dyn Iterator<Item = (u64, usize)> + 'a>,
}

impl<'a> RangeStream<'a> {
    /// Takes what [`Layout::circle`] takes.
    pub(crate) fn new(
        space: Space,
        points: impl Iterator<Item = (u64, usize)> + 'a,
    ) -> Option<Self> {
        let mut rest = Box::new(ascending(space.last, points));
        Some(Self { first: rest.next()?, space, rest })
    }

    /// As [`Layout::points`].
    pub fn points(self) -> impl Iterator<Item = (u64, usize)> {
        std::iter::once(self.first).chain(self.rest)
    }

    /// As [`Layout::ranges`].
    pub fn ranges(self) -> impl Iterator<Item = (RangeInclusive<u64>, usize)> {
        let (last, first_owner, mut start) = (self.space.last, self.first.1, Some(0));
        self.points().chain([(last, first_owner)]).map_while(move |(end, owner)| {
            let range = start?..=end;
            start = (end < last).then(|| end + 1);
            Some((range, owner))
        })
    }

    /// As [`Layout::overlay`].
    pub fn overlay(self, other: Self) -> Option<impl Iterator<Item = Overlap>> {
        (self.space == other.space).then(|| overlay(self.ranges(), other.ranges()))
    }

    /// Stores the ranges.
    pub fn into_layout(self) -> Option<Layout> {
        Layout::circle(self.space.clone(), self.points())
    }

    pub(crate) fn shares(self, nodes: usize) -> Vec<f64> {
        let (mut shares, space) = (vec![0.0; nodes], self.space.clone());
        for (range, owner) in self.ranges() {
            if let Some(share) = shares.get_mut(owner) {
                *share += space.share(&range);
            }
        }
        shares
    }
}

/// Keeps the points that own a range: those within the space and past the previous point.
fn ascending(
    last: u64,
    points: impl Iterator<Item = (u64, usize)>,
) -> impl Iterator<Item = (u64, usize)> {
    let mut previous = None;
    points.filter(move |&(position, _)| {
        let owns = position <= last && previous < Some(position);
        previous = if owns { Some(position) } else { previous };
        owns
    })
}

/// Cuts two sets of ranges, which cover one space, wherever either has a boundary.
fn overlay(
    ours: impl Iterator<Item = (RangeInclusive<u64>, usize)>,
    theirs: impl Iterator<Item = (RangeInclusive<u64>, usize)>,
) -> impl Iterator<Item = Overlap> {
    let (mut ours, mut theirs) = (ours.peekable(), theirs.peekable());
    std::iter::from_fn(move || {
        let ((a, from), (b, to)) = (ours.peek()?.clone(), theirs.peek()?.clone());
        let (start, end) = (*a.start().max(b.start()), *a.end().min(b.end()));
        ours.next_if(|(range, _)| *range.end() == end);
        theirs.next_if(|(range, _)| *range.end() == end);
        Some(Overlap { range: start..=end, from, to })
    })
}
