//! The rendezvous table: its options, its lookups, and when it edits or fills its rows.

mod arrivals;
mod build;
mod clock;
mod outage;
mod row;
mod rows;
mod scan;
#[cfg(test)]
mod tests;
mod visits;

use crate::algorithms::shared::owners::{Owners, with_cells};
use crate::algorithms::{ALL_GUARANTEES, Weights, members_and_hash};
use crate::limits::{self, MAX_POINTS};
use crate::members::serving::{Counters, ServingCounts};
use crate::placement::internals::{Internals, InternalsMut};
use crate::placement::layout::RangeStream;
use crate::placement::{changes_to, own_internals, summary};
use crate::routing::outage_rows::OutageRows;
use crate::routing::shortcuts;
use crate::support::setters;
use crate::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Node, Placement, VectorPath,
};
use arrivals::{Arrivals, MOST_ZONES, scanned_zones};
use clock::ArrivalClock;
use row::{Horizons, Shortlist};
use rows::Rows;

/// The most nodes that a table stores for a slot.
const MOST_REPLICAS: usize = 16;

/// A table of rendezvous winners: one load, even shares, any weights. Use this unless you know why not.
///
/// A key's hash names a slot, which belongs to the node that scores it best, as in GitHub's GLB
/// Director (2018). Each node meets the slots in a permutation of its own, best score first, so a
/// build or a change stops early (after Ertl's *SuperMinHash*, 2017).
///
/// **Costs.** One load a lookup. A slot takes one byte up to 256 nodes, two up to 65,536, and then
/// four. A change edits the table in place: a join tries about ln(slots) times the slots that it
/// wins. A leave takes O(slots), as does about one join in n. Further replicas take a vector scan of the
/// nodes, unless the table [stores them](RendezvousTableOptions::with_replicas). While nodes are down,
/// [`Health`](crate::policy::Health) keeps a second table, so a lookup is still one load.
///
/// **Guarantees.** Weights at any scale, any node can leave, minimal movement, agreement without
/// shared history, and stable, zone-aware replicas. A node whose fair share is m slots deviates by about
/// 1/√(2m): by default 1.4% at 100 nodes and 4.4% at 1,000. The fullest node keeps within 10% up to
/// about 250 nodes. For more,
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
    /// The length of a row: `replicas`, unless fewer nodes can serve.
    depth: usize,
    /// How many of a row's nodes are the start of the preference order.
    ready: usize,
    horizons: Horizons,
    /// The number of slots that new nodes have tried since `horizons` were last exact.
    tried: usize,
}

summary!(RendezvousTable, options);

/// The plain version: the nodes that can serve, in the order in which they reach a slot. The first owns it.
#[cfg(test)]
fn plain_order(table: &RendezvousTable, slot: usize) -> Vec<usize> {
    let time = |node: &Node| {
        let ArrivalClock { keys, pace, .. } = ArrivalClock::new(table.options.hash, node);
        clock::time(table.arrivals.shuffle.score(keys, slot as u32), pace).to_bits()
    };
    let nodes = &table.members;
    let mut order = Vec::from_iter((0..nodes.len()).filter(|&index| nodes[index].weight() > 0.0));
    order.sort_by_cached_key(|&index| (time(&nodes[index]), nodes[index].name()));
    order
}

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
        /// Sets the number of slots: a power of two, 2^18 by default. 1,000 for each node that you expect
        /// keep the fullest node within about 10% of its fair share. A table never resizes, since that moves keys.
        with_slots(slots: usize);
        /// Sets how many nodes are stored for each slot, from 1, the default, to 16. Ask for as many replicas
        /// as you look up, and they cost one load. It changes no answer, and r replicas take r + 1 times the
        /// memory. With over 16 zones, store one or two more.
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
            let $rows = &Rows::new(cells, $table.depth, &$table.arrivals);
            $body
        })
    };
}

