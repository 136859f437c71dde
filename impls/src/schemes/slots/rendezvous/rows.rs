//! Filling and editing the table. A slot's *row* is the first nodes to reach it, one in each column.

use std::cmp::Reverse;

use super::super::owners::Owner;
use super::super::shuffle::PermutationKey;
use super::arrivals::{ArrivalClock, Arrivals};
use super::clock::{MARGIN, rough_time, time};

/// Slots that are worked out together, so that arithmetic vectorises and loads overlap.
const CHUNK: usize = 64;

/// The cells of a table at their own width.
pub(super) struct Rows<'a, T> {
    cells: &'a mut [T],
    arrivals: &'a Arrivals,
    slots: usize,
    /// Where the last column starts.
    last: usize,
}

impl<'a, T: Owner> Rows<'a, T> {
    /// There is at least one column.
    pub(super) fn new(cells: &'a mut [T], arrivals: &'a Arrivals) -> Self {
        let slots = arrivals.shuffle.slots() as usize;
        Self { last: cells.len() - slots, cells, arrivals, slots }
    }

    /// Fills a table whose cells all name an [absent](ArrivalClock::ABSENT) node. Every node visits its
    /// slots until the time `horizon`, and the rows that are still incomplete are then found by scans.
    /// Returns a bound on the latest arrival.
    pub(super) fn fill(&mut self, absent: usize, horizon: f64) -> f64 {
        let arrivals = self.arrivals;
        let mut latest = horizon;
        if arrivals.even {
            let clock = arrivals.clocks[arrivals.serving()[0] as usize];
            let ranks = arrivals.reached(clock, horizon).max(1);
            self.write_latest_first(ranks);
            latest = time(arrivals.shuffle.score_of_rank([u32::MAX; 3], ranks - 1), clock.pace);
        } else {
            arrivals.serving().iter().for_each(|&index| _ = self.offer(index as usize, horizon));
        }
        let absent = T::of(absent);
        for slot in 0..self.slots {
            if self.cells[self.last + slot] == absent {
                for cell in (slot..self.cells.len()).step_by(self.slots) {
                    if self.cells[cell] == absent {
                        latest = latest.max(self.scan(cell));
                    }
                }
            }
        }
        latest
    }

    /// Among equal weights the order of all arrivals is known, by rank and then by phase. Written
    /// backwards, each goes to the front of its row without a comparison.
    fn write_latest_first(&mut self, ranks: u32) {
        let (shuffle, clocks) = (self.arrivals.shuffle, &self.arrivals.clocks);
        let mut order: Vec<usize> =
            self.arrivals.serving().iter().rev().map(|&at| at as _).collect();
        order.sort_by_key(|&index| Reverse(shuffle.score_of_rank(clocks[index].keys, 0)));
        // Enough ranks side by side to fill the vectors, however few the nodes.
        let band = (4 * CHUNK).div_ceil(order.len());
        let turns = || order.iter().cycle().take(band * order.len());
        let owners: Vec<T> = turns().map(|&index| T::of(index)).collect();
        let [first, second, third]: [Vec<u32>; 3] =
            [0, 1, 2].map(|round| turns().map(|&index| clocks[index].keys[round]).collect());
        let lags: Vec<u32> = (0..owners.len()).map(|turn| (turn / order.len()) as u32).collect();
        let mut slots = vec![0_u32; owners.len()];
        self.arrivals.path.run(
            #[inline(always)]
            |_| {
                for top in (0..ranks).rev().step_by(band) {
                    let count = band.min(top as usize + 1) * order.len();
                    let [first, second, third, lags] =
                        [&first, &second, &third, &lags].map(|column| &column[..count]);
                    for (at, slot) in slots[..count].iter_mut().enumerate() {
                        *slot = shuffle.slot([first[at], second[at], third[at]], top - lags[at]);
                    }
                    let (cells, arrivals) = (&mut *self.cells, slots[..count].iter().zip(&owners));
                    if self.last == 0 {
                        arrivals.for_each(|(&slot, &owner)| cells[slot as usize] = owner);
                        continue;
                    }
                    for (&slot, &owner) in arrivals {
                        let (mut cell, mut owner) = (slot as usize, owner);
                        while let Some(held) = cells.get_mut(cell) {
                            (owner, cell) = (std::mem::replace(held, owner), cell + self.slots);
                        }
                    }
                }
            },
        );
    }

