use std::fmt;
use std::hint::select_unpredictable;
use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::members::serving::{Accuracy, Counters, ServingCounts};
use crate::placement::internals::{self, Internals, InternalsMut, Marks, Part, serving_counts};
use crate::placement::layout::RangeStream;
use crate::placement::{forward, own_internals};
use crate::routing::order::DOWN_MISSES_BEFORE_CHECK;
use crate::routing::outage_rows::OutageRows;
use crate::routing::outage_table::OutageTable;
use crate::routing::{self, CountsVersion, shortcuts};
use crate::support::sync::{AtomicBool, AtomicU64, AtomicUsize, Mutex};
use crate::{Change, Cursor, Error, Members, Node, Placement, bytes_of};

/// A placement whose nodes can be marked down and up, from any thread. Its [`replicas`](Placement::replicas) skip the
/// nodes that are down; those of [`inner`](Health::inner), like [`Pool::replicas`](crate::Pool::replicas), include them.
///
/// A key goes to the first node of its preference that is up. So only a down node's keys move,
/// they spread over the others, and they return with it. With zones, that node is the key's next
/// replica, in another zone. `Health` is a [`Placement`] itself, in which a down node cannot serve.
///
/// A lookup takes no lock, and up to 16,384 zones it does not allocate. It gives `None` only if at
/// some instant no node could serve, whatever other threads are marking.
///
/// Under the two tables and Maglev, the first mark copies the table, and each mark updates that copy at about
/// the cost of a leave, so that a lookup stays one load. Lookups see a mark before that update ends. Once
/// every node is up again, the next change of members frees the copy.
///
/// A clone has its own marks. To keep them while members change, use a [`Pool`](crate::Pool).
///
/// ```
/// use ringlab::policy::Health;
/// use ringlab::{Placement, SimdRing};
///
/// let pool = Health::new(SimdRing::new(["a", "b", "c"])?);
/// let home = pool.locate("user:42").unwrap().name();
/// pool.mark_down(home)?;
/// assert_ne!(pool.locate("user:42").unwrap().name(), home);
/// pool.mark_up(home)?;
/// assert_eq!(pool.locate("user:42").unwrap().name(), home);
/// # Ok::<(), ringlab::Error>(())
/// ```
pub struct Health<P> {
    inner: P,
    down: Vec<AtomicBool>,
    /// The number of nodes that are down. While it is 0, a lookup reads no flag.
    down_count: AtomicUsize,
    /// Counts the nodes that are up, except those that `inner` is known never to choose.
    up: Counters,
    accuracy: Accuracy,
    /// The bits of the weight of the nodes that are up.
    up_weight: AtomicU64,
    /// Rises after each change of a flag.
    version: AtomicUsize,
    /// The lock that a thread holds while it marks. A lookup never takes it. It holds the highest value that
    /// `up_weight` has had since it was last summed afresh.
    marking: Mutex<f64>,
    outage: OutageTable,
}

impl<P: Placement> Health<P> {
    /// Starts with a mark on each node that [`Scheme::build`](crate::Scheme::build) or a snapshot was
    /// given as down. A real system's scheme keeps its own rule for such nodes, and they get no mark.
    pub fn new(mut placement: P) -> Self {
        let mut down = vec![false; placement.members().len()];
        for index in internals::take_down_nodes(&mut placement) {
            down.get_mut(index).into_iter().for_each(|mark| *mark = true);
        }
        let this = Self::with_marks(placement, down);
        this.start_outage_table();
        this
    }

    /// Replaces the marks with one on each member that `listed` has as down, unless the scheme
    /// holds it as down by a rule of its own.
    pub(crate) fn mark_as_listed(&self, listed: &[Node]) -> Result<(), Error> {
        let mark = |node: &Node| {
            let index = self.index_named(node.name())?;
            Ok((index, node.is_down() && !self.members()[index].is_down()))
        };
        self.set_marks(listed.iter().map(mark).collect::<Result<Vec<_>, Error>>()?);
        Ok(())
    }

