//! Who owns how much, and what a change moves.
//!
//! Rings and tables have a [`Layout`], and their figures are exact, in time linear in their size.
//! For the other schemes the figures come from a fixed sample of keys, and carry their error.
//!
//! ```
//! use ringlab::analysis::{Migration, Shares};
//! use ringlab::{Placement, SimdRing};
//!
//! let before = SimdRing::new(["a", "b", "c"])?;
//! let after = SimdRing::new(["a", "b", "c", "d"])?;
//! let migration = Migration::between(&before, &after, 100_000);
//! assert_eq!(migration.samples, None); // exact
//! assert!((migration.moved - Shares::of(&after, 100_000).shares[3]).abs() < 1e-12);
//! assert!(migration.flows.iter().all(|flow| flow.to == Some(3)));
//! # Ok::<(), ringlab::Error>(())
//! ```

pub(crate) mod crowding;
pub(crate) mod migration;
pub(crate) mod replicas;
pub(crate) mod shares;
pub(crate) mod tuning;

pub use migration::{Flow, Migration};
pub use replicas::{RangeCopy, ReplicaMoves};
pub use shares::Shares;

pub use crate::hashing::mix::sample_keys;
pub use crate::placement::layout::{Layout, Overlap, Space};
