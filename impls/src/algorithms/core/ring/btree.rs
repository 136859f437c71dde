use std::collections::BTreeMap;

use super::{Point, Ring, Store, compare, ring_type};
use crate::placement::forward;
use crate::{Cursor, Members};

/// The ring as most people first write it: a `BTreeMap` from position to node.
///
/// It gives the answers and guarantees of [`SimdRing`](crate::SimdRing), which has the idea and the
/// paper and is the one to use. With P points, a lookup costs O(log P), and so does each point that
/// comes or goes. A point takes about 13 bytes after a build. `BTreeMap` does not tell its size, so
/// [`heap_bytes`](crate::Placement::heap_bytes) counts full tree nodes, and is too low after many
/// changes.
///
/// ```
/// use ringlab::{BTreeRing, Placement, SimdRing};
///
/// let nodes = ["a", "b", "c"];
/// assert_eq!(BTreeRing::new(nodes)?.locate("key"), SimdRing::new(nodes)?.locate("key"));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BTreeRing(Ring<Tree>);

ring_type!(BTreeRing);

/// A key is a position and then the point's place among those that share it.
/// Keyed by position alone, the map would lose one of two colliding points.
#[derive(Clone, Debug)]
struct Tree(BTreeMap<u64, u32>);

#[inline]
fn key(position: u32, place: usize) -> u64 {
    u64::from(position) << 32 | place as u64
}

impl Tree {
    #[inline]
    fn find(&self, key: u64) -> Option<(&u64, &u32)> {
        self.0.range(key..).next().or_else(|| self.0.first_key_value())
    }

    /// Moves the owners of all points at a position into `owners`.
    fn take(&mut self, position: u32, owners: &mut Vec<u32>) {
        owners.extend((0..).map_while(|place| self.0.remove(&key(position, place))));
    }

    fn put(&mut self, position: u32, owners: &mut Vec<u32>) {
        self.0.extend(owners.drain(..).enumerate().map(|(tie, owner)| (key(position, tie), owner)));
    }
}

impl Store for Tree {
    fn build(points: impl Iterator<Item = Point>, _count: usize, members: &Members) -> Self {
        let mut points: Vec<Point> = points.collect();
        points.sort_unstable_by(|a, b| compare(a, b, members));
        let runs = points.chunk_by(|a, b| a.position == b.position);
        let placed = runs.flat_map(|run| run.iter().enumerate());
        Self(placed.map(|(place, point)| (key(point.position, place), point.owner)).collect())
    }

    #[inline]
    fn owner(&self, position: u32) -> Option<usize> {
        self.find(key(position, 0)).map(|(_, &owner)| owner as usize)
    }

    #[inline]
    fn walk(&self, position: u32, cursor: &mut Cursor) -> Option<usize> {
        let from = if cursor.step() == 0 { key(position, 0) } else { cursor.state + 1 };
        let (&found, &owner) = self.find(from)?;
        cursor.state = found;
        Some(owner as usize)
    }

    fn edit(&mut self, old: Vec<Point>, new: Vec<Point>, members: &Members) {
        let mut owners = Vec::new();
        for point in old {
            self.take(point.position, &mut owners);
            if let Some(at) = owners.iter().position(|&owner| owner == point.owner) {
                owners.remove(at);
            }
            self.put(point.position, &mut owners);
        }
        for point in new {
            self.take(point.position, &mut owners);
            let at =
                owners.partition_point(|&owner| members.compare_names(owner, point.owner).is_lt());
            owners.insert(at, point.owner);
            self.put(point.position, &mut owners);
        }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.0.iter().map(|(&key, &owner)| Point { position: (key >> 32) as u32, owner })
    }

    fn heap_bytes(&self) -> usize {
        // The standard library's tree nodes hold 11 entries and a header; one in 12 also has edges.
        const NODE: usize = 11 * (size_of::<u64>() + size_of::<u32>()) + 12;
        const EDGES: usize = 12 * size_of::<usize>();
        let nodes = self.0.len().div_ceil(11);
        nodes * NODE + nodes / 12 * EDGES
    }
}