/// Whether scanning these nodes for a share of the slots takes less time than building the table.
fn is_cheaper_than_a_build(share: f64, nodes: usize) -> bool {
    // A scan has a fixed cost of about 300 nodes, and a build costs about a scan of 100 for each slot.
    share * (nodes as f64 + 300.0) < 100.0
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
        let horizons = Horizons::default();
        let mut this =
            Self { owners, options, members, arrivals, depth: 0, ready: 0, horizons, tried: 0 };
        this.fill();
        Ok(this)
    }

    fn fill(&mut self) {
        self.depth = self.options.replicas.min(self.arrivals.serving().len());
        (self.owners, self.horizons) = build::build(&mut self.arrivals, self.depth);
        self.ready = if self.has_many_zones() { self.depth.min(1) } else { self.depth };
        self.tried = 0;
    }

    /// Whether there are too many zones to scan one by one. Rows are then in order of arrival.
    #[inline(always)]
    fn has_many_zones(&self) -> bool {
        self.members.zones().groups().len() > MOST_ZONES
    }

    /// The stored row of a slot.
    fn row(&self, slot: usize) -> impl Iterator<Item = usize> {
        let start = self.owners.row_start(slot, self.depth);
        (start..start + self.depth).filter_map(|cell| self.owners.get(cell))
    }

    /// Takes a node out of every row. If it has left the members, the last has taken its index.
    fn withdraw(&mut self, index: usize) {
        let clocks = &self.arrivals.clocks;
        let (clock, last) = (clocks[index], clocks.len() - 1);
        let (has_left, last_clock) = (self.members.len() == last, clocks[last]);
        let slots = with_rows!(self, |rows| {
            let slots = rows.find(clock, index, &self.horizons);
            rows.move_to_end(&slots, index);
            if has_left && index < last {
                rows.relabel(&rows.find(last_clock, last, &self.horizons), last, index);
            }
            slots
        });
        match has_left {
            true => _ = self.arrivals.clocks.swap_remove(index),
            false => self.arrivals.clocks[index].pace = f64::INFINITY,
        }
        self.arrivals.refresh(&self.members);
        with_rows!(self, |rows| rows.close(&slots, &mut self.horizons));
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
        let horizon = self.horizons[self.arrivals.zone_of(index)];
        self.tried += with_rows!(self, |rows| rows.offer(index, horizon));
        // Joins leave the horizons later than they need be. Measuring them this rarely costs little.
        if self.tried > 16 * self.options.slots {
            (self.horizons, self.tried) = (with_rows!(self, |rows| rows.horizons()), 0);
        }
    }

    /// The replicas that are not stored.
    #[inline(never)]
    fn search(&self, hash: u64, indexes: &mut [usize]) -> usize {
        // A walk meets a few of many zones sooner than one scan of each would.
        let zones = self.arrivals.serving_zones;
        if !self.arrivals.is_zoned()
            || !(zones.div_ceil(2)..=MOST_REPLICAS).contains(&indexes.len())
        {
            return shortcuts::fill(self, hash, indexes);
        }
        let slot = self.owners.slot_of(hash);
        if let Some(owner) = self.owners.get(slot)
            && self.arrivals.even
            && (2..=zones.min(4)).contains(&indexes.len())
        {
            self.arrivals.winners_after(owner, slot, indexes);
            return indexes.len();
        }
        let mut shortlist = Shortlist::new(&self.arrivals, slot);
        match self.depth >= zones {
            true => self.row(slot).for_each(|index| shortlist.add_new(index)),
            false => shortlist.add_winners(),
        }
        shortlist.write(indexes)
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
            cursor
                .queue
                .sort_by_cached_key(|&index| self.arrivals.time(index as usize, slot).to_bits());
            cursor.queue.reverse();
            cursor.queue.truncate(left);
        }
        let last = Some(cursor.state as usize).filter(|&last| last < self.members.len())?;
        let queued = cursor.queue.pop().map(|index| index as usize);
        queued.or_else(|| self.arrivals.next(slot, Some(last)))
    }
}

impl Placement for RendezvousTable {
    members_and_hash!(options.hash);
    own_internals!();

    #[inline]
    fn guarantees(&self) -> Guarantees {
        Guarantees { balance: Balance::Draws(self.options.slots as u32), ..ALL_GUARANTEES }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.owners.get(self.owners.slot_of(hash))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = Weights::Honoured.check(&self.members, change)?;
        let served = self.effective_weight(index) > 0.0;
        let others = self.arrivals.serving().len() - usize::from(served);
        // How the rows treat zones, and how many zones can serve.
        let zones = |members: &Members| {
            let counts = members.serving_counts().counts.filter(|_| scanned_zones(members) > 0);
            (members.zones().groups().len().min(MOST_ZONES + 1), counts.map(Counters::zones))
        };
        let before = zones(&self.members);
        let is_alone = served && self.arrivals.zones().any(|zone| zone == [index as u32]);
        self.members.apply(change)?;
        // Rows are edited only while the other nodes can fill them, and while no zone comes or goes.
        let keeps_zones = self.options.replicas == 1 || !is_alone && before == zones(&self.members);
        match (change, others >= self.options.replicas && keeps_zones) {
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
        let index = match step {
            0 => self.owners.get(slot),
            _ if step < self.depth && !self.arrivals.is_zoned() => {
                self.owners.get(self.owners.row_start(slot, self.depth) + step)
            }
            _ => self.scan(slot, cursor),
        }?;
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

    #[inline(always)]
    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        if indexes.len() > self.ready {
            return shortcuts::via_copy(indexes, |indexes| self.search(hash, indexes));
        }
        self.owners.copy_row(self.owners.slot_of(hash), self.depth, indexes);
        indexes.len()
    }

    fn exact_shares(&self) -> Option<Vec<f64>> {
        self.owners.shares(self.members.len())
    }

    fn set_vector_path(&mut self, path: VectorPath) {
        self.arrivals.path = path;
    }
}

impl Internals for RendezvousTable {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        self.members.serving_counts()
    }

    #[inline]
    fn stored_replica(&self, hash: u64, column: usize) -> Option<usize> {
        let start = self.owners.row_start(self.owners.slot_of(hash), self.depth);
        (self.ready > 1 && column < self.ready).then(|| self.owners.get(start + column))?
    }

    #[inline(always)]
    fn outage_rows(&self) -> Option<&dyn OutageRows> {
        (self.depth > 0 && !self.has_many_zones()).then_some(self)
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        self.owners.range_stream(self.options.hash)
    }
}

impl InternalsMut for RendezvousTable {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        let changes = changes_to(self, wanted)?;
        // Each change costs as much as the share of the slots that its node has before or after it.
        let share_in = |members: &Members| {
            let changed = changes.iter().filter_map(|change| members.index_of(change.name()));
            let total: f64 = members.iter().map(Node::weight).sum();
            changed.map(|index| members[index].weight() / total).sum::<f64>()
        };
        let share = share_in(&self.members) + share_in(wanted);
        // Each change also lays out all the nodes again.
        let layouts = 100.0 * changes.len() as f64 / self.options.slots as f64;
        if changes.len() < 2
            || is_cheaper_than_a_build(share + layouts, wanted.len().max(self.members.len()))
        {
            return changes.iter().try_for_each(|change| self.apply(change).map(drop));
        }
        let (members, path) =
            (Weights::Honoured.changed(&self.members, &changes)?, self.arrivals.path);
        self.arrivals = Arrivals::new(self.options.slots, self.options.hash, &members);
        (self.members, self.arrivals.path) = (members, path);
        self.fill();
        Ok(())
    }
}
