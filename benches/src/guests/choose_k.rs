//! `consistent-choose-k`, through its map of nodes.

use std::hash::Hasher;

use consistent_choose_k::{ConsistentChooseKHasher, ConsistentNodeMap};
use ringlab::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Movement, Node, Placement,
    Preference,
};

use super::{Slots, admit, admit_change};
use crate::peers::hasher::Folding;

pub(super) const SUMMARY: &str = "consistent-choose-k 0.1.2, its ConsistentNodeMap, given xxh3";

pub(super) struct ChooseK {
    map: ConsistentNodeMap,
    members: Members,
    slots: Slots,
    hash: KeyHash,
    /// Whether any member has had a zone, which the crate knows nothing of.
    zoned: bool,
}

fn seeded(hash: u64) -> Folding {
    let mut hasher = Folding::default();
    hasher.write_u64(hash);
    hasher
}

fn has_zone(node: &Node) -> bool {
    node.zone().or(node.region()).is_some()
}

impl ChooseK {
    pub(super) fn new(nodes: Vec<Node>, hash: KeyHash) -> Result<Self, Error> {
        let (members, mut map, mut slots) =
            (Members::new(nodes)?, ConsistentNodeMap::new(), Slots::default());
        members.iter().try_for_each(|node| admit(node, 1.0).map(|()| slots.push(map.add())))?;
        Ok(Self { zoned: members.iter().any(has_zone), map, members, slots, hash })
    }

    /// The crate's ranking of the members for a hash.
    fn ranking(&self, hash: u64) -> impl Iterator<Item = usize> {
        let slots = ConsistentChooseKHasher::new(seeded(hash), self.map.slot_count());
        slots.filter(|&slot| self.map.is_active(slot)).map(|slot| self.slots.to_index[slot])
    }
}

impl Placement for ChooseK {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut promised = Guarantees::default();
        (promised.any_removal, promised.stable_replicas) = (true, true);
        (promised.movement, promised.balance) = (Movement::Minimal, Balance::Exact);
        promised
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        self.hash.hash(key)
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.map.get(seeded(hash)).map(|slot| self.slots.to_index[slot])
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        admit_change(change, 1.0)?;
        let index = self.members.apply(change)?;
        match change {
            Change::Insert(node) => {
                self.slots.push(self.map.add());
                self.zoned |= has_zone(node);
            }
            Change::Remove(_) => _ = self.map.remove(self.slots.swap_remove(index)),
            _ => {}
        }
        Ok(index)
    }

    /// The crate holds nothing until a node leaves.
    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.slots.heap_bytes()
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.ranking(hash).nth(cursor.step() as usize)
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let places = indexes.iter_mut();
        match self.zoned {
            true => {
                places.zip(Preference::new(self, hash)).map(|(place, index)| *place = index).count()
            }
            false => places.zip(self.ranking(hash)).map(|(place, index)| *place = index).count(),
        }
    }
}
