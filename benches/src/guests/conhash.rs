//! `conhash`, a ring in a `BTreeMap`.

use conhash::ConsistentHash;
use ringlab::{Balance, Change, Error, Guarantees, KeyHash, Members, Movement, Node, Placement};

use super::{Slots, admit, admit_change};

pub(super) const SUMMARY: &str =
    "conhash 0.5.1, given xxh3 and 160 points; it has no replicas, so those are the trait's own";

const POINTS: usize = 160;
const HEAVIEST: f64 = 100.0;
const MOST_NODES: usize = 2000;

/// What the crate keeps a copy of at each point.
#[derive(Clone, Copy)]
struct Owner {
    id: u64,
    slot: usize,
}

impl conhash::Node for Owner {
    fn name(&self) -> String {
        format!("{:x}", self.id)
    }
}

pub(super) struct ConHash {
    ring: ConsistentHash<Owner>,
    members: Members,
    slots: Slots,
    /// What the crate allocated in the first build.
    bytes: usize,
}

impl ConHash {
    pub(super) fn new(nodes: Vec<Node>, allocated: fn() -> usize) -> Result<Self, Error> {
        if nodes.len() > MOST_NODES {
            let reason =
                format!("it allocates for each point, and is raced up to {MOST_NODES} nodes");
            return Err(Error::InvalidOption { option: "nodes", reason });
        }
        let members = Members::new(nodes)?;
        members.iter().try_for_each(|node| admit(node, HEAVIEST))?;
        let (before, count) = (allocated(), members.len());
        let ring =
            ConsistentHash::with_hash(|bytes| KeyHash::XXH3.hash(bytes).to_be_bytes().into());
        let mut this = Self { ring, members, slots: Slots::default(), bytes: 0 };
        (0..count).for_each(|index| this.place(index));
        Ok(Self { bytes: allocated().saturating_sub(before), ..this })
    }

    /// Gives a member its points, in place of any that it had.
    fn place(&mut self, index: usize) {
        if index == self.slots.of_index.len() {
            self.slots.push(self.slots.to_index.len());
        }
        let node = &self.members[index];
        self.ring
            .add(&owner(node.name(), self.slots.of_index[index]), POINTS * node.weight() as usize);
    }
}

fn owner(name: &str, slot: usize) -> Owner {
    Owner { id: KeyHash::XXH3.hash(name.as_bytes()), slot }
}

impl Placement for ConHash {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut promised = Guarantees::default();
        (promised.weights, promised.any_removal, promised.agreement) = (true, true, true);
        (promised.movement, promised.balance) = (Movement::Minimal, Balance::Points(POINTS as u32));
        promised
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        KeyHash::XXH3.hash(key)
    }

    /// The crate takes keys and not hashes, so it hashes these eight bytes again.
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.ring.get(&hash.to_le_bytes()).map(|owner| self.slots.to_index[owner.slot])
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        admit_change(change, HEAVIEST)?;
        let index = self.members.apply(change)?;
        match change {
            Change::Remove(name) => self.ring.remove(&owner(name, self.slots.swap_remove(index))),
            _ => self.place(index),
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.bytes
    }
}
