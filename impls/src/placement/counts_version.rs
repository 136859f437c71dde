use std::sync::atomic::Ordering::Acquire;

use super::Placement;
use crate::members::serving::Counters;
use crate::support::sync::fence;

/// A placement's counts as they stood when a walk began.
///
/// "All that serve have been met" follows from a count only if those met still serve. So once any
/// mark has changed, from this thread or another, the counts are no longer given.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CountsVersion(usize);

impl CountsVersion {
    #[inline(always)]
    pub(crate) fn now<P: Placement + ?Sized>(placement: &P) -> Self {
        Self(placement.__serving_counts().version)
    }

    /// Whether the marks read so far are those of one instant.
    #[inline]
    pub(crate) fn holds<P: Placement + ?Sized>(self, placement: &P) -> bool {
        fence(Acquire);
        placement.__serving_counts().version == self.0
    }

    /// A count that is never too low, and whether it is exact.
    #[inline]
    pub(crate) fn count<P: Placement + ?Sized>(
        self,
        placement: &P,
        count: impl FnOnce(&Counters) -> usize,
    ) -> Option<(usize, bool)> {
        fence(Acquire);
        let counted = placement.__serving_counts();
        let count = count(counted.counts?);
        self.holds(placement).then_some((count, counted.exact().is_some()))
    }
}
