//! A [`Pool`] in a real service: under tower, and with the same members on every host.
//!
//! | feature | gives |
//! |---|---|
//! | `tower` (default) | `Balancer`, which routes each request by a key, and fails over |
//! | `file` | `Source::file`: a watched nodes file or snapshot |
//! | `dns` | `Source::dns`: the addresses of a name, such as a Kubernetes headless service |
//! | `etcd` | `Etcd` and `Source::etcd`: one snapshot, changed by compare-and-swap and watched |
//!
//! All of it needs a Tokio runtime with its timer.

#![warn(clippy::missing_errors_doc)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "tower")]
mod balancer;
#[cfg(feature = "tower")]
mod discovery;
mod error;
#[cfg(feature = "etcd")]
mod etcd;
#[cfg(any(feature = "tower", feature = "file", feature = "dns", feature = "etcd"))]
mod reclaimer;
#[cfg(any(feature = "file", feature = "dns", feature = "etcd"))]
mod source;

#[cfg(feature = "tower")]
pub use balancer::Balancer;
pub use error::Error;
#[cfg(feature = "etcd")]
pub use etcd::Etcd;
pub use ringlab::Pool;
#[cfg(any(feature = "file", feature = "dns", feature = "etcd"))]
pub use source::Source;
