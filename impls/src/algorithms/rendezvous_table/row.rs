//! A slot's *row* is the start of its keys' preference order: each zone's winner in order of arrival, and
//! then the other nodes in order of arrival. This file works out one row.

use std::hint::select_unpredictable;

use super::MOST_REPLICAS;
use super::arrivals::{Arrival, Arrivals, MOST_ZONES};

/// The nodes from which one slot's row is chosen, in order of arrival.
pub(super) struct Shortlist<'a> {
    arrivals: &'a Arrivals,
    slot: usize,
    /// There is room for a whole row, every zone's winner and a newcomer.
    sorted: [Arrival; MOST_REPLICAS + MOST_ZONES + 1],
    len: usize,
}

impl<'a> Shortlist<'a> {
    #[inline(always)]
    pub(super) fn new(arrivals: &'a Arrivals, slot: usize) -> Self {
        Self { arrivals, slot, sorted: [Arrival::default(); _], len: 0 }
    }

    /// Empties it for another slot.
    #[inline(always)]
    pub(super) fn restart(&mut self, slot: usize) {
        (self.slot, self.len) = (slot, 0);
    }

    /// Adds a node that can serve, unless it is there already.
    #[inline(always)]
    pub(super) fn add(&mut self, index: usize) {
        if self.nodes().all(|other| other != index) {
            self.add_new(index);
        }
    }

    /// Adds a node that is not there yet. No branch depends on its place, which cannot be predicted.
    #[inline(always)]
    pub(super) fn add_new(&mut self, index: usize) {
        let mut later = self.arrivals.arrival(index, self.slot);
        for held in &mut self.sorted[..self.len] {
            let is_earlier = later < *held;
            (*held, later) = (
                select_unpredictable(is_earlier, later, *held),
                select_unpredictable(is_earlier, *held, later),
            );
        }
        self.sorted[self.len] = later;
        self.len += 1;
    }

    /// Scans for each zone's winner, and adds it.
    #[inline]
    pub(super) fn add_winners(&mut self) {
        let (mut winners, mut count) = ([0; MOST_ZONES], 0);
        self.arrivals.winners(self.slot, |index| {
            winners[count] = index as u32;
            count += 1;
        });
        winners[..count].iter().for_each(|&index| self.add(index as usize));
    }

    /// Keeps only the earliest nodes.
    #[inline(always)]
    pub(super) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The nodes, in order of arrival.
    #[inline(always)]
    pub(super) fn nodes(&self) -> impl Iterator<Item = usize> {
        self.sorted[..self.len].iter().map(|arrival| arrival.index())
    }

    /// Writes the row, and returns its length, which falls short of `row`'s only if the nodes run out.
    ///
    /// The shortlist must hold every winner that belongs in the row. Of the other nodes it must hold either
    /// all that belong, or only the first few; scans then find the rest.
    #[inline]
    pub(super) fn write(&self, row: &mut [usize]) -> usize {
        let (mut len, mut zones, mut winners) = (0, 0_u32, 0_u64);
        for (place, index) in self.nodes().enumerate() {
            let Some(cell) = row.get_mut(len) else { return len };
            let zone = 1 << self.arrivals.zone_of(index);
            let is_winner = zones & zone == 0;
            (*cell, zones, winners) =
                (index, zones | zone, winners | u64::from(is_winner) << place);
            len += usize::from(is_winner);
        }
        if len < row.len() { self.write_others(row, len, winners) } else { len }
    }

    /// Goes on after the `count` winners, whose places in the shortlist are the bits of `winners`.
    fn write_others(&self, row: &mut [usize], count: usize, winners: u64) -> usize {
        let (mut len, mut last) = (count, self.nodes().next());
        let others = self.nodes().enumerate().filter(|(place, _)| winners >> place & 1 == 0);
        for (_, index) in others.take(row.len() - count) {
            (row[len], last) = (index, Some(index));
            len += 1;
        }
        while len < row.len().min(self.arrivals.serving().len())
            && let Some(index) = self.arrivals.next(self.slot, last)
        {
            (row[len], last) = (index, Some(index));
            len += usize::from(!row[..count].contains(&index));
        }
        len
    }
}

/// For each zone, a time after which no node of that zone is in any row, or could enter one. A change
/// therefore visits only the slots that its node reaches before that time.
pub(super) type Horizons = [f64; MOST_ZONES];

/// Raises the horizons so that they hold for this row too.
pub(super) fn cover(horizons: &mut Horizons, arrivals: &Arrivals, slot: usize, row: &[usize]) {
    let Some(last) = row.last().map(|&index| arrivals.time(index, slot)) else { return };
    // A node enters if it comes before its zone's winner, or before the last node if that is no winner or
    // if its zone is not in the row.
    let mut needed = [last; MOST_ZONES];
    let least = if row.len() > arrivals.serving_zones { last } else { 0.0 };
    for &winner in row[..row.len() - 1].iter().take(arrivals.serving_zones) {
        needed[arrivals.zone_of(winner)] = arrivals.time(winner, slot).max(least);
    }
    for (horizon, needed) in horizons.iter_mut().zip(needed) {
        *horizon = if needed > *horizon { needed } else { *horizon };
    }
}
