use std::collections::HashMap;
use std::fmt;
use std::sync::atomic::Ordering::{AcqRel, Acquire};
use std::sync::{Arc, PoisonError, Weak};

use super::Health;
use crate::routing::CountsVersion;
use crate::support::sync::{AtomicUsize, Mutex};
use crate::{Change, Error, Placement, Preference};

/// Consistent hashing with bounded loads: no node has more than a factor times its share of the
/// requests in flight (Mirrokni, Thorup and Zadimoghaddam, 2018, in the online form of proxies).
///
/// With m requests in flight, the new one included, a node's cap is ⌈factor × m × its share of the
/// weight⌉. A request goes to the first node of its key's preference that is under its cap, and
/// stays there: when others end, a node can be left above its new cap. Threads need no lock.
///
/// A [`Slot`] knows only an index. A [`Pool`](crate::Pool) gives the node itself, while members change.
///
/// ```
/// use ringlab::SimdRing;
/// use ringlab::policy::BoundedLoads;
///
/// let pool = BoundedLoads::new(SimdRing::new(["a", "b", "c", "d"])?);
/// let slots: Vec<_> = (0..100).filter_map(|_| pool.acquire("one hot key")).collect();
/// assert!((0..4).all(|index| pool.load(index) <= 32)); // ⌈1.25 × 100 / 4⌉
/// drop(slots);
/// assert_eq!(pool.in_flight(), 0);
/// # Ok::<(), ringlab::Error>(())
/// ```
pub struct BoundedLoads<P> {
    health: Health<P>,
    /// The factor in millionths. As a plain float, ⌈1.1 × 100⌉ would be 111.
    millionths: f64,
    counters: Vec<Arc<Counter>>,
    total: Arc<AtomicUsize>,
    /// Every clone shares this map. Only a change of members takes its lock.
    by_name: Arc<Mutex<CountersByName>>,
}

/// Each name's counter, for as long as a pool or a slot holds it.
type CountersByName = HashMap<Box<str>, Weak<Counter>>;

/// One node's load. It has a cache line of its own, so that threads at different nodes do not contend.
#[derive(Debug)]
#[repr(align(64))]
struct Counter {
    load: AtomicUsize,
    total: Arc<AtomicUsize>,
}

/// A request's place on a node, given back when this is dropped. It borrows nothing, so it can
/// cross threads and outlive a change of members.
#[derive(Debug)]
#[must_use = "dropping a slot releases it"]
#[doc(alias("Permit"))]
pub struct Slot {
    index: usize,
    counter: Arc<Counter>,
}

impl Slot {
    /// The node's index when the slot was taken.
    #[inline]
    pub fn index(&self) -> usize {
        self.index
    }
}

impl Drop for Slot {
    #[inline]
    fn drop(&mut self) {
        // The total rises first and falls last, so it is never less than the sum of the loads.
        self.counter.load.fetch_sub(1, AcqRel);
        self.counter.total.fetch_sub(1, AcqRel);
    }
}

const MILLION: f64 = 1e6;

impl<P: Placement> BoundedLoads<P> {
    /// Bounds loads by a factor of 1.25.
    pub fn new(placement: P) -> Self {
        let (health, millionths) = (Health::new(placement), 1.25 * MILLION);
        let (total, by_name) = Default::default();
        let mut this = Self { health, millionths, counters: Vec::new(), total, by_name };
        this.add_counters();
        this
    }

    /// The same with another factor, from 1 to 1,000,000. A lower one diverts more requests.
    ///
    /// # Errors
    /// Refuses a factor outside that range.
    pub fn with_factor(placement: P, factor: f64) -> Result<Self, Error> {
        if !(1.0..=MILLION).contains(&factor) {
            let reason = format!("{factor} is not from 1 to {MILLION}; below 1 there is no room");
            return Err(Error::option("factor", reason));
        }
        Ok(Self { millionths: (factor * MILLION).round(), ..Self::new(placement) })
    }

    /// Bounds another placement by the same factor, and shares the loads with it.
    pub(crate) fn on(&self, placement: P) -> Self {
        let (total, by_name) = (self.total.clone(), self.by_name.clone());
        let mut next =
            Self { health: Health::new(placement), counters: Vec::new(), total, by_name, ..*self };
        next.add_counters();
        next
    }

    fn add_counters(&mut self) {
        let mut by_name = self.by_name.lock().unwrap_or_else(PoisonError::into_inner);
        // Clearing out only when the map may fill keeps the cost of a join constant.
        if by_name.len() + self.health.members().len() - self.counters.len() > by_name.capacity() {
            by_name.retain(|_, counter| counter.strong_count() > 0);
            let kept = by_name.len();
            by_name.reserve(kept);
        }
        for node in &self.health.members()[self.counters.len()..] {
            let entry = by_name.entry(node.name().into()).or_default();
            let fresh =
                || Arc::new(Counter { load: AtomicUsize::new(0), total: self.total.clone() });
            let counter = entry.upgrade().unwrap_or_else(fresh);
            *entry = Arc::downgrade(&counter);
            self.counters.push(counter);
        }
    }

