//! Keeping the rows that `Health` answers from while nodes are down.
//!
//! Those rows are the ones that the table would have if the down nodes were drained, with one difference.
//! Under zones a key's owner is the first of its zones' *healthy* winners that is up, so that node moves to
//! the front of the row.

use super::arrivals::Arrivals;
use super::build::{build, winners};
use super::row::{Horizons, Shortlist, cover};
use super::visits::Rival;
use super::{MOST_REPLICAS, RendezvousTable};
use crate::algorithms::shared::owners::{Owner, with_cells};
use crate::routing::outage_rows::{AtomicRows, OutageRows};

impl OutageRows for RendezvousTable {
    fn healthy(&self) -> (AtomicRows, Vec<f64>) {
        let rows = with_cells!(&self.owners.cells, |cells| {
            let cells = cells.iter().map(|cell| cell.index());
            AtomicRows::new((self.options.slots, self.depth), self.members.len(), cells)
        });
        (rows, self.horizons.to_vec())
    }

    fn update(
        &self,
        (rows, horizons): (&AtomicRows, &mut Vec<f64>),
        is_down: &[bool],
        marked: &[usize],
    ) -> bool {
        let mut up = self.arrivals.only(|index| !is_down[index]);
        if up.serving().len() < self.depth {
            // Without horizons, the next update builds the rows again.
            horizons.clear();
            return false;
        }
        let serves = |index: &usize| self.arrivals.rate(*index) > 0.0;
        let marked: Vec<usize> = marked.iter().copied().filter(serves).collect();
        let mut outage = Outage { table: self, rows, is_down, horizons: Horizons::default() };
        match Horizons::try_from(&horizons[..]) {
            Ok(kept) if outage.is_worth_patching(&up, &marked) => {
                outage.horizons = kept;
                marked.iter().for_each(|&index| outage.patch(&up, index));
            }
            _ => outage.rebuild(&mut up),
        }
        *horizons = outage.horizons.to_vec();
        true
    }
}

struct Outage<'a> {
    table: &'a RendezvousTable,
    rows: &'a AtomicRows,
    is_down: &'a [bool],
    horizons: Horizons,
}

