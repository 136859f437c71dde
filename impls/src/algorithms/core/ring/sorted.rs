use super::{Point, Ring, Store, compare, ring_type};
use crate::members::zones::Zones;
use crate::placement::forward;
use crate::routing::shortcuts::first_of_drawn_zones;
use crate::{Cursor, Members, bytes_of};

/// The textbook ring: a sorted `Vec` and a binary search.
///
/// It gives the answers and guarantees of [`SimdRing`](crate::SimdRing), which has the idea and the
/// paper and is the one to use. With P points, a lookup costs O(log P), a join or a leave O(P), and
/// a point 8 bytes.
///
/// ```
/// use ringlab::{Placement, SimdRing, SortedRing};
///
/// let nodes = ["a", "b", "c"];
/// assert_eq!(SortedRing::new(nodes)?.locate("key"), SimdRing::new(nodes)?.locate("key"));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SortedRing(Ring<Sorted>);

ring_type!(SortedRing);

#[derive(Clone, Debug)]
struct Sorted(Vec<Point>);

impl Sorted {
    #[inline]
    fn find(&self, position: u32) -> usize {
        self.0.partition_point(|point| point.position < position)
    }
}

impl Store for Sorted {
    fn build(points: impl Iterator<Item = Point>, count: usize, members: &Members) -> Self {
        let mut sorted = Vec::with_capacity(count);
        points.for_each(|point| sorted.push(point));
        sorted.sort_unstable_by_key(|point| point.position);
        for tied in sorted.chunk_by_mut(|a, b| a.position == b.position) {
            tied.sort_unstable_by(|a, b| compare(a, b, members));
        }
        Self(sorted)
    }

    #[inline]
    fn owner(&self, position: u32) -> Option<usize> {
        self.0.get(self.find(position)).or(self.0.first()).map(|point| point.owner as usize)
    }

    #[inline]
    fn walk(&self, position: u32, cursor: &mut Cursor) -> Option<usize> {
        let at = if cursor.step() == 0 { self.find(position) } else { cursor.state as usize };
        let at = if at == self.0.len() { 0 } else { at };
        cursor.state = at as u64 + 1;
        self.0.get(at).map(|point| point.owner as usize)
    }

    #[inline(always)]
    fn first_of_zones(&self, position: u32, zones: &Zones, owners: &mut [usize]) -> bool {
        first_of_drawn_zones(zones, owners, |drawn| {
            let Some(points) = self.0[self.find(position)..].get(..drawn.len()) else {
                return false;
            };
            drawn.iter_mut().zip(points).for_each(|(owner, point)| *owner = point.owner as usize);
            true
        })
    }

    /// Each half moves every stretch of points once, however many points come or go.
    fn edit(&mut self, mut old: Vec<Point>, mut new: Vec<Point>, members: &Members) {
        old.sort_unstable();
        let mut holes: Vec<usize> = Vec::with_capacity(old.len() + 1);
        for same in old.chunk_by(|a, b| a == b) {
            let matching = (self.find(same[0].position)..self.0.len())
                .filter(|&place| self.0[place] == same[0]);
            holes.extend(matching.take(same.len()));
        }
        holes.sort_unstable();
        holes.push(self.0.len());
        for (closed, pair) in holes.windows(2).enumerate() {
            self.0.copy_within(pair[0] + 1..pair[1], pair[0] - closed);
        }
        let mut end = self.0.len() - old.len();
        self.0.truncate(end);

        new.sort_unstable_by(|a, b| compare(a, b, members));
        self.0.extend_from_slice(&new);
        for (earlier, point) in new.iter().enumerate().rev() {
            let at = self.0[..end].partition_point(|other| compare(other, point, members).is_lt());
            self.0.copy_within(at..end, at + earlier + 1);
            self.0[at + earlier] = *point;
            end = at;
        }
        debug_assert!(self.0.is_sorted_by_key(|point| point.position));
        if self.0.capacity() > 4 * self.0.len() {
            self.0.shrink_to_fit();
        }
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        self.0.iter().copied()
    }

    fn heap_bytes(&self) -> usize {
        bytes_of(&self.0)
    }
}