    /// The placement, in which nodes can be marked down. Their share passes to those that are up.
    #[inline]
    pub fn health(&self) -> &Health<P> {
        &self.health
    }

    /// Changes the members, as [`Placement::apply`] does. Slots that are held stay counted, and
    /// count against a node of their name if it leaves and joins again.
    ///
    /// # Errors
    /// As [`Placement::apply`].
    pub fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = self.health.apply(change)?;
        if matches!(change, Change::Remove(_)) {
            self.counters.swap_remove(index);
        }
        self.add_counters();
        Ok(index)
    }

    /// Takes a slot for a key, or gives `None` if no node can serve.
    #[inline]
    pub fn acquire(&self, key: impl AsRef<[u8]>) -> Option<Slot> {
        self.acquire_hash(self.health.hash_key(key.as_ref()))
    }

    #[inline]
    pub(crate) fn acquire_hash(&self, hash: u64) -> Option<Slot> {
        let owner = self.health.index_of_hash(hash)?;
        self.total.fetch_add(1, AcqRel);
        self.take(owner, self.health.up_weight()).or_else(|| self.overflow(hash))
    }

    /// Takes a slot on the first of these nodes that has room, or on the first of them if none has.
    pub(crate) fn acquire_among(&self, mut order: impl Iterator<Item = usize>) -> Option<Slot> {
        let (first, whole) = (order.next()?, self.health.up_weight());
        self.total.fetch_add(1, AcqRel);
        [first].into_iter().chain(order).find_map(|index| self.take(index, whole)).or_else(|| {
            self.counters[first].load.fetch_add(1, AcqRel);
            Some(Slot { index: first, counter: self.counters[first].clone() })
        })
    }

    #[inline]
    fn take(&self, index: usize, whole: f64) -> Option<Slot> {
        let counter = &self.counters[index];
        let weight = self.health.effective_weight(index);
        // `whole` may have been read before this node came up, and no share is over 1.
        let (whole, allowed) =
            (whole.max(weight), self.millionths * self.in_flight() as f64 * weight);
        // A whole number is below ⌈x⌉ exactly if it is below x, so nothing is divided or rounded.
        let admit = |load: usize| (load as f64 * MILLION * whole < allowed).then_some(load + 1);
        counter.load.fetch_update(AcqRel, Acquire, admit).ok()?;
        Some(Slot { index, counter: counter.clone() })
    }

    /// The caps sum to more than the loads, so a walk fails only if other threads took the room
    /// ahead of it or the weights changed under it. It then weighs the nodes again and starts over.
    fn overflow(&self, hash: u64) -> Option<Slot> {
        let (order, mut whole) = (|| Preference::new(&self.health, hash), self.health.up_weight());
        loop {
            if let Some(slot) = order().find_map(|index| self.take(index, whole)) {
                return Some(slot);
            }
            // A sum taken while marks change could be less than the weight at any instant.
            let (seen, sum) = (CountsVersion::now(&self.health), self.health.sum_of_weights());
            let settled = seen.holds(&self.health);
            if settled && sum <= 0.0 {
                self.total.fetch_sub(1, AcqRel);
                return None;
            }
            whole = if settled { sum } else { sum.max(self.health.up_weight()) };
        }
    }

    /// The slots held on the node at an index.
    pub fn load(&self, index: usize) -> usize {
        self.counters.get(index).map_or(0, |counter| counter.load.load(Acquire))
    }

    /// The slots held on a name, which need not be a member.
    pub(crate) fn load_of(&self, name: &str) -> usize {
        let by_name = self.by_name.lock().unwrap_or_else(PoisonError::into_inner);
        by_name.get(name).and_then(Weak::upgrade).map_or(0, |counter| counter.load.load(Acquire))
    }

    /// All the slots held.
    #[inline]
    pub fn in_flight(&self) -> usize {
        self.total.load(Acquire)
    }
}

impl<P: fmt::Debug> fmt::Debug for BoundedLoads<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BoundedLoads")
            .field("health", &self.health)
            .field("factor", &(self.millionths / 1e6))
            .field("in_flight", &self.total)
            .finish_non_exhaustive()
    }
}

impl<P: Placement + Clone> Clone for BoundedLoads<P> {
    /// The copy shares the loads, so it can be changed and published while slots are held.
    fn clone(&self) -> Self {
        let (counters, total) = (self.counters.clone(), self.total.clone());
        let (health, by_name) = (self.health.clone(), self.by_name.clone());
        Self { health, millionths: self.millionths, counters, total, by_name }
    }
}