    fn index_named(&self, name: &str) -> Result<usize, Error> {
        self.members().index_of(name).ok_or_else(|| Error::UnknownNode(name.into()))
    }

    /// The member at an index, listed as down if it is marked so.
    pub(crate) fn node(&self, index: usize) -> Node {
        let node = &self.members()[index];
        node.clone().with_down(node.is_down() || self.is_down(index))
    }

    fn with_marks(inner: P, down: Vec<bool>) -> Self {
        let is_fixed = serving_counts(&inner).is_fixed();
        let mut this = Self {
            accuracy: if is_fixed { Accuracy::WithMarks } else { Accuracy::AtMost },
            inner,
            down_count: AtomicUsize::new(down.iter().filter(|&&down| down).count()),
            down: down.into_iter().map(AtomicBool::new).collect(),
            up: Counters::default(),
            up_weight: AtomicU64::default(),
            version: AtomicUsize::default(),
            marking: Mutex::default(),
            outage: OutageTable::default(),
        };
        this.recount();
        this
    }

    /// The placement underneath, which gives each key's home whatever is down.
    #[inline]
    pub fn inner(&self) -> &P {
        &self.inner
    }

    /// Marks a node down, if it was not already.
    ///
    /// # Errors
    /// Refuses a name that is no member.
    pub fn mark_down(&self, name: &str) -> Result<(), Error> {
        self.mark([name], true)
    }

    /// Marks a node up, if it was not already.
    ///
    /// # Errors
    /// Refuses a name that is no member.
    pub fn mark_up(&self, name: &str) -> Result<(), Error> {
        self.mark([name], false)
    }

    /// Marks several nodes down, such as a whole zone. It costs at most a few builds, however many they are.
    ///
    /// ```
    /// use ringlab::{Node, Placement, RendezvousTable, policy::Health};
    ///
    /// let nodes = (0..9).map(|n| Node::new(format!("db-{n}")).with_zone(["a", "b", "c"][n % 3]));
    /// let pool = Health::new(RendezvousTable::new(nodes)?);
    /// let lost = pool.members().iter().filter(|node| node.zone() == Some("b"));
    /// pool.mark_all_down(lost.map(Node::name))?;
    /// assert_ne!(pool.locate("user:42").unwrap().zone(), Some("b"));
    /// # Ok::<(), ringlab::Error>(())
    /// ```
    ///
    /// # Errors
    /// Refuses a name that is no member, and then marks none.
    #[doc(alias("mark_zone_down"))]
    pub fn mark_all_down(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        self.mark(names, true)
    }

    /// Marks several nodes up.
    ///
    /// # Errors
    /// As [`Health::mark_all_down`].
    #[doc(alias("mark_zone_up"))]
    pub fn mark_all_up(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        self.mark(names, false)
    }

    /// Whether the node at an index is marked down.
    #[inline]
    pub fn is_down(&self, index: usize) -> bool {
        self.down.get(index).is_some_and(|down| down.load(Relaxed))
    }

    fn mark(&self, names: impl IntoIterator<Item: AsRef<str>>, down: bool) -> Result<(), Error> {
        let marks = names.into_iter().map(|name| Ok((self.index_named(name.as_ref())?, down)));
        self.set_marks(marks.collect::<Result<Vec<_>, Error>>()?);
        Ok(())
    }

    /// Says for each of these indexes whether its node is down, and then updates the outage table once.
    pub(crate) fn set_marks(&self, marks: impl IntoIterator<Item = (usize, bool)>) {
        let mut peak = self.marking.lock().unwrap_or_else(PoisonError::into_inner);
        let mut marked = Vec::new();
        for (index, down) in marks.into_iter().filter(|&(index, down)| self.is_down(index) != down)
        {
            self.outage.set_aside();
            self.flip(index, down, &mut peak);
            marked.push(index);
        }
        self.update_outage_table(&marked);
    }

