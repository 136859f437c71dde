//! A key's preference order: every node that can serve, in the order in which the key tries them. It is
//! derived here, for all schemes, from each scheme's own sequence of *candidates*. Drawing candidates one
//! after another is called a *walk*.
//!
//! The order has up to three stages. While some zone has no node in it yet, it takes only candidates from
//! such zones. Then it walks the candidates again, and takes any node that it has not given. When the
//! candidates end, it goes through the members by name for those that were left out.
//!
//! A stage ends early when at most one node is left that it could give, or only nodes that are too
//! light ever to be candidates. That changes no answer, and spares a walk of the whole structure.

use super::seen::{INLINE, Seen, Set};
use super::zone_walk::ZoneWalk;
use super::{Candidates, Cursor, spreads_over_zones};
use crate::hashing::mix;
use crate::members::serving::Counters;

/// How many candidates a scheme without an order of its own draws, before the remaining members are taken by
/// name.
pub const REHASHES: u64 = 256;

/// How many useless candidates a walk draws before it checks whether more than one node is left to find.
pub const MISSES_BEFORE_CHECK: u64 = 8;

/// How many it draws before that check while it is skipping down nodes, where many misses in a row are
/// usual.
pub const DOWN_MISSES_BEFORE_CHECK: u64 = 4 * MISSES_BEFORE_CHECK;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    /// The start of the order, as far as the scheme stores it. The later stages pass over those nodes.
    Stored(usize),
    Owner,
    Zones,
    Nodes,
    Remaining(usize),
    Done,
}

/// The indexes of the nodes that a key should try, in order: see [`Placement::preference`](crate::Placement::preference).
#[derive(Debug)]
pub struct Preference<'a, P: ?Sized> {
    walk: ZoneWalk<'a, P>,
    stage: Stage,
    cursor: Cursor,
    nodes: Seen,
    zones: Seen,
}

impl<'a, P: Candidates + ?Sized> Preference<'a, P> {
    #[inline]
    pub(crate) fn of(placement: &'a P, hash: u64) -> Self {
        Self {
            walk: ZoneWalk::new(placement, hash),
            stage: Stage::Stored(0),
            cursor: Cursor::non_allocating(),
            nodes: Seen::default(),
            zones: Seen::default(),
        }
    }

    /// The next node of the order.
    #[inline(always)]
    pub(crate) fn advance(&mut self) -> Option<usize> {
        while self.stage != Stage::Done && self.most_left() > 0 {
            self.cursor.non_allocating = self.nodes.len() < INLINE;
            if let Some(index) = self.step()
                && self.nodes.insert(index)
            {
                return Some(index);
            }
        }
        None
    }

    /// The number of members that have not been given.
    #[inline(always)]
    pub(crate) fn most_left(&self) -> usize {
        self.walk.placement.members().len() - self.nodes.len()
    }

    /// Gives the next node of this stage, or moves on to a later stage.
    #[inline(always)]
    fn step(&mut self) -> Option<usize> {
        let (placement, hash) = (self.walk.placement, self.walk.hash);
        match self.stage {
            Stage::Stored(column) => {
                let found = placement.stored_replica(hash, column);
                self.stage = found.map_or(Stage::Owner, |_| Stage::Stored(column + 1));
                found
            }
            Stage::Owner => {
                self.stage = Stage::Done;
                let owner = self.cursor.draw(placement, hash)?;
                self.stage = Stage::Nodes;
                if spreads_over_zones(placement) {
                    self.stage = Stage::Zones;
                    self.walk.reach(owner, &mut self.zones);
                }
                Some(owner)
            }
            Stage::Zones => {
                self.walk.next(&mut self.cursor, &mut self.zones, &|_| true).or_else(|| {
                    (self.stage, self.cursor) = (Stage::Nodes, Cursor::non_allocating());
                    None
                })
            }
            Stage::Nodes => self.next_node(),
            Stage::Remaining(from) => {
                let found = remaining_by_name(placement, hash, from).next();
                self.stage = found.map_or(Stage::Done, |(step, _)| Stage::Remaining(step + 1));
                found.map(|(_, index)| index)
            }
            Stage::Done => None,
        }
    }

    #[inline(always)]
    fn next_node(&mut self) -> Option<usize> {
        let (placement, hash, given) = (self.walk.placement, self.walk.hash, self.nodes.len());
        let known = self.walk.counts_version.count(placement, Counters::nodes);
        if known.is_some_and(|(nodes, _)| nodes <= given) {
            self.stage = Stage::Done;
            return None;
        }
        let mut misses = 0;
        while let Some(index) = self.cursor.draw(placement, hash) {
            if !self.nodes.contains(index) {
                return Some(index);
            }
            misses += 1;
            if misses == MISSES_BEFORE_CHECK {
                let left = || serving(placement).filter(|&index| !self.nodes.contains(index));
                if known.is_none_or(|(nodes, exact)| !exact || nodes == given + 1)
                    && let Some(last) = sole(left())
                {
                    self.stage = if last.is_some() { Stage::Nodes } else { Stage::Done };
                    return last;
                } else if placement.serving_counts().never_draws(left()) {
                    break;
                }
            }
        }
        self.stage = Stage::Remaining(0);
        None
    }
}

pub(super) fn serving<P: Candidates + ?Sized>(placement: &P) -> impl Iterator<Item = usize> {
    (0..placement.members().len()).filter(|&index| placement.can_serve(index))
}

/// Gives `Some` of the only node, or `Some(None)` if there is no node, or `None` if there are several.
#[cold]
pub(super) fn sole(mut nodes: impl Iterator<Item = usize>) -> Option<Option<usize>> {
    match nodes.next() {
        Some(_) if nodes.next().is_some() => None,
        found => Some(found),
    }
}

/// Lists the members by name, starting at one that the hash picks, so that hosts agree and keys spread. It
/// gives the step and the index of each node that can serve, from step `from` on.
#[cold]
pub(super) fn remaining_by_name<P: Candidates + ?Sized>(
    placement: &P,
    hash: u64,
    from: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let by_name = placement.members().by_name();
    let start = mix::scale(mix::mix(hash), by_name.len());
    let steps = from..by_name.len();
    let nodes = steps.map(move |step| (step, by_name[(start + step) % by_name.len()] as usize));
    nodes.filter(|&(_, index)| placement.can_serve(index))
}
