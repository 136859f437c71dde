//! Replicas across zones without a walk.
//!
//! In a cluster with zones, each lane has two *links*: to the next point in another zone, and to the next in a
//! third. A link counts lanes from the start of its own line, and reaches at most two lines further. So a join or a
//! leave rewrites the links of three lines for each of its points.

use std::hint::select_unpredictable;

use super::{Lines, Point, ROOM};
use crate::members::zones::Zones;
use crate::vector::{self, LANES};

/// The links of one line, by lane.
pub(super) type Links = [[u8; 2]; LANES];

/// The lines that a link can reach, with its own. They hold all of three equal zones for 99 keys in 100.
const REACH: usize = 3;

/// The link of a lane whose next zone is out of reach, or is first met in the side list.
const NO_LINK: u8 = u8::MAX;

/// With more zones, a key's first few points are nearly always in different ones, and a walk is quick.
const MOST_ZONES: usize = 16;

impl Lines {
    /// Brings the links up to date after these points have been put in or taken out.
    pub(super) fn link_zones<'a>(
        &mut self,
        zones: &Zones,
        edited: impl IntoIterator<Item = &'a Point>,
    ) {
        if !(2..=MOST_ZONES).contains(&zones.groups().len()) {
            self.links = Box::default();
        } else if self.links.is_empty() {
            self.links = (0..self.lines.len()).map(|bucket| self.links_of(bucket, zones)).collect();
        } else {
            for point in edited {
                let last = self.split(point.position).0;
                for bucket in last.saturating_sub(REACH - 1)..=last {
                    self.links[bucket] = self.links_of(bucket, zones);
                }
            }
        }
    }

    /// Reads the points within reach backwards, and keeps the nearest of each of the three nearest zones.
    fn links_of(&self, bucket: usize, zones: &Zones) -> Links {
        // Each of the three has its zone in the high byte, and its link in the low one.
        let meet = |[first, second, third]: [usize; 3], lane: i32, link: usize| {
            let zone = zones.zone_of(self.owner_in(lane));
            let (is_first, is_second) = (first >> 8 == zone, second >> 8 == zone);
            let third = select_unpredictable(is_first | is_second, third, second);
            [zone << 8 | link, select_unpredictable(is_first, second, first), third]
        };
        let (mut links, mut nearest) = ([[NO_LINK; 2]; LANES], [usize::MAX; 3]);
        // The bucket's own line comes last, so its links are the ones that stay.
        for ahead in (0..REACH.min(self.lines.len() - bucket)).rev() {
            let len = usize::from(self.lens[bucket + ahead]);
            links = [[nearest[1] as u8, nearest[2] as u8]; LANES];
            if len > ROOM {
                let spilled = self.spill[self.spill_of(bucket + ahead)].iter();
                nearest = spilled
                    .rfold(nearest, |nearest, &(_, lane)| meet(nearest, lane, NO_LINK.into()));
                links[ROOM] = [NO_LINK; 2];
            }
            let lanes = &self.lines[bucket + ahead].0[..len.min(ROOM)];
            for (place, &lane) in lanes.iter().enumerate().rev() {
                nearest = meet(nearest, lane, ahead * LANES + place);
                links[place] = [nearest[1] as u8, nearest[2] as u8];
            }
        }
        links
    }

    /// Fills two or three `owners` with the first owner in each new zone from `position` on, if it has the links.
    #[inline(always)]
    pub(super) fn follow_links(&self, position: u32, owners: &mut [usize]) -> bool {
        let (bucket, key) = self.split(position);
        let (Some(links), Some(line), 2..=3) =
            (self.links.get(bucket), self.lines.get(bucket), owners.len())
        else {
            return false;
        };
        let place = self.path.count_below_once(line, key) % LANES;
        owners[0] = self.owner_in(line.0[place]);
        for (owner, link) in owners[1..].iter_mut().zip(links[place]) {
            let lane = vector::lanes_of(&self.lines).get(bucket * LANES + usize::from(link));
            let Some(&lane) = lane.filter(|_| link != NO_LINK) else { return false };
            *owner = self.owner_in(lane);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::hashing::mix::mix;
    use crate::routing::Candidates;
    use crate::{Node, Placement, Preference, SimdRing};

    #[test]
    fn links_give_nearly_every_key_the_start_of_its_order_as_nodes_and_zones_come_and_go() {
        let node = |number: usize, zones: usize| {
            Node::new(format!("n{number}")).with_zone((number % zones).to_string())
        };
        let check = |ring: &SimdRing| {
            let linked = (0..2000).map(mix).filter(|&hash| {
                let mut found = [0; 3];
                let is_linked = ring.first_of_zones(hash, &mut found);
                assert!(!is_linked || Preference::new(ring, hash).take(3).eq(found));
                is_linked
            });
            linked.count()
        };
        let mut ring = SimdRing::new((0..60).map(|number| node(number, 1))).unwrap();
        assert_eq!(check(&ring), 0);
        for number in 0..60 {
            ring.insert(node(60 + number, 3 + number / 58)).unwrap();
            ring.remove(&format!("n{number}")).unwrap();
            check(&ring);
        }
        assert!(check(&ring) > 1950);
    }
}
