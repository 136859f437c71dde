//! The hash ring, in three structures.
//!
//! Each node has points on a circle, and a key belongs to the first point at or after its hash (Karger et al.,
//! *Consistent Hashing and Random Trees*, 1997). This file decides where the points lie. A [`Store`] only keeps
//! them: `sorted` and `btree` as a textbook would, and `simd` in the tuned way.

mod btree;
pub(crate) mod simd;
mod sorted;

pub use {btree::BTreeRing, simd::SimdRing, sorted::SortedRing};

use crate::algorithms::{ALL_GUARANTEES, Weights, at_least_one, members_and_hash};
use crate::members::serving::ServingCounts;
use crate::members::zones::Zones;
use crate::placement::internals::{Internals, InternalsMut};
use crate::placement::layout::{RangeStream, Space};
use crate::placement::{own_internals, summary};
use crate::support::setters;
use crate::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath,
    limits,
};

/// The plain version: of all the nodes' points, the first at or after the key's position, with ties by name.
#[cfg(test)]
pub(crate) fn plain_owner(nodes: &[Node], options: RingOptions, hash: u64) -> Option<usize> {
    let points = nodes.iter().enumerate().flat_map(|(index, node)| options.points(node, index));
    let ahead = |point: &Point| point.position.wrapping_sub(position(hash));
    let first = points.min_by_key(|point| (ahead(point), nodes[point.owner as usize].name()));
    first.map(|point| point.owner as usize)
}

/// A point on a circle of 2^32 positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Point {
    pub(crate) position: u32,
    pub(crate) owner: u32,
}

/// The options of [`SimdRing`], [`SortedRing`] and [`BTreeRing`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RingOptions {
    vnodes: u32,
    hash: KeyHash,
}

impl Default for RingOptions {
    fn default() -> Self {
        Self { vnodes: 160, hash: KeyHash::XXH3 }
    }
}

impl RingOptions {
    setters! {
        /// Sets the points for each unit of weight: 160 by default.
        /// Shares deviate by about 1/√vnodes, so half the imbalance takes four times the points.
        with_vnodes(vnodes: u32);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }

    /// A node's points depend on its own weight alone, or a join would move keys between others.
    pub(crate) fn count(&self, weight: f64) -> f64 {
        if weight > 0.0 { (weight * f64::from(self.vnodes)).round().max(1.0) } else { 0.0 }
    }

    fn points(&self, node: &Node, owner: usize) -> impl Iterator<Item = Point> + use<> {
        let words = self.hash.words(node.name(), self.count(node.weight()) as usize);
        words.map(move |word| Point { position: position(word), owner: owner as u32 })
    }

    fn store<S: Store>(&self, members: &Members, count: usize) -> S {
        let points = members.iter().enumerate().flat_map(|(index, node)| self.points(node, index));
        S::build(points, count, members)
    }
}

#[inline(always)]
fn position(hash: u64) -> u32 {
    (hash >> 32) as u32
}

/// Keeps points in order of position, and equal ones in order of their owners' names.
pub(crate) trait Store: Sized {
    fn build(points: impl Iterator<Item = Point>, count: usize, members: &Members) -> Self;

    /// The owner of the first point at or after `position`, wrapping round.
    fn owner(&self, position: u32) -> Option<usize>;

    /// The owner of each point in turn, from `position` on. There is at least one point.
    fn walk(&self, position: u32, cursor: &mut Cursor) -> Option<usize>;

    /// Takes out `old` and then puts in `new`, whose owners are indexes into `members`.
    fn edit(&mut self, old: Vec<Point>, new: Vec<Point>, members: &Members);

    fn points(&self) -> impl Iterator<Item = Point>;

    fn heap_bytes(&self) -> usize;

    /// Whether an edit to this size is better than a fresh build.
    fn suits(&self, _points: usize, _owners: usize) -> bool {
        true
    }

    fn owners(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let found = hashes.iter().map_while(|&hash| self.owner(position(hash)));
        owners.iter_mut().zip(found).map(|(owner, index)| *owner = index).count()
    }

    /// As [`Internals::first_of_zones`].
    #[inline(always)]
    fn first_of_zones(&self, _position: u32, _zones: &Zones, _owners: &mut [usize]) -> bool {
        false
    }

    fn set_path(&mut self, _path: VectorPath) {}
}

/// The order of points in a [`Store`].
fn compare(a: &Point, b: &Point, members: &Members) -> std::cmp::Ordering {
    a.position.cmp(&b.position).then_with(|| members.compare_names(a.owner, b.owner))
}

#[derive(Clone)]
struct Ring<S> {
    store: S,
    options: RingOptions,
    members: Members,
    points: usize,
    path: VectorPath,
}