    #[inline(always)]
    fn inner_outage_rows(&self) -> Option<&dyn OutageRows> {
        self.inner.__internals(Part::Order)?.outage_rows()
    }

    fn update_outage_table(&self, marked: &[usize]) {
        if let Some(scheme) = self.inner_outage_rows().filter(|_| !marked.is_empty()) {
            self.outage.update(scheme, &self.flags(), marked);
        }
    }

    /// Fills an outage table that is still empty, if any node is down.
    fn start_outage_table(&self) {
        if !self.all_up() && self.inner_outage_rows().is_some() {
            let down = (0..self.down.len()).filter(|&index| self.is_down(index));
            self.update_outage_table(&down.collect::<Vec<_>>());
        }
    }

    fn flags(&self) -> Vec<bool> {
        self.down.iter().map(|down| down.load(Relaxed)).collect()
    }

    /// Changes one node's mark. The counts rise before its flag is cleared and fall after its flag is set, so a reader
    /// never finds them too low. The version rises between the flag and the fall, so a reader who sees the
    /// fall also sees the new version.
    fn flip(&self, index: usize, down: bool, peak: &mut f64) {
        let (zone, counted) = (self.members().zones().zone_of(index), self.may_serve(index));
        let weight = self.inner.effective_weight(index);
        let flip = || {
            self.down[index].store(down, Release);
            self.version.fetch_add(1, Release);
        };
        if down {
            self.down_count.fetch_add(1, Release);
            flip();
            self.up.update(zone, counted, false);
            self.add_weight(-weight, peak);
        } else {
            self.up.update(zone, false, counted);
            self.add_weight(weight, peak);
            flip();
            self.down_count.fetch_sub(1, Release);
        }
    }

    /// Whether a node counts in `up` while it is up.
    fn may_serve(&self, index: usize) -> bool {
        self.accuracy == Accuracy::AtMost || self.inner.effective_weight(index) > 0.0
    }

    /// Adds to `up_weight`. Subtracting floats keeps the rounding error of the larger one, so the weights
    /// are summed afresh once the total has halved.
    fn add_weight(&self, step: f64, peak: &mut f64) {
        let mut weight = self.up_weight() + step;
        if step < 0.0 && weight < *peak / 2.0 {
            (weight, *peak) = (self.sum_of_weights(), 0.0);
        }
        *peak = peak.max(weight);
        self.up_weight.store(weight.to_bits(), Relaxed);
    }

    pub(super) fn sum_of_weights(&self) -> f64 {
        (0..self.down.len()).map(|index| self.effective_weight(index)).sum()
    }

    fn recount(&mut self) {
        let counted = |index: usize| !self.is_down(index) && self.may_serve(index);
        self.up = Counters::new(self.members().zones(), counted);
        let weight = self.sum_of_weights();
        (self.up_weight, self.marking) = (AtomicU64::new(weight.to_bits()), Mutex::new(weight));
    }

    /// An upper bound on the number of nodes that can serve.
    #[inline]
    pub(super) fn up_nodes(&self) -> usize {
        self.up.nodes()
    }

    #[inline]
    pub(crate) fn up_weight(&self) -> f64 {
        f64::from_bits(self.up_weight.load(Relaxed))
    }

    #[inline(always)]
    fn all_up(&self) -> bool {
        self.down_count.load(Relaxed) == 0
    }

    #[cold]
    fn draws_none_up(&self) -> bool {
        serving_counts(&self.inner)
            .never_draws((0..self.down.len()).filter(|&index| !self.is_down(index)))
    }

    #[inline(never)]
    fn search_replicas(&self, hash: u64, indexes: &mut [usize]) -> usize {
        shortcuts::fill(self, hash, indexes)
    }

