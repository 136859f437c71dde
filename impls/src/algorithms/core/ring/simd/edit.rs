//! Building the lines, and changing them in place.

use std::cmp::Ordering;

use super::{ELSEWHERE, Lines, ROOM};
use crate::VectorPath;
use crate::algorithms::core::ring::Point;
use crate::vector::{self, LANES, Line};

/// Points to a bucket in a fresh build: 7.2 bytes a point, and one key in 200 meets the side list.
const FRESH_LOAD: f64 = 9.0;

/// The range of points per bucket that edits may reach before a rebuild. Above it the side list slows
/// lookups, and below it memory is wasted.
const LOADS: std::ops::RangeInclusive<f64> = 6.0..=10.25;

/// Buckets enough for the points, and for `owners` indexes to fit in a lane beside `ELSEWHERE`.
fn buckets_for(points: usize, owners: usize, load: f64) -> usize {
    ((points as f64 / load).ceil() as usize).max((owners + 1).next_power_of_two()).max(2)
}

/// Whether this many buckets can be edited to hold `points` points, or the ring should be built afresh.
pub(super) fn can_hold(buckets: usize, points: usize, owners: usize) -> bool {
    let [most, fewest] =
        [LOADS.start(), LOADS.end()].map(|&load| buckets_for(points, owners, load));
    points > 0 && (fewest..=most).contains(&buckets)
}

impl Lines {
    /// Builds from `count` points in any order. `tie` orders the owners of equal points.
    pub(crate) fn new(
        points: impl Iterator<Item = Point>,
        count: usize,
        owners: usize,
        tie: impl Fn(u32, u32) -> Ordering,
    ) -> Self {
        let buckets = buckets_for(count, owners, FRESH_LOAD);
        let mut this = Self {
            lines: vec![Line([ELSEWHERE; LANES]); buckets].into(),
            lens: vec![0; buckets].into(),
            spill: Vec::new(),
            links: Box::default(),
            owner_mask: (1 << buckets.ilog2()) - 1,
            path: VectorPath::best(),
        };
        let overflow = this.scatter(points);
        this.finish(overflow, &tie);
        debug_assert!(owners <= this.owner_mask as usize, "no owner's index is all ones");
        debug_assert!(this.spill.is_sorted_by_key(|&(bucket, _)| bucket));
        // Only some buckets of each build are checked, or the fuzzer would spend all its time here.
        debug_assert!((count % 8..buckets).step_by(8).all(|bucket| this.is_sound(bucket)));
        this
    }

    /// Drops each point into its bucket, unsorted, and returns those that found it full.
    fn scatter(&mut self, points: impl Iterator<Item = Point>) -> Vec<(u32, i32)> {
        let mut overflow = Vec::new();
        points.for_each(|point| {
            let (bucket, key) = self.split(point.position);
            let (lane, len) = (key | point.owner as i32, usize::from(self.lens[bucket]));
            if len < ROOM {
                self.lines[bucket].0[len] = lane;
                self.lens[bucket] += 1;
            } else {
                overflow.push((bucket as u32, lane));
            }
        });
        overflow.sort_unstable();
        overflow
    }

    /// Sorts each bucket and fills its spare lanes.
    fn finish(&mut self, overflow: Vec<(u32, i32)>, tie: &impl Fn(u32, u32) -> Ordering) {
        self.spill.reserve_exact(overflow.len());
        let mut overflow = overflow.chunk_by(|a, b| a.0 == b.0).peekable();
        let mut lanes = Vec::new();
        self.path.run(
            #[inline(always)]
            |path| {
                for bucket in 0..self.lines.len() {
                    let extra = overflow.next_if(|extra| extra[0].0 as usize == bucket);
                    if extra.is_some() || !self.sort_distinct(path, bucket) {
                        lanes.clear();
                        lanes.extend(self.lanes(bucket));
                        lanes.extend(extra.into_iter().flatten().map(|&(_, lane)| lane));
                        lanes.sort_unstable_by(|&a, &b| self.compare(a, b, tie));
                        self.write(bucket, &lanes);
                    }
                }
                let Some(first) = self.lens.iter().position(|&len| len > 0) else { return };
                let mut next = self.lines[first].0[0];
                for bucket in (0..self.lines.len()).rev() {
                    self.point_spares_at(bucket, next);
                    next = self.lines[bucket].0[0];
                }
            },
        );
    }

    /// Sorts a line without comparing and branching: a lane's place is the number of lanes below
    /// it. That fails, changing nothing, if two points share a position.
    #[inline(always)]
    fn sort_distinct(&mut self, path: VectorPath, bucket: usize) -> bool {
        let (line, len) = (&self.lines[bucket], usize::from(self.lens[bucket]));
        let mut sorted = Line([ELSEWHERE; LANES]);
        let mut places = 0_u32;
        for &lane in &line.0[..len] {
            let place = path.count_below(line, lane & !self.owner_mask) % LANES;
            sorted.0[place] = lane;
            places |= 1 << place;
        }
        let distinct = places.count_ones() as usize == len;
        if distinct {
            self.lines[bucket] = sorted;
        }
        distinct
    }

