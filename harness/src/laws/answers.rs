//! What a placement answered, kept so that it outlives a change.

use ringlab::analysis::Layout;
use ringlab::{Node, Placement};

/// Replicas that are compared before and after a change.
pub(super) const REPLICAS: usize = 3;

/// Of this many hashes, how many have their replicas asked for: all of a few, and an eighth of many.
pub(super) fn replicated(hashes: usize) -> usize {
    hashes.min(64).max(hashes / 8)
}

#[derive(PartialEq)]
pub(super) struct Answers {
    pub(super) nodes: Vec<Node>,
    pub(super) hashes: Vec<u64>,
    pub(super) owners: Vec<Option<usize>>,
    /// For the first hashes: the indexes, and how many of them there are.
    replicas: Vec<([usize; REPLICAS], usize)>,
    pub(super) layout: Option<Layout>,
}

impl Answers {
    /// Asks for the replicas of only the first `replicated` hashes.
    pub(super) fn of(
        placement: &dyn Placement,
        hashes: Vec<u64>,
        replicated: usize,
        layout: Option<Layout>,
    ) -> Self {
        placement.foresee(&hashes[..replicated.min(hashes.len())], REPLICAS);
        placement.foresee(&hashes, 1);
        let replicas = |&hash: &u64| {
            let mut indexes = [0; REPLICAS];
            let found = placement.replicas_of_hash(hash, &mut indexes).min(REPLICAS);
            indexes[found..].fill(0);
            (indexes, found)
        };
        Self {
            nodes: placement.members().to_vec(),
            owners: hashes.iter().map(|&hash| placement.index_of_hash(hash)).collect(),
            replicas: hashes.iter().take(replicated).map(replicas).collect(),
            hashes,
            layout,
        }
    }

    /// The answers of another placement, or of this one later, to the same questions.
    pub(super) fn again(&self, placement: &dyn Placement, layout: Option<Layout>) -> Self {
        Self::of(placement, self.hashes.clone(), self.replicas.len(), layout)
    }

    pub(super) fn name(&self, index: Option<usize>) -> Option<&str> {
        self.nodes.get(index?).map(Node::name)
    }

    pub(super) fn owner(&self, at: usize) -> Option<&str> {
        self.name(self.owners[at])
    }

    /// Each hash whose replicas were asked for, and their indexes.
    pub(super) fn replicas(&self) -> impl Iterator<Item = (u64, &[usize])> {
        let replicas = self.replicas.iter().map(|(indexes, found)| &indexes[..*found]);
        self.hashes.iter().copied().zip(replicas)
    }

    pub(super) fn names<'a>(
        &'a self,
        indexes: &'a [usize],
    ) -> impl Iterator<Item = &'a str> + Clone {
        indexes.iter().filter_map(|&index| self.name(Some(index)))
    }

    pub(super) fn list<'a>(&'a self, indexes: &'a [usize]) -> Vec<&'a str> {
        self.names(indexes).collect()
    }
}
