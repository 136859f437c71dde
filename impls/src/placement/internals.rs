//! What ringlab's own placements offer beyond the public trait, and the functions that ask any placement for it.
//!
//! Two hidden methods of `Placement` lead here. For a placement of a known type the compiler sees through them,
//! so the trait objects cost a lookup nothing.

use super::layout::RangeStream;
use super::set_members::changes_to;
use crate::members::serving::ServingCounts;
use crate::routing::outage_rows::OutageRows;
use crate::{Error, Members, Placement};

/// The part of a placement's internals that a caller wants. A wrapper passes on those that still hold for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// All of [`Internals`] but the ranges.
    Order,
    /// [`Internals::range_stream`].
    Ranges,
    /// [`InternalsMut::set_members`].
    Changes,
    /// [`InternalsMut::take_down_nodes`].
    DownNodes,
}

/// What a placement knows that makes routing or analysis cheaper.
#[doc(hidden)]
pub trait Internals {
    /// How many nodes and zones can serve. Without it, a walk that meets no new node counts them.
    fn serving_counts(&self) -> ServingCounts<'_> {
        ServingCounts::UNKNOWN
    }

    /// One node of a hash's preference order, if the scheme stores the start of that order and its
    /// candidates would cost more.
    #[inline(always)]
    fn stored_replica(&self, _hash: u64, _column: usize) -> Option<usize> {
        None
    }

    /// Fills `indexes` with a hash's first candidates that are in new zones, and returns true, if the scheme has a
    /// way to find them with no branch that depends on the hash.
    #[inline(always)]
    fn first_of_zones(&self, _hash: u64, _indexes: &mut [usize]) -> bool {
        false
    }

    /// The scheme's way of keeping a table for outages, if it has one.
    #[inline(always)]
    fn outage_rows(&self) -> Option<&dyn OutageRows> {
        None
    }

    /// Its marks, if it routes round nodes that are down.
    fn marks(&self) -> Option<&dyn Marks> {
        None
    }

    /// Says that this many replicas of each hash are about to be asked for, so that an external
    /// program can be asked for them all in one request.
    fn prefetch_answers(&self, _hashes: &[u64], _replicas: usize) {}

    /// [`Placement::layout`] as a stream, which takes no memory.
    fn range_stream(&self) -> Option<RangeStream<'_>> {
        None
    }
}

/// An algorithm with no shortcuts of its own offers only the counts that its members keep.
impl Internals for Members {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        Members::serving_counts(self)
    }
}

/// The changes that a placement can make in a better way than by [`Placement::apply`].
#[doc(hidden)]
pub trait InternalsMut {
    /// As the function `set_members` below.
    ///
    /// # Errors
    /// Refuses nodes that the scheme's constructor would.
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error>;

    /// Stops routing round the nodes that are listed as down, and returns their indexes. A
    /// `Health` calls it on the placement that it wraps, and marks those nodes itself.
    fn take_down_nodes(&mut self) -> Vec<usize> {
        Vec::new()
    }
}

/// A placement that routes round nodes that are marked down.
pub trait Marks {
    /// The same placement with every node up. Its replicas are the nodes that hold a key's data.
    fn unmarked(&self) -> &dyn Placement;

    /// Whether the node at an index is down, whatever its weight.
    fn has_mark(&self, index: usize) -> bool;
}

/// Writes the two hidden methods for a type that implements both traits, or that has its [`Internals`] in a field.
macro_rules! own_internals {
    ($($field:ident)?) => {
        #[inline(always)]
        fn __internals(&self, _: $crate::internal::Part) -> Option<&dyn $crate::internal::Internals> {
            Some(&(*self)$(.$field)?)
        }

        fn __internals_mut(&mut self, _: $crate::internal::Part) -> Option<&mut dyn $crate::internal::InternalsMut> {
            Some(self)
        }
    };
}
pub(crate) use own_internals;

/// As [`Internals::serving_counts`].
#[inline(always)]
pub fn serving_counts<P: Placement + ?Sized>(placement: &P) -> ServingCounts<'_> {
    let Some(internals) = placement.__internals(Part::Order) else { return ServingCounts::UNKNOWN };
    internals.serving_counts()
}

/// Whether the node at an index is marked down.
pub(crate) fn has_mark<P: Placement + ?Sized>(placement: &P, index: usize) -> bool {
    let marks = placement.__internals(Part::Order).and_then(Internals::marks);
    marks.is_some_and(|marks| marks.has_mark(index))
}

/// A placement with every node up, if this one routes round nodes that are down.
#[inline]
pub fn all_up<P: Placement + ?Sized>(placement: &P) -> Option<&dyn Placement> {
    placement.__internals(Part::Order)?.marks().map(Marks::unmarked)
}

/// As [`Internals::prefetch_answers`].
pub fn prefetch_answers<P: Placement + ?Sized>(placement: &P, hashes: &[u64], replicas: usize) {
    if let Some(internals) = placement.__internals(Part::Order) {
        internals.prefetch_answers(hashes, replicas);
    }
}

/// A placement's ranges as a stream, if it has any.
pub fn range_stream<P: Placement + ?Sized>(placement: &P) -> Option<RangeStream<'_>> {
    match placement.__internals(Part::Ranges) {
        Some(internals) => internals.range_stream(),
        None => placement.layout()?.into_stream(),
    }
}

/// Makes the members these, with the least movement that the scheme allows. A refusal may leave part of the
/// change made, so call it on a copy.
pub(crate) fn set_members(
    placement: &mut (impl Placement + ?Sized),
    wanted: &Members,
) -> Result<(), Error> {
    if let Some(internals) = placement.__internals_mut(Part::Changes) {
        return internals.set_members(wanted);
    }
    changes_to(placement, wanted)?.iter().try_for_each(|change| placement.apply(change).map(drop))
}

/// As [`InternalsMut::take_down_nodes`].
pub(crate) fn take_down_nodes(placement: &mut impl Placement) -> Vec<usize> {
    placement.__internals_mut(Part::DownNodes).map_or_else(Vec::new, InternalsMut::take_down_nodes)
}
