//! What jump, jumpback and modulo share: a function from a hash to a node's number.

use super::Weights;
use crate::{Balance, Change, Error, Guarantees, Members, Movement};

pub(super) fn apply_at_end(members: &mut Members, change: &Change) -> Result<usize, Error> {
    Weights::Equal.check(members, change)?;
    only_last_leaves(members, change)?;
    members.apply(change)
}

/// Nodes are numbered as they join. To keep the numbers, only the last may leave.
pub(crate) fn only_last_leaves(members: &Members, change: &Change) -> Result<(), Error> {
    match (change, members.last()) {
        (Change::Remove(node), Some(last)) if node != last.name() => {
            Err(Error::OnlyLastCanLeave { node: node.clone(), last: last.name().to_owned() })
        }
        _ => Ok(()),
    }
}

pub(super) const GUARANTEES: Guarantees = Guarantees {
    weights: false,
    any_removal: false,
    agreement: false,
    zones: true,
    stable_replicas: false,
    even_failover: true,
    movement: Movement::Minimal,
    balance: Balance::Exact,
};

/// The methods of `Placement` that read only the fields `members` and `hash`.
macro_rules! members_and_hash {
    () => {
        #[inline]
        fn members(&self) -> &$crate::Members {
            &self.members
        }

        #[inline(always)]
        fn __serving_counts(&self) -> $crate::members::serving::ServingCounts<'_> {
            self.members.serving_counts()
        }

        #[inline(always)]
        fn hash_key(&self, key: &[u8]) -> u64 {
            self.hash.hash(key)
        }
    };
}
pub(super) use members_and_hash;
