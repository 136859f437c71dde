#![allow(deprecated, reason = "this file implements what is deprecated")]

use std::sync::{Arc, Mutex, PoisonError};

use arc_swap::{ArcSwap, Cache};

use crate::support::retired::Retired;
use crate::{Error, Node, Placement};

/// Membership that changes while other threads look keys up.
///
/// A writer builds the next placement aside and publishes it whole, under a higher epoch. Readers
/// never lock, and see either all of a change or none of it. A placement that a reader still held when it was
/// replaced is freed by a later change, and never by that reader. A clone is a handle on the same state.
///
/// A mark that is made on a [`Health`](super::Health) after a writer has cloned it is not in what that
/// writer publishes. A [`Pool`](crate::Pool) loses none.
///
/// ```
/// # #![allow(deprecated)]
/// use ringlab::policy::Live;
/// use ringlab::{Placement, SimdRing};
///
/// let live = Live::new(1, SimdRing::new(["a"])?);
/// let mut reader = live.reader(); // one for each thread
///
/// let mut next = live.view().placement().clone();
/// next.insert("b")?;
/// next.remove("a")?;
/// live.migrate(2, next)?;
/// let owners = reader.view().owners("user:42").unwrap();
/// assert_eq!((owners.current.name(), owners.previous.unwrap().name()), ("b", "a"));
///
/// live.finish_migration(2)?;
/// assert!(live.publish(1, SimdRing::new(["a"])?).is_err());
/// # Ok::<(), ringlab::Error>(())
/// ```
#[deprecated(note = "use `Pool`, which also keeps marks and loads through a change")]
#[derive(Debug)]
pub struct Live<P>(Arc<ArcSwap<View<P>>>, Arc<Mutex<Retired<View<P>>>>);

/// One epoch of a [`Live`] handle. It never changes, so its indexes hold for as long as it is kept.
#[derive(Debug)]
pub struct View<P> {
    epoch: u64,
    placement: Arc<P>,
    previous: Option<Arc<P>>,
}

/// Where a key is to be, and where it may still be.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Owners<'a> {
    /// The owner in this epoch.
    pub current: &'a Node,
    /// During a migration, the owner before it, if that is another node.
    pub previous: Option<&'a Node>,
}

/// A reader of a [`Live`] handle, for one thread. While nothing changes, a view costs one load. It keeps the
/// last epoch that it saw alive until it is used again.
#[derive(Debug)]
pub struct Reader<P>(Cache<Arc<ArcSwap<View<P>>>, Arc<View<P>>>);

impl<P> Reader<P> {
    /// The epoch in force.
    #[inline(always)]
    pub fn view(&mut self) -> &View<P> {
        self.0.load()
    }
}

impl<P> Live<P> {
    /// Starts at this epoch. `P` is a placement, or a policy that holds one.
    pub fn new(epoch: u64, placement: P) -> Self {
        let view = View { epoch, placement: Arc::new(placement), previous: None };
        Self(Arc::new(ArcSwap::from_pointee(view)), Arc::default())
    }

    /// A reader, for a thread that looks up often.
    pub fn reader(&self) -> Reader<P> {
        Reader(Cache::new(self.0.clone()))
    }

    /// The epoch in force, to keep for as long as needed. It costs more than [`Reader::view`].
    pub fn view(&self) -> Arc<View<P>> {
        self.0.load_full()
    }

    /// Puts a placement in force.
    ///
    /// # Errors
    /// Refuses an epoch that is not higher, and any while a migration is on.
    pub fn publish(&self, epoch: u64, placement: P) -> Result<(), Error> {
        self.advance(epoch, placement, false)
    }

    /// The same, but [`View::owners`] also gives the previous owner until the migration is finished.
    ///
    /// # Errors
    /// As [`Live::publish`].
    pub fn migrate(&self, epoch: u64, placement: P) -> Result<(), Error> {
        self.advance(epoch, placement, true)
    }

    /// Forgets the previous owners.
    ///
    /// # Errors
    /// Refuses any epoch but the one in force, so that a late message cannot end a later migration.
    pub fn finish_migration(&self, epoch: u64) -> Result<(), Error> {
        self.replace(|now| {
            Error::unless_in_force(epoch, now.epoch)?;
            Ok(View { epoch, placement: now.placement.clone(), previous: None })
        })
    }

    fn advance(&self, epoch: u64, placement: P, migrating: bool) -> Result<(), Error> {
        let placement = Arc::new(placement);
        self.replace(|now| {
            if epoch <= now.epoch {
                return Err(Error::StaleEpoch { offered: epoch, current: now.epoch });
            } else if now.previous.is_some() {
                // Keys that have not moved yet would be lost to readers.
                return Err(Error::Migrating { epoch: now.epoch });
            }
            let previous = migrating.then(|| now.placement.clone());
            Ok(View { epoch, placement: placement.clone(), previous })
        })
    }

    fn replace(&self, next: impl FnOnce(&View<P>) -> Result<View<P>, Error>) -> Result<(), Error> {
        let mut retired = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        let now = self.view();
        self.0.store(Arc::new(next(&now)?));
        retired.keep(&now);
        drop(now);
        let unused = retired.unused();
        drop(retired);
        drop(unused);
        Ok(())
    }
}

impl<P> Clone for Live<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), self.1.clone())
    }
}

impl<P> View<P> {
    /// The epoch.
    #[inline]
    pub fn epoch(&self) -> u64 {
        self.epoch
    }

    /// The placement.
    #[inline(always)]
    pub fn placement(&self) -> &P {
        &self.placement
    }

    /// During a migration, the placement before it.
    #[inline]
    pub fn previous(&self) -> Option<&P> {
        self.previous.as_deref()
    }
}

impl<P: Placement> View<P> {
    /// A key's owner and, during a migration, its previous one. `None` if no node can serve.
    #[inline]
    pub fn owners(&self, key: impl AsRef<[u8]>) -> Option<Owners<'_>> {
        let current = self.placement().locate(key.as_ref())?;
        let previous = self.previous().and_then(|previous| previous.locate(key));
        Some(Owners { current, previous: previous.filter(|node| node.name() != current.name()) })
    }
}
