//! What would bring a cluster's peak-to-average load down to a target.

use ringlab::analysis::Shares;
use ringlab::internal::{Kind, Quirk, Tuning, sure_peak, tune};
use ringlab::limits::MAX_POINTS;
use ringlab::{Node, Scheme};

use crate::input::Placed;

/// The tuning that `compare` would give these nodes, if their `shares` miss the target. One of ringlab's
/// schemes with neither `vnodes` nor `slots` is answered for `simd-ring`. `None` for a real system, which
/// cannot take such advice, and if no table is large enough.
pub fn tuning(placed: &Placed, shares: &Shares, target: f64) -> Option<Tuning> {
    // No ring is perfect, so none reaches a target of 1.
    let misses = sure_peak(shares) > target && target > 1.0 && placed.external.is_none();
    let kind = misses.then(|| placed.scheme.entry().kind).filter(|&kind| kind != Kind::System)?;
    let scheme =
        if let Kind::Ring | Kind::Table = kind { placed.scheme.clone() } else { Scheme::default() };
    affordable(&scheme, &placed.nodes, target)
}

/// The peak that advice aims at, unless the user names another.
pub const USUAL_PEAK: f64 = 1.1;

/// The least size of a scheme that keeps these nodes within a peak, unless that is a table too large to build.
pub(super) fn affordable(scheme: &Scheme, nodes: &[Node], peak: f64) -> Option<Tuning> {
    // Stored replicas multiply a table's size.
    let most = (MAX_POINTS / scheme.number("replicas").unwrap_or(1)) as u64;
    let tuning = tune(scheme, nodes, peak, Tuning::MOST_POINTS)?;
    (scheme.entry().kind != Kind::Table || tuning.value <= most).then_some(tuning)
}

/// For a real system whose points grow with its weights: the least power of two by which every weight can be
/// multiplied to reach the target, and the peak that it gives.
pub fn weight_factor(placed: &Placed, shares: &Shares, target: f64) -> Option<(u32, f64)> {
    /// The total weight past which a ring takes too long to try.
    const MOST_WEIGHT: f64 = 20_000.0;
    let (scheme, nodes) = (&placed.scheme, placed.placement.listing());
    let total: f64 = nodes.iter().map(Node::weight).sum();
    let can_help =
        scheme.is_system() && !scheme.has(Quirk::IgnoresWeights) && shares.peak() > target;
    let factors = (1..=8).map(|bits| 1 << bits);
    let factors =
        factors.take_while(|&factor| can_help && f64::from(factor) * total <= MOST_WEIGHT);
    let peak_with = |factor: u32| {
        let heavier =
            nodes.iter().map(|node| node.clone().with_weight(node.weight() * f64::from(factor)));
        Some((factor, Shares::of(&scheme.build(heavier).ok()?, 0).peak()))
    };
    // The peak does not change in a system that divides its points by the total weight.
    let mut tried = factors.map_while(peak_with).take_while(|&(_, peak)| peak != shares.peak());
    tried.find(|&(_, peak)| peak <= target)
}
