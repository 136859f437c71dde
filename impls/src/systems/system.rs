//! The trait, written once for all systems. A system supplies only its [`Rules`].

use std::fmt::Debug;

use super::search::Search;
use crate::members::serving::{Accuracy, Counters, ServingCounts};
use crate::placement::internals::{Internals, InternalsMut};
use crate::placement::layout::{RangeStream, Space};
use crate::placement::{own_internals, summary};
use crate::{Change, Cursor, Error, Guarantees, Members, Placement, VectorPath, bytes_of};

/// How one system, with its options, places keys.
pub(super) trait Rules: Clone + Debug {
    type Search: Search;

    /// The structure that answers lookups, and each node's effective weight.
    fn place(&self, members: &Members) -> Result<(Self::Search, Vec<f64>), Error>;

    fn hash(&self, path: VectorPath, key: &[u8]) -> u64;

    /// The space of [`Rules::hash`], whose last position is `last`.
    fn space(&self, last: u64) -> Space;

    /// Whether keys spread over that space, so that the length of a range is its share.
    fn fills_its_space(&self) -> bool {
        true
    }

    fn guarantees(&self, members: &Members) -> Guarantees;

    /// Refuses a change that the system cannot make, although it could be built afresh.
    fn admit(&self, _members: &Members, _change: &Change) -> Result<(), Error> {
        Ok(())
    }
}

#[derive(Clone)]
pub(super) struct System<R: Rules> {
    search: R::Search,
    rules: R,
    members: Members,
    weights: Vec<f64>,
    serving: Counters,
    held: Vec<u32>,
    guarantees: Guarantees,
    path: VectorPath,
}

summary!(System<R: Rules>, rules);

/// Each node's points, if some node that can serve has none. Ketama and Envoy round a light one's down, and a
/// Redis master may have no slot.
fn points_held(search: &impl Search, weights: &[f64]) -> Vec<u32> {
    let mut held = vec![0; weights.len()];
    let mut unmet = weights.iter().filter(|&&weight| weight > 0.0).count();
    for (_, owner) in search.points() {
        held[owner] += 1;
        unmet -= usize::from(held[owner] == 1 && weights[owner] > 0.0);
        if unmet == 0 {
            return Vec::new();
        }
    }
    held
}

impl<R: Rules> System<R> {
    pub(super) fn new(members: Members, rules: R) -> Result<Self, Error> {
        let ((search, weights), guarantees) = (rules.place(&members)?, rules.guarantees(&members));
        let serving = Counters::new(members.zones(), |index| weights[index] > 0.0);
        let held = points_held(&search, &weights);
        let path = VectorPath::best();
        Ok(Self { search, rules, members, weights, serving, held, guarantees, path })
    }

    fn rebuild(&mut self, members: Members) -> Result<(), Error> {
        let path = self.path;
        *self = Self::new(members, self.rules.clone())?;
        self.set_vector_path(path);
        Ok(())
    }
}

impl<R: Rules> Placement for System<R> {
    own_internals!();

    #[inline]
    fn members(&self) -> &Members {
        &self.members
    }

    #[inline]
    fn guarantees(&self) -> Guarantees {
        self.guarantees
    }

    #[inline(always)]
    fn hash_key(&self, key: &[u8]) -> u64 {
        self.rules.hash(self.path, key)
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.search.owner(hash)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let (members, index) = self.members.changed(change)?;
        self.rules.admit(&self.members, change)?;
        self.rebuild(members).map(|()| index)
    }

    fn heap_bytes(&self) -> usize {
        let own = self.search.heap_bytes() + bytes_of(&self.weights) + self.serving.heap_bytes();
        self.members.heap_bytes() + bytes_of(&self.held) + own
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.search.candidate(hash, cursor)
    }

    #[inline]
    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.search.owners(hashes, owners)
    }

    #[inline]
    fn effective_weight(&self, index: usize) -> f64 {
        self.weights.get(index).copied().unwrap_or(0.0)
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.path = path;
        self.search.set_path(path);
    }
}

impl<R: Rules> Internals for System<R> {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        ServingCounts { held: &self.held, ..ServingCounts::new(&self.serving, Accuracy::BySystem) }
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        let last = self.search.last().filter(|_| self.rules.fills_its_space())?;
        RangeStream::new(self.rules.space(last), self.search.points())
    }
}

impl<R: Rules> InternalsMut for System<R> {
    /// A real system reads its whole list again, in the order given and with its own rule for down nodes.
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        self.rebuild(wanted.clone())
    }
}

/// Gives a public wrapper of [`System`] its constructors and the trait.
macro_rules! system_type {
    ($name:ident $(, $options:ident)?) => {
        impl $name {
            /// Takes the nodes in the order of the system's configuration, with its default settings.
            ///
            /// # Errors
            /// Refuses what [`Members::new`](crate::Members::new) does, a size past the
            /// [limits](crate::limits), and a weight, id, token or slot that the system would refuse.
            pub fn new(
                nodes: impl IntoIterator<Item = impl Into<$crate::Node>>,
            ) -> Result<Self, $crate::Error> {
                System::new($crate::Members::new(nodes)?, Default::default()).map(Self)
            }

            $(
                /// The same with other settings.
                ///
                /// # Errors
                /// Refuses what [`Self::new`] does, and a setting that the system would.
                pub fn with_options(
                    nodes: impl IntoIterator<Item = impl Into<$crate::Node>>,
                    options: $options,
                ) -> Result<Self, $crate::Error> {
                    System::new($crate::Members::new(nodes)?, options).map(Self)
                }
            )?
        }

        impl $crate::Placement for $name {
            $crate::placement::forward!(self => self.0; all);
        }
    };
}
pub(super) use system_type;
