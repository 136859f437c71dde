//! Failure, load and change: what production needs beyond even placement.
//!
//! Each policy is written once over the [preference order](crate::Placement::preference), so it
//! works with every scheme.
//!
//! | to | use |
//! |---|---|
//! | route a service's requests, with health, loads and live changes of members | [`Pool`](crate::Pool) |
//! | give each tenant a few of the nodes | [`shuffle_shard`] |
//! | route round nodes that are down | [`Health`] |
//! | keep a write's copies while their nodes are down | [`Health::sloppy_quorum`] |
//! | cap each node's requests in flight | [`BoundedLoads`] |
//! | spread one key that is too much for a node | [`HotKeys`] |
//! | keep copies in each region, and read the nearest | [`Regions`] |

mod bounded;
mod health;
mod hot;
mod live;
mod quorum;
mod regions;
mod shard;

pub use bounded::{BoundedLoads, Slot};
pub use health::Health;
pub use hot::{HotKeys, HotKeysOptions};
#[allow(deprecated)]
pub use live::{Live, Owners, Reader, View};
pub use quorum::Replica;
pub use regions::Regions;
pub use shard::shuffle_shard;
