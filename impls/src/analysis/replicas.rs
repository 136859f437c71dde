//! Which copies a change makes, when each key has several.

use std::ops::RangeInclusive;

use super::migration::{FlowTotals, Identities};
use super::{Flow, Space, sample_keys};
use crate::placement::internals::{self, all_up, has_mark};
use crate::placement::layout::RangeStream;
use crate::routing::spreads_over_zones;
use crate::{Node, Placement};

/// The index of the node that gives a copy, if any can, and of the one that gains it.
pub type Route = (Option<usize>, Option<usize>);

/// A range of hashes whose keys one node has to copy to another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RangeCopy {
    /// The positions.
    pub range: RangeInclusive<u64>,
    /// The source's index in the old placement, or `None` if no holder is up.
    pub from: Option<usize>,
    /// The target's index in the new placement.
    pub to: usize,
}

/// The replicas that a change moves. Nodes are matched by name, and a new order of the same nodes moves nothing.
///
/// A key's *holders* are its replicas when every node is up; a fallback node holds nothing. Each new holder
/// copies from an old one that is not down in either placement. Of those it takes one in its own zone, or else
/// in its own region, and among equals one that gives its copy up.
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
    /// Which of the old nodes are down. It is `None` if fallback nodes count as holders.
    down: Option<Vec<bool>>,
    sets: [Vec<usize>; 2],
    routes: Vec<Route>,
}

/// Whether a node is marked or listed as down.
fn is_down(placement: &(impl Placement + ?Sized), index: usize) -> bool {
    placement.members()[index].is_down() || has_mark(placement, index)
}

/// A placement's ranges, if all the keys of a range have the same replicas. A table that draws its replicas and
/// spreads them over zones does not promise that.
pub fn uniform_ranges<P: Placement + ?Sized>(placement: &P) -> Option<RangeStream<'_>> {
    let is_uniform = placement.guarantees().stable_replicas || !spreads_over_zones(placement);
    is_uniform.then(|| internals::range_stream(placement))?
}

impl<'a, A: Placement + ?Sized, B: Placement + ?Sized> ReplicaMoves<'a, A, B> {
    /// For keys with this many replicas. For a pool's migration, use
    /// [`Epoch::replica_moves`](crate::pool::Epoch::replica_moves), which knows its marks.
    pub fn new(before: &'a A, after: &'a B, replicas: usize) -> Self {
        Self::matched(before, after, [replicas; 2], Identities::by_name(before, after))
    }

    /// Each copy of a key that has to be made: its source, unless no holder is up, and its target.
    pub fn of_key(
        &mut self,
        key: impl AsRef<[u8]>,
    ) -> impl Iterator<Item = (Option<&'a Node>, &'a Node)> {
        let (old, new) = (self.before.members(), self.after.members());
        self.routes([key.as_ref(); 2])
            .iter()
            .filter_map(|&(from, to)| Some((from.and_then(|index| old.get(index)), new.get(to?)?)))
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

    /// The ranges to copy, in order of their start, and the space that they are in.
    ///
    /// It is `None` unless both placements have ranges in one space, and all the keys of a range have the same
    /// replicas. The rings and the rendezvous table do; Maglev and the slot table do without zones.
    pub fn ranges(&mut self) -> Option<(Space, Vec<RangeCopy>)> {
        let (before, after, few) = (self.before, self.after, self.sets[1].len());
        let [old, new] =
            [all_up(before), all_up(after)].map(|up| up.filter(|_| self.down.is_some()));
        let old = old.map_or_else(|| uniform_ranges(before), uniform_ranges)?;
        let new = new.map_or_else(|| uniform_ranges(after), uniform_ranges)?;
        let (space, mut copies) = (old.space.clone(), Vec::<RangeCopy>::new());
        for range in old.overlay(new)?.map(|overlap| overlap.range) {
            let routes = self.routes_of_hashes([*range.end(); 2]).iter();
            for (from, to) in routes.filter_map(|&(from, to)| Some((from, to?))) {
                // A range joins one of the last few if it goes on from there by the same route.
                let goes_on = |copy: &&mut RangeCopy| {
                    (copy.from, copy.to, copy.range.end().checked_add(1))
                        == (from, to, Some(*range.start()))
                };
                match copies.iter_mut().rev().take(few).find(goes_on) {
                    Some(copy) => copy.range = *copy.range.start()..=*range.end(),
                    None => copies.push(RangeCopy { range: range.clone(), from, to }),
                }
            }
        }
        Some((space, copies))
    }
}

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl<'a, A: Placement + ?Sized, B: Placement + ?Sized> ReplicaMoves<'a, A, B> {
    /// As [`Self::new`], where names alone do not say which nodes stay, and each side has its own number of replicas.
    pub fn matched(
        before: &'a A,
        after: &'a B,
        replicas: [usize; 2],
        identities: Identities,
    ) -> Self {
        let sizes = [before.members().len(), after.members().len()];
        let sets = [0, 1].map(|side| vec![0; replicas[side].min(sizes[side])]);
        let is_down_after = |&same: &usize| same < after.members().len() && is_down(after, same);
        let down = identities.old.iter().enumerate();
        let down = down.map(|(index, same)| is_down(before, index) || is_down_after(same));
        Self { before, after, down: Some(down.collect()), identities, sets, routes: Vec::new() }
    }

    /// Follows requests in place of data: where each goes before and after, fallback nodes included.
    #[must_use]
    pub fn of_requests(self) -> Self {
        Self { down: None, ..self }
    }

    /// [`Self::of_key`] by index, given the key as each side takes it.
    pub fn routes(&mut self, [old, new]: [&[u8]; 2]) -> &[Route] {
        self.routes_of_hashes([self.before.hash_key(old), self.after.hash_key(new)])
    }

    fn routes_of_hashes(&mut self, hashes: [u64; 2]) -> &[Route] {
        fn holders<'s>(
            placement: &(impl Placement + ?Sized),
            (hash, counts_holders): (u64, bool),
            set: &'s mut [usize],
        ) -> &'s [usize] {
            let found = match all_up(placement).filter(|_| counts_holders) {
                Some(all_up) => all_up.replicas_of_hash(hash, set),
                None => placement.replicas_of_hash(hash, set),
            };
            &set[..found]
        }
        let ([old, new], down) = (&mut self.sets, self.down.as_deref());
        let old = holders(self.before, (hashes[0], down.is_some()), old);
        let new = holders(self.after, (hashes[1], down.is_some()), new);
        let is_same =
            |from: usize, to: usize| self.identities.old.get(from) == self.identities.new.get(to);
        let mut losers = old.iter().filter(|&&from| !new.iter().any(|&to| is_same(from, to)));
        self.routes.clear();
        for &to in new.iter().filter(|&&to| !old.iter().any(|&from| is_same(from, to))) {
            let (target, loser) = (&self.after.members()[to], losers.next());
            let distance = |from: &&usize| {
                let source = &self.before.members()[**from];
                let is_far = source.region() != target.region();
                (is_far, is_far || source.zone() != target.zone(), Some(*from) != loser)
            };
            let up = old.iter().filter(|&&from| !down.is_some_and(|down| down[from]));
            self.routes.push((up.min_by_key(distance).copied(), Some(to)));
        }
        &self.routes
    }
}
