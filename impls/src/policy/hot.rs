use std::fmt;

use crate::hashing::mix::WordMap;
use crate::support::setters;
use crate::{Error, KeyHash, Placement};

/// Finds the hot keys of a stream in bounded memory, and spreads each over several nodes.
///
/// It is a Misra–Gries summary of 4 / threshold counters. A key with at least the threshold's share
/// of the requests is always found, from its fourth request on, and one with under three quarters
/// of that never is. Counts halve whenever a window fills, so a key that goes quiet cools: shares
/// are of the requests so weighted, and from then on the lower limit holds to within two requests.
/// Keep one for each thread: they need not agree, because [`HotKeys::holders`] covers them all.
///
/// ```
/// use ringlab::SimdRing;
/// use ringlab::policy::HotKeys;
///
/// let (ring, mut hot) = (SimdRing::new(["a", "b", "c", "d", "e"])?, HotKeys::default());
/// let mut served = [0; 5];
/// (0..900).for_each(|_| served[hot.route(&ring, "viral").unwrap()] += 1);
/// // A write must invalidate these three.
/// assert!(hot.holders(&ring, "viral").all(|index| served[index] > 290));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct HotKeys {
    options: HotKeysOptions,
    /// By the key's hash, so that a key that is seen once costs no allocation.
    counters: WordMap<Counter>,
    capacity: usize,
    /// Counts are floats, which halve without rounding.
    seen: f64,
    /// The most by which any key's count can be too low.
    lost: f64,
}

impl fmt::Debug for HotKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (options, seen) = (&self.options, &self.seen);
        f.debug_struct("HotKeys")
            .field("options", options)
            .field("seen", seen)
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Default)]
struct Counter {
    count: f64,
    /// Kept once the key is hot.
    key: Option<Box<[u8]>>,
    turn: usize,
}

/// The options of [`HotKeys`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HotKeysOptions {
    threshold: f64,
    copies: usize,
    window: u64,
}

impl Default for HotKeysOptions {
    fn default() -> Self {
        Self { threshold: 0.01, copies: 3, window: 100_000 }
    }
}

impl HotKeysOptions {
    setters! {
        /// Sets the share of requests that makes a key hot, from 0.00001 to 1: 0.01 by default.
        with_threshold(threshold: f64);
        /// Sets the number of nodes that a hot key is spread over: 3 by default.
        with_copies(copies: usize);
        /// Sets the requests after which counts halve: 100,000 by default, and 8 / threshold at least.
        with_window(window: u64);
    }
}

/// The requests that a key needs before it can be hot. Without this, the first keys of a stream would all be
/// hot.
const FEWEST_REQUESTS: f64 = 4.0;

impl Default for HotKeys {
    fn default() -> Self {
        Self::unchecked(HotKeysOptions::default())
    }
}

impl HotKeys {
    /// A summary with other options than the default.
    ///
    /// # Errors
    /// Refuses a threshold that is not from 0.00001 to 1, no copies, and a window too short for it.
    pub fn with_options(options: HotKeysOptions) -> Result<Self, Error> {
        let HotKeysOptions { threshold, copies, window } = options;
        let shortest = (2.0 * FEWEST_REQUESTS / threshold).ceil();
        if !(1e-5..=1.0).contains(&threshold) {
            Err(Error::option("threshold", format!("{threshold} is not from 0.00001 to 1")))
        } else if copies == 0 {
            Err(Error::option("copies", "must be at least 1"))
        } else if (window as f64) < shortest {
            Err(Error::option("window", format!("must be at least {shortest} at this threshold")))
        } else {
            Ok(Self::unchecked(options))
        }
    }

    fn unchecked(options: HotKeysOptions) -> Self {
        let capacity = (4.0 / options.threshold).ceil() as usize;
        Self { options, counters: WordMap::default(), capacity, seen: 0.0, lost: 0.0 }
    }

    /// The lowest stored count at which a key is hot.
    #[inline]
    fn bar(&self) -> f64 {
        // As plain floats, 0.07 × 100 would be more than 7.
        (self.options.threshold * self.seen * (1.0 - 1e-12)).max(FEWEST_REQUESTS) - self.lost
    }

    /// Counts a request, and says whether its key is hot.
    #[inline]
    pub fn observe(&mut self, key: impl AsRef<[u8]>) -> bool {
        self.count(key.as_ref()).is_some()
    }

    /// The key's counter, if it is hot.
    #[inline]
    fn count(&mut self, key: &[u8]) -> Option<&mut Counter> {
        if self.seen >= self.options.window as f64 {
            (self.seen, self.lost) = (self.seen / 2.0, self.lost / 2.0);
            self.shrink(|count| count / 2.0);
        }
        self.seen += 1.0;
        let hash = KeyHash::XXH3.hash(key);
        if self.counters.len() == self.capacity && !self.counters.contains_key(&hash) {
            self.lost += 1.0;
            self.shrink(|count| count - 1.0);
            return None;
        }
        let (bar, counter) = (self.bar(), self.counters.entry(hash).or_default());
        counter.count += 1.0;
        (counter.count >= bar).then(|| {
            counter.key.get_or_insert_with(|| key.into());
            counter
        })
    }

    #[cold]
    fn shrink(&mut self, lessen: impl Fn(f64) -> f64) {
        self.counters.retain(|_, counter| {
            counter.count = lessen(counter.count);
            counter.count > 0.0
        });
    }

    /// The keys that are hot, hottest first, each with its share of the requests. A share is too
    /// low by at most a quarter of the threshold.
    pub fn hottest(&self) -> Vec<(&[u8], f64)> {
        let hot = self.counters.values().filter(|counter| counter.count >= self.bar());
        let shares =
            hot.filter_map(|counter| Some((&**counter.key.as_ref()?, counter.count / self.seen)));
        let mut shares: Vec<(&[u8], f64)> = shares.collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(b.0)));
        shares
    }

    /// Counts a request and gives the index of its node: the owner, or for a hot key each of its
    /// [holders](HotKeys::holders) in turn.
    #[inline]
    pub fn route(&mut self, placement: &impl Placement, key: impl AsRef<[u8]>) -> Option<usize> {
        let (key, copies) = (key.as_ref(), self.options.copies);
        let Some(counter) = self.count(key) else { return placement.index_of(key) };
        counter.turn = (counter.turn + 1) % copies;
        placement.preference(key).nth(counter.turn).or_else(|| {
            counter.turn = 0;
            placement.index_of(key)
        })
    }

    /// Every node that may hold a key, the owner first: what an invalidation must visit, and a
    /// reader may. It does not depend on whether the key is hot now or here, because a copy outlives
    /// the heat that made it, and another host may have seen other traffic.
    pub fn holders<'a, P: Placement, K: AsRef<[u8]>>(
        &self,
        placement: &'a P,
        key: K,
    ) -> impl Iterator<Item = usize> + use<'a, P, K> {
        placement.preference(key).take(self.options.copies)
    }
}