    fn compare(&self, a: i32, b: i32, tie: &impl Fn(u32, u32) -> Ordering) -> Ordering {
        let owners = || tie(self.owner_in(a) as u32, self.owner_in(b) as u32);
        (a | self.owner_mask).cmp(&(b | self.owner_mask)).then_with(owners)
    }

    /// Makes a bucket's spare lanes name the owner in lane `next`.
    #[inline(always)]
    fn point_spares_at(&mut self, bucket: usize, next: i32) {
        let (spare, len) =
            (next & self.owner_mask | ELSEWHERE & !self.owner_mask, self.lens[bucket]);
        for (at, lane) in self.lines[bucket].0.iter_mut().enumerate() {
            *lane = if at as i32 >= i32::from(len) { spare } else { *lane };
        }
    }

    /// Replaces a bucket's points, and leaves its spare lanes for the caller to fill.
    fn write(&mut self, bucket: usize, lanes: &[i32]) {
        let (inline, spilled) = lanes.split_at(lanes.len().min(ROOM));
        if !spilled.is_empty() || usize::from(self.lens[bucket]) > ROOM {
            let spilled = spilled.iter().map(|&lane| (bucket as u32, lane));
            self.spill.splice(self.spill_of(bucket), spilled);
        }
        self.lines[bucket].0[..inline.len()].copy_from_slice(inline);
        self.lines[bucket].0[ROOM] = ELSEWHERE;
        self.lens[bucket] = lanes.len().min(LANES) as u8;
    }

    /// Takes out some points and then puts in others.
    pub(super) fn replace(
        &mut self,
        old: &[Point],
        new: &[Point],
        tie: impl Fn(u32, u32) -> Ordering,
    ) {
        for point in old.iter().chain(new) {
            vector::prefetch(&self.lines, self.split(point.position).0);
        }
        let mut lanes = Vec::with_capacity(2 * LANES);
        for (at, point) in old.iter().chain(new).enumerate() {
            let (bucket, key) = self.split(point.position);
            let (lane, leaving) = (key | point.owner as i32, at < old.len());
            let first = self.lines[bucket].0[0];
            if !self.edit_plain_line(bucket, lane, leaving) {
                lanes.clear();
                lanes.extend(self.lanes(bucket));
                if !leaving {
                    let place =
                        lanes.partition_point(|&other| self.compare(other, lane, &tie).is_lt());
                    lanes.insert(place, lane);
                } else if let Some(place) = lanes.iter().position(|&other| other == lane) {
                    lanes.remove(place);
                }
                let next = self.lines[self.after(bucket)].0[0];
                self.write(bucket, &lanes);
                self.point_spares_at(bucket, next);
            }
            if self.owner_in(self.lines[bucket].0[0]) != self.owner_in(first) {
                self.announce_first_point(bucket);
            }
        }
        debug_assert!(old.iter().chain(new).step_by(4).all(|point| {
            let bucket = self.split(point.position).0;
            self.is_sound(bucket)
                && self.is_sound(bucket.checked_sub(1).unwrap_or(self.lens.len() - 1))
        }));
    }

    /// What a lookup relies on: a bucket's points are in order, and its spare lanes come after them
    /// all and name the next point's owner, or else send the lookup to the side list.
    fn is_sound(&self, bucket: usize) -> bool {
        let (Line(lanes), len) = (&self.lines[bucket], usize::from(self.lens[bucket]));
        let spare = self.lines[self.after(bucket)].0[0] | !self.owner_mask;
        self.lanes(bucket).is_sorted_by_key(|lane| lane | self.owner_mask)
            && (len > ROOM) != self.spill_of(bucket).is_empty()
            && lanes[len.min(ROOM)..]
                .iter()
                .all(|&lane| lane == if len > ROOM { ELSEWHERE } else { spare & ELSEWHERE })
    }

    /// The usual edit, to a line with room and no tie: the lanes shift by one, spare ones too.
    #[inline(always)]
    fn edit_plain_line(&mut self, bucket: usize, lane: i32, leaving: bool) -> bool {
        let (Line(old), len) = (self.lines[bucket], usize::from(self.lens[bucket]));
        let place =
            self.path.count_below_once(&self.lines[bucket], lane & !self.owner_mask) % LANES;
        let tied = (old[place] ^ lane) & !self.owner_mask == 0;
        if len >= ROOM || if leaving { old[place] != lane } else { tied } {
            return false;
        }
        let mut lanes = [old[ROOM]; 2 * LANES + 1];
        lanes[..LANES].copy_from_slice(&old);
        if leaving {
            lanes.copy_within(place + 1..place + 1 + LANES, place);
            self.lens[bucket] -= 1;
        } else {
            lanes.copy_within(place..place + LANES, place + 1);
            lanes[place] = lane;
            self.lens[bucket] += 1;
        }
        self.lines[bucket].0.copy_from_slice(&lanes[..LANES]);
        true
    }

    /// Writes the next point's owner into the spare lanes of the earlier buckets, back to one that has a
    /// point.
    fn announce_first_point(&mut self, bucket: usize) {
        let first = self.lines[bucket].0[0];
        for earlier in (0..bucket).rev().chain((bucket..self.lines.len()).rev()) {
            self.point_spares_at(earlier, first);
            if self.lens[earlier] > 0 {
                break;
            }
        }
    }
}
