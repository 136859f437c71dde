//! The rendezvous table: its options, its lookups, and when it edits or fills its rows.

mod arrivals;
mod clock;
mod rows;
#[cfg(test)]
mod tests;

use std::iter::repeat_n;

use super::owners::{Owner, Owners, with_cells};
use crate::limits::{self, MAX_POINTS};
use crate::placement::layout::{RangeStream, layout_from_ranges};
use crate::placement::{preference, summary};
use crate::schemes::{ALL_GUARANTEES, Weights, members_and_hash};
use crate::support::setters;
use crate::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath,
};
use arrivals::{ArrivalClock, Arrivals};
use clock::pace;
use rows::Rows;

/// The most columns that a table stores.
const MOST_REPLICAS: usize = 16;

/// A table of rendezvous winners: one load, even shares, any weights. Use this unless you know why not.
///
/// A key's hash names a slot, which belongs to the node that scores it best, as in GitHub's GLB
/// Director (2018). Each node meets the slots in a permutation of its own, best score first, so a
/// build or a change stops early (after Ertl's *SuperMinHash*, 2017).
///
/// **Costs.** One load a lookup. A slot takes one byte up to 256 nodes, two up to 65,536, and then
/// four. A change edits the table in place: a join tries about ln(slots) times the slots that it
/// wins. A leave takes O(slots), as does about one join in n. Each further replica, and the fallback node
/// for a node that is down, takes a vector scan of the nodes, unless the table
/// [stores it](RendezvousTableOptions::with_replicas).
///
/// **Guarantees.** Weights at any scale, any node can leave, minimal movement, agreement without
/// shared history, and stable, zone-aware replicas. A node whose fair share is m slots deviates by about
/// 1/√(2m): by default 1.4% at 100 nodes and 4.4% at 1,000. For over 650 nodes,
/// [choose more slots](RendezvousTableOptions::with_slots) from the start.
///
/// ```
/// use ringlab::{Node, Placement, RendezvousTable};
///
/// let disk = |name: &str, gigabytes: u32| Node::new(name).with_weight(gigabytes);
/// let mut table = RendezvousTable::new([disk("a", 4000), disk("b", 4000)])?;
/// table.insert(disk("c", 8000))?;
/// assert!((table.exact_shares().unwrap()[2] - 0.5).abs() < 0.005);
/// assert_eq!(table.replicas("user:42", &mut [0; 2]).len(), 2);
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct RendezvousTable {
    owners: Owners,
    options: RendezvousTableOptions,
    members: Members,
    arrivals: Arrivals,
    /// The columns stored: `replicas`, unless fewer nodes can serve.
    depth: usize,
    /// An upper bound on the arrival time of every node in every row.
    horizon: f64,
    /// The number of slots that new nodes have tried since `horizon` was last exact.
    tried: usize,
}

summary!(RendezvousTable, options);

/// The options of [`RendezvousTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RendezvousTableOptions {
    slots: usize,
    replicas: usize,
    hash: KeyHash,
}

impl Default for RendezvousTableOptions {
    fn default() -> Self {
        Self { slots: 1 << 18, replicas: 1, hash: KeyHash::XXH3 }
    }
}

impl RendezvousTableOptions {
    setters! {
        /// Sets the number of slots: a power of two, 2^18 by default. 400 for each node that you expect
        /// keep the deviation under 4%. A table never resizes, since that moves keys.
        with_slots(slots: usize);
        /// Sets how many nodes are stored for each slot, from 1, the default, to 16. It multiplies the
        /// memory and changes no answer. Replicas over zones, and lookups in an outage, pass over some
        /// nodes, so they gain from more than are asked for.
        with_replicas(replicas: usize);
        /// Sets the hash.
        with_hash(hash: KeyHash);
    }

    fn check(self) -> Result<(), Error> {
        let Self { slots, replicas, .. } = self;
        limits::check("slots", slots as f64, MAX_POINTS)?;
        if slots < 2 || !slots.is_power_of_two() {
            let next = slots.max(2).next_power_of_two();
            Err(Error::option("slots", format!("must be a power of two from 2 up, such as {next}")))
        } else if !(1..=MOST_REPLICAS).contains(&replicas) {
            Err(Error::option("replicas", format!("must be from 1 to {MOST_REPLICAS}")))
        } else {
            limits::check("stored replicas", (slots * replicas) as f64, MAX_POINTS).map(drop)
        }
    }
}

