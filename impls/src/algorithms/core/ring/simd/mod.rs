//! The SIMD ring: the answer of `plain_owner`, in the file above, from one cache line and with no search loop.
//! The nginx, HAProxy and ketama schemes search their points in the same way.
//!
//! The circle is cut into B equal buckets of about nine points, and a bucket is one [`Line`] of 16
//! lanes. In the 64-bit product position × B, the high half is the bucket and the low half, the
//! *fraction*, orders the points within it. Neighbouring positions differ by B in that half, so its
//! low ⌊log2 B⌋ bits carry no order. A lane keeps the owner's index there.
//!
//! Spare lanes hold the largest fraction and the owner of the next point on the circle. The number
//! of lanes below a key's fraction is therefore the lane that names the key's owner.
//!
//! A bucket of over 15 points keeps the rest in a side list, and its last lane says so.
//! Lanes are stored with the top bit flipped, because x86 compares vectors as signed numbers.

mod edit;
mod zone_links;

use super::{Point, Ring, Store, position, ring_type};
use crate::members::zones::Zones;
use crate::placement::forward;
use crate::vector::{self, LANES, Line};
use crate::{Cursor, Members, VectorPath, bytes_of};

/// A hash ring that answers from one cache line. It grows with its cluster, as no table does.
///
/// Each node has 160 points on a circle for each unit of weight, and a key belongs to the first
/// point at or after its hash (Karger et al., *Consistent Hashing and Random Trees*, 1997). The
/// circle is cut into buckets of one cache line each, so a lookup is a multiplication, one load
/// and one vector comparison, at any size.
///
/// **Costs.** O(1) a lookup, and under 8 bytes a point from 100 nodes up. A join or a leave edits
/// only that node's points; once the ring has grown by a seventh or shrunk by a third since it was
/// last built, that change rebuilds it. With 2 to 16 zones it takes half as much memory again, for
/// links that give three replicas without a search.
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

/// Points that fit in a line. The last lane is always spare, so that every key finds a lane.
const ROOM: usize = LANES - 1;

/// The last lane of a bucket that has spilled, and every lane of an empty circle.
/// No owner's index is all ones.
const ELSEWHERE: i32 = i32::MAX;

#[derive(Clone, Debug)]
pub(crate) struct Lines {
    lines: Box<[Line]>,
    /// The points in each bucket, or `LANES` for one that has spilled. Lookups do not read this.
    lens: Box<[u8]>,
    /// Bucket and lane of each point that did not fit, in the circle's order.
    spill: Vec<(u32, i32)>,
    /// Each line's links to points in other zones. It is empty without zones.
    links: Box<[zone_links::Links]>,
    owner_mask: i32,
    path: VectorPath,
}

impl Lines {
    /// The bucket of a position, and its fraction as a lane with owner 0.
    #[inline(always)]
    fn split(&self, position: u32) -> (usize, i32) {
        let product = u64::from(position) * self.lines.len() as u64;
        ((product >> 32) as usize, (product as i32 ^ i32::MIN) & !self.owner_mask)
    }

    /// The inverse of `split`. One position alone has a product in the span that a fraction covers.
    fn position(&self, bucket: usize, lane: i32) -> u32 {
        let fraction = ((lane ^ i32::MIN) & !self.owner_mask) as u32;
        ((bucket as u64) << 32 | u64::from(fraction)).div_ceil(self.lines.len() as u64) as u32
    }

    #[inline(always)]
    fn owner_in(&self, lane: i32) -> usize {
        (lane & self.owner_mask) as u32 as usize
    }

    #[inline(always)]
    fn after(&self, bucket: usize) -> usize {
        if bucket + 1 == self.lines.len() { 0 } else { bucket + 1 }
    }

    #[inline(always)]
    fn owner_by(
        &self,
        position: u32,
        count_below: impl FnOnce(&Line, i32) -> usize,
    ) -> Option<usize> {
        let (bucket, key) = self.split(position);
        let line = self.lines.get(bucket)?;
        match line.0[count_below(line, key) % LANES] {
            ELSEWHERE => self.owner_elsewhere(bucket, key),
            lane => Some(self.owner_in(lane)),
        }
    }

    #[cold]
    fn owner_elsewhere(&self, bucket: usize, key: i32) -> Option<usize> {
        let spilled = self.spill[self.spill_of(bucket)].iter().find(|(_, lane)| *lane >= key);
        let lane = spilled.map_or(self.lines[self.after(bucket)].0[0], |&(_, lane)| lane);
        (lane != ELSEWHERE).then(|| self.owner_in(lane))
    }

    /// Where a bucket's points stand, or would stand, in the side list.
    fn spill_of(&self, bucket: usize) -> std::ops::Range<usize> {
        let start = self.spill.partition_point(|&(of, _)| (of as usize) < bucket);
        let len = self.spill[start..].iter().take_while(|&&(of, _)| of as usize == bucket).count();
        start..start + len
    }

