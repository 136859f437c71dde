//! Routing: from an algorithm's candidates to an answer. Zones, fallback nodes and outage tables are written
//! here once, for every algorithm, over the trait [`Candidates`].
//!
//! | to find | see |
//! |---|---|
//! | a key's whole preference order | `order`, and `zone_walk` for its first stage |
//! | its replicas, or its first node that is up, without the whole order | `shortcuts` |
//! | those in one load while nodes are down | `outage_table`, whose cells are in `outage_rows` |

mod counts_version;
mod cursor;
pub(crate) mod order;
pub(crate) mod outage_rows;
pub(crate) mod outage_table;
mod seen;
pub(crate) mod shortcuts;
mod zone_walk;

pub(crate) use counts_version::CountsVersion;
pub use cursor::Cursor;
pub use order::Preference;
pub(crate) use zone_walk::spreads_over_zones;

use crate::Members;
use crate::members::serving::ServingCounts;

/// What routing reads of an algorithm. Every `Placement` has it, and documents the methods of the same names.
pub trait Candidates {
    /// The nodes, by index.
    fn members(&self) -> &Members;

    /// Whether its replicas are to be spread over zones.
    fn uses_zones(&self) -> bool;

    /// Whether the node at an index can serve.
    fn can_serve(&self, index: usize) -> bool;

    /// The next node in its own order for a hash.
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize>;

    /// How far a node is from a hash.
    fn distance(&self, hash: u64, index: usize) -> u64;

    /// How many nodes and zones can serve.
    fn serving_counts(&self) -> ServingCounts<'_>;

    /// One node of a hash's preference order, if it stores that.
    fn stored_replica(&self, hash: u64, column: usize) -> Option<usize>;

    /// Fills `indexes` with a hash's first candidates in new zones, if it can find them without a walk.
    fn first_of_zones(&self, hash: u64, indexes: &mut [usize]) -> bool;
}
