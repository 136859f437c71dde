//! What would bring a cluster's peak-to-average load down to a target.

use ringlab::analysis::{Migration, Shares, sample_keys};
use ringlab::internal::text::percent;
use ringlab::internal::{Kind, Limit, Quirk, Tuning, sure_peak, tune};
use ringlab::limits::MAX_POINTS;
use ringlab::{Node, Scheme};

use crate::input::Placed;

/// The tuning that `compare` would give these nodes without growth, if their `shares` miss the target. One of ringlab's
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
    let tuning = tune(scheme, nodes, Limit { peak, growth: 1.0 }, Tuning::MOST_POINTS)?;
    (scheme.entry().kind != Kind::Table || tuning.value <= most).then_some(tuning)
}

/// What it costs to go from one scheme and its nodes to another, as a phrase such as "moves 50% of the keys".
pub fn cost_of_change(before: (&Scheme, &[Node]), after: (&Scheme, &[Node])) -> String {
    let build = |(scheme, nodes): (&Scheme, &[Node])| {
        let weight: f64 = nodes.iter().map(Node::weight).sum();
        let points = scheme.number("vnodes").map(|vnodes| vnodes as f64 * weight);
        let size = points.or(scheme.number("slots").map(|slots| slots as f64 / 2.0));
        (size <= Some(Tuning::MOST_POINTS as f64)).then(|| scheme.build(nodes).ok())?
    };
    let moved = build(before).zip(build(after)).map(|(before, after)| {
        percent(Migration::of_keys(&before, &after, sample_keys(50_000)).moved)
    });
    moved.map_or("moves a share of the keys that `plan` can count".to_owned(), |moved| {
        format!("moves about {moved} of the keys")
    })
}

/// Advice to multiply every weight of a real system.
pub struct WeightFactor {
    /// The factor, a power of two.
    pub factor: u32,
    /// The peak that it gives.
    pub peak: f64,
    /// The keys that it moves, as [`cost_of_change`] says it.
    pub cost: String,
}

/// For a real system whose points grow with its weights: the least factor that reaches the target.
pub fn weight_factor(placed: &Placed, shares: &Shares, target: f64) -> Option<WeightFactor> {
    /// The total weight past which a ring takes too long to try.
    const MOST_WEIGHT: f64 = 20_000.0;
    let (scheme, nodes) = (&placed.scheme, placed.placement.listing());
    let total: f64 = nodes.iter().map(Node::weight).sum();
    let can_help =
        scheme.is_system() && !scheme.has(Quirk::IgnoresWeights) && shares.peak() > target;
    let factors = (1..=8).map(|bits| 1 << bits);
    let factors =
        factors.take_while(|&factor| can_help && f64::from(factor) * total <= MOST_WEIGHT);
    let heavier = |factor: u32| {
        let scaled = |node: &Node| node.clone().with_weight(node.weight() * f64::from(factor));
        Vec::from_iter(nodes.iter().map(scaled))
    };
    let peak_with = |factor: u32| {
        let built = scheme.build(heavier(factor)).ok()?;
        Some((factor, Shares::of(&built, placed.samples()).peak()))
    };
    // The peak does not change in a system that divides its points by the total weight.
    let mut tried = factors.map_while(peak_with).take_while(|&(_, peak)| peak != shares.peak());
    let (factor, peak) = tried.find(|&(_, peak)| peak <= target)?;
    let cost = cost_of_change((scheme, &nodes), (scheme, &heavier(factor)));
    Some(WeightFactor { factor, peak, cost })
}
