//! Taking one node through the slots that it reaches before a horizon, to find the rows that it is in or
//! would enter. The rows are read through a closure, which gives cell `slot × depth + column`.

use std::hint::select_unpredictable;

use super::arrivals::Arrivals;
use super::clock::ArrivalClock;
use super::clock::{MARGIN, rough_time, time};
use crate::algorithms::shared::shuffle::PermutationKey;

/// Slots that are worked out together, so that arithmetic vectorises and loads overlap.
pub(super) const CHUNK: usize = 64;

/// The node of a row that a newcomer is compared with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rival {
    First,
    Last,
    /// The first node of the newcomer's zone, or the last node if the row has none of that zone.
    SameZone,
}

impl Arrivals {
    /// A node enters a row of this depth only if it arrives before one of these.
    pub(super) fn rivals(&self, depth: usize) -> &'static [Rival] {
        match (self.is_zoned() && depth > 1, depth > self.serving_zones) {
            (false, _) => &[Rival::Last],
            (true, false) => &[Rival::SameZone],
            (true, true) => &[Rival::SameZone, Rival::Last],
        }
    }

    /// How many slots a node has reached by a given time.
    pub(super) fn reached(&self, clock: ArrivalClock, horizon: f64) -> u32 {
        let ArrivalClock { keys, pace, .. } = clock;
        let (mut low, mut high) = (0, if pace.is_finite() { self.shuffle.slots() } else { 0 });
        while low < high {
            let middle = low.midpoint(high);
            match time(self.shuffle.score_of_rank(keys, middle), pace) <= horizon {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low
    }

    /// The slots that a clock reaches by `horizon`, and that `is_wanted` takes.
    pub(super) fn slots_where(
        &self,
        clock: ArrivalClock,
        horizon: f64,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<u32> {
        let (ranks, mut found, mut hits) = (self.reached(clock, horizon), Vec::new(), [0; CHUNK]);
        self.path.run(
            #[inline(always)]
            |_| {
                for start in (0..ranks).step_by(CHUNK) {
                    let mut count = 0;
                    for &slot in self.chunk(clock.keys, start).iter().take((ranks - start) as usize)
                    {
                        hits[count % CHUNK] = slot;
                        count += usize::from(is_wanted(slot as usize));
                    }
                    found.extend_from_slice(&hits[..count]);
                }
            },
        );
        found
    }

    /// Gives `won` the slots that a node reaches by `horizon` and before the row's rival, some at a time, and
    /// returns how many slots it tried. `won` is also told whether any of them were too close to call, and
    /// so may in truth be lost.
    pub(super) fn overtake(
        &self,
        (index, horizon): (usize, f64),
        (rival, depth): (Rival, usize),
        cell: impl Fn(usize) -> usize,
        mut won: impl FnMut(&[u32], bool),
    ) -> usize {
        let (shuffle, clock) = (self.shuffle, self.clocks[index]);
        let ranks = self.reached(clock, horizon);
        let column = if rival == Rival::First { 0 } else { depth - 1 };
        let searched = if rival == Rival::SameZone { column } else { 0 };
        self.path.run(
            #[inline(always)]
            |_| {
                let (mut keys, mut paces) = ([[0_u32; CHUNK]; 3], [0.0; CHUNK]);
                let (mut in_time, mut wins, mut rivals) = ([false; CHUNK], [0; CHUNK], [0; CHUNK]);
                for start in (0..ranks).step_by(CHUNK) {
                    let slots = self.chunk(clock.keys, start);
                    let count = CHUNK.min((ranks - start) as usize);
                    for at in 0..count {
                        rivals[at] = cell(slots[at] as usize * depth + column);
                    }
                    for column in (0..searched).rev() {
                        for at in 0..count {
                            let other = cell(slots[at] as usize * depth + column);
                            let is_near = self.clocks[other].zone == clock.zone;
                            rivals[at] = select_unpredictable(is_near, other, rivals[at]);
                        }
                    }
                    for at in 0..count {
                        let theirs = &self.clocks[rivals[at]];
                        ([keys[0][at], keys[1][at], keys[2][at]], paces[at]) =
                            (theirs.keys, theirs.rough_pace);
                    }
                    let scores = |place: usize| {
                        let theirs = shuffle
                            .score([keys[0][place], keys[1][place], keys[2][place]], slots[place]);
                        (shuffle.score_of_rank(clock.keys, start + place as u32), theirs)
                    };
                    let mut tied = false;
                    if self.even {
                        for (at, in_time) in in_time.iter_mut().enumerate() {
                            let (ours, theirs) = scores(at);
                            (*in_time, tied) = (ours <= theirs, tied | (ours == theirs));
                        }
                    } else {
                        for (at, in_time) in in_time[..count].iter_mut().enumerate() {
                            let (ours, theirs) = scores(at);
                            let (ours, theirs) =
                                (rough_time(ours, clock.rough_pace), rough_time(theirs, paces[at]));
                            *in_time = ours <= theirs + MARGIN;
                            tied |= ours.abs_diff(theirs) <= MARGIN;
                        }
                    }
                    let mut found = 0;
                    for at in 0..count {
                        wins[found % CHUNK] = slots[at];
                        found += usize::from(in_time[at]);
                    }
                    won(&wins[..found], tied);
                }
            },
        );
        ranks as usize
    }

    /// The slots from rank `start` on, round the permutation again if it ends.
    #[inline(always)]
    fn chunk(&self, keys: PermutationKey, start: u32) -> [u32; CHUNK] {
        let mut slots = [0; CHUNK];
        for (at, slot) in slots.iter_mut().enumerate() {
            *slot = self.shuffle.slot(keys, start + at as u32);
        }
        slots
    }
}