/// Evaluates the body with the table's [`Rows`].
macro_rules! with_rows {
    ($table:ident, |$rows:ident| $body:expr) => {
        with_cells!(&mut $table.owners.cells, |cells| {
            let $rows = &mut Rows::new(cells, &$table.arrivals);
            $body
        })
    };
}

impl RendezvousTable {
    /// A table of 2^18 slots, hashed by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that are all 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_options(nodes, RendezvousTableOptions::default())
    }

    /// A table with other options.
    ///
    /// # Errors
    /// Refuses what [`RendezvousTable::new`] does, slots that are no power of two, replicas that are
    /// not from 1 to 16, and a product of the two that is past the [limit](crate::limits).
    pub fn with_options(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        options: RendezvousTableOptions,
    ) -> Result<Self, Error> {
        options.check()?;
        let members = Weights::Honoured.members(nodes)?;
        let arrivals = Arrivals::new(options.slots, options.hash, &members);
        let owners = Owners::new(options.slots, 0, std::iter::empty());
        let mut this =
            Self { owners, options, members, arrivals, depth: 0, horizon: 0.0, tried: 0 };
        this.fill();
        Ok(this)
    }

    fn fill(&mut self) {
        let (nodes, slots) = (self.members.len(), self.options.slots);
        self.depth = self.options.replicas.min(self.arrivals.serving().len());
        self.owners = Owners::new(slots, nodes + 1, repeat_n(nodes, self.depth * slots));
        if self.depth > 0 {
            let horizon = self.horizon_of_a_build();
            self.arrivals.clocks.push(ArrivalClock::ABSENT);
            (self.horizon, self.tried) = (with_rows!(self, |rows| rows.fill(nodes, horizon)), 0);
            self.arrivals.clocks.pop();
            self.arrivals.clocks.shrink_to_fit();
        }
        self.owners.fit(nodes);
    }

    /// The time at which a build stops visiting slots, because scanning the incomplete rows is then cheaper.
    /// It changes no answer.
    fn horizon_of_a_build(&self) -> f64 {
        let mut weights: Vec<f64> = self.members.iter().map(Node::weight).collect();
        // However heavy, a node fills one cell of a row, so the last cell waits for the others.
        weights.select_nth_unstable_by(self.depth - 1, |a, b| b.total_cmp(a));
        let arrivals = libm::log(weights.len() as f64 + 30.0) - 1.0 + 1.8 * (self.depth - 1) as f64;
        arrivals * pace(weights[self.depth - 1..].iter().sum())
    }

    /// Takes a node out of every row. If it has left the members, the last has taken its index.
    fn withdraw(&mut self, index: usize) {
        let (clocks, horizon) = (&self.arrivals.clocks, self.horizon);
        let (clock, last) = (clocks[index], clocks.len() - 1);
        let (has_left, last_clock) = (self.members.len() == last, clocks[last]);
        let cells = with_rows!(self, |rows| {
            let cells = rows.find(clock, index, horizon);
            if has_left && index < last {
                rows.relabel(&rows.find(last_clock, last, horizon), index);
            }
            cells
        });
        match has_left {
            true => _ = self.arrivals.clocks.swap_remove(index),
            false => self.arrivals.clocks[index].pace = f64::INFINITY,
        }
        self.arrivals.refresh(&self.members);
        self.horizon = horizon.max(with_rows!(self, |rows| rows.close(&cells)));
    }

    /// Sets the arrival clock of the member at an index.
    fn set_clock(&mut self, index: usize) {
        let clock = ArrivalClock::new(self.options.hash, &self.members[index]);
        self.arrivals.clocks.resize(self.members.len(), clock);
        self.arrivals.clocks[index] = clock;
        self.arrivals.refresh(&self.members);
    }

    /// Puts a node that is in no row into each row that it reaches early enough.
    fn admit(&mut self, index: usize) {
        self.owners.fit(self.members.len());
        self.set_clock(index);
        self.tried += with_rows!(self, |rows| rows.offer(index, self.horizon));
        // Joins leave the horizon later than it need be. Measuring it this rarely costs little.
        if self.tried > 16 * self.options.slots {
            (self.horizon, self.tried) = (with_rows!(self, |rows| rows.latest()), 0);
        }
    }

    #[inline(never)]
    fn walk(&self, hash: u64, indexes: &mut [usize]) -> usize {
        preference::fill(self, hash, indexes)
    }

    /// The candidate after `cursor.state`, past the stored ones.
    #[inline(never)]
    fn scan(&self, slot: usize, cursor: &mut Cursor) -> Option<usize> {
        /// Candidates found by a scan each. A walk that goes further sorts the rest once, if it may.
        const SCANS: usize = 32;
        let (step, serving) = (cursor.step() as usize, self.arrivals.serving());
        let left = serving.len().checked_sub(step).filter(|&left| left > 0)?;
        if step >= SCANS && !cursor.non_allocating && cursor.queue.is_empty() {
            cursor.queue = serving.to_vec();
            cursor.queue.sort_by_cached_key(|&at| self.arrivals.time(at as usize, slot).to_bits());
            cursor.queue.reverse();
            cursor.queue.truncate(left);
        }
        let last = Some(cursor.state as usize).filter(|&last| last < self.members.len())?;
        cursor
            .queue
            .pop()
            .map(|index| index as usize)
            .or_else(|| self.arrivals.next(slot, Some(last)))
    }
}

