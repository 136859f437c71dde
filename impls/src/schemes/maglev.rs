use super::table::{self, Permutation, Table};
use super::table_outage;
use super::{ALL_GUARANTEES, Weights, members_and_hash};
use crate::hashing::mix;
use crate::placement::layout::{RangeStream, Space, layout_from_ranges};
use crate::placement::outage_rows::{AtomicRows, OutageRows};
use crate::placement::{changes_to, summary};
use crate::support::setters;
use crate::{Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement};

/// Maglev: one load from a table, and shares that are right to within a slot.
///
/// Each node has its own permutation of the slots of a table, and the nodes take turns at
/// claiming their first free slot, heavier nodes more often (Eisenbud et al., *Maglev*, 2016).
/// Turns go by name, so the order of the list does not matter.
///
/// **Costs.** O(1) a lookup and 2 bytes a slot. Every change refills the table, in O(M log M) for
/// M slots. The table never resizes by itself, since that would move every key: choose
/// [a size](MaglevOptions::with_table_size) of 100 times the most nodes that you expect.
///
/// **Guarantees.** Weights, any node can leave, and agreement without shared history. Movement is
/// not minimal: a change also passes some slots between nodes that did not change. A node's progress through its
/// permutation wavers by about √(n/M) of the whole, and that is the excess declared; the usual one is
/// far smaller. It is no worst case: two names whose strides are equal, or in a small ratio, can
/// trade a quarter of a small cluster's keys. Check a change with
/// [`Migration`](crate::analysis::Migration), or use
/// [`RendezvousTable`](crate::RendezvousTable) if no needless move is acceptable.
///
/// ```
/// use ringlab::{Maglev, Node, Placement};
///
/// let table = Maglev::new([Node::new("a"), Node::new("b").with_weight(2)])?;
/// let slots = table.exact_shares().unwrap().into_iter().map(|share| (share * 65_537.0).round());
/// assert!(slots.eq([21_846.0, 43_691.0]));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Maglev {
    table: Table,
    options: MaglevOptions,
    members: Members,
}

summary!(Maglev, options);

/// The options of [`Maglev`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MaglevOptions {
    table_size: usize,
    hash: KeyHash,
}

impl Default for MaglevOptions {
    fn default() -> Self {
        Self { table_size: 65_537, hash: KeyHash::XXH3 }
    }
}

impl MaglevOptions {
    setters! {
        /// Sets the number of slots: a prime, no less than the number of nodes. 65,537 by default.
        with_table_size(table_size: usize);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }
}

impl Maglev {
    /// A table of 65,537 slots, hashed by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, weights that are all 0, and more
    /// nodes than slots.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_options(nodes, MaglevOptions::default())
    }

    /// A table with other options.
    ///
    /// # Errors
    /// Refuses what [`Maglev::new`] does, and a size that is no prime or is past the
    /// [limit](crate::limits).
    pub fn with_options(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: MaglevOptions,
    ) -> Result<Self, Error> {
        Self::build(Weights::Honoured.members(nodes)?, options)
    }

    fn build(members: Members, options: MaglevOptions) -> Result<Self, Error> {
        let MaglevOptions { table_size, hash } = options;
        table::check_size(table_size, members.iter().filter(|node| node.weight() > 0.0).count())?;
        let permutations = members.by_name().iter().filter_map(|&index| {
            let node = &members[index as usize];
            let permutation =
                || Permutation::new(index, hash.word_pair(node.name()), node.weight(), table_size);
            (node.weight() > 0.0).then(permutation)
        });
        Ok(Self {
            table: table::populate(table_size, members.len(), permutations.collect()),
            options,
            members,
        })
    }

    /// The paper takes the hash modulo the size. Scaling is as even, and needs no division.
    #[inline(always)]
    fn slot(&self, hash: u64) -> usize {
        mix::scale(hash, self.table.len())
    }
}

impl Placement for Maglev {
    members_and_hash!(options.hash);

    #[inline]
    fn guarantees(&self) -> Guarantees {
        let size = self.options.table_size;
        Guarantees {
            stable_replicas: false,
            movement: table::movement(self.members.len(), size),
            balance: Balance::Slots(size as u32),
            ..ALL_GUARANTEES
        }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.table.get(self.slot(hash))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        Weights::Honoured.check(&self.members, change)?;
        let (members, index) = self.members.changed(change)?;
        *self = Self::build(members, self.options)?;
        Ok(index)
    }

    fn __set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        let changes = changes_to(self, wanted)?;
        *self = Self::build(Weights::Honoured.changed(&self.members, &changes)?, self.options)?;
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.table.heap_bytes()
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.table.candidate(self.slot(hash), cursor)
    }

    #[inline(always)]
    fn __first_candidates(&self, hash: u64, indexes: &mut [usize]) -> bool {
        self.table.first_candidates(self.slot(hash), indexes)
    }

    #[inline(always)]
    fn __outage_rows(&self) -> Option<&dyn OutageRows> {
        (self.table.len() > 0).then_some(self)
    }

    layout_from_ranges!();

    fn __range_stream(&self) -> Option<RangeStream<'_>> {
        let size = self.table.len();
        let last_hashes = (0..size).map(move |slot| mix::last_scaled_to(slot, size));
        RangeStream::new(Space::of(self.options.hash), last_hashes.zip(self.table.owners()))
    }
}

impl OutageRows for Maglev {
    fn healthy(&self) -> (AtomicRows, Vec<f64>) {
        table_outage::healthy(self, self.table.owners())
    }

    fn update(
        &self,
        (rows, _): (&AtomicRows, &mut Vec<f64>),
        is_down: &[bool],
        marked: &[usize],
    ) -> bool {
        table_outage::update(self, self.table.owners(), rows, is_down, marked)
    }
}
