/// What a scheme promises. The `ringlab-harness` crate holds it to each promise.
///
/// Every scheme also promises that an owner is a member that can serve, that replicas are distinct,
/// that all its ways of looking up agree, and that a refused change changes nothing.
/// The default promises no more than that.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Guarantees {
    /// Nodes may have different weights, and a heavier node gets more keys.
    pub weights: bool,
    /// Any node can leave, not only the last.
    pub any_removal: bool,
    /// The same members give the same answers, whatever their order or history.
    #[doc(alias("order_independent", "history_independent"))]
    pub agreement: bool,
    /// Replicas take every zone before any zone repeats.
    pub zones: bool,
    /// Without zones, a join or a leave changes a key's replicas only by adding or removing that node, and one in its place.
    pub stable_replicas: bool,
    /// The keys of a node that is [marked down](crate::policy::Health) spread over the others by
    /// weight, or with zones over those of the other zones. [`Balance::Exact`] implies it.
    pub even_failover: bool,
    /// Which keys a change may move.
    pub movement: Movement,
    /// How closely shares follow weights.
    pub balance: Balance,
}

/// Which keys a join, a leave or a change of weight may move.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Movement {
    /// Only keys that go to or come from the node that changed.
    Minimal,
    /// Those, and for most sets of names at most this fraction of all keys between other nodes.
    Excess(f64),
    /// Any.
    #[default]
    Unbounded,
}

/// The theory from which a bound on a node's share follows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Balance {
    /// Shares equal weights, but for the rounding of a hash.
    Exact,
    /// Each unit of weight is this many random points on a circle: shares are Beta-distributed.
    Points(u32),
    /// Nodes take turns at a table of this many slots: shares are right to within a turn.
    Slots(u32),
    /// The nearest of several probes wins: the peak is bounded, the minimum is not.
    Probes {
        /// Probes for each key.
        probes: u32,
        /// Points for each node.
        vnodes: u32,
    },
    /// No promise.
    #[default]
    Unbounded,
    /// Each of this many slots draws its owner by weight: shares vary no more than binomial ones.
    Draws(u32),
}
