//! Building all the rows at once.

use std::cmp::Reverse;
use std::iter::repeat_n;

use super::MOST_REPLICAS;
use super::arrivals::Arrivals;
use super::clock::ArrivalClock;
use super::clock::time;
use super::row::{Horizons, Shortlist};
use super::rows::Rows;
use super::visits::CHUNK;
use crate::algorithms::shared::owners::{Owner, Owners, with_cells};

/// Builds rows of `depth` nodes, which is no more than can serve.
pub(super) fn build(arrivals: &mut Arrivals, depth: usize) -> (Owners, Horizons) {
    let (nodes, slots) = (arrivals.clocks.len(), arrivals.slots());
    let cells = (depth + usize::from(depth > 1)) * slots;
    // Every cell starts as one more node, which never arrives.
    let mut owners = Owners::new(slots, nodes + 1, repeat_n(nodes, cells));
    let mut horizons = Horizons::default();
    let is_zoned = arrivals.is_zoned() && depth > 1;
    if depth > 0 && (!is_zoned || depth > arrivals.serving_zones) {
        arrivals.clocks.push(ArrivalClock::ABSENT);
        horizons.fill(with_cells!(&mut owners.cells, |cells| {
            Rows::new(cells, depth, arrivals).fill_by_time(nodes)
        }));
        arrivals.clocks.pop();
        arrivals.clocks.shrink_to_fit();
    }
    if is_zoned {
        let winners = winners(arrivals);
        with_cells!(&mut owners.cells, |cells| {
            Rows::new(cells, depth, arrivals).put_winners_first(&winners, &mut horizons);
        });
    }
    owners.fit(nodes);
    (owners, horizons)
}

/// For each zone, by its number: its winner at each slot, and a time by which all those have arrived.
pub(super) fn winners(arrivals: &Arrivals) -> Vec<(Owners, f64)> {
    let of_zone = |(zone, nodes): (usize, &[u32])| {
        let mut own = arrivals.only(|index| arrivals.zone_of(index) == zone);
        let (owners, horizons) = build(&mut own, nodes.len().min(1));
        (owners, horizons[zone])
    };
    arrivals.zones().enumerate().map(of_zone).collect()
}

impl<T: Owner> Rows<'_, T> {
    /// Fills each row with the first nodes to arrive, and returns a bound on the latest arrival. Every node
    /// visits its earliest slots, and the cells that still name the `absent` node are then found by scans.
    fn fill_by_time(&self, absent: usize) -> f64 {
        let (arrivals, mut latest) = (self.arrivals, self.end_of_visits());
        if arrivals.even {
            let clock = arrivals.clocks[arrivals.serving()[0] as usize];
            let ranks = arrivals.reached(clock, latest).max(1);
            self.write_latest_first(ranks);
            latest = time(arrivals.shuffle.score_of_rank([u32::MAX; 3], ranks - 1), clock.pace);
        } else {
            for &index in arrivals.serving() {
                self.offer_by_time(index as usize, latest);
            }
        }
        let absent = T::of(absent);
        for (slot, row) in self.cells.chunks_exact(self.depth).enumerate() {
            if row[self.depth - 1].get() == absent {
                for column in (0..self.depth).filter(|&column| row[column].get() == absent) {
                    latest = latest.max(self.scan(slot, column));
                }
            }
        }
        if self.depth > 1 {
            (0..arrivals.slots()).for_each(|slot| self.copy_owner(slot));
        }
        latest
    }

    /// The time at which a build stops visiting slots, because scanning the incomplete rows is then cheaper.
    /// It changes no answer.
    fn end_of_visits(&self) -> f64 {
        let serving = self.arrivals.serving().iter();
        let mut rates: Vec<f64> =
            serving.map(|&index| self.arrivals.rate(index as usize)).collect();
        // However heavy, a node fills one cell of a row, so the last cell waits for the others.
        rates.select_nth_unstable_by(self.depth - 1, |a, b| b.total_cmp(a));
        let arrivals = libm::log(rates.len() as f64 + 30.0) - 1.0 + 1.8 * (self.depth - 1) as f64;
        arrivals / rates[self.depth - 1..].iter().sum::<f64>()
    }

    /// Among equal weights the order of all arrivals is known, by rank and then by phase. Written
    /// backwards, each goes to the front of its row without a comparison.
    fn write_latest_first(&self, ranks: u32) {
        let (shuffle, clocks) = (self.arrivals.shuffle, &self.arrivals.clocks);
        let mut order: Vec<usize> =
            self.arrivals.serving().iter().rev().map(|&index| index as _).collect();
        order.sort_by_key(|&index| Reverse(shuffle.score_of_rank(clocks[index].keys, 0)));
        // Enough ranks side by side to fill the vectors, however few the nodes.
        let band = (4 * CHUNK).div_ceil(order.len());
        let turns = || order.iter().cycle().take(band * order.len());
        let owners: Vec<T> = turns().map(|&index| T::of(index)).collect();
        let [first, second, third]: [Vec<u32>; 3] =
            [0, 1, 2].map(|round| turns().map(|&index| clocks[index].keys[round]).collect());
        let lags: Vec<u32> = (0..owners.len()).map(|turn| (turn / order.len()) as u32).collect();
        let (mut slots, cells, depth) = (vec![0_u32; owners.len()], self.cells, self.depth);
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
                    let arrivals = slots[..count].iter().zip(&owners);
                    if depth == 1 {
                        arrivals.for_each(|(&slot, &owner)| cells[slot as usize].set(owner));
                        continue;
                    }
                    for (&slot, &owner) in arrivals {
                        let row = cells[slot as usize * depth..][..depth].iter();
                        row.fold(owner, |owner, cell| cell.replace(owner));
                    }
                }
            },
        );
    }

    /// Starts each row with the zones' winners. If there is room for more, the rows already hold the first
    /// nodes to arrive.
    fn put_winners_first(&self, winners: &[(Owners, f64)], horizons: &mut Horizons) {
        let (arrivals, depth) = (self.arrivals, self.depth);
        let (mut shortlist, mut row) = (Shortlist::new(arrivals, 0), [0; MOST_REPLICAS]);
        // If a row leaves zones out, no node that arrives after every row's last can enter one.
        let mut latest = if depth < arrivals.serving_zones { 0.0 } else { f64::INFINITY };
        for slot in 0..arrivals.slots() {
            shortlist.restart(slot);
            for winner in winners.iter().filter_map(|(owners, _)| owners.get(slot)) {
                shortlist.add_new(winner);
                shortlist.truncate(depth);
            }
            if depth > arrivals.serving_zones {
                self.nodes(slot).for_each(|index| shortlist.add(index));
            }
            shortlist.write(&mut row[..depth]);
            self.store(slot, &row);
            if latest.is_finite() {
                latest = latest.max(arrivals.time(row[depth - 1], slot));
            }
        }
        for (horizon, &(_, own)) in horizons.iter_mut().zip(winners) {
            *horizon = horizon.max(own.min(latest));
        }
    }
}
