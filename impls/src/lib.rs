//! Consistent hashing: which node does a key belong to, and how few keys move when nodes change?
//!
//! ```
//! use ringlab::{Node, Placement, RendezvousTable};
//!
//! let mut pool = RendezvousTable::new(["cache-a", "cache-b", "cache-c"])?;
//! pool.insert(Node::new("cache-d").with_weight(2).with_zone("eu-1"))?;
//! let owner: Option<&Node> = pool.locate("user:42");
//! assert!(owner.is_some_and(|node| node.name().starts_with("cache-")));
//! pool.remove("cache-b")?;
//! # Ok::<(), ringlab::Error>(())
//! ```
//!
//! Every scheme implements [`Placement`]. Start with [`RendezvousTable`].
//!
//! | scheme | lookup | balance | weights | any node can leave | needs no shared history |
//! |---|---|---|---|---|---|
//! | [`RendezvousTable`] | O(1) | ±1.4% at 100 nodes | yes | yes | yes |
//! | [`SlotTable`] | O(1) | the least peak | yes | yes | no |
//! | [`SimdRing`] | O(1) | ±8% | near 1 | yes | yes |
//! | [`Maglev`] | O(1) | within a slot | yes | yes, moving a little extra | yes |
//! | [`Rendezvous`] | O(n) | exact | yes | yes | yes |
//! | [`MultiProbe`] | O(probes) | low peak | no | yes | yes |
//! | [`Anchor`] | O(1) | exact | no | yes | no |
//! | [`JumpBack`] | O(1) | exact | no | no | no |
//! | [`Jump`] | O(log n) | exact | no | no | no |
//!
//! [`SortedRing`], [`BTreeRing`] and [`Modulo`] are there to be compared with. [`analysis`] gives
//! shares and movement, a [`Pool`] deals with failure, load and live changes, and [`Scheme`] builds
//! any of them from a name in your configuration.
//!
//! Placement is a stored format: the same scheme, options and members put a key on the same node
//! on every platform and in every later release.
//!
//! # Features
//! - `hashes`: Murmur3, MD5, CRC32, FNV-1a and aHash as a [`KeyHash`].
//! - `systems`: the module `systems`, whose schemes match nginx, HAProxy, libmemcached, twemproxy,
//!   Redis Cluster, Cassandra, Kafka and Envoy key for key.
//! - `serde`: `Snapshot`, which reads and writes the file of `ringlab snapshot`.
//! - `uuid`: a `Uuid` as a [`Key`].
//! - `suggestions`: the error for a misspelt scheme or option names the nearest.

#![warn(clippy::missing_errors_doc)]
#![cfg_attr(docsrs, feature(doc_cfg))]

// So that a scheme's file reads the same inside this crate as outside it.
extern crate self as ringlab;

pub mod analysis;
pub mod limits;
pub mod policy;
pub mod pool;
#[cfg(feature = "systems")]
pub mod systems;

mod algorithms;
mod error;
mod hashing;
mod members;
#[cfg(feature = "_nodes-file")]
#[doc(hidden)]
pub mod nodes_file;
mod placement;
mod registry;
mod routing;
#[cfg(feature = "serde")]
mod snapshot;
mod support;
mod vector;

pub use algorithms::anchor::Anchor;
pub use algorithms::core::jump::Jump;
pub use algorithms::core::maglev::{Maglev, MaglevOptions};
pub use algorithms::core::ring::{BTreeRing, RingOptions, SimdRing, SortedRing};
pub use algorithms::jumpback::JumpBack;
pub use algorithms::modulo::Modulo;
pub use algorithms::multi_probe::{MultiProbe, MultiProbeOptions};
pub use algorithms::rendezvous::Rendezvous;
pub use algorithms::rendezvous_table::{RendezvousTable, RendezvousTableOptions};
pub use algorithms::slot_table::{SlotTable, SlotTableOptions};
pub use error::Error;
pub use hashing::{Key, KeyBytes, KeyHash, key};
pub use members::node::Node;
pub use members::{Change, Members};
pub use placement::{Balance, Guarantees, Movement, Placement};
pub use pool::Pool;
pub use registry::{AnyPlacement, Scheme};
pub use routing::{Cursor, Preference};
#[cfg(feature = "serde")]
pub use snapshot::Snapshot;
pub use vector::VectorPath;

/// What ringlab's other crates share. It is no promise to anyone else.
#[doc(hidden)]
pub mod internal {
    pub use crate::algorithms::shared::numbered::only_last_leaves;
    pub use crate::analysis::crowding::crowding;
    pub use crate::analysis::migration::{FlowTotals, Identities};
    pub use crate::analysis::replicas::{Route, uniform_ranges};
    pub use crate::analysis::shares::{chance_excess, standard_error, sure_peak};
    pub use crate::analysis::tuning::{Limit, Tuning, tune};
    pub use crate::members::serving::ServingCounts;
    pub use crate::placement::internals::{
        Internals, InternalsMut, Part, all_up, prefetch_answers, range_stream, serving_counts,
    };
    pub use crate::placement::layout::{Layout, RangeStream};
    pub use crate::placement::wrapper::OwnMethods;
    pub use crate::registry::{Entry, HASHES, Kind, Quirk, Setting, Visitor};
    pub use crate::routing::order::{DOWN_MISSES_BEFORE_CHECK, MISSES_BEFORE_CHECK, REHASHES};
    pub use crate::routing::outage_rows::OutageRows;
    pub use crate::routing::shortcuts::first as first_accepted;
    #[cfg(feature = "serde")]
    pub use crate::snapshot::{File as SnapshotFile, member::Member as SnapshotMember};
    pub use crate::support::text;
    #[cfg(feature = "serde")]
    pub use crate::support::versioned;
    #[cfg(feature = "systems")]
    pub use crate::systems::rebalance::rebalanced;
}

/// The bytes that a vector holds on the heap.
fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>()
}
