use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter::repeat_n;

use super::{ALL_GUARANTEES, WEIGHT_SCALE, Weights, members_and_hash};
use crate::algorithms::shared::owners::{Owner, Owners, with_cells};
use crate::algorithms::shared::shuffle::{PermutationKey, Shuffle, keys_of};
use crate::limits::{self, MAX_POINTS};
use crate::members::serving::ServingCounts;
use crate::placement::internals::{Internals, InternalsMut};
use crate::placement::layout::RangeStream;
use crate::placement::{changes_to, own_internals, summary};
use crate::routing::outage_rows::{OrderBySlot, OutageRows};
use crate::routing::shortcuts::first_of_drawn_zones;
use crate::support::setters;
use crate::{Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement};

/// A table with the least peak that its slots allow, for hosts that can share it.
///
/// Each node has a quota of slots, by D'Hondt's apportionment. After a change the nodes over their
/// quotas hand scattered slots to those under them, and no other slot moves (Levi and Keslassy,
/// *M3*, 2023).
///
/// **Costs.** One load a lookup. A slot takes one byte up to 256 nodes, two up to 65,536, and then
/// four. A change takes O(slots + n log n).
///
/// **Guarantees.** Weights at any scale, any node can leave, and minimal movement. No node has over
/// 1 + (n − 1)/slots times its fair share, so choose [100 slots](SlotTableOptions::with_slots) for each
/// node that you expect; one whose fair share is under a slot may get none. The table depends on the
/// order of changes: hosts must share that history, or a snapshot. If they cannot, use
/// [`RendezvousTable`](crate::RendezvousTable).
///
/// ```
/// use ringlab::{Node, Placement, SlotTable};
///
/// let mut table = SlotTable::new(["a", "b"])?;
/// table.insert(Node::new("c").with_weight(2))?;
/// assert_eq!(table.exact_shares(), Some(vec![0.25, 0.25, 0.5]));
///
/// let copy = SlotTable::restore(table.members().iter(), table.owners(), Default::default())?;
/// assert_eq!(copy.locate("key"), table.locate("key"));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct SlotTable {
    owners: Owners,
    options: SlotTableOptions,
    members: Members,
    /// The slots that each node owns.
    held: Vec<u32>,
}

summary!(SlotTable, options);

/// The plain version of the quotas, for whole weights in the order of their names: each slot in turn goes to
/// the node whose load would then be least.
#[cfg(test)]
fn plain_quotas(weights: &[u64], slots: usize) -> Vec<u32> {
    let mut held = vec![0; weights.len()];
    for _ in 0..slots {
        let load = |a: usize, b: usize| u64::from(held[a] + 1) * weights[b];
        let least = (0..held.len()).min_by(|&a, &b| load(a, b).cmp(&load(b, a))).unwrap();
        held[least] += 1;
    }
    held
}

/// The tuned version: each node's slots, by index; all 0 if no node can serve.
///
/// A node's k-th slot would bring its load to k / weight, and the slots go to the least of these
/// loads, ties by name. That order is the same whoever else is a member, so a change to one node
/// moves the quotas of all the others the same way.
fn quotas(members: &Members, slots: usize) -> Vec<u32> {
    let total: f64 = members.iter().map(|node| node.weight()).sum();
    // Every node gets at least its fair share rounded down. Starting one lower is safe from floating-point
    // error.
    let sure = |weight: f64| ((weight / total * slots as f64) as u32).saturating_sub(1);
    let mut quotas: Vec<u32> = members.iter().map(|node| sure(node.weight())).collect();
    // A load is positive, so its bits order as it does.
    let bid = |index: usize, held: u32| {
        (f64::from(held + 1) / (members[index].weight() * WEIGHT_SCALE)).to_bits()
    };
    let by_name = members.by_name().iter().map(|&index| index as usize).enumerate();
    let mut bids: BinaryHeap<_> = by_name
        .filter(|&(_, index)| members[index].weight() > 0.0)
        .map(|(place, index)| Reverse((bid(index, quotas[index]), place, index)))
        .collect();
    for _ in quotas.iter().sum::<u32>()..slots as u32 {
        let Some(mut least) = bids.peek_mut() else { break };
        let Reverse((load, _, index)) = &mut *least;
        quotas[*index] += 1;
        *load = bid(*index, quotas[*index]);
    }
    quotas
}

