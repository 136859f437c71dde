//! Editing the stored rows when a node joins or leaves.

use std::cell::Cell;

use super::MOST_REPLICAS;
use super::arrivals::Arrivals;
use super::clock::ArrivalClock;
use super::row::{Horizons, Shortlist, cover};
use super::visits::Rival;
use crate::algorithms::shared::owners::Owner;

/// The cells of a table at their own width.
pub(super) struct Rows<'a, T> {
    /// A copy of each row's first node, so that a lookup of the owner alone has a small table. It is empty
    /// if a row has one node.
    owners: &'a [Cell<T>],
    /// The rows, end to end.
    pub(super) cells: &'a [Cell<T>],
    pub(super) depth: usize,
    pub(super) arrivals: &'a Arrivals,
}

impl<'a, T: Owner> Rows<'a, T> {
    /// `depth` is at least 1.
    pub(super) fn new(cells: &'a mut [T], depth: usize, arrivals: &'a Arrivals) -> Self {
        let all = Cell::from_mut(cells).as_slice_of_cells();
        let (owners, cells) = all.split_at(all.len() - depth * arrivals.slots());
        Self { owners, cells, depth, arrivals }
    }

    #[inline(always)]
    pub(super) fn row(&self, slot: usize) -> &[Cell<T>] {
        &self.cells[slot * self.depth..][..self.depth]
    }

    #[inline(always)]
    pub(super) fn nodes(&self, slot: usize) -> impl Iterator<Item = usize> {
        self.row(slot).iter().map(|cell| cell.get().index())
    }

    #[inline(always)]
    pub(super) fn store(&self, slot: usize, row: &[usize]) {
        self.row(slot).iter().zip(row).for_each(|(cell, &index)| cell.set(T::of(index)));
        self.copy_owner(slot);
    }

    #[inline(always)]
    pub(super) fn copy_owner(&self, slot: usize) {
        self.owners.get(slot).into_iter().for_each(|owner| owner.set(self.row(slot)[0].get()));
    }

    /// Puts a node that is in no row into each row that it reaches early enough. Returns how many slots it
    /// tried.
    pub(super) fn offer(&self, index: usize, horizon: f64) -> usize {
        if !self.arrivals.is_zoned() || self.depth == 1 {
            return self.offer_by_time(index, horizon);
        }
        let (mut shortlist, mut row) = (Shortlist::new(self.arrivals, 0), [0; MOST_REPLICAS]);
        let mut enter = |slot: usize| {
            shortlist.restart(slot);
            self.nodes(slot).for_each(|held| shortlist.add_new(held));
            shortlist.add(index);
            shortlist.write(&mut row[..self.depth]);
            self.store(slot, &row);
        };
        let rivals = self.arrivals.rivals(self.depth).iter();
        let tried = rivals.map(|&rival| {
            self.overtake(index, horizon, rival, &mut |slots, _| {
                slots.iter().for_each(|&slot| enter(slot as usize));
            })
        });
        tried.sum()
    }

    /// The same for rows that are in order of arrival, whatever the zones.
    pub(super) fn offer_by_time(&self, index: usize, horizon: f64) -> usize {
        self.overtake(index, horizon, Rival::Last, &mut |slots, tied| match self.depth {
            1 if !tied => {
                slots.iter().for_each(|&slot| self.cells[slot as usize].set(T::of(index)))
            }
            _ => slots.iter().for_each(|&slot| self.enter_by_time(slot as usize, index)),
        })
    }

    fn overtake(
        &self,
        index: usize,
        horizon: f64,
        rival: Rival,
        won: &mut dyn FnMut(&[u32], bool),
    ) -> usize {
        let cell = |cell: usize| self.cells[cell].get().index();
        self.arrivals.overtake((index, horizon), (rival, self.depth), cell, won)
    }

    /// Puts a node in its place in a row, from which the last then drops out.
    fn enter_by_time(&self, slot: usize, index: usize) {
        let (row, ours) = (self.row(slot), self.arrivals.arrival(index, slot));
        for (column, cell) in row.iter().enumerate().rev() {
            let holder = cell.get();
            if ours > self.arrivals.arrival(holder.index(), slot) {
                break;
            }
            cell.set(T::of(index));
            row.get(column + 1).into_iter().for_each(|next| next.set(holder));
        }
        self.copy_owner(slot);
    }

    /// The slots whose rows name the node at `index`, which has this clock.
    pub(super) fn find(&self, clock: ArrivalClock, index: usize, horizons: &Horizons) -> Vec<u32> {
        let horizon = horizons[clock.zone as usize];
        self.arrivals.slots_where(clock, horizon, |slot| match self.depth {
            1 => self.cells[slot].get().index() == index,
            _ => self.nodes(slot).fold(false, |found, held| found | (held == index)),
        })
    }

    /// Gives a node another index in these rows.
    pub(super) fn relabel(&self, slots: &[u32], from: usize, to: usize) {
        for slot in slots.iter().map(|&slot| slot as usize) {
            let cells = self.row(slot).iter().filter(|cell| cell.get().index() == from);
            cells.for_each(|cell| cell.set(T::of(to)));
            self.copy_owner(slot);
        }
    }

    /// Moves a node to the end of these rows, where [`Rows::close`] replaces it.
    pub(super) fn move_to_end(&self, slots: &[u32], index: usize) {
        for &slot in slots {
            for pair in self.row(slot as usize).windows(2) {
                if pair[0].get().index() == index {
                    pair[0].swap(&pair[1]);
                }
            }
        }
    }

    /// Drops the last node of these rows, and scans for what they then lack.
    pub(super) fn close(&self, slots: &[u32], horizons: &mut Horizons) {
        let (mut shortlist, mut row) = (Shortlist::new(self.arrivals, 0), [0; MOST_REPLICAS]);
        let (arrivals, depth, mut latest) = (self.arrivals, self.depth, 0.0_f64);
        for slot in slots.iter().map(|&slot| slot as usize) {
            if arrivals.is_zoned() && depth > 1 {
                shortlist.restart(slot);
                self.nodes(slot).take(depth - 1).for_each(|held| shortlist.add_new(held));
                shortlist.add_winners();
                shortlist.write(&mut row[..depth]);
                self.store(slot, &row);
                cover(horizons, arrivals, slot, &row[..depth]);
            } else {
                latest = latest.max(self.scan(slot, depth - 1));
                self.copy_owner(slot);
            }
        }
        horizons.iter_mut().for_each(|horizon| *horizon = horizon.max(latest));
    }

    /// Writes the node that arrives after the one in the column before, and returns its time.
    pub(super) fn scan(&self, slot: usize, column: usize) -> f64 {
        let row = self.row(slot);
        let next = self
            .arrivals
            .next(slot, column.checked_sub(1).map(|earlier| row[earlier].get().index()));
        debug_assert!(next.is_some(), "a row is no longer than the nodes that can serve");
        row[column].set(T::of(next.unwrap_or_default()));
        self.arrivals.time(row[column].get().index(), slot)
    }

    /// The least horizons that hold for every row.
    pub(super) fn horizons(&self) -> Horizons {
        let (mut horizons, mut row) = (Horizons::default(), [0; MOST_REPLICAS]);
        for slot in 0..self.arrivals.slots() {
            row.iter_mut().zip(self.nodes(slot)).for_each(|(cell, index)| *cell = index);
            cover(&mut horizons, self.arrivals, slot, &row[..self.depth]);
        }
        horizons
    }
}
