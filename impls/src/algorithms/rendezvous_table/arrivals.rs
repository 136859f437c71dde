//! The order in which nodes reach a slot.

use super::clock::{ArrivalClock, MARGIN, rough_time, time};
use super::scan::Group;
use crate::algorithms::shared::shuffle::Shuffle;
use crate::{KeyHash, Members, VectorPath, bytes_of};

/// The most zones that are scanned one by one. With more, a slot's first few arrivals are nearly always
/// from different zones, and the table treats the nodes as one zone.
pub(super) const MOST_ZONES: usize = 16;

/// One node's arrival at one slot. Arrivals sort by time, and then by name.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arrival(u128);

impl Arrival {
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The arrival clocks of all the nodes of one table.
#[derive(Clone, Debug)]
pub(super) struct Arrivals {
    pub(super) shuffle: Shuffle,
    pub(super) path: VectorPath,
    /// By index. After a change, call [`Arrivals::refresh`].
    pub(super) clocks: Vec<ArrivalClock>,
    serving: Group,
    /// The nodes that can serve in each zone, by its number. It is empty if the nodes count as one zone.
    zones: Vec<Group>,
    /// How many zones have a node that can serve, and at least 1.
    pub(super) serving_zones: usize,
    /// Whether the nodes that can serve all have one weight.
    pub(super) even: bool,
}

/// How many zones of these members are scanned one by one: all or none.
pub(super) fn scanned_zones(members: &Members) -> usize {
    Some(members.zones().groups().len())
        .filter(|zones| (2..=MOST_ZONES).contains(zones))
        .unwrap_or(0)
}

impl Arrivals {
    pub(super) fn new(slots: usize, hash: KeyHash, members: &Members) -> Self {
        let clocks = members.iter().map(|node| ArrivalClock::new(hash, node)).collect();
        let mut this = Self::of(Shuffle::covering(slots), VectorPath::best(), clocks);
        this.refresh(members);
        this
    }

    fn of(shuffle: Shuffle, path: VectorPath, clocks: Vec<ArrivalClock>) -> Self {
        let (serving, zones) = Default::default();
        Self { shuffle, path, clocks, serving, zones, serving_zones: 1, even: true }
    }

    pub(super) fn refresh(&mut self, members: &Members) {
        if self.clocks.capacity() > 4 * self.clocks.len() {
            self.clocks.shrink_to_fit();
        }
        let zones = scanned_zones(members);
        if zones > 0 || !self.zones.is_empty() {
            for (index, clock) in self.clocks.iter_mut().enumerate() {
                clock.zone = if zones > 0 { members.zones().zone_of(index) as u32 } else { 0 };
            }
        }
        self.group(members.by_name().to_vec(), zones);
    }

    /// A copy in which only the nodes that `keep` takes can serve. Indexes and zones keep their numbers.
    pub(super) fn only(&self, keep: impl Fn(usize) -> bool) -> Self {
        let mut copy = Self::of(self.shuffle, self.path, self.clocks.clone());
        for (_, clock) in copy.clocks.iter_mut().enumerate().filter(|&(index, _)| !keep(index)) {
            clock.pace = f64::INFINITY;
        }
        copy.group(self.serving().to_vec(), self.zones.len());
        copy
    }

    /// Lays out for the scans those of these nodes, given by name, that can serve.
    fn group(&mut self, mut indexes: Vec<u32>, zones: usize) {
        let clocks = &mut self.clocks;
        indexes.retain(|&index| clocks[index as usize].pace.is_finite());
        let (mut fastest, mut slowest) = (f64::INFINITY, 0.0);
        for pace in indexes.iter().map(|&index| clocks[index as usize].pace) {
            fastest = if pace < fastest { pace } else { fastest };
            slowest = if pace > slowest { pace } else { slowest };
        }
        // Weights too far apart for single precision all seem to tie, and so are compared exactly.
        let scale = if slowest / fastest < 1e25 { 1.0 / fastest } else { 0.0 };
        let mut by_zone = vec![Vec::new(); zones];
        for (rank, &index) in (0..).zip(&indexes) {
            let clock = &mut clocks[index as usize];
            (clock.rank, clock.rough_pace) = (rank, (clock.pace * scale) as f32);
            by_zone.get_mut(clock.zone as usize).into_iter().for_each(|zone| zone.push(index));
        }
        self.serving_zones = by_zone.iter().filter(|zone| !zone.is_empty()).count().max(1);
        self.zones = by_zone.into_iter().map(|zone| Group::new(zone, clocks)).collect();
        (self.serving, self.even) = (Group::new(indexes, clocks), fastest >= slowest);
    }

    #[inline(always)]
    pub(super) fn slots(&self) -> usize {
        self.shuffle.slots() as usize
    }

    /// The indexes of the nodes that can serve, by name.
    #[inline(always)]
    pub(super) fn serving(&self) -> &[u32] {
        &self.serving.indexes
    }

