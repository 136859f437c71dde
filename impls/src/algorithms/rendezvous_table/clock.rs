//! From a score and a weight to a time. Placement depends on every bit of [`time`].
//!
//! A node visits the slots in the order of its own permutation, at the times of a sorted sample of
//! exponential draws. So its time at any one slot is exponential, with its weight for a rate.

use std::hint::select_unpredictable;

use crate::algorithms::WEIGHT_SCALE;
use crate::algorithms::shared::shuffle::{PermutationKey, keys_of};
use crate::{KeyHash, Node};

/// If two [`rough_time`]s are further apart than this, the times are in the same order.
pub(super) const MARGIN: u32 = 256;

/// The values that decide when one node arrives at each slot.
#[derive(Clone, Copy, Debug)]
pub(super) struct ArrivalClock {
    pub(super) keys: PermutationKey,
    /// Its rank by name among the nodes that can serve, if it can.
    pub(super) rank: u32,
    pub(super) pace: f64,
    /// Its pace divided by the fastest node's, in single precision.
    pub(super) rough_pace: f32,
    /// The number of its zone, or 0 if the table treats the nodes as one zone.
    pub(super) zone: u32,
}

impl ArrivalClock {
    /// The clock of a node that never arrives at any slot.
    pub(super) const ABSENT: Self =
        Self { keys: [0; 3], rank: 0, pace: f64::INFINITY, rough_pace: f32::INFINITY, zone: 0 };

    pub(super) fn new(hash: KeyHash, node: &Node) -> Self {
        Self { keys: keys_of(hash, node.name()), pace: pace(node.weight()), ..Self::ABSENT }
    }
}

/// The inverse of a weight: infinite for a node that is drained.
fn pace(weight: f64) -> f64 {
    1.0 / (weight.abs() * WEIGHT_SCALE)
}

/// −ln(1 − u) × pace for u = (score + ½) / 2^32, to two parts in a million. It rises strictly with
/// the score, so among equal weights scores decide alone.
///
/// The logarithm is written out so that it vectorises, and is the same on every platform: with
/// 1 − u = m / 2^e and m in [½, 1), it is e ln 2 + 2 artanh((1 − m) / (1 + m)), to five terms.
#[inline(always)]
pub(super) fn time(score: u32, pace: f64) -> f64 {
    const FRACTION: u64 = (1 << 52) - 1;
    let bits = ((f64::from(!score) + 0.5) * (1.0 / 4_294_967_296.0)).to_bits();
    let (e, m) =
        (f64::from(1022 - (bits >> 52) as i32), f64::from_bits(bits & FRACTION | 1022 << 52));
    let z = (1.0 - m) / (1.0 + m);
    let y = z * z;
    let series = 2.0 + y * (2.0 / 3.0 + y * (2.0 / 5.0 + y * (2.0 / 7.0 + y * (2.0 / 9.0))));
    (e * std::f64::consts::LN_2 + z * series) * pace
}

/// The bits of the same in single precision, which has twice the lanes.
#[inline(always)]
pub(super) fn rough_time(score: u32, pace: f32) -> u32 {
    const FRACTION: u32 = (1 << 23) - 1;
    // The lesser of u and 1 − u, since the greater would lose its digits.
    let least = (score.min(!score) as i32 as f32 + 0.5) * (1.0 / 4_294_967_296.0);
    let (bits, early) = (least.to_bits(), score < 1 << 31);
    let e = select_unpredictable(early, 0, 126 - (bits >> 23) as i32) as f32;
    let gap = select_unpredictable(early, least, 1.0 - f32::from_bits(bits & FRACTION | 126 << 23));
    let z = gap / (2.0 - gap);
    let y = z * z;
    let series = 2.0 + y * (2.0 / 3.0 + y * (2.0 / 5.0 + y * (2.0 / 7.0 + y * (2.0 / 9.0))));
    ((e * std::f32::consts::LN_2 + z * series) * pace).to_bits()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_the_logarithm_and_rises_with_every_score() {
        let edges = (0..32).flat_map(|bit| [1_u32 << bit, !0 << bit]);
        let scores = (0..u32::MAX).step_by(40_009).chain(edges.flat_map(|edge| [edge - 1, edge]));
        for score in scores.filter(|&score| score < u32::MAX) {
            let expected = -(-(f64::from(score) + 0.5) / 2_f64.powi(32)).ln_1p();
            assert!((time(score, 1.0) / expected - 1.0).abs() < 2e-6, "{score}");
            for pace in [1.0, 1.7, 1e25] {
                let rounded = (time(score, pace) as f32).to_bits();
                assert!(rough_time(score, pace as f32).abs_diff(rounded) < MARGIN / 4, "{score}");
            }
            for pace in [f64::from_bits(1), 0.3, crate::limits::MAX_WEIGHT].map(pace) {
                let (now, next) = (time(score, pace), time(score + 1, pace));
                assert!(0.0 < now && now < next && next.is_finite(), "{score} at {pace}");
            }
        }
    }
}
