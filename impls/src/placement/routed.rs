//! Joins the public trait to routing: every placement gives it candidates, and gets a preference order.

use super::internals::{self, Part};
use crate::members::serving::ServingCounts;
use crate::routing::Candidates;
use crate::{Cursor, Members, Placement, Preference};

impl<P: Placement + ?Sized> Candidates for P {
    #[inline(always)]
    fn members(&self) -> &Members {
        Placement::members(self)
    }

    #[inline(always)]
    fn uses_zones(&self) -> bool {
        self.guarantees().zones
    }

    #[inline(always)]
    fn can_serve(&self, index: usize) -> bool {
        self.effective_weight(index) > 0.0
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        Placement::candidate(self, hash, cursor)
    }

    fn distance(&self, hash: u64, index: usize) -> u64 {
        Placement::distance(self, hash, index)
    }

    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        internals::serving_counts(self)
    }

    #[inline(always)]
    fn stored_replica(&self, hash: u64, column: usize) -> Option<usize> {
        self.__internals(Part::Order)?.stored_replica(hash, column)
    }

    #[inline(always)]
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        let Some(internals) = self.__internals(Part::Order) else { return false };
        internals.first_of_zones(hash, indexes)
    }
}

impl Cursor {
    /// Draws a scheme's next candidate for a hash.
    #[inline(always)]
    pub fn advance<P: Placement + ?Sized>(&mut self, of: &P, hash: u64) -> Option<usize> {
        self.draw(of, hash)
    }
}

impl<'a, P: Placement + ?Sized> Preference<'a, P> {
    /// The preference order of a hash that the caller already has.
    #[inline]
    pub fn new(placement: &'a P, hash: u64) -> Self {
        Self::of(placement, hash)
    }
}

impl<P: Placement + ?Sized> Iterator for Preference<'_, P> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        self.advance()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.most_left()))
    }
}

impl<P: Placement + ?Sized> std::iter::FusedIterator for Preference<'_, P> {}