/// The options of [`SlotTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlotTableOptions {
    slots: usize,
    hash: KeyHash,
}

impl Default for SlotTableOptions {
    fn default() -> Self {
        Self { slots: 1 << 16, hash: KeyHash::XXH3 }
    }
}

impl SlotTableOptions {
    setters! {
        /// Sets the number of slots: 65,536 by default. A table never resizes, since that moves keys.
        with_slots(slots: usize);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }

    fn check(self) -> Result<Self, Error> {
        let slots = limits::check("slots", self.slots as f64, MAX_POINTS)?;
        super::at_least_one("slots", slots as u32).map(|()| self)
    }
}

/// Every slot once, in the order that the keys pick.
fn scattered(slots: usize, keys: PermutationKey) -> impl Iterator<Item = usize> {
    let shuffle = Shuffle::covering(slots);
    let all = (0..shuffle.slots()).map(move |rank| shuffle.slot(keys, rank) as usize);
    all.filter(move |&slot| slot < slots)
}

impl SlotTable {
    /// A table of 65,536 slots, hashed by xxh3. The order of the nodes does not matter.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that are all 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_options(nodes, SlotTableOptions::default())
    }

    /// A table with other options.
    ///
    /// # Errors
    /// Refuses what [`SlotTable::new`] does, 0 slots, and more than the [limit](crate::limits).
    pub fn with_options(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: SlotTableOptions,
    ) -> Result<Self, Error> {
        let owners = Owners::new(options.check()?.slots, 0, std::iter::empty());
        Ok(Self::settled(Weights::Honoured.members(nodes)?, owners, options))
    }

    /// Rebuilds a table from its members and its [`owners`](SlotTable::owners). If the weights are
    /// no longer those of that table, the fewest slots move.
    ///
    /// # Errors
    /// Refuses what [`SlotTable::with_options`] does, and an owner that is no index of a node.
    pub fn restore(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        owners: impl IntoIterator<Item = usize>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        let (members, mut stray) = (Weights::Honoured.members(nodes)?, None);
        let known = owners.into_iter().take(MAX_POINTS + 1).take_while(|&owner| {
            stray = (owner >= members.len()).then_some(owner);
            stray.is_none()
        });
        let mut owners = Owners::new(0, members.len(), known);
        if let Some(owner) = stray {
            let reason = format!("a slot belongs to node {owner}, and there are {}", members.len());
            return Err(Error::option("owners", reason));
        }
        owners.slots = with_cells!(&mut owners.cells, |cells| {
            cells.shrink_to_fit();
            cells.len()
        });
        let options = SlotTableOptions { slots: owners.slots, hash }.check()?;
        Ok(Self::settled(members, owners, options))
    }

    /// The index of each slot's owner, in order; nothing if no node can serve.
    pub fn owners(&self) -> impl Iterator<Item = usize> {
        self.owners.iter()
    }

    fn settled(members: Members, owners: Owners, options: SlotTableOptions) -> Self {
        let mut this = Self { held: owners.counts(members.len()), owners, options, members };
        this.settle(keys_of(KeyHash::XXH3, ""));
        this
    }

    /// Brings every node to its quota. `held` may end with a node that has left, whose quota is 0.
    fn settle(&mut self, keys: PermutationKey) {
        let (nodes, slots) = (self.members.len(), self.options.slots);
        let quotas = quotas(&self.members, slots);
        if quotas.iter().all(|&quota| quota == 0) {
            self.owners = Owners::new(slots, 0, std::iter::empty());
        } else if self.held.iter().all(|&held| held == 0) {
            // As if a node that has left held them all.
            self.owners = Owners::new(slots, nodes + 1, repeat_n(nodes, slots));
            self.held.resize(nodes, 0);
            self.held.push(slots as u32);
        }
        let quota = |index: usize| quotas.get(index).copied().unwrap_or(0);
        let mut surplus: Vec<u32> = (0..self.held.len())
            .map(|index| self.held[index].saturating_sub(quota(index)))
            .collect();
        let by_name = self.members.by_name().iter().map(|&index| index as usize);
        let takers = by_name.flat_map(|index| {
            repeat_n(index, quota(index).saturating_sub(self.held[index]) as usize)
        });
        let mut order = scattered(slots, keys);
        with_cells!(&mut self.owners.cells, |cells| {
            for taker in takers {
                let Some(slot) = order.find(|&slot| surplus[cells[slot].index()] > 0) else {
                    break;
                };
                surplus[cells[slot].index()] -= 1;
                cells[slot] = Owner::of(taker);
            }
        });
        self.owners.fit(nodes);
        self.held = quotas;
        debug_assert_eq!(self.owners.counts(nodes), self.held);
    }

    /// Gives the last node the leaver's index, and the leaver's slots the one past the members.
    fn swap_with_last(&mut self, index: usize) {
        let last = self.members.len();
        self.held.swap(index, last);
        with_cells!(&mut self.owners.cells, |cells| swap_owners(cells, index, last));
    }
}

