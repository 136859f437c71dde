//! The table from which [`Health`](crate::policy::Health) answers while nodes are down, under a scheme that can
//! keep one.
//!
//! The thread that marks a node also updates the table, and sets it aside while it does. A lookup that finds
//! it set aside, or finds that it changed under a read of several cells, searches as it would without one.
//! So a mark takes effect at once, and no lookup waits.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{OnceLock, PoisonError};

use super::outage_rows::{AtomicRows, OutageRows};
use crate::support::sync::{AtomicUsize, Mutex, fence};

#[derive(Default)]
pub(crate) struct OutageTable {
    /// It is odd while the rows are up to date, and never repeats.
    version: AtomicUsize,
    /// The first mark allocates them. They stay when the outage ends, as a lookup may still be reading them.
    rows: OnceLock<AtomicRows>,
    /// The scheme's notes on the rows.
    notes: Mutex<Vec<f64>>,
}

impl OutageTable {
    #[inline(always)]
    fn current(&self) -> Option<(&AtomicRows, usize)> {
        let version = self.version.load(Acquire);
        if version % 2 == 1 { Some((self.rows.get()?, version)) } else { None }
    }

    /// A hash's owner, or a number past the last node. One cell is either from before a mark or from after it, so it needs no check.
    #[inline(always)]
    pub(crate) fn owner(&self, hash: u64) -> Option<usize> {
        self.current()?.0.owner(hash)
    }

    /// One of a hash's replicas, if the table stores more than owners.
    #[inline]
    pub(crate) fn replica(&self, hash: u64, column: usize) -> Option<usize> {
        self.current()?.0.replica(hash, column)
    }

    /// Fills `indexes` with a hash's replicas, and returns whether it could.
    #[inline(always)]
    pub(crate) fn replicas(&self, hash: u64, indexes: &mut [usize]) -> bool {
        self.current().is_some_and(|(rows, version)| {
            let is_stored = rows.copy_row(hash, indexes);
            fence(Acquire);
            is_stored && self.version.load(Relaxed) == version
        })
    }

    /// Stops lookups from using the table. Only the thread that holds the lock for marking calls this.
    pub(crate) fn set_aside(&self) {
        self.version.store(self.version.load(Relaxed).next_multiple_of(2), Relaxed);
        fence(Release);
    }

    /// Updates a table that is set aside, and lets lookups use it again. A new table starts from health, so
    /// `marked` must then have every node that is down.
    pub(crate) fn update(&self, scheme: &dyn OutageRows, is_down: &[bool], marked: &[usize]) {
        let mut notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        let rows = self.rows.get_or_init(|| {
            let rows;
            (rows, *notes) = scheme.healthy();
            rows
        });
        if scheme.update((rows, &mut notes), is_down, marked) {
            self.version.fetch_add(1, Release);
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        self.rows.get().map_or(0, AtomicRows::heap_bytes) + crate::bytes_of(&notes)
    }
}

impl Clone for OutageTable {
    /// The caller holds the lock for marking.
    fn clone(&self) -> Self {
        let notes = self.notes.lock().unwrap_or_else(PoisonError::into_inner);
        Self {
            version: AtomicUsize::new(self.version.load(Relaxed)),
            rows: self.rows.clone(),
            notes: Mutex::new(notes.clone()),
        }
    }
}
