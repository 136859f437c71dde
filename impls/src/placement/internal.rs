//! The methods of `Placement` that only ringlab's own crates call or implement.
//!
//! They must be in the trait to reach a scheme through a generic or a `dyn`. They are hidden from the
//! documentation, and start with `__` so that they take no name that a user's type might want.

use crate::Placement;

/// A placement that routes round nodes that are marked down.
pub trait Marks {
    /// The same placement with every node up. Its replicas are the nodes that hold a key's data.
    fn unmarked(&self) -> &dyn Placement;

    /// Whether the node at an index is down, whatever its weight.
    fn has_mark(&self, index: usize) -> bool;
}

/// A placement with every node up, if this one routes round nodes that are down.
#[inline]
pub fn all_up<P: Placement + ?Sized>(placement: &P) -> Option<&dyn Placement> {
    placement.__marks().map(Marks::unmarked)
}

macro_rules! internal_methods {
    () => {
        /// How many nodes and zones can serve. Without it, a walk that meets no new node counts them.
        #[doc(hidden)]
        #[inline]
        fn __serving_counts(&self) -> ServingCounts<'_> {
            ServingCounts::UNKNOWN
        }

        /// One node of a hash's preference order, if the scheme stores the start of that order and its
        /// candidates would cost more.
        #[doc(hidden)]
        #[inline]
        fn __stored_replica(&self, _hash: u64, _column: usize) -> Option<usize> {
            None
        }

        /// Fills `indexes` with a hash's first candidates, if the scheme can draw them so cheaply that a few
        /// needless ones cost less than a mispredicted branch. A candidate may stand several times in a row.
        #[doc(hidden)]
        #[inline(always)]
        fn __first_candidates(&self, _hash: u64, _indexes: &mut [usize]) -> bool {
            false
        }

        /// The scheme's way of keeping a table for outages, if it has one.
        #[doc(hidden)]
        #[inline]
        fn __outage_rows(&self) -> Option<&dyn OutageRows> {
            None
        }

        /// [`Placement::layout`] as a stream, which takes no memory.
        #[doc(hidden)]
        fn __range_stream(&self) -> Option<RangeStream<'_>> {
            self.layout()?.into_stream()
        }

        /// Makes the members these, with the least movement that the scheme allows. A refusal may
        /// leave part of the change made, so call it on a copy.
        #[doc(hidden)]
        fn __set_members(&mut self, wanted: &Members) -> Result<(), Error> {
            changes_to(self, wanted)?.iter().try_for_each(|change| self.apply(change).map(drop))
        }

        /// Its marks, if it routes round nodes that are down.
        #[doc(hidden)]
        #[inline]
        fn __marks(&self) -> Option<&dyn Marks> {
            None
        }

        /// Stops routing round the nodes that are listed as down, and returns their indexes. A
        /// `Health` calls it on the placement that it wraps, and marks those nodes itself.
        #[doc(hidden)]
        fn __take_down_nodes(&mut self) -> Vec<usize> {
            Vec::new()
        }

        /// Says that this many replicas of each hash are about to be asked for, so that an external
        /// program can be asked for them all in one request.
        #[doc(hidden)]
        #[inline]
        fn __prefetch_answers(&self, _hashes: &[u64], _replicas: usize) {}
    };
}

pub(super) use internal_methods;
