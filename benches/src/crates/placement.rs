//! A crate behind our trait, for the laws and the analysis. It is never timed this way.

use std::collections::HashMap;

use ringlab::{Change, Error, Guarantees, KeyHash, Members, Node, Placement, Preference};

use super::{Member, OtherCrate};

/// The crates take keys and not hashes, so a hash's eight bytes serve as their key.
pub(super) struct Wrapped<P> {
    inner: P,
    members: Members,
    index_of_id: HashMap<u64, usize>,
    small: bool,
}

impl<P: OtherCrate> Wrapped<P> {
    pub(super) fn new(nodes: Vec<Node>, small: bool) -> Result<Self, Error> {
        let members = Members::new(nodes)?;
        Self::admit(&members, small)?;
        let inner = P::build(&members.iter().map(Member::of).collect::<Vec<_>>(), small);
        Ok(Self { inner, index_of_id: index_ids(&members), members, small })
    }

    fn admit(members: &Members, small: bool) -> Result<(), Error> {
        if small && members.len() > P::MOST_TESTED {
            return Err(Error::TooLarge {
                what: "nodes",
                requested: members.len() as _,
                limit: P::MOST_TESTED as _,
            });
        }
        let most = if P::guarantees(0, false).weights { 1000.0 } else { 1.0 };
        match members
            .iter()
            .find(|node| !(1.0..=most).contains(&node.weight()) || node.weight().fract() != 0.0)
        {
            Some(node) => Err(Error::WeightsUnsupported {
                node: node.name().to_owned(),
                weight: node.weight(),
            }),
            None => Ok(()),
        }
    }

    /// An id that is no member's becomes an index that is none, for the laws to find.
    fn index(&self, id: u64) -> usize {
        self.index_of_id.get(&id).copied().unwrap_or(self.members.len())
    }
}

fn index_ids(members: &Members) -> HashMap<u64, usize> {
    members.iter().enumerate().map(|(index, node)| (Member::of(node).id, index)).collect()
}

impl<P: OtherCrate> Placement for Wrapped<P> {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        P::guarantees(self.members.len(), self.small)
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        KeyHash::XXH3.hash(key)
    }

    /// An empty cluster is not the crate's to answer for: some document that they need a node.
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.members
            .first()
            .and_then(|_| self.inner.owner(&hash.to_le_bytes()))
            .map(|id| self.index(id))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let mut members = self.members.clone();
        let index = members.apply(change)?;
        Self::admit(&members, self.small)?;
        if !self.guarantees().any_removal {
            ringlab::internal::only_last_leaves(&self.members, change)?;
        }
        let edited = match change {
            Change::Insert(node) => self.inner.add(Member::of(node)),
            Change::Remove(_) => self.inner.remove(Member::of(&self.members[index])),
            _ => members[index].weight() == self.members[index].weight(),
        };
        (self.index_of_id, self.members) = (index_ids(&members), members);
        if !edited {
            let listed =
                self.build_order().into_iter().map(|index| Member::of(&self.members[index]));
            self.inner = P::build(&listed.collect::<Vec<_>>(), self.small);
        }
        Ok(index)
    }

    /// The wrapper's own. The crate's is found from the allocator when it is raced.
    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let mut ids = vec![0; indexes.len().min(self.members.len())];
        let order: Vec<usize> = if P::REPLICAS && !ids.is_empty() {
            let found = self.inner.replicas(&hash.to_le_bytes(), &mut ids);
            ids[..found].iter().map(|&id| self.index(id)).collect()
        } else {
            Preference::new(self, hash).take(1).collect()
        };
        indexes.iter_mut().zip(order).map(|(slot, index)| *slot = index).count()
    }
}
