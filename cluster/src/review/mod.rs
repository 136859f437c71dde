//! Questions about one user's cluster, beyond the shares and flows that the library gives.

mod agreement;
mod copies;
mod explanation;
mod gap;
mod machines;
mod quirks;
mod sizing;
mod successors;
mod traffic;
mod tuning;

pub use agreement::{Disagreement, disagreement, other_key};
pub use copies::{Transfers, copier};
pub use explanation::Explainer;
pub use gap::largest_gap;
pub use machines::readdressed;
pub use quirks::{remarks, replication_factor};
pub use ringlab::internal::Route;
pub use sizing::sizing;
pub use successors::{Successors, successors};
pub use traffic::Traffic;
pub use tuning::tuning;

use ringlab::Placement;
use ringlab::analysis::Space;

/// A position as its system writes it: Cassandra's are signed.
pub fn position(space: &Space, position: u64) -> i128 {
    i128::from(space.origin) + i128::from(position)
}

/// Whether all the keys of one of its ranges have the same replicas. A table that spreads over
/// zones does not promise that.
fn has_uniform_ranges(placement: &dyn Placement) -> bool {
    let (promised, members) = (placement.guarantees(), placement.members());
    let site = |index: usize| (members[index].region(), members[index].zone());
    promised.stable_replicas || !promised.zones || (1..members.len()).all(|at| site(at) == site(0))
}
