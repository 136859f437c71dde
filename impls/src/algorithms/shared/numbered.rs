//! What jump, jumpback and modulo share: a function from a hash to a node's number.

use crate::algorithms::Weights;
use crate::{Balance, Change, Error, Guarantees, Members, Movement};

pub(crate) fn apply_at_end(members: &mut Members, change: &Change) -> Result<usize, Error> {
    // A name that is no member is refused as that, and not for its place.
    only_last_leaves(members, change).or_else(|error| members.check(change).and(Err(error)))?;
    Weights::Equal.apply(members, change)
}

/// Nodes are numbered as they join. To keep the numbers, only the last may leave.
///
/// # Errors
/// Refuses the leave of any other node.
pub fn only_last_leaves(members: &Members, change: &Change) -> Result<(), Error> {
    match (change, members.last()) {
        (Change::Remove(node), Some(last)) if node != last.name() => {
            Err(Error::OnlyLastCanLeave { node: node.clone(), last: last.name().to_owned() })
        }
        _ => Ok(()),
    }
}

pub(crate) const GUARANTEES: Guarantees = Guarantees {
    weights: false,
    any_removal: false,
    agreement: false,
    zones: true,
    stable_replicas: false,
    even_failover: true,
    movement: Movement::Minimal,
    balance: Balance::Exact,
};