summary!(Ring<S: Store>, options);

impl<S: Store> Ring<S> {
    fn new(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: RingOptions,
    ) -> Result<Self, Error> {
        at_least_one("vnodes", options.vnodes)?;
        let members = Weights::Honoured.members(nodes)?;
        let points = members.iter().map(|node| options.count(node.weight())).sum();
        let points = limits::check_points(points)?;
        let store = options.store(&members, points);
        Ok(Self { store, options, members, points, path: VectorPath::best() })
    }
}

impl<S: Store> Placement for Ring<S> {
    members_and_hash!(options.hash);
    own_internals!();

    #[inline]
    fn guarantees(&self) -> Guarantees {
        Guarantees { balance: Balance::Points(self.options.vnodes), ..ALL_GUARANTEES }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.store.owner(position(hash))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let (index, options) = (Weights::Honoured.check(&self.members, change)?, self.options);
        let before = self.members.get(index).map_or(0.0, |node| options.count(node.weight()));
        let after = match change {
            Change::Insert(node) => options.count(node.weight()),
            Change::SetWeight(_, weight) => options.count(*weight),
            Change::Remove(_) => 0.0,
        };
        self.points = limits::check_points(self.points as f64 - before + after)?;

        // A new weight keeps the points that both weights share. A leaver's index passes to the
        // last node, whose points go out under one index and come back under the other.
        let kept = before.min(after) as usize;
        let points_at = |members: &Members, index: usize| {
            let points = members.get(index).map(|node| options.points(node, index));
            points.into_iter().flatten().skip(kept)
        };
        let mut old: Vec<Point> = points_at(&self.members, index).collect();
        if matches!(change, Change::Remove(_)) && index + 1 < self.members.len() {
            old.extend(points_at(&self.members, self.members.len() - 1));
        }
        self.members.apply(change)?;
        if self.store.suits(self.points, self.members.len()) {
            self.store.edit(old, points_at(&self.members, index).collect(), &self.members);
        } else {
            self.store = options.store(&self.members, self.points);
            self.store.set_path(self.path);
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.store.heap_bytes()
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        if cursor.step() < self.points as u64 {
            self.store.walk(position(hash), cursor)
        } else {
            None
        }
    }

    fn distance(&self, hash: u64, index: usize) -> u64 {
        let points = self.members.get(index).map(|node| self.options.points(node, index));
        let ahead =
            points.into_iter().flatten().map(|point| point.position.wrapping_sub(position(hash)));
        ahead.min().map_or(u64::MAX, u64::from)
    }

    #[inline]
    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.store.owners(hashes, owners)
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.path = path;
        self.store.set_path(path);
    }
}

impl<S: Store> Internals for Ring<S> {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        self.members.serving_counts()
    }

    #[inline(always)]
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        self.store.first_of_zones(position(hash), self.members.zones(), indexes)
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        let last_hash =
            |point: Point| (u64::from(point.position) << 32 | 0xffff_ffff, point.owner as usize);
        RangeStream::new(Space::of(self.options.hash), self.store.points().map(last_hash))
    }
}

impl<S: Store> InternalsMut for Ring<S> {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Honoured.set_few(self, wanted)? {
            let points = members.iter().map(|node| self.options.count(node.weight())).sum();
            self.points = limits::check_points(points)?;
            (self.store, self.members) = (self.options.store(&members, self.points), members);
            self.store.set_path(self.path);
        }
        Ok(())
    }
}

/// Gives a public wrapper of [`Ring`] its constructors and the trait.
macro_rules! ring_type {
    ($name:ident) => {
        impl $name {
            /// A ring of 160 points for each unit of weight, hashed by xxh3.
            ///
            /// # Errors
            /// Refuses what [`Members::new`](crate::Members::new) does, a node that is down, weights
            /// that are all 0, and more points than the [limit](crate::limits).
            pub fn new(
                nodes: impl IntoIterator<Item = impl Into<$crate::Node>>,
            ) -> Result<Self, $crate::Error> {
                Self::with_options(nodes, $crate::RingOptions::default())
            }

            /// A ring with other options.
            ///
            /// # Errors
            /// Refuses what [`Self::new`] does, and 0 points for each unit of weight.
            pub fn with_options(
                nodes: impl IntoIterator<Item = impl Into<$crate::Node>>,
                options: $crate::RingOptions,
            ) -> Result<Self, $crate::Error> {
                Ring::new(nodes, options).map(Self)
            }
        }

        impl $crate::Placement for $name {
            forward!(self => self.0; all);
        }
    };
}
use ring_type;
