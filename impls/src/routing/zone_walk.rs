//! The first stage of the order: one node from each zone.

use super::order::{MISSES_BEFORE_CHECK, sole};
use super::seen::Set;
use super::{Candidates, CountsVersion, Cursor};
use crate::members::serving::Counters;

/// The number of steps of a walk that cost about as much as one call of [`Placement::distance`](crate::Placement::distance) on a ring.
pub(super) const STEPS_PER_DISTANCE: u64 = 32;

#[inline(always)]
pub(crate) fn spreads_over_zones<P: Candidates + ?Sized>(placement: &P) -> bool {
    placement.members().zones().groups().len() > 1 && placement.uses_zones()
}

/// How far a walk over the zones has come. Its caller keeps the set of zones reached.
#[derive(Debug)]
pub(super) struct ZoneWalk<'a, P: ?Sized> {
    pub(super) placement: &'a P,
    pub(super) hash: u64,
    pub(super) counts_version: CountsVersion,
    reached: usize,
    /// The nodes of the zones not yet reached, whether they can serve or not.
    unreached: usize,
    /// Whether the serving nodes of those zones are known to hold no slot, so that walking on cannot find
    /// them.
    is_pointless: bool,
}

impl<'a, P: Candidates + ?Sized> ZoneWalk<'a, P> {
    #[inline(always)]
    pub(super) fn new(placement: &'a P, hash: u64) -> Self {
        let (counts_version, unreached) =
            (CountsVersion::now(placement), placement.members().len());
        Self { placement, hash, counts_version, reached: 0, unreached, is_pointless: false }
    }

    /// Returns whether the node's zone is new.
    #[inline(always)]
    pub(super) fn reach(&mut self, index: usize, seen: &mut (impl Set + ?Sized)) -> bool {
        let zones = self.placement.members().zones();
        let zone = zones.zone_of(index);
        let new = seen.insert(zone);
        if new {
            self.reached += 1;
            self.unreached -= zones.groups()[zone].len();
        }
        new
    }

    /// Finds the next node from a zone that has not been reached. It walks while that is cheaper, and then
    /// compares the distances of the nodes in those zones. The two ways can give different nodes, so the
    /// point at which it switches is part of the stored placement.
    ///
    /// It may pass over nodes that `accept` refuses, and their zones.
    #[inline(always)]
    pub(super) fn next(
        &mut self,
        cursor: &mut Cursor,
        seen: &mut (impl Set + ?Sized),
        accept: &impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let known = self.counts_version.count(self.placement, Counters::zones);
        if self.unreached == 0 || known.is_some_and(|(zones, _)| zones <= self.reached) {
            return None;
        }
        let mut misses = 0;
        while !self.is_pointless
            && cursor.step() < STEPS_PER_DISTANCE * (self.unreached as u64 + 1)
            && let Some(index) = cursor.draw(self.placement, self.hash)
        {
            if self.reach(index, seen) {
                return Some(index);
            }
            misses += 1;
            if misses == MISSES_BEFORE_CHECK {
                if let Some(last) = self.last(seen) {
                    return last.inspect(|&index| _ = self.reach(index, seen));
                }
                self.is_pointless =
                    self.placement.serving_counts().never_draws(self.missing(seen).flatten());
            }
        }
        self.nearest(seen, accept).inspect(|&index| _ = self.reach(index, seen))
    }

    /// The nodes that can serve, in each zone not yet reached.
    fn missing(
        &self,
        seen: &(impl Set + ?Sized),
    ) -> impl Iterator<Item = impl Iterator<Item = usize>> {
        let (placement, counts) = (self.placement, self.placement.serving_counts().counts);
        let groups = placement.members().zones().groups().iter().enumerate();
        groups
            .filter(move |&(zone, _)| {
                !seen.contains(zone) && counts.is_none_or(|counts| counts.in_zone(zone) > 0)
            })
            .map(move |(_, group)| {
                let nodes = group.iter().map(|&index| index as usize);
                nodes.filter(move |&index| placement.can_serve(index))
            })
    }

    /// Gives the next node without a search, if at most one node could be next.
    #[cold]
    fn last(&self, seen: &(impl Set + ?Sized)) -> Option<Option<usize>> {
        let zones = 0..self.placement.members().zones().groups().len();
        let several = self.placement.serving_counts().exact().is_some_and(|counts| {
            zones.into_iter().any(|zone| !seen.contains(zone) && counts.in_zone(zone) > 1)
        });
        if several { None } else { sole(self.missing(seen).flatten()) }
    }

    /// Each remaining zone is represented by its nearest node, and the zones come nearest first. One loop
    /// over the nodes therefore finds the first of them that `accept` takes.
    #[cold]
    fn nearest(
        &self,
        seen: &(impl Set + ?Sized),
        accept: &impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (placement, members) = (self.placement, self.placement.members());
        let rank =
            |index: usize| (placement.distance(self.hash, index), members[index].name(), index);
        let openers = self.missing(seen).filter_map(|nodes| nodes.map(rank).min());
        openers.filter(|&(.., index)| accept(index)).min().map(|(.., index)| index)
    }
}
