//! Sizes past which a request is refused, before any memory is spent on it.

use crate::Error;
pub use crate::error::MAX_WEIGHT;

/// The most nodes in one placement.
pub const MAX_NODES: usize = 1_000_000;

/// The most points on a ring, or slots in a table.
pub const MAX_POINTS: usize = 1 << 26;

/// Takes a float so that a caller can add up a size without overflow before it asks.
pub(crate) fn check(what: &'static str, requested: f64, limit: usize) -> Result<usize, Error> {
    if requested <= limit as f64 {
        Ok(requested as usize)
    } else {
        Err(Error::TooLarge { what, requested: requested as u64, limit: limit as u64 })
    }
}

pub(crate) fn check_points(requested: f64) -> Result<usize, Error> {
    check("points", requested, MAX_POINTS)
}
