//! NetworkTopologyStrategy: which of the nodes met round the ring are taken as replicas.

use crate::systems::search::{Search, TokenRing};
use crate::{Cursor, Members, bytes_of};

/// The most replicas in all data centres together, which lets a walk keep them on the stack.
pub(super) const MOST_REPLICAS: usize = 64;

/// A ring whose order of candidates starts with the strategy's replicas.
#[derive(Clone, Debug)]
pub(in crate::systems) struct Replicated {
    circle: TokenRing,
    /// By index. Empty under SimpleStrategy, whose replicas are the ring's own order.
    sites: Vec<Site>,
    /// The replicas that a key has.
    replicas: usize,
}

/// Where a node stands, and the rule there.
#[derive(Clone, Copy, Debug, Default)]
struct Site {
    rack: u32,
    data_centre: u8,
    /// The data centre's factor.
    quota: u8,
    /// How many of its replicas may share a rack with an earlier one.
    repeats: u8,
}

impl Replicated {
    /// `factors` sum to at most [`MOST_REPLICAS`], and none is 0.
    pub(super) fn new(circle: TokenRing, members: &Members, factors: &[(String, u32)]) -> Self {
        let mut sites = vec![Site::default(); if factors.is_empty() { 0 } else { members.len() }];
        let mut replicas = 0;
        for ((name, factor), data_centre) in factors.iter().zip(0..) {
            let racks = members.zones().groups().iter().zip(0..);
            let racks =
                racks.filter(|(nodes, _)| members[nodes[0] as usize].region() == Some(name));
            let quota = *factor as usize;
            let repeats = quota.saturating_sub(racks.clone().count()) as u8;
            replicas += quota.min(racks.clone().map(|(nodes, _)| nodes.len()).sum());
            for (nodes, rack) in racks {
                let site = Site { rack, data_centre, quota: quota as u8, repeats };
                nodes.iter().for_each(|&node| sites[node as usize] = site);
            }
        }
        Self { circle, sites, replicas }
    }

    /// The replica at this place, from 0, in the order in which the walk takes them.
    fn replica(&self, hash: u64, place: usize) -> Option<usize> {
        let (mut taken, mut count) = ([0_u32; MOST_REPLICAS], 0);
        let (mut filled, mut repeated) = ([0_u8; MOST_REPLICAS], [0_u8; MOST_REPLICAS]);
        let mut replicas = self.circle.walk(hash).filter(|&node| {
            let (site, earlier) = (self.sites[node], &taken[..count]);
            let at = usize::from(site.data_centre);
            if filled[at] == site.quota || earlier.contains(&(node as u32)) {
                return false;
            }
            let repeat = earlier.iter().any(|&other| self.sites[other as usize].rack == site.rack);
            if repeat && repeated[at] == site.repeats {
                return false;
            }
            (filled[at], repeated[at]) = (filled[at] + 1, repeated[at] + u8::from(repeat));
            (taken[count], count) = (node as u32, count + 1);
            true
        });
        replicas.nth(place)
    }
}

impl Search for Replicated {
    #[inline(always)]
    fn owner(&self, hash: u64) -> Option<usize> {
        self.circle.owner(hash)
    }

    #[inline]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        match (cursor.step() as usize).checked_sub(self.replicas) {
            None => self.replica(hash, cursor.step() as usize),
            Some(beyond) => self.circle.owner_at(hash, beyond, cursor),
        }
    }

    fn last(&self) -> Option<u64> {
        self.circle.last()
    }

    fn points(&self) -> impl Iterator<Item = (u64, usize)> {
        self.circle.points()
    }

    fn heap_bytes(&self) -> usize {
        self.circle.heap_bytes() + bytes_of(&self.sites)
    }
}