impl Outage<'_> {
    /// Whether the rows can be patched for the nodes that were just marked, and at less than a build's cost.
    fn is_worth_patching(&self, up: &Arrivals, marked: &[usize]) -> bool {
        let all = &self.table.arrivals;
        let is_one_way =
            marked.windows(2).all(|pair| self.is_down[pair[0]] == self.is_down[pair[1]]);
        // A zone that comes or goes changes every row that has room for it.
        let keeps_zones = || {
            up.zones().enumerate().all(|(zone, nodes)| {
                let here = || marked.iter().filter(|&&index| all.zone_of(index) == zone);
                here().next().is_none()
                    || here().filter(|&&node| !self.is_down[node]).count() < nodes.len()
            })
        };
        let up_rate: f64 = up.serving().iter().map(|&index| up.rate(index as usize)).sum();
        let share = marked.iter().map(|&index| all.rate(index)).sum::<f64>() / up_rate;
        is_one_way
            && super::is_cheaper_than_a_build(share, all.serving().len())
            && (self.table.depth == 1 || keeps_zones())
    }

    /// Works out again each row that a node has left by going down, or may enter by coming up.
    fn patch(&mut self, up: &Arrivals, index: usize) {
        let (all, depth) = (&self.table.arrivals, self.table.depth);
        let (mut shortlist, mut healthy) = (Shortlist::new(up, 0), Shortlist::new(all, 0));
        let mut row = [0; MOST_REPLICAS];
        for slot in self.affected(up, index).into_iter().map(|slot| slot as usize) {
            let fallback = self.needs_fallback(slot).then(|| {
                healthy.restart(slot);
                match depth >= all.serving_zones {
                    true => self
                        .table
                        .row(slot)
                        .take(all.serving_zones)
                        .for_each(|node| healthy.add_new(node)),
                    false => healthy.add_winners(),
                }
                self.first_up(&healthy, slot)
            });
            if depth > 1 || fallback.flatten().is_none() {
                shortlist.restart(slot);
                let held = (0..depth).map(|column| self.rows.cell(slot * depth + column));
                held.chain([index])
                    .filter(|&node| !self.is_down[node])
                    .for_each(|node| shortlist.add(node));
                // The row's owner may have been moved to the front, so it says nothing of who is earliest.
                shortlist.add_winners();
                shortlist.write(&mut row[..depth]);
                cover(&mut self.horizons, up, slot, &row[..depth]);
            }
            self.store(slot, &mut row[..depth], fallback.flatten());
        }
    }

    /// The slots whose rows may change now that this node has been marked.
    fn affected(&self, up: &Arrivals, index: usize) -> Vec<u32> {
        let (all, depth) = (&self.table.arrivals, self.table.depth);
        let (clock, zone) = (all.clocks[index], all.zone_of(index));
        let (horizon, cell) = (self.horizons[zone], |cell: usize| self.rows.cell(cell));
        if self.is_down[index] {
            return all.slots_where(clock, horizon, |slot| {
                (0..depth)
                    .fold(false, |found, column| found | (cell(slot * depth + column) == index))
            });
        }
        let mut slots = Vec::new();
        let may_lack_zone = depth > 1 && depth < up.serving_zones;
        for &rival in up.rivals(depth).iter().chain(may_lack_zone.then_some(&Rival::First)) {
            all.overtake((index, horizon), (rival, depth), cell, |won, _| slots.extend(won));
        }
        // A key whose healthy winners were all down returns to the first that is back, however late that
        // arrives. A row that has room for every zone finds this by the comparison within the zone.
        let mut zones = all.zones().zip(up.zones()).enumerate();
        let may_be_sole_winner =
            zones.all(|(other, (all, up))| other == zone || all.is_empty() || up.len() < all.len());
        if all.is_zoned() && depth < up.serving_zones && may_be_sole_winner {
            slots.extend(all.slots_where(clock, horizon, |slot| {
                self.needs_fallback(slot) && all.winner(zone, slot) == Some(index)
            }));
        }
        slots
    }

    fn rebuild(&mut self, up: &mut Arrivals) {
        let (all, depth) = (&self.table.arrivals, self.table.depth);
        let drained;
        (drained, self.horizons) = build(up, depth);
        let winners = winners(all);
        let (mut healthy, mut row) = (Shortlist::new(all, 0), [0; MOST_REPLICAS]);
        for slot in 0..all.slots() {
            drained.copy_row(slot, depth, &mut row[..depth]);
            let fallback = self.needs_fallback(slot).then(|| {
                healthy.restart(slot);
                winners
                    .iter()
                    .filter_map(|(of, _)| of.get(slot))
                    .for_each(|node| healthy.add_new(node));
                self.first_up(&healthy, slot)
            });
            self.store(slot, &mut row[..depth], fallback.flatten());
        }
    }

    /// Whether a slot's owner is down, and its place goes by zones.
    fn needs_fallback(&self, slot: usize) -> bool {
        self.table.arrivals.is_zoned()
            && self.table.owners.get(slot).is_some_and(|node| self.is_down[node])
    }

    /// The first of a slot's healthy winners that is up. A mark on it, or on one before it, changes the row,
    /// so the horizons are raised to cover those.
    fn first_up(&mut self, winners: &Shortlist<'_>, slot: usize) -> Option<usize> {
        let all = &self.table.arrivals;
        winners.nodes().find(|&index| {
            let horizon = &mut self.horizons[all.zone_of(index)];
            *horizon = horizon.max(all.time(index, slot));
            !self.is_down[index]
        })
    }

    /// Stores a row, with the fallback node, if there is one, moved to its front.
    fn store(&self, slot: usize, row: &mut [usize], fallback: Option<usize>) {
        if let Some(fallback) = fallback {
            let mut carried = fallback;
            for cell in row.iter_mut() {
                carried = std::mem::replace(cell, carried);
                if carried == fallback {
                    break;
                }
            }
        }
        self.rows.store(slot, row);
    }
}
