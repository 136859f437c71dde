//! Which copies a change makes, when each key has several.

use super::migration::{FlowTotals, Identities};
use super::{Flow, sample_keys};
use crate::{Node, Placement};

/// The index of the node that gives a copy, if any could serve, and of the one that gains it.
pub type Route = (Option<usize>, Option<usize>);

/// The replicas that a change moves. Nodes are matched by name, and a new order of the same nodes moves nothing.
///
/// ```
/// use ringlab::SimdRing;
/// use ringlab::analysis::ReplicaMoves;
///
/// let (before, after) = (SimdRing::new(["a", "b", "c"])?, SimdRing::new(["a", "b", "d"])?);
/// let mut moves = ReplicaMoves::new(&before, &after, 3);
/// let copies: Vec<_> = moves.of_key("user:42").map(|(from, to)| (from.unwrap().name(), to.name())).collect();
/// assert_eq!(copies, [("c", "d")]);
/// assert_eq!(moves.flows(1000)[0].share, 1.0);
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Debug)]
pub struct ReplicaMoves<'a, A: ?Sized, B: ?Sized> {
    before: &'a A,
    after: &'a B,
    identities: Identities,
    sets: [Vec<usize>; 2],
    routes: Vec<Route>,
}

impl<'a, A: Placement + ?Sized, B: Placement + ?Sized> ReplicaMoves<'a, A, B> {
    /// For keys with this many replicas.
    pub fn new(before: &'a A, after: &'a B, replicas: usize) -> Self {
        Self::matched(before, after, replicas, Identities::by_name(before, after))
    }

    /// The same, where names alone do not say which nodes stay.
    #[doc(hidden)]
    pub fn matched(before: &'a A, after: &'a B, replicas: usize, identities: Identities) -> Self {
        let sets =
            [before.members(), after.members()].map(|side| vec![0; replicas.min(side.len())]);
        Self { before, after, identities, sets, routes: Vec::new() }
    }

    /// Each copy of a key that has to be made: from a node that gives its own up, or else from the
    /// old owner if there was one, to the node that gains it.
    pub fn of_key(
        &mut self,
        key: impl AsRef<[u8]>,
    ) -> impl Iterator<Item = (Option<&'a Node>, &'a Node)> {
        let (old, new) = (self.before.members(), self.after.members());
        self.routes([key.as_ref(); 2])
            .iter()
            .filter_map(|&(from, to)| Some((from.and_then(|at| old.get(at)), new.get(to?)?)))
    }

    /// The copies from node to node, largest flow first, as counted on `samples` keys. The shares are
    /// of one full copy, so they can sum to more than 1.
    pub fn flows(&mut self, samples: usize) -> Vec<Flow> {
        let mut totals = FlowTotals::new(self.identities.clone());
        for key in sample_keys(samples) {
            self.routes([&key; 2]).iter().for_each(|&(from, to)| _ = totals.add(from, to, 1.0));
        }
        totals.flows(samples as f64)
    }

    /// [`Self::of_key`] by index, given the key as each side takes it.
    #[doc(hidden)]
    pub fn routes(&mut self, [old, new]: [&[u8]; 2]) -> &[Route] {
        self.routes_of_hashes([self.before.hash_key(old), self.after.hash_key(new)])
    }

    /// The same for each side's hash.
    #[doc(hidden)]
    pub fn routes_of_hashes(&mut self, hashes: [u64; 2]) -> &[Route] {
        let [old, new] = &mut self.sets;
        let found = (
            self.before.replicas_of_hash(hashes[0], old),
            self.after.replicas_of_hash(hashes[1], new),
        );
        let (old, new) = (&old[..found.0], &new[..found.1]);
        let is_same =
            |from: usize, to: usize| self.identities.old.get(from) == self.identities.new.get(to);
        let mut losers = old.iter().filter(|&&from| !new.iter().any(|&to| is_same(from, to)));
        let gainers = new.iter().filter(|&&to| !old.iter().any(|&from| is_same(from, to)));
        self.routes.clear();
        self.routes.extend(gainers.map(|&to| (losers.next().or(old.first()).copied(), Some(to))));
        &self.routes
    }
}
