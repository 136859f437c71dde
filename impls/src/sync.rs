//! The atomics and locks of the policies: loom's while it explores them, and otherwise the standard ones.

#[cfg(all(test, loom))]
use loom::sync as chosen;
#[cfg(not(all(test, loom)))]
use std::sync as chosen;

pub(crate) use chosen::Mutex;
pub(crate) use chosen::atomic::{AtomicBool, AtomicU32, AtomicU64, AtomicUsize, fence};