    /// Takes a node that is in no row through its slots until the time `horizon`, and puts it in each row
    /// that it reaches early enough. Returns how many slots it tried.
    pub(super) fn offer(&mut self, index: usize, horizon: f64) -> usize {
        let arrivals = self.arrivals;
        let (shuffle, clock) = (arrivals.shuffle, arrivals.clocks[index]);
        let ranks = arrivals.reached(clock, horizon);
        arrivals.path.run(
            #[inline(always)]
            |_| {
                let (mut keys, mut paces) = ([[0_u32; CHUNK]; 3], [0.0; CHUNK]);
                let (mut in_time, mut won) = ([false; CHUNK], [0_u32; CHUNK]);
                for start in (0..ranks).step_by(CHUNK) {
                    let (slots, count) =
                        (chunk(arrivals, clock.keys, start), CHUNK.min((ranks - start) as usize));
                    for at in 0..count {
                        let holder =
                            &arrivals.clocks[self.cells[self.last + slots[at] as usize].index()];
                        ([keys[0][at], keys[1][at], keys[2][at]], paces[at]) =
                            (holder.keys, holder.rough_pace);
                    }
                    let scores = |at: usize| {
                        let theirs =
                            shuffle.score([keys[0][at], keys[1][at], keys[2][at]], slots[at]);
                        (shuffle.score_of_rank(clock.keys, start + at as u32), theirs)
                    };
                    let mut tied = false;
                    if arrivals.even {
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
                    let mut wins = 0;
                    for at in 0..count {
                        won[wins % CHUNK] = slots[at];
                        wins += usize::from(in_time[at]);
                    }
                    for &slot in &won[..wins] {
                        match self.last == 0 && !tied {
                            true => self.cells[slot as usize] = T::of(index),
                            false => self.enter(slot as usize, index),
                        }
                    }
                }
            },
        );
        ranks as usize
    }

    /// Puts a node in its place in a row, from which the last then drops out.
    fn enter(&mut self, slot: usize, index: usize) {
        for cell in (slot..self.cells.len()).step_by(self.slots).rev() {
            let holder = self.cells[cell];
            if self.arrivals.compare(slot, index, holder.index()).is_gt() {
                break;
            }
            self.cells[cell] = T::of(index);
            self.cells.get_mut(cell + self.slots).into_iter().for_each(|next| *next = holder);
        }
    }

    /// Finds the cells that name the node at `index`, which has this clock. It reached none of them after
    /// `horizon`.
    pub(super) fn find(&self, clock: ArrivalClock, index: usize, horizon: f64) -> Vec<usize> {
        let (ranks, mut found) = (self.arrivals.reached(clock, horizon), Vec::new());
        let (owner, mut hits) = (T::of(index), [0; CHUNK]);
        self.arrivals.path.run(
            #[inline(always)]
            |_| {
                for start in (0..ranks).step_by(CHUNK) {
                    let slots = chunk(self.arrivals, clock.keys, start);
                    for column in (0..self.cells.len()).step_by(self.slots) {
                        let mut count = 0;
                        for &slot in slots.iter().take((ranks - start) as usize) {
                            hits[count % CHUNK] = column + slot as usize;
                            count += usize::from(self.cells[column + slot as usize] == owner);
                        }
                        found.extend_from_slice(&hits[..count]);
                    }
                }
            },
        );
        found
    }

    pub(super) fn relabel(&mut self, cells: &[usize], index: usize) {
        cells.iter().for_each(|&cell| self.cells[cell] = T::of(index));
    }

    /// Removes each of these cells from its row, and scans for the node that now ends the row. Returns the
    /// latest arrival among those nodes.
    pub(super) fn close(&mut self, cells: &[usize]) -> f64 {
        let close = |mut cell: usize| {
            while cell < self.last {
                self.cells[cell] = self.cells[cell + self.slots];
                cell += self.slots;
            }
            self.scan(cell)
        };
        cells.iter().copied().map(close).fold(0.0, f64::max)
    }

    /// Writes the node that comes after the one in the column before, and returns its time.
    fn scan(&mut self, cell: usize) -> f64 {
        let before = cell.checked_sub(self.slots).map(|cell| self.cells[cell].index());
        let slot = cell & (self.slots - 1);
        let next = self.arrivals.next(slot, before);
        debug_assert!(next.is_some(), "there are no more columns than nodes that can serve");
        self.cells[cell] = T::of(next.unwrap_or_default());
        self.arrivals.time(self.cells[cell].index(), slot)
    }

    /// The time of the latest arrival in any row.
    pub(super) fn latest(&self) -> f64 {
        let ends = self.cells[self.last..].iter().enumerate();
        ends.map(|(slot, end)| self.arrivals.time(end.index(), slot)).fold(0.0, f64::max)
    }
}

/// The slots from rank `start` on, round the permutation again if it ends.
#[inline(always)]
fn chunk(arrivals: &Arrivals, keys: PermutationKey, start: u32) -> [u32; CHUNK] {
    let mut slots = [0; CHUNK];
    for (at, slot) in slots.iter_mut().enumerate() {
        *slot = arrivals.shuffle.slot(keys, start + at as u32);
    }
    slots
}
