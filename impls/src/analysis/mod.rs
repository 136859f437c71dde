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

pub(crate) mod migration;
pub(crate) mod replicas;
mod shares;
pub(crate) mod tuning;
pub(crate) mod wrapper;

pub use migration::{Flow, Migration};
pub use replicas::{RangeCopy, ReplicaMoves};
pub use shares::Shares;

use crate::Placement;
use crate::hashing::mix;
pub use crate::placement::layout::{Layout, Overlap, Space};
use crate::placement::preference::spreads_over_zones;

/// The first `count` keys of the sample that figures are drawn from: 16 random bytes each.
pub fn sample_keys(count: usize) -> impl ExactSizeIterator<Item = [u8; 16]> + Clone {
    (0..count).map(|key| {
        let word = |half: u64| u128::from(mix::word(0, 2 * key as u64 + half));
        (word(1) << 64 | word(0)).to_le_bytes()
    })
}

/// Whether all the keys of one of its ranges have the same replicas. A table that draws its replicas and
/// spreads them over zones does not promise that.
#[doc(hidden)]
pub fn has_uniform_ranges<P: Placement + ?Sized>(placement: &P) -> bool {
    placement.guarantees().stable_replicas || !spreads_over_zones(placement)
}

/// Each node's weight as a fraction of all weight.
fn ideal_shares<P: Placement + ?Sized>(placement: &P) -> Vec<f64> {
    let weights = (0..placement.members().len()).map(|index| placement.effective_weight(index));
    let total: f64 = weights.clone().sum();
    weights.map(|weight| if weight > 0.0 { weight / total } else { 0.0 }).collect()
}

/// The standard error of a fraction that was counted over `samples` keys.
#[doc(hidden)]
pub fn standard_error(fraction: f64, samples: Option<usize>) -> f64 {
    samples.map_or(0.0, |samples| (fraction * (1.0 - fraction) / samples.max(1) as f64).sqrt())
}
