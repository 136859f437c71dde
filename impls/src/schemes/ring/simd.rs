use super::{Ring, Store, position, ring_type};
use crate::placement::forward;
use crate::search::{Point, lines::Lines};
use crate::{Cursor, Members, VectorPath};

/// A hash ring that answers from one cache line. It grows with its cluster, as no table does.
///
/// Each node has 160 points on a circle for each unit of weight, and a key belongs to the first
/// point at or after its hash (Karger et al., *Consistent Hashing and Random Trees*, 1997). The
/// circle is cut into buckets of one cache line each, so a lookup is a multiplication, one load
/// and one vector comparison, at any size.
///
/// **Costs.** O(1) a lookup, and under 8 bytes a point from 100 nodes up. A join or a leave edits
/// only that node's points; once the ring has grown by a seventh or shrunk by a third since it was
/// last built, that change rebuilds it.
///
/// **Guarantees.** Weights, any node can leave, minimal movement, agreement without shared history,
/// and stable, zone-aware replicas. Shares deviate by about 1/√vnodes, 8% by default: for tighter
/// balance raise [`vnodes`](crate::RingOptions::with_vnodes), or see
/// [`RendezvousTable`](crate::RendezvousTable). Keep weights near 1: a weight of 0.01 is two points
/// and an uneven share, and one of 4,000 is 5 MB.
///
/// ```
/// use ringlab::{Node, Placement, SimdRing};
///
/// let mut ring = SimdRing::new(["cache-a", "cache-b", "cache-c"])?;
/// ring.insert(Node::new("cache-d").with_weight(2).with_zone("eu-1"))?;
/// assert!(ring.locate("user:42").is_some_and(|node| node.name().starts_with("cache-")));
/// assert_eq!(ring.replicas("user:42", &mut [0; 3]).len(), 3);
/// ring.remove("cache-b")?;
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SimdRing(Ring<Lines>);

ring_type!(SimdRing);

impl Store for Lines {
    fn build(points: impl Iterator<Item = Point>, count: usize, members: &Members) -> Self {
        Lines::new(points, count, members.len(), |a, b| members.compare_names(a, b))
    }

    #[inline(always)]
    fn owner(&self, position: u32) -> Option<usize> {
        Lines::owner(self, position)
    }

    #[inline(always)]
    fn walk(&self, position: u32, cursor: &mut Cursor) -> Option<usize> {
        Some(Lines::walk(self, position, cursor))
    }

    #[inline(always)]
    fn first_owners(&self, position: u32, owners: &mut [usize]) -> bool {
        Lines::first_owners(self, position, owners)
    }

    fn edit(&mut self, old: Vec<Point>, new: Vec<Point>, members: &Members) {
        Lines::edit(self, &old, &new, |a, b| members.compare_names(a, b));
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        Lines::points(self)
    }

    fn heap_bytes(&self) -> usize {
        Lines::heap_bytes(self)
    }

    fn suits(&self, points: usize, owners: usize) -> bool {
        Lines::suits(self, points, owners)
    }

    fn owners(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        Lines::owners(self, hashes, owners, position)
    }

    fn set_path(&mut self, path: VectorPath) {
        Lines::set_path(self, path);
    }
}
