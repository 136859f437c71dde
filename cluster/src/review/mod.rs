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
mod zones;

pub use agreement::{Disagreement, disagreement, other_key};
pub use copies::{Transfers, copier};
pub use explanation::Explainer;
pub use gap::largest_gap;
pub use machines::{readdressed, shared_addresses};
pub(crate) use quirks::assumed_replication;
pub use quirks::{remarks, replication_factor};
pub use ringlab::internal::Route;
pub use sizing::sizing;
pub use successors::{Successors, successors};
pub use traffic::Traffic;
pub use tuning::{USUAL_PEAK, WeightFactor, cost_of_change, tuning, weight_factor};
pub use zones::{label_remarks, smallest_zone};

use ringlab::analysis::Space;

/// A position as its system writes it: Cassandra's are signed.
pub fn position(space: &Space, position: u64) -> i128 {
    i128::from(space.origin) + i128::from(position)
}
