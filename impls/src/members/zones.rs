//! The members grouped by zone, so that a replica walk knows what it has yet to find.

use std::collections::HashMap;

use crate::{Node, bytes_of};

/// Nodes without a zone share one, as far as their regions allow.
///
/// Zones are numbered as nodes are: a new one is pushed, and the last takes an emptied one's number.
#[derive(Clone, Debug, Default)]
pub(crate) struct Zones {
    zone_of: Vec<u32>,
    groups: Vec<Vec<u32>>,
    /// The zones in the order of their labels.
    by_label: Vec<u32>,
}

fn label(node: &Node) -> (Option<&str>, Option<&str>) {
    (node.region(), node.zone())
}

fn label_of<'a>(nodes: &'a [Node], group: &[u32]) -> (Option<&'a str>, Option<&'a str>) {
    label(&nodes[group[0] as usize])
}

impl Zones {
    pub(crate) fn new(nodes: &[Node]) -> Self {
        let mut zones = Self { zone_of: Vec::with_capacity(nodes.len()), ..Self::default() };
        let mut known = HashMap::new();
        for node in nodes {
            zones.push_to(*known.entry(label(node)).or_insert(zones.groups.len()));
        }
        zones.by_label = (0..zones.groups.len() as u32).collect();
        zones.by_label.sort_unstable_by_key(|&zone| label_of(nodes, &zones.groups[zone as usize]));
        zones.shrink_to_fit();
        zones
    }

    /// Adds `newcomer` after `nodes`.
    pub(crate) fn push(&mut self, nodes: &[Node], newcomer: &Node) {
        let label_at = |&zone: &u32| label_of(nodes, &self.groups[zone as usize]);
        let rank = self.by_label.binary_search_by_key(&label(newcomer), label_at);
        let rank = rank.unwrap_or_else(|rank| {
            self.by_label.insert(rank, self.groups.len() as u32);
            rank
        });
        self.push_to(self.by_label[rank] as usize);
    }

    fn push_to(&mut self, zone: usize) {
        if zone == self.groups.len() {
            self.groups.push(Vec::new());
        }
        self.groups[zone].push(self.zone_of.len() as u32);
        self.zone_of.push(zone as u32);
    }

    pub(crate) fn swap_remove(&mut self, index: usize) {
        let zone = self.zone_of.swap_remove(index) as usize;
        let last = self.zone_of.len() as u32;
        if let Some(at) = self.groups[zone].iter().rposition(|&node| node == index as u32) {
            self.groups[zone].swap_remove(at);
        }
        if let Some(&moved) = self.zone_of.get(index)
            && let Some(node) = self.groups[moved as usize].iter_mut().rfind(|node| **node == last)
        {
            *node = index as u32;
        }
        if self.groups[zone].is_empty() {
            self.groups.swap_remove(zone);
            self.by_label.retain(|&other| other != zone as u32);
            if let Some(moved) =
                self.by_label.iter_mut().find(|zone| **zone as usize == self.groups.len())
            {
                *moved = zone as u32;
            }
            for &node in self.groups.get(zone).into_iter().flatten() {
                self.zone_of[node as usize] = zone as u32;
            }
        }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.zone_of.shrink_to_fit();
        self.by_label.shrink_to_fit();
        self.groups.shrink_to_fit();
        self.groups.iter_mut().for_each(Vec::shrink_to_fit);
    }

    #[inline]
    pub(crate) fn groups(&self) -> &[Vec<u32>] {
        &self.groups
    }

    #[inline]
    pub(crate) fn zone_of(&self, index: usize) -> usize {
        self.zone_of[index] as usize
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let groups: usize = self.groups.iter().map(bytes_of).sum();
        bytes_of(&self.zone_of) + bytes_of(&self.groups) + bytes_of(&self.by_label) + groups
    }
}
