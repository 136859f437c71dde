//! The nodes of a placement: each node's settings, their zones, and how many of them can serve.

pub(crate) mod node;
pub(crate) mod serving;
pub(crate) mod zones;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt;
use std::ops::Deref;

use crate::limits::{self, MAX_NODES, MAX_WEIGHT};
use crate::members::serving::{Accuracy, Counters, ServingCounts};
use crate::members::zones::Zones;
use crate::{Error, Node, bytes_of};

/// A change of membership.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    /// This node joins.
    Insert(Node),
    /// The node of this name leaves.
    Remove(String),
    /// The node of this name gets a new weight.
    SetWeight(String, f64),
}

impl Change {
    /// The name of the node that changes.
    pub fn name(&self) -> &str {
        match self {
            Self::Insert(node) => node.name(),
            Self::Remove(name) | Self::SetWeight(name, _) => name,
        }
    }
}

/// The nodes of a placement, with distinct names and valid weights. It dereferences to a slice.
///
/// A node's index is its place in that slice. A newcomer is pushed on the end, and when a node
/// leaves the last one takes its index, exactly as in [`Vec::swap_remove`]. Do the same to a
/// parallel array and it stays in step, whatever the scheme.
#[derive(Clone, Default)]
pub struct Members {
    nodes: Vec<Node>,
    by_name: Vec<u32>,
    listed: Vec<u32>,
    zones: Zones,
    serving: Counters,
}

impl Members {
    /// Checks names, weights and the number of nodes.
    ///
    /// # Errors
    /// Refuses an empty or repeated name, a weight that is not from 0 to [`MAX_WEIGHT`], and over
    /// [`MAX_NODES`] nodes.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        let nodes = nodes.into_iter();
        limits::check("nodes", nodes.size_hint().0 as f64, MAX_NODES)?;
        let mut nodes: Vec<Node> = nodes.take(MAX_NODES + 1).map(Into::into).collect();
        limits::check("nodes", nodes.len() as f64, MAX_NODES)?;
        nodes.shrink_to_fit();
        nodes.iter().try_for_each(|node| check_node(node.name(), node.weight()))?;

