//! The public trait, which joins an algorithm to routing.

mod delegate;
mod guarantees;
pub(crate) mod internals;
pub(crate) mod layout;
mod pointers;
mod routed;
mod set_members;
pub(crate) mod wrapper;

use std::fmt;

pub(crate) use crate::__forward as forward;
pub use guarantees::{Balance, Guarantees, Movement};
pub(crate) use internals::own_internals;
pub(crate) use set_members::changes_to;

use crate::hashing::mix;
use crate::routing::{order::REHASHES, shortcuts};
use crate::{Change, Cursor, Error, Members, Node, Preference, VectorPath};
use internals::{Internals, InternalsMut, Part};
use layout::Layout;

/// A rule that places keys on nodes.
///
/// Lookups do not allocate and do not panic. A change either happens whole or returns an error.
/// Indexes are places in [`Placement::members`]; [`Members`] says how they change.
///
/// | to | use |
/// |---|---|
/// | **write a scheme** | The six required methods: [`members`](Self::members), [`guarantees`](Self::guarantees), [`hash_key`](Self::hash_key), [`index_of_hash`](Self::index_of_hash), [`apply`](Self::apply) and [`heap_bytes`](Self::heap_bytes). All the rest derive from them. |
/// | look up a key | [`locate`](Self::locate), [`index_of`](Self::index_of), [`index_batch`](Self::index_batch), [`replicas`](Self::replicas), [`preference`](Self::preference) |
/// | change the nodes | [`insert`](Self::insert), [`remove`](Self::remove), [`set_weight`](Self::set_weight) |
/// | make a scheme faster, or its analysis exact | Override the methods from [`candidate`](Self::candidate) on. Their defaults are correct. |
/// | wrap a scheme | [`delegate!`](crate::delegate), which keeps that scheme's replicas |
/// | choose a scheme at run time | [`Scheme`](crate::Scheme) |
///
/// A `dyn Placement` behind a `Box`, an `Arc` or a `&` implements the trait too. For the last, Rust
/// needs `Placement::locate(&reference, key)`.
#[doc(alias("HashRing", "ConsistentHash"))]
pub trait Placement {
    // The six methods that a scheme must write.
    /// The nodes, by index.
    fn members(&self) -> &Members;

    /// What this scheme promises, with its present options and members.
    fn guarantees(&self) -> Guarantees;

    /// The hash that this scheme takes of a key.
    fn hash_key(&self, key: &[u8]) -> u64;

    /// The index of the node that owns a hash, or `None` if no node can serve.
    ///
    /// An id is not a hash: small numbers all fall on one node. Look it up as [`key(id)`](crate::key).
    fn index_of_hash(&self, hash: u64) -> Option<usize>;

    /// Makes a change, and returns the index that the node has, or had if it left.
    ///
    /// # Errors
    /// Refuses what [`Members::apply`] does, a node or weight that the scheme's constructor would,
    /// and the leave of a node that the scheme cannot drop. Nothing then changes.
    fn apply(&mut self, change: &Change) -> Result<usize, Error>;

    /// The bytes held on the heap, names included.
    fn heap_bytes(&self) -> usize;

    // Methods for callers, which no scheme needs to override. When an argument has the wrong type, the compiler
    // quotes its parameter's line, so the comments on those lines are part of its error.

    /// The node that owns a key, or `None` if no node can serve. [`key`](crate::key) makes one of an integer or a tuple.
    #[inline]
    fn locate(
        &self,
        key: impl AsRef<[u8]>, // For an integer or a tuple, pass `ringlab::key(value)`.
    ) -> Option<&Node>
    where
        Self: Sized,
    {
        self.members().get(self.index_of(key)?)
    }

    /// The index of the node that owns a key, or `None` if no node can serve.
    #[inline(always)]
    fn index_of(
        &self,
        key: impl AsRef<[u8]>, // For an integer or a tuple, pass `ringlab::key(value)`.
    ) -> Option<usize>
    where
        Self: Sized,
    {
        self.index_of_hash(self.hash_key(key.as_ref()))
    }

    /// The node that owns a hash, or `None` if no node can serve.
    #[inline]
    fn locate_hash(&self, hash: u64) -> Option<&Node> {
        self.members().get(self.index_of_hash(hash)?)
    }

    /// Writes the index of each key's owner to `owners`, and returns how many it wrote:
    /// the length of the shorter slice, or 0 if no node can serve.
    #[inline]
    fn index_batch(&self, keys: &[impl AsRef<[u8]>], owners: &mut [usize]) -> usize
    where
        Self: Sized,
    {
        const CHUNK: usize = 256;
        let mut hashes = [0; CHUNK];
        let mut written = 0;
        for (keys, owners) in keys.chunks(CHUNK).zip(owners.chunks_mut(CHUNK)) {
            for (hash, key) in hashes.iter_mut().zip(keys) {
                *hash = self.hash_key(key.as_ref());
            }
            written += self.index_hash_batch(&hashes[..keys.len()], owners);
        }
        written
    }

    /// Every node that can serve, once each, in the order in which a key should try them.
    ///
    /// The owner comes first. If nodes have zones, each zone comes once before any comes again.
    /// The first eight nodes cost no allocation.
    #[inline]
    #[doc(alias("fallback", "successors", "preference_list"))]
    fn preference(
        &self,
        key: impl AsRef<[u8]>, // For an integer or a tuple, pass `ringlab::key(value)`.
    ) -> Preference<'_, Self>
    where
        Self: Sized,
    {
        Preference::new(self, self.hash_key(key.as_ref()))
    }

