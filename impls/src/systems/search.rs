//! The three structures that the systems share: ketama's continuum of 32 bits, a ring of 64-bit
//! tokens, and a table.

use std::cmp::Ordering;
use std::fmt::Debug;

use crate::algorithms::core::ring::simd::Lines;
use crate::algorithms::core::ring::{Point, Store};
use crate::algorithms::shared::{owners::Owners, wide::Wide};
use crate::{Cursor, Members, VectorPath, bytes_of};

pub(super) trait Search: Clone + Debug {
    fn owner(&self, hash: u64) -> Option<usize>;

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize>;

    /// The last position, if there is any.
    fn last(&self) -> Option<u64>;

    /// Each position that ends a range, in order, and its owner.
    fn points(&self) -> impl Iterator<Item = (u64, usize)>;

    fn heap_bytes(&self) -> usize;

    fn owners(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let found = hashes.iter().map_while(|&hash| self.owner(hash));
        owners.iter_mut().zip(found).map(|(owner, index)| *owner = index).count()
    }

    fn set_path(&mut self, _path: VectorPath) {}
}

/// Orders indexes as their nodes are listed.
pub(super) fn listed_first(members: &Members) -> impl Fn(u32, u32) -> Ordering + use<> {
    let mut places = vec![0; members.len()];
    members.listed().iter().enumerate().for_each(|(place, &index)| places[index as usize] = place);
    move |a, b| places[a as usize].cmp(&places[b as usize])
}

/// A position is the low half of a hash.
#[derive(Clone, Debug)]
pub(super) struct Continuum {
    pub(super) lines: Lines,
    count: usize,
}

impl Continuum {
    /// Takes `count` points in any order. `tie` orders the owners of equal points.
    pub(super) fn new(
        points: impl Iterator<Item = Point>,
        count: usize,
        members: &Members,
        tie: impl Fn(u32, u32) -> Ordering,
    ) -> Self {
        Self { lines: Lines::new(points, count, members.len(), tie), count }
    }
}

impl Search for Continuum {
    #[inline(always)]
    fn owner(&self, hash: u64) -> Option<usize> {
        self.lines.owner(hash as u32)
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        (cursor.step() < self.count as u64).then(|| self.lines.walk(hash as u32, cursor))?
    }

    fn last(&self) -> Option<u64> {
        Some(u32::MAX.into())
    }

    fn points(&self) -> impl Iterator<Item = (u64, usize)> {
        self.lines.points().map(|point| (point.position.into(), point.owner as usize))
    }

    fn heap_bytes(&self) -> usize {
        self.lines.heap_bytes()
    }

    fn owners(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.lines.owners_by(hashes, owners, |hash| hash as u32)
    }

    fn set_path(&mut self, path: VectorPath) {
        self.lines.set_path(path);
    }
}

#[derive(Clone, Debug)]
pub(super) struct TokenRing {
    positions: Wide,
    owners: Vec<u32>,
}

impl TokenRing {
    /// Takes positions and their owners, in ascending order.
    pub(super) fn new(points: &[(u64, u32)]) -> Self {
        let (positions, owners) = points.iter().copied().unzip();
        Self { positions: Wide::new(positions), owners }
    }

    /// The owner of each point in turn, once round from `hash`.
    #[inline]
    pub(super) fn walk(&self, hash: u64) -> impl Iterator<Item = usize> {
        let (before, from) = self.owners.split_at(self.positions.find(hash));
        from.iter().chain(before).map(|&owner| owner as usize)
    }

    /// Step `step` of that walk. Steps must come in order, from 0.
    #[inline]
    pub(super) fn owner_at(&self, hash: u64, step: usize, cursor: &mut Cursor) -> Option<usize> {
        let at = if step == 0 { self.positions.find(hash) } else { cursor.state as usize };
        cursor.state = if at + 1 == self.owners.len() { 0 } else { at as u64 + 1 };
        (step < self.owners.len()).then(|| self.owners[at] as usize)
    }
}

impl Search for TokenRing {
    #[inline(always)]
    fn owner(&self, hash: u64) -> Option<usize> {
        self.owners.get(self.positions.find(hash)).map(|&owner| owner as usize)
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.owner_at(hash, cursor.step() as usize, cursor)
    }

    fn last(&self) -> Option<u64> {
        Some(u64::MAX)
    }

    fn points(&self) -> impl Iterator<Item = (u64, usize)> {
        let owners = self.owners.iter().map(|&owner| owner as usize);
        self.positions.positions().iter().copied().zip(owners)
    }

    fn heap_bytes(&self) -> usize {
        self.positions.heap_bytes() + bytes_of(&self.owners)
    }
}

/// A hash's slot is its remainder.
impl Search for Owners {
    #[inline(always)]
    fn owner(&self, hash: u64) -> Option<usize> {
        self.get(slot(self, hash)?)
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        Owners::candidate(self, slot(self, hash)?, cursor)
    }

    fn last(&self) -> Option<u64> {
        (self.slots as u64).checked_sub(1)
    }

    fn points(&self) -> impl Iterator<Item = (u64, usize)> {
        (0..).zip(self.iter())
    }

    fn heap_bytes(&self) -> usize {
        Owners::heap_bytes(self)
    }
}

#[inline(always)]
fn slot(table: &Owners, hash: u64) -> Option<usize> {
    hash.checked_rem(table.slots as u64).map(|slot| slot as usize)
}