    /// Whether the zones are scanned one by one.
    #[inline(always)]
    pub(super) fn is_zoned(&self) -> bool {
        !self.zones.is_empty()
    }

    /// The nodes that can serve in each zone, if the zones are scanned one by one.
    pub(super) fn zones(&self) -> impl Iterator<Item = &[u32]> {
        self.zones.iter().map(|zone| &zone.indexes[..])
    }

    #[inline(always)]
    pub(super) fn zone_of(&self, index: usize) -> usize {
        self.clocks[index].zone as usize
    }

    /// A node's weight, on a scale of its own.
    pub(super) fn rate(&self, index: usize) -> f64 {
        1.0 / self.clocks[index].pace
    }

    #[inline(always)]
    pub(super) fn time(&self, index: usize, slot: usize) -> f64 {
        let ArrivalClock { keys, pace, .. } = self.clocks[index];
        time(self.shuffle.score(keys, slot as u32), pace)
    }

    /// The arrival of a node that can serve.
    #[inline(always)]
    pub(super) fn arrival(&self, index: usize, slot: usize) -> Arrival {
        let ArrivalClock { keys, pace, rank, .. } = self.clocks[index];
        let score = self.shuffle.score(keys, slot as u32);
        let when = if self.even { score.into() } else { time(score, pace).to_bits() };
        Arrival(u128::from(when) << 64 | u128::from(rank) << 32 | index as u128)
    }

    /// The node that reaches a slot next after `last`, or first of all.
    pub(super) fn next(&self, slot: usize, last: Option<usize>) -> Option<usize> {
        self.next_in(&self.serving, slot, last)
    }

    /// The first node of a zone to reach a slot: the zone's *winner*.
    pub(super) fn winner(&self, zone: usize, slot: usize) -> Option<usize> {
        self.next_in(self.zones.get(zone)?, slot, None)
    }

    /// Gives each zone's winner to `found`.
    #[inline(always)]
    pub(super) fn winners(&self, slot: usize, mut found: impl FnMut(usize)) {
        if !self.even {
            return (0..self.zones.len())
                .filter_map(|zone| self.winner(zone, slot))
                .for_each(found);
        }
        self.path.run(
            #[inline(always)]
            |path| {
                for zone in &self.zones {
                    if let Some((_, index)) = zone.least_score(path, self.shuffle, slot as u32) {
                        found(index);
                    }
                }
            },
        );
    }

    /// Among equal weights, fills up to four `indexes` with a slot's owner and then the winners of the other zones,
    /// in order of arrival. There are that many zones that can serve.
    #[inline(always)]
    pub(super) fn winners_after(&self, owner: usize, slot: usize, indexes: &mut [usize]) {
        let own = self.zone_of(owner);
        let earliest = self.path.run(
            #[inline(always)]
            |path| {
                // Each has its score over its rank, as an `Arrival` does.
                let mut earliest = [u64::MAX; 3];
                for other in 1..self.zones.len() {
                    let zone = &self.zones[other - usize::from(other <= own)];
                    let Some((score, index)) = zone.least_score(path, self.shuffle, slot as u32)
                    else {
                        continue;
                    };
                    let mut later = u64::from(score) << 32 | u64::from(self.clocks[index].rank);
                    for held in &mut earliest {
                        (*held, later) = (later.min(*held), later.max(*held));
                    }
                }
                earliest
            },
        );
        indexes[0] = owner;
        for (index, arrival) in indexes[1..].iter_mut().zip(earliest) {
            *index = self.serving()[arrival as u32 as usize] as usize;
        }
    }

    fn next_in(&self, group: &Group, slot: usize, last: Option<usize>) -> Option<usize> {
        let at = (self.shuffle, slot as u32);
        // Each case is compiled apart, so that none pays for another's steps.
        macro_rules! scan {
            ($path:pat => $scan:expr) => {
                self.path.run(
                    #[inline(always)]
                    |$path| $scan,
                )
            };
        }
        let found = match (last.map(|index| &self.clocks[index]), self.even) {
            (None, true) => {
                scan!(path => group.least_score(path, at.0, at.1).map(|(_, index)| index))
            }
            (Some(last), true) => scan!(_ => group.least_cost(at, Some(last), 0, |score, _| score)),
            (None, false) => scan!(_ => group.least_cost(at, None, MARGIN, rough_time)),
            (Some(last), false) => scan!(_ => group.least_cost(at, Some(last), MARGIN, rough_time)),
        };
        found.or_else(|| self.next_exactly(group, slot, last))
    }

    #[cold]
    fn next_exactly(&self, group: &Group, slot: usize, last: Option<usize>) -> Option<usize> {
        let last = last.map(|index| self.arrival(index, slot));
        let all = group.indexes.iter().map(|&index| self.arrival(index as usize, slot));
        all.filter(|&arrival| Some(arrival) > last).min().map(Arrival::index)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let groups: usize = self.zones.iter().chain([&self.serving]).map(Group::heap_bytes).sum();
        bytes_of(&self.clocks) + bytes_of(&self.zones) + groups
    }
}