    #[inline(never)]
    fn fallback(&self, hash: u64) -> Option<usize> {
        if let Some(owner) = self.outage.owner(hash)
            && owner < self.down.len()
        {
            return Some(owner);
        }
        // A search reads the marks one by one, and could meet each node just while it is down. So it is
        // repeated if it finds nothing while marks change.
        while self.up_nodes() > 0 {
            let seen = CountsVersion::now(self);
            let found = shortcuts::first(&self.inner, hash, |index| !self.is_down(index));
            if found.is_some() || seen.holds(self) {
                return found;
            }
        }
        None
    }
}

impl<P: Placement> Marks for Health<P> {
    fn unmarked(&self) -> &dyn Placement {
        internals::all_up(&self.inner).unwrap_or(&self.inner)
    }

    fn has_mark(&self, index: usize) -> bool {
        self.is_down(index) || internals::has_mark(&self.inner, index)
    }
}

impl<P: fmt::Debug> fmt::Debug for Health<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (inner, down) = (&self.inner, self.down_count.load(Relaxed));
        f.debug_struct("Health").field("inner", inner).field("down", &down).finish_non_exhaustive()
    }
}

impl<P: Placement + Clone> Clone for Health<P> {
    /// The copy starts with the same marks, and has its own from then on.
    fn clone(&self) -> Self {
        let inner = self.inner.clone();
        let _marking = self.marking.lock().unwrap_or_else(PoisonError::into_inner);
        let outage = if self.all_up() { OutageTable::default() } else { self.outage.clone() };
        Self { outage, ..Self::with_marks(inner, self.flags()) }
    }
}

impl<P: Placement> Placement for Health<P> {
    forward!(self => self.inner; members guarantees hash_key distance history set_vector_path);
    own_internals!();

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let down = self.down_count.load(Relaxed);
        if down > 0
            && let Some(owner) = self.outage.owner(hash)
            && owner < self.down.len()
        {
            return Some(owner);
        }
        // With over a sixteenth of the nodes down, a key's second replica costs less than the mispredicted branches.
        let mut pair = [0; 2];
        if down > self.down.len() / 16
            && routing::Candidates::first_of_zones(&self.inner, hash, &mut pair)
        {
            let owner = select_unpredictable(self.is_down(pair[0]), pair[1], pair[0]);
            return if self.is_down(owner) { self.fallback(hash) } else { Some(owner) };
        }
        let owner = self.inner.index_of_hash(hash)?;
        if down == 0 || !self.is_down(owner) { Some(owner) } else { self.fallback(hash) }
    }

    #[inline(always)]
    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        if !self.all_up() {
            if self.outage.replicas(hash, indexes) {
                return indexes.len();
            }
        } else if routing::Candidates::first_of_zones(&self.inner, hash, indexes) {
            return indexes.len();
        } else if self.inner_outage_rows().is_some() {
            // Such a scheme's own replicas are those that its candidates give, and it finds them sooner.
            return self.inner.replicas_of_hash(hash, indexes);
        }
        shortcuts::via_copy(indexes, |indexes| self.search_replicas(hash, indexes))
    }

    /// Marks survive a change. A newcomer that is [listed as down](crate::Node::with_down) joins
    /// the placement as any other, and starts marked down.
    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let members = self.members();
        let before = members.index_of(change.name());
        let before =
            before.map(|index| (members.zones().zone_of(index), self.effective_weight(index)));
        let index = match change {
            Change::Insert(node) => {
                let index = self.inner.insert(node.clone().with_down(false))?;
                self.down.push(AtomicBool::new(node.is_down()));
                self.down_count.fetch_add(node.is_down().into(), Relaxed);
                index
            }
            Change::Remove(_) => {
                let index = self.inner.apply(change)?;
                let was_down = self.down.swap_remove(index).load(Relaxed);
                self.down_count.fetch_sub(was_down.into(), Relaxed);
                index
            }
            Change::SetWeight(..) => self.inner.apply(change)?,
        };
        self.outage = OutageTable::default();
        self.start_outage_table();
        // Under any other rule, one node's change may have altered the weights of the rest.
        if serving_counts(&self.inner).accuracy != Accuracy::ByWeight {
            self.recount();
            return Ok(index);
        }
        let zones = self.inner.members().zones();
        let (zone, old) = before.unwrap_or_else(|| (zones.zone_of(index), 0.0));
        let new = if let Change::Remove(_) = change { 0.0 } else { self.effective_weight(index) };
        self.up.follow(zones, zone, old > 0.0, new > 0.0);
        self.add_weight(
            new - old,
            &mut self.marking.lock().unwrap_or_else(PoisonError::into_inner),
        );
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.inner.heap_bytes()
            + bytes_of(&self.down)
            + self.up.heap_bytes()
            + self.outage.heap_bytes()
    }

    #[inline(always)]
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let long = cursor.step() + DOWN_MISSES_BEFORE_CHECK;
        loop {
            let index = self.inner.candidate(hash, cursor)?;
            if self.all_up() || !self.is_down(index) {
                return Some(index);
            } else if cursor.step() == 0 {
                return self.fallback(hash);
            } else if cursor.step() == long && self.draws_none_up() {
                return None;
            }
            cursor.skip();
        }
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let found = self.inner.index_hash_batch(hashes, owners);
        let affected = if self.all_up() { 0 } else { found };
        for (&hash, owner) in hashes.iter().zip(owners).take(affected) {
            if self.is_down(*owner) {
                let Some(fallback) = self.fallback(hash) else { return 0 };
                *owner = fallback;
            }
        }
        found
    }

    #[inline]
    fn effective_weight(&self, index: usize) -> f64 {
        if self.is_down(index) { 0.0 } else { self.inner.effective_weight(index) }
    }

    fn exact_shares(&self) -> Option<Vec<f64>> {
        match self.all_up() {
            true => self.inner.exact_shares(),
            false => Some(self.range_stream()?.shares(self.down.len())),
        }
    }
}

