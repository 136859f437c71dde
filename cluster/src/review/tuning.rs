//! How many virtual nodes it takes to bring the peak down.

use ringlab::Node;
use ringlab::analysis::Shares;
use ringlab::internal::Kind;

use crate::input::Placed;
use ringlab::Scheme;

/// Points in the largest ring that is built to find out.
const MOST_POINTS: f64 = 8e6;

/// A ring that reaches a wanted peak on the user's nodes.
pub struct Tuning {
    /// The scheme, with its options.
    pub scheme: Scheme,
    /// Its points for each unit of weight.
    pub vnodes: u64,
    /// Its exact peak; `None` if it was too large to build, and `vnodes` is from theory.
    pub peak: Option<f64>,
}

/// The first of 1, 2, 3, 5, 7, 10, 15, 20, 30… virtual nodes, beyond those in use, whose ring has at
/// most this peak. A scheme without virtual nodes is answered for `simd-ring`.
pub fn tuning(placed: &Placed, wanted: f64) -> anyhow::Result<Tuning> {
    let is_ring = placed.scheme.entry().kind == Kind::Ring;
    let mut scheme = if is_ring { placed.scheme.clone() } else { Scheme::default() };
    let in_use = scheme.options().find(|(name, _)| is_ring && *name == "vnodes");
    let in_use: u64 = in_use.map_or(Ok(0), |(_, vnodes)| vnodes.parse())?;
    let weights = || placed.nodes.iter().map(Node::weight).filter(|&weight| weight > 0.0);
    let (total, lightest) = (weights().sum::<f64>(), weights().fold(f64::MAX, f64::min));

    let steps =
        (0..8).flat_map(|decade| [10, 15, 20, 30, 50, 70].map(|step| step * 10_u64.pow(decade)));
    let steps = [1, 2, 3, 5, 7].into_iter().chain(steps).filter(|&vnodes| vnodes > in_use);
    for vnodes in steps.take_while(|&vnodes| vnodes as f64 * total <= MOST_POINTS) {
        scheme.set("vnodes", vnodes.to_string())?;
        let peak = Shares::of(&scheme.build(&placed.nodes)?, 0).peak();
        if peak <= wanted {
            return Ok(Tuning { scheme, vnodes, peak: Some(peak) });
        }
    }
    // A load deviates by 1/√points, and the largest of n is about √(2 ln n) deviations out.
    let points = 2.0 * (weights().count().max(2) as f64).ln() / (wanted - 1.0).powi(2);
    let vnodes = ((points / lightest).ceil() as u64).max(in_use + 1);
    scheme.set("vnodes", vnodes.to_string())?;
    Ok(Tuning { scheme, vnodes, peak: None })
}