        let name = |index: u32| nodes[index as usize].name();
        let listed: Vec<u32> = (0..nodes.len() as u32).collect();
        let mut by_name = listed.clone();
        by_name.sort_unstable_by_key(|&index| name(index));
        if let Some(pair) = by_name.windows(2).find(|pair| name(pair[0]) == name(pair[1])) {
            return Err(Error::DuplicateName(name(pair[0]).to_owned()));
        }
        let zones = Zones::new(&nodes);
        let serving = Counters::new(&zones, |index| serves(&nodes[index]));
        Ok(Self { nodes, by_name, listed, zones, serving })
    }

    /// The index of the node with this name.
    pub fn index_of(&self, name: &str) -> Option<usize> {
        self.rank_of(name).ok().map(|rank| self.by_name[rank] as usize)
    }

    /// Makes a change, and returns the index that the node has, or had if it left.
    ///
    /// # Errors
    /// Refuses a name that is no member, and a newcomer or weight that [`Members::new`] would.
    pub fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = self.check(change)?;
        let (Ok(rank) | Err(rank)) = self.rank_of(change.name());
        let before = self.get(index).map(|node| (self.zones.zone_of(index), serves(node)));
        match change {
            Change::Insert(node) => {
                self.zones.push(&self.nodes, node);
                self.nodes.push(node.clone());
                self.by_name.insert(rank, index as u32);
                self.listed.push(index as u32);
            }
            Change::Remove(_) => self.swap_remove(index, rank),
            Change::SetWeight(_, weight) => {
                self.nodes[index] = self.nodes[index].clone().with_weight(*weight);
            }
        }
        let (zone, served) = before.unwrap_or_else(|| (self.zones.zone_of(index), false));
        let serves = !matches!(change, Change::Remove(_)) && serves(&self[index]);
        self.serving.follow(&self.zones, zone, served, serves);
        debug_assert!(self.by_name.len() == self.len() && self.listed.len() == self.len());
        debug_assert!(self.get(index).is_none_or(|node| self.index_of(node.name()) == Some(index)));
        Ok(index)
    }

    /// The bytes that the nodes and their names hold on the heap.
    pub fn heap_bytes(&self) -> usize {
        let own = bytes_of(&self.nodes) + bytes_of(&self.by_name) + bytes_of(&self.listed);
        let zones = self.zones.heap_bytes() + self.serving.heap_bytes();
        own + zones + self.iter().map(Node::heap_bytes).sum::<usize>()
    }

    /// Refuses nodes whose weights are all 0.
    pub(crate) fn ensure_some_weight(&self) -> Result<(), Error> {
        let is_drained = !self.is_empty() && self.iter().all(|node| node.weight() == 0.0);
        if is_drained { Err(Error::AllDrained) } else { Ok(()) }
    }

    /// What [`Members::apply`] would return, without changing anything.
    pub(crate) fn check(&self, change: &Change) -> Result<usize, Error> {
        let name = change.name();
        match (change, self.index_of(name)) {
            (Change::Insert(_), Some(_)) => Err(Error::DuplicateName(name.to_owned())),
            (Change::Insert(node), None) => {
                check_node(name, node.weight())?;
                limits::check("nodes", self.len() as f64 + 1.0, MAX_NODES)?;
                Ok(self.len())
            }
            (_, None) => Err(Error::UnknownNode(name.to_owned())),
            (Change::SetWeight(_, weight), Some(index)) => {
                check_node(name, *weight).map(|()| index)
            }
            (Change::Remove(_), Some(index)) => Ok(index),
        }
    }

    /// A changed copy, for schemes that rebuild and must keep the old members if that fails.
    pub(crate) fn changed(&self, change: &Change) -> Result<(Self, usize), Error> {
        self.check(change)?;
        let mut members = self.clone();
        let index = members.apply(change)?;
        Ok((members, index))
    }

    /// A copy after many changes, which takes as long as a build however many they are. It also gives the
    /// index that each change would have returned. `admit` may refuse a node that joins or is reweighted.
    pub(crate) fn after_all(
        &self,
        changes: &[Change],
        admit: impl Fn(&[Node], &Node) -> Result<(), Error>,
    ) -> Result<(Self, Vec<usize>), Error> {
        let (mut nodes, mut indexes) = (self.nodes.clone(), Vec::with_capacity(changes.len()));
        let mut known: HashMap<&str, usize> = self.iter().map(Node::name).zip(0..).collect();
        // When each node was listed or joined.
        let mut times = vec![0; self.len()];
        self.listed.iter().enumerate().for_each(|(time, &index)| times[index as usize] = time);
        for (time, change) in (self.len()..).zip(changes) {
            let name = change.name();
            indexes.push(match (change, known.get(name).copied()) {
                (Change::Insert(_), Some(_)) => return Err(Error::DuplicateName(name.to_owned())),
                (Change::Insert(node), None) => {
                    admit(&nodes, node)?;
                    known.insert(name, nodes.len());
                    nodes.push(node.clone());
                    times.push(time);
                    nodes.len() - 1
                }
                (_, None) => return Err(Error::UnknownNode(name.to_owned())),
                (Change::SetWeight(_, weight), Some(index)) => {
                    let node = nodes[index].clone().with_weight(*weight);
                    admit(&nodes, &node)?;
                    nodes[index] = node;
                    index
                }
                (Change::Remove(_), Some(index)) => {
                    known.remove(name);
                    nodes.swap_remove(index);
                    times.swap_remove(index);
                    let moved = nodes.get(index).and_then(|moved| known.get_mut(moved.name()));
                    moved.into_iter().for_each(|moved| *moved = index);
                    index
                }
            });
        }
        let mut members = Self::new(nodes)?;
        members.listed.sort_unstable_by_key(|&index| times[index as usize]);
        Ok((members, indexes))
    }

    fn swap_remove(&mut self, index: usize, rank: usize) {
        let last = self.len() - 1;
        self.by_name.remove(rank);
        if let Ok(rank) = self.rank_of(self.nodes[last].name()) {
            self.by_name[rank] = index as u32;
        }
        // Recent nodes are the likeliest to leave, and the last index is usually recent.
        let place =
            |listed: &[u32], index: usize| listed.iter().rposition(|&i| i as usize == index);
        if let Some(at) = place(&self.listed, index) {
            self.listed.remove(at);
        }
        if let Some(at) = place(&self.listed, last) {
            self.listed[at] = index as u32;
        }
        self.zones.swap_remove(index);
        self.nodes.swap_remove(index);
        if self.nodes.capacity() > 4 * self.len() {
            self.nodes.shrink_to_fit();
            self.by_name.shrink_to_fit();
            self.listed.shrink_to_fit();
            self.zones.shrink_to_fit();
        }
    }

    /// A name's place in the order of names, or the place that it would take.
    pub(crate) fn rank_of(&self, name: &str) -> Result<usize, usize> {
        self.by_name.binary_search_by(|&index| self.nodes[index as usize].name().cmp(name))
    }

    /// Indexes in the order of the nodes' names: the one order that every host agrees on.
    #[inline]
    pub(crate) fn by_name(&self) -> &[u32] {
        &self.by_name
    }

    /// Indexes in the order in which the nodes were listed or joined.
    #[inline]
    pub(crate) fn listed(&self) -> &[u32] {
        &self.listed
    }

    pub(crate) fn compare_names(&self, a: u32, b: u32) -> Ordering {
        self.nodes[a as usize].name().cmp(self.nodes[b as usize].name())
    }

    #[inline]
    pub(crate) fn zones(&self) -> &Zones {
        &self.zones
    }

    /// The serving counts of a scheme that keeps the default
    /// [`effective_weight`](crate::Placement::effective_weight).
    #[inline(always)]
    pub(crate) fn serving_counts(&self) -> ServingCounts<'_> {
        ServingCounts::new(&self.serving, Accuracy::ByWeight)
    }
}

fn serves(node: &Node) -> bool {
    node.serving_weight() > 0.0
}

fn check_node(name: &str, weight: f64) -> Result<(), Error> {
    if name.is_empty() {
        Err(Error::EmptyName)
    } else if !(0.0..=MAX_WEIGHT).contains(&weight) {
        Err(Error::InvalidWeight { node: name.to_owned(), weight })
    } else {
        Ok(())
    }
}

impl fmt::Debug for Members {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.nodes.fmt(f)
    }
}

impl<'a> IntoIterator for &'a Members {
    type Item = &'a Node;
    type IntoIter = std::slice::Iter<'a, Node>;

    fn into_iter(self) -> Self::IntoIter {
        self.nodes.iter()
    }
}

impl Deref for Members {
    type Target = [Node];

    #[inline]
    fn deref(&self) -> &[Node] {
        &self.nodes
    }
}