impl<P: Placement> Internals for Health<P> {
    #[inline(always)]
    fn serving_counts(&self) -> ServingCounts<'_> {
        let (own, inner) = (self.version.load(Acquire), serving_counts(&self.inner));
        ServingCounts {
            version: own.wrapping_add(inner.version),
            held: inner.held,
            ..ServingCounts::new(&self.up, self.accuracy)
        }
    }

    #[inline(always)]
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool {
        self.all_up() && routing::Candidates::first_of_zones(&self.inner, hash, indexes)
    }

    #[inline]
    fn stored_replica(&self, hash: u64, column: usize) -> Option<usize> {
        match self.all_up() {
            true => routing::Candidates::stored_replica(&self.inner, hash, column),
            false => self.outage.replica(hash, column),
        }
    }

    #[inline]
    fn marks(&self) -> Option<&dyn Marks> {
        Some(self)
    }

    fn range_stream(&self) -> Option<RangeStream<'_>> {
        if self.all_up() {
            return internals::range_stream(&self.inner);
        }
        // Only on a ring do all the keys of a range have one preference order.
        let is_ring = self.inner.guarantees().stable_replicas;
        let stream = is_ring.then(|| internals::range_stream(&self.inner))??;
        let successor = |(end, _): (u64, usize)| Some((end, self.index_of_hash(end)?));
        RangeStream::new(stream.space.clone(), stream.points().filter_map(successor))
    }
}

impl<P: Placement> InternalsMut for Health<P> {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        internals::set_members(&mut self.inner, wanted)?;
        internals::take_down_nodes(&mut self.inner);
        self.down = wanted.iter().map(|_| AtomicBool::new(false)).collect();
        self.down_count.store(0, Relaxed);
        self.outage = OutageTable::default();
        self.recount();
        self.mark_as_listed(wanted)
    }
}
