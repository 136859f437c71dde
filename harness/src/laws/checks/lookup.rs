//! Holds to the law of membership the lookups that other checks make.
//!
//! Those checks count or compare thousands of answers, in clusters of their own, and mean nothing once one answer names
//! no member. Such an answer therefore ends the history as a panic of the scheme's would, and is recorded in the same place.

use std::panic::resume_unwind;

use ringlab::internal::prefetch_answers;
use ringlab::{Node, Placement};

use crate::laws::Verdict;
use crate::laws::player::subject::serving;

/// What a history is ended with: how the law of membership was violated.
pub(crate) struct StrayAnswer(pub(crate) String);

/// Whether a hash's owner is a member that can serve, or there is none because no member can.
pub(crate) fn judge(placement: &dyn Placement, hash: u64, owner: Option<usize>) -> Verdict {
    let wrong = match owner.map(|index| (index, placement.members().get(index))) {
        None if serving(placement).next().is_none() => return Ok(()),
        None => "no node".to_owned(),
        Some((index, None)) => format!("index {index}, which is no member's"),
        Some((index, _)) if placement.effective_weight(index) > 0.0 => return Ok(()),
        Some((_, Some(node))) => format!("{:?}, which is down or has no weight", node.name()),
    };
    Err(format!("hash {hash:#x} goes to {wrong}"))
}

/// The index of a hash's owner. If that violates membership, the history ends here.
pub(crate) fn owner(placement: &dyn Placement, hash: u64) -> Option<usize> {
    let owner = placement.index_of_hash(hash);
    judge(placement, hash, owner).unwrap_or_else(|how| resume_unwind(Box::new(StrayAnswer(how))));
    owner
}

/// The names of some hashes' owners, which an external program is asked for at once.
pub(crate) fn names<'a>(placement: &'a dyn Placement, hashes: &[u64]) -> Vec<Option<&'a str>> {
    prefetch_answers(placement, hashes, 1);
    let name = |&hash: &u64| placement.members().get(owner(placement, hash)?).map(Node::name);
    hashes.iter().map(name).collect()
}
