//! A record of a placement's answers, with which its answers after a change are compared.

use ringlab::analysis::Layout;
use ringlab::internal::prefetch_answers;
use ringlab::{Node, Placement};

/// The number of replicas that are compared before and after a change.
pub(crate) const REPLICAS: usize = 3;

/// How many of these hashes also have their replicas looked up: all of them up to 64, and an eighth of a
/// larger number.
pub(crate) fn replicated(hashes: usize) -> usize {
    hashes.min(64).max(hashes / 8)
}

#[derive(PartialEq)]
pub(crate) struct Answers {
    pub(crate) nodes: Vec<Node>,
    pub(crate) hashes: Vec<u64>,
    pub(crate) owners: Vec<Option<usize>>,
    /// For the first hashes: the indexes, and how many of them there are.
    replicas: Vec<([usize; REPLICAS], usize)>,
    pub(crate) layout: Option<Layout>,
}

impl Answers {
    /// Asks for the replicas of only the first `replicated` hashes.
    pub(crate) fn of(
        placement: &dyn Placement,
        hashes: Vec<u64>,
        replicated: usize,
        layout: Option<Layout>,
    ) -> Self {
        prefetch_answers(placement, &hashes[..replicated.min(hashes.len())], REPLICAS);
        prefetch_answers(placement, &hashes, 1);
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

    /// Looks up the same hashes in another placement, or in the same one after a change.
    pub(crate) fn again(&self, placement: &dyn Placement, layout: Option<Layout>) -> Self {
        Self::of(placement, self.hashes.clone(), self.replicas.len(), layout)
    }

    /// The answers for just one of the hashes, with its replicas if they were asked for.
    pub(crate) fn only(&self, at: usize) -> Self {
        Self {
            nodes: self.nodes.clone(),
            hashes: vec![self.hashes[at]],
            owners: vec![self.owners[at]],
            replicas: Vec::from_iter(self.replicas.get(at).copied()),
            layout: None,
        }
    }

    /// Whether every owner is a member.
    pub(crate) fn has_only_members(&self) -> bool {
        self.owners.iter().flatten().all(|&index| index < self.nodes.len())
    }

    pub(crate) fn name(&self, index: Option<usize>) -> Option<&str> {
        self.nodes.get(index?).map(Node::name)
    }

    pub(crate) fn owner(&self, at: usize) -> Option<&str> {
        self.name(self.owners[at])
    }

    /// Each hash whose replicas were asked for, and their indexes.
    pub(crate) fn replicas(&self) -> impl Iterator<Item = (u64, &[usize])> {
        let replicas = self.replicas.iter().map(|(indexes, found)| &indexes[..*found]);
        self.hashes.iter().copied().zip(replicas)
    }

    pub(crate) fn names<'a>(
        &'a self,
        indexes: &'a [usize],
    ) -> impl Iterator<Item = &'a str> + Clone {
        indexes.iter().filter_map(|&index| self.name(Some(index)))
    }

    pub(crate) fn list<'a>(&'a self, indexes: &'a [usize]) -> Vec<&'a str> {
        self.names(indexes).collect()
    }
}