impl Placement for RendezvousTable {
    members_and_hash!(options.hash);

    #[inline]
    fn guarantees(&self) -> Guarantees {
        Guarantees { balance: Balance::Draws(self.options.slots as u32), ..ALL_GUARANTEES }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.owners.get(self.owners.slot_of(hash), 0)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = Weights::Honoured.check(&self.members, change)?;
        let served = self.effective_weight(index) > 0.0;
        let others = self.arrivals.serving().len() - usize::from(served);
        self.members.apply(change)?;
        // Rows are edited only while the other nodes can fill them.
        match (change, others >= self.options.replicas) {
            (Change::Insert(_), true) => self.admit(index),
            (Change::Remove(_), true) => {
                self.withdraw(index);
                self.owners.fit(self.members.len());
            }
            (Change::SetWeight(..), true) => {
                self.withdraw(index);
                self.admit(index);
            }
            (Change::Remove(_), false) => {
                self.arrivals.clocks.swap_remove(index);
                self.arrivals.refresh(&self.members);
                self.fill();
            }
            (_, false) => {
                self.set_clock(index);
                self.fill();
            }
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + self.owners.heap_bytes() + self.arrivals.heap_bytes()
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let (slot, step) = (self.owners.slot_of(hash), cursor.step() as usize);
        let index =
            if step < self.depth { self.owners.get(slot, step) } else { self.scan(slot, cursor) }?;
        cursor.state = index as u64;
        Some(index)
    }

    fn distance(&self, hash: u64, index: usize) -> u64 {
        let time = |_: &Node| self.arrivals.time(index, self.owners.slot_of(hash)).to_bits();
        self.members.get(index).map_or(u64::MAX, time)
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        self.owners.batch(hashes, owners)
    }

    #[inline]
    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        if indexes.len() > self.depth || preference::spreads_over_zones(self) {
            return self.walk(hash, indexes);
        }
        let (slot, slots) = (self.owners.slot_of(hash), self.owners.slots);
        with_cells!(&self.owners.cells, |cells| {
            for (column, index) in indexes.iter_mut().enumerate() {
                *index = cells[column * slots + slot].index();
            }
        });
        indexes.len()
    }

    layout_from_ranges!();

    fn __range_stream(&self) -> Option<RangeStream<'_>> {
        self.owners.range_stream(self.options.hash)
    }

    fn exact_shares(&self) -> Option<Vec<f64>> {
        self.owners.shares(self.members.len())
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.arrivals.path = path;
    }
}
