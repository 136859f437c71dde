//! Counts the nodes and zones that can serve, so that a search for replicas or a fallback node can stop once
//! it has met them all.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::bytes_of;
use crate::members::zones::Zones;
use crate::support::sync::AtomicU32;

/// The number of nodes that can serve, in total and in each zone. Only one thread may write at a time.
#[derive(Debug, Default)]
pub(crate) struct Counters {
    nodes: AtomicU32,
    zones: AtomicU32,
    in_zone: Vec<AtomicU32>,
}

/// Adds `step` to a counter, and returns the value that it had.
fn add(counter: &AtomicU32, step: i32) -> u32 {
    let before = counter.load(Relaxed);
    counter.store(before.wrapping_add_signed(step), Release);
    before
}

impl Counters {
    pub(crate) fn new(zones: &Zones, serves: impl Fn(usize) -> bool) -> Self {
        let count =
            |group: &Vec<u32>| group.iter().filter(|&&index| serves(index as usize)).count();
        Self::of(zones.groups().iter().map(|group| count(group) as u32))
    }

    fn of(in_zone: impl Iterator<Item = u32> + Clone) -> Self {
        Self {
            nodes: AtomicU32::new(in_zone.clone().sum()),
            zones: AtomicU32::new(in_zone.clone().filter(|&count| count > 0).count() as u32),
            in_zone: in_zone.map(AtomicU32::new).collect(),
        }
    }

    /// Records that a node of `zone` has started or stopped serving.
    pub(crate) fn update(&self, zone: usize, served: bool, serves: bool) {
        let step = i32::from(serves) - i32::from(served);
        add(&self.nodes, step);
        if add(&self.in_zone[zone], step) == u32::from(served) {
            add(&self.zones, step);
        }
    }

    /// Updates the counts after a node of `zone` has joined, left or changed, which may have added or
    /// removed that zone.
    pub(crate) fn follow(&mut self, zones: &Zones, zone: usize, served: bool, serves: bool) {
        if zone == self.in_zone.len() {
            self.in_zone.push(AtomicU32::new(0));
        }
        self.update(zone, served, serves);
        if self.in_zone.len() > zones.groups().len() {
            self.in_zone.swap_remove(zone);
            if self.in_zone.capacity() > 4 * self.in_zone.len() {
                self.in_zone.shrink_to_fit();
            }
        }
    }

    #[inline]
    pub(crate) fn nodes(&self) -> usize {
        self.nodes.load(Acquire) as usize
    }

    #[inline]
    pub(crate) fn zones(&self) -> usize {
        self.zones.load(Acquire) as usize
    }

    #[inline]
    pub(crate) fn in_zone(&self, zone: usize) -> usize {
        self.in_zone[zone].load(Acquire) as usize
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        bytes_of(&self.in_zone)
    }
}

impl Clone for Counters {
    fn clone(&self) -> Self {
        Self::of(self.in_zone.iter().map(|count| count.load(Relaxed)))
    }
}

/// How far a placement's [`Counters`] can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Accuracy {
    /// They are exact, and a node's effective weight is the weight that it was given.
    ByWeight,
    /// They are exact, and follow a real system's rules, under which a change to one node can alter the
    /// effective weights of the others.
    BySystem,
    /// They are exact, but another thread may change them by marking a node.
    WithMarks,
    /// They may be too high, and are never too low.
    AtMost,
}

/// What a placement knows of the nodes that can serve. It is no part of the public interface.
#[derive(Clone, Copy, Debug)]
pub struct ServingCounts<'a> {
    pub(crate) counts: Option<&'a Counters>,
    pub(crate) accuracy: Accuracy,
    /// A number that rises whenever a node is marked down or up.
    pub(crate) version: usize,
    /// The slots or points that each node holds. It may be empty if all that can serve hold some.
    pub(crate) held: &'a [u32],
}

impl<'a> ServingCounts<'a> {
    /// The counts of a placement from another crate, about which nothing is known.
    pub const UNKNOWN: Self =
        Self { counts: None, accuracy: Accuracy::AtMost, version: 0, held: &[] };

    #[inline(always)]
    pub(crate) fn new(counts: &'a Counters, accuracy: Accuracy) -> Self {
        Self { counts: Some(counts), accuracy, version: 0, held: &[] }
    }

    /// Whether the placement keeps counts at all.
    pub fn is_known(&self) -> bool {
        self.counts.is_some()
    }

    /// Whether these nodes are all too light for a slot or a point, so that no walk meets them.
    #[inline]
    pub(crate) fn never_draws(&self, mut nodes: impl Iterator<Item = usize>) -> bool {
        !self.held.is_empty() && nodes.all(|index| self.held.get(index) == Some(&0))
    }

    /// Whether the placement follows a real system, which is built again from each new list.
    pub(crate) fn follows_a_system(&self) -> bool {
        self.accuracy == Accuracy::BySystem
    }

    /// Whether the counts are exact and only `apply` changes them.
    pub(crate) fn is_fixed(&self) -> bool {
        !matches!(self.accuracy, Accuracy::WithMarks | Accuracy::AtMost)
    }

    #[inline]
    pub(crate) fn exact(&self) -> Option<&'a Counters> {
        self.counts.filter(|_| self.accuracy != Accuracy::AtMost)
    }
}