fn swap_owners<T: Owner>(cells: &mut [T], a: usize, b: usize) {
    let (a, b) = (T::of(a), T::of(b));
    for cell in cells {
        *cell = if *cell == a {
            b
        } else if *cell == b {
            a
        } else {
            *cell
        };
    }
}

impl Placement for SlotTable {
    members_and_hash!(options.hash);
    own_internals!();

    #[inline]
    fn guarantees(&self) -> Guarantees {
        Guarantees {
            agreement: false,
            stable_replicas: false,
            balance: Balance::Slots(self.options.slots as u32),
            ..ALL_GUARANTEES
        }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.owners.get(self.owners.slot_of(hash))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = Weights::Honoured.apply(&mut self.members, change)?;
        match change {
            Change::Insert(_) => {
                self.owners.fit(self.members.len());
                self.held.push(0);
            }
            Change::Remove(_) if self.owners.get(0).is_some() => self.swap_with_last(index),
            Change::Remove(_) | Change::SetWeight(..) => {}
        }
        self.settle(keys_of(KeyHash::XXH3, change.name()));
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.owners.heap_bytes() + crate::bytes_of(&self.held)
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.owners.candidate(self.owners.slot_of(hash), cursor)
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.owners.batch(hashes, owners)
    }

    fn exact_shares(&self) -> Option<Vec<f64>> {
        self.owners.shares(self.members.len())
    }
}

impl Internals for SlotTable {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        ServingCounts { held: &self.held, ..self.members.serving_counts() }
    }

    #[inline(always)]
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        first_of_drawn_zones(self.members.zones(), indexes, |drawn| {
            self.owners.first_candidates(hash, drawn)
        })
    }

    #[inline(always)]
    fn outage_rows(&self) -> Option<&dyn OutageRows> {
        self.owners.get(0).map(|_| self as _)
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        self.owners.range_stream(self.options.hash)
    }
}

impl InternalsMut for SlotTable {
    /// One by one, a leaver's slots would go to all the others, and a newcomer's come from all of them.
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        let changes = changes_to(self, wanted)?;
        let members = Weights::Honoured.changed(&self.members, &changes)?;
        // All that leave count as one node, past the members.
        let new_index = |node: &Node| members.index_of(node.name()).unwrap_or(members.len());
        let new_indexes = Vec::from_iter(self.members.iter().map(new_index));
        let owners = self.owners.iter().map(|owner| new_indexes[owner]);
        self.owners = Owners::new(self.options.slots, members.len() + 1, owners);
        (self.held, self.members) = (self.owners.counts(members.len() + 1), members);
        self.settle(keys_of(KeyHash::XXH3, changes.first().map_or("", Change::name)));
        Ok(())
    }
}

impl OrderBySlot for SlotTable {
    fn slots(&self) -> usize {
        self.owners.slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hashing::mix;

    #[test]
    fn slots_go_as_if_handed_out_one_by_one_in_whole_numbers() {
        for seed in 0..300 {
            let weight = |node| mix::word(seed, node) % [3, 10, 100_000][seed as usize % 3];
            let weights: Vec<u64> = (0..seed % 9).map(weight).chain([1]).collect();
            let slots = 1 + mix::word(seed, 99) as usize % 500;
            let expected = plain_quotas(&weights, slots);
            for scale in [1.0, 1024.0, f64::from_bits(1)] {
                let node = |index: usize| {
                    Node::new(index.to_string()).with_weight(weights[index] as f64 * scale)
                };
                let members = Members::new((0..weights.len()).map(node)).unwrap();
                assert_eq!(quotas(&members, slots), expected, "{weights:?} × {scale}");
            }
        }
    }
}
