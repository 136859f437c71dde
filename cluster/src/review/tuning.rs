//! What would bring a cluster's peak-to-average load down to a target.

use ringlab::Scheme;
use ringlab::analysis::Shares;
use ringlab::internal::{Kind, Tuning, tune};
use ringlab::limits::MAX_POINTS;

use crate::input::Placed;

/// The tuning that `compare` would give these nodes, if their `shares` miss the target. A scheme with
/// neither `vnodes` nor `slots` is answered for `simd-ring`. `None` also if no table is large enough.
pub fn tuning(placed: &Placed, shares: &Shares, target: f64) -> Option<Tuning> {
    // A sampled peak stands up to five standard errors too high, and no ring is perfect.
    let misses =
        shares.peak() - 5.0 * shares.noise() > target && target > 1.0 && placed.external.is_none();
    let kind = misses.then(|| placed.scheme.entry().kind)?;
    let scheme =
        if let Kind::Ring | Kind::Table = kind { placed.scheme.clone() } else { Scheme::default() };
    // Stored replicas multiply a table's size.
    let most = (MAX_POINTS / scheme.number("replicas").unwrap_or(1)) as u64;
    let tuning = tune(&scheme, &placed.nodes, target, Tuning::MOST_POINTS);
    tuning.filter(|tuning| kind != Kind::Table || tuning.value <= most)
}
