use std::sync::atomic::Ordering::Acquire;

use super::Candidates;
use crate::members::serving::Counters;
use crate::support::sync::fence;

/// The version that a placement's serving counts had when a walk began.
///
/// A walk may stop once it has met as many nodes as can serve, but only if the nodes that it met still
/// serve. So after any mark has changed, in any thread, [`CountsVersion::count`] gives nothing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CountsVersion(usize);

impl CountsVersion {
    #[inline(always)]
    pub(crate) fn now<P: Candidates + ?Sized>(placement: &P) -> Self {
        Self(placement.serving_counts().version)
    }

    /// Whether no mark has changed since the walk began.
    #[inline]
    pub(crate) fn holds<P: Candidates + ?Sized>(self, placement: &P) -> bool {
        fence(Acquire);
        placement.serving_counts().version == self.0
    }

    /// Reads a count that is never too low, and says whether it is exact. Gives `None` if a mark has
    /// changed.
    #[inline]
    pub(crate) fn count<P: Candidates + ?Sized>(
        self,
        placement: &P,
        count: impl FnOnce(&Counters) -> usize,
    ) -> Option<(usize, bool)> {
        fence(Acquire);
        let counted = placement.serving_counts();
        let count = count(counted.counts?);
        self.holds(placement).then_some((count, counted.exact().is_some()))
    }
}