    /// Looks up many hashes, whose positions `position` gives. Returns how many it wrote.
    #[inline]
    pub(crate) fn owners_by(
        &self,
        hashes: &[u64],
        owners: &mut [usize],
        position: impl Fn(u64) -> u32,
    ) -> usize {
        /// Far enough ahead to hide a miss to memory behind the lookups in between.
        const AHEAD: usize = 32;
        /// Below half a megabyte the lines are in the core's own cache, and prefetching only costs.
        const CACHED_LINES: usize = 1 << 13;
        let count = hashes.len().min(owners.len());
        let (hashes, owners) = (&hashes[..count], &mut owners[..count]);
        let lines = &*self.lines;
        let prefetch = |hash: u64| vector::prefetch(lines, self.split(position(hash)).0);
        let early = if lines.len() > CACHED_LINES { count.saturating_sub(AHEAD) } else { 0 };
        hashes[..early.min(AHEAD)].iter().copied().for_each(prefetch);
        self.path
            .run(
                #[inline(always)]
                |path| {
                    let find = |hash: u64| {
                        self.owner_by(
                            position(hash),
                            #[inline(always)]
                            |line, key| path.count_below(line, key),
                        )
                    };
                    let (first, last) = owners.split_at_mut(early);
                    for ((&hash, &ahead), owner) in
                        hashes.iter().zip(&hashes[count - early..]).zip(first)
                    {
                        prefetch(ahead);
                        *owner = find(hash)?;
                    }
                    for (&hash, owner) in hashes[early..].iter().zip(last) {
                        *owner = find(hash)?;
                    }
                    Some(count)
                },
            )
            .unwrap_or(0)
    }

    #[cold]
    fn spilled_below(&self, bucket: usize, key: i32) -> usize {
        self.spill[self.spill_of(bucket)].partition_point(|&(_, lane)| lane < key)
    }

    #[cold]
    fn spilled_lane(&self, bucket: usize, at: usize) -> Option<i32> {
        self.spill[self.spill_of(bucket)].get(at).map(|&(_, lane)| lane)
    }

    /// A bucket's points, in order.
    fn lanes(&self, bucket: usize) -> impl Iterator<Item = i32> {
        let len = usize::from(self.lens[bucket]);
        let spilled = if len > ROOM { &self.spill[self.spill_of(bucket)] } else { &[] };
        let inline = self.lines[bucket].0[..len.min(ROOM)].iter().copied();
        inline.chain(spilled.iter().map(|&(_, lane)| lane))
    }
}

impl Store for Lines {
    fn build(points: impl Iterator<Item = Point>, count: usize, members: &Members) -> Self {
        let mut lines = Self::new(points, count, members.len(), |a, b| members.compare_names(a, b));
        lines.link_zones(members.zones(), []);
        lines
    }

    #[inline(always)]
    fn owner(&self, position: u32) -> Option<usize> {
        self.owner_by(
            position,
            #[inline(always)]
            |line, key| self.path.count_below_once(line, key),
        )
    }

    fn owners(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.owners_by(hashes, owners, position)
    }

    /// The cursor holds the bucket and the place in it of the next point.
    #[inline(always)]
    fn walk(&self, position: u32, cursor: &mut Cursor) -> Option<usize> {
        let (mut bucket, mut at) = ((cursor.state >> 32) as usize, cursor.state as u32 as usize);
        if cursor.step() == 0 {
            let key;
            (bucket, key) = self.split(position);
            at = self.path.count_below_once(&self.lines[bucket], key);
            if at == ROOM {
                at += self.spilled_below(bucket, key);
            }
        }
        loop {
            let len = usize::from(self.lens[bucket]);
            let lane = if at < len.min(ROOM) {
                Some(self.lines[bucket].0[at])
            } else if len > ROOM {
                self.spilled_lane(bucket, at - ROOM)
            } else {
                None
            };
            if let Some(lane) = lane {
                cursor.state = (bucket as u64) << 32 | (at as u64 + 1);
                return Some(self.owner_in(lane));
            }
            (bucket, at) = (self.after(bucket), 0);
        }
    }

    #[inline(always)]
    fn first_of_zones(&self, position: u32, _: &Zones, owners: &mut [usize]) -> bool {
        self.follow_links(position, owners)
    }

    fn suits(&self, points: usize, owners: usize) -> bool {
        edit::can_hold(self.lines.len(), points, owners)
    }

    fn edit(&mut self, old: Vec<Point>, new: Vec<Point>, members: &Members) {
        self.replace(&old, &new, |a, b| members.compare_names(a, b));
        self.link_zones(members.zones(), old.iter().chain(&new));
    }

    fn points(&self) -> impl Iterator<Item = Point> {
        (0..self.lines.len()).flat_map(move |bucket| {
            self.lanes(bucket).map(move |lane| Point {
                position: self.position(bucket, lane),
                owner: self.owner_in(lane) as u32,
            })
        })
    }

    fn set_path(&mut self, path: VectorPath) {
        self.path = path;
    }

    fn heap_bytes(&self) -> usize {
        size_of_val(&*self.lines)
            + self.lens.len()
            + bytes_of(&self.spill)
            + size_of_val(&*self.links)
    }
}