    /// Finds as many of a key's replicas as `indexes` is long: pass `&mut [0; 3]` or `&mut vec![0; 3]`. A
    /// `Vec::with_capacity(3)` has length 0, and gets none.
    ///
    /// The replicas are the start of the key's [preference](Placement::preference). It returns the part of `indexes`
    /// that it filled, which is shorter only if the nodes ran out. Under [`Health`](crate::policy::Health) it skips
    /// the nodes that are down, whereas [`Pool::replicas`](crate::Pool::replicas) includes them.
    #[inline]
    fn replicas<'a>(
        &self,
        key: impl AsRef<[u8]>, // For an integer or a tuple, pass `ringlab::key(value)`.
        indexes: &'a mut [usize],
    ) -> &'a [usize]
    where
        Self: Sized,
    {
        let found = self.replicas_of_hash(self.hash_key(key.as_ref()), indexes);
        &indexes[..found]
    }

    /// Adds a node, and returns its index, which is the last.
    ///
    /// # Errors
    /// As [`Placement::apply`].
    fn insert(&mut self, node: impl Into<Node>) -> Result<usize, Error>
    where
        Self: Sized,
    {
        self.apply(&Change::Insert(node.into()))
    }

    /// Removes a node, and returns the index that it had. The last node takes that index.
    ///
    /// # Errors
    /// As [`Placement::apply`].
    fn remove(&mut self, name: &str) -> Result<usize, Error> {
        self.apply(&Change::Remove(name.to_owned()))
    }

    /// Changes a node's weight. A weight of 0 drains it.
    ///
    /// # Errors
    /// As [`Placement::apply`].
    fn set_weight(
        &mut self,
        name: &str,
        weight: impl Into<f64>, // For a `usize` or a `u64`, pass `weight as f64`.
    ) -> Result<(), Error>
    where
        Self: Sized,
    {
        self.apply(&Change::SetWeight(name.to_owned(), weight.into())).map(drop)
    }

    // Methods that a scheme may override if it can do better.

    /// The next node in this scheme's own order for a hash, from which [`Preference`] is made.
    ///
    /// Step 0 is the owner, and every step a node that can serve. The order may repeat nodes and
    /// leave some out, but must end. By default each later step looks up a fresh hash.
    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        match cursor.step() {
            0 => self.index_of_hash(hash),
            step @ 1..REHASHES => self.index_of_hash(mix::word(!hash, step)),
            _ => None,
        }
    }

    /// How far a node is from a hash, the nearest being preferred and ties going by name.
    ///
    /// [`Preference`] asks this of the nodes of a small zone rather than walk until it meets one.
    /// By default it is a hash of both.
    fn distance(&self, hash: u64, index: usize) -> u64 {
        let name = self.members().get(index).map_or("", Node::name);
        mix::mix(hash ^ crate::hashing::xxh3_any_length(name.as_bytes()))
    }

    /// [`Placement::index_batch`] for hashes that the caller already has.
    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        for (&hash, owner) in hashes.iter().zip(owners.iter_mut()) {
            let Some(index) = self.index_of_hash(hash) else { return 0 };
            *owner = index;
        }
        hashes.len().min(owners.len())
    }

    /// [`Placement::replicas`] for a hash that the caller already has. Returns how many it wrote.
    #[inline]
    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        shortcuts::fill(self, hash, indexes)
    }

    /// The weight that a node's share should follow: 0 exactly if it cannot serve, or is no member.
    /// Real systems have their own rules; to Kafka, say, a partition that is down still counts.
    #[inline]
    fn effective_weight(&self, index: usize) -> f64 {
        self.members().get(index).map_or(0.0, Node::serving_weight)
    }

    /// Who owns each range of hashes, for a scheme that has ranges and a node that can serve.
    fn layout(&self) -> Option<Layout> {
        self.__internals(Part::Ranges)?.range_stream()?.into_layout()
    }

    /// Each node's exact share of the hashes, by index, if that can be computed.
    fn exact_shares(&self) -> Option<Vec<f64>> {
        Some(internals::range_stream(self)?.shares(self.members().len()))
    }

    /// The order in which to list the nodes so that a fresh build places keys as this one does.
    fn build_order(&self) -> Vec<usize> {
        self.members().listed().iter().map(|&index| index as usize).collect()
    }

    /// What a fresh build needs besides: see [`Anchor::restore`](crate::Anchor::restore).
    fn vacancies(&self) -> &[u32] {
        &[]
    }

    /// Chooses the instruction set, for a scheme that has vector paths. Answers do not change.
    fn set_vector_path(&mut self, _path: VectorPath) {}

    // Only ringlab's own crates call or write these two. The `__` keeps them from taking a user's name.

    #[doc(hidden)]
    #[inline(always)]
    fn __internals(&self, _part: Part) -> Option<&dyn Internals> {
        None
    }

    #[doc(hidden)]
    fn __internals_mut(&mut self, _part: Part) -> Option<&mut dyn InternalsMut> {
        None
    }
}

/// What `Debug` says of a placement, whatever its size: its options, its first names and its heap.
pub(crate) fn summarise(
    f: &mut fmt::Formatter<'_>,
    name: &str,
    placement: &dyn Placement,
    options: &dyn fmt::Debug,
) -> fmt::Result {
    let members = placement.members();
    let first: Vec<&str> = members.iter().take(3).map(Node::name).collect();
    f.debug_struct(name)
        .field("options", options)
        .field("nodes", &members.len())
        .field("first", &first)
        .field("heap_bytes", &placement.heap_bytes())
        .finish_non_exhaustive()
}

/// Implements `Debug` for a scheme as a summary, with the field that holds its options.
macro_rules! summary {
    ($name:ident $(<$generic:ident: $bound:ident>)?, $options:ident) => {
        impl$(<$generic: $bound>)? std::fmt::Debug for $name$(<$generic>)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::placement::summarise(f, stringify!($name), self, &self.$options)
            }
        }
    };
}
pub(crate) use summary;
