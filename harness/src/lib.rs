//! Tests, measures and reports on consistent-hashing implementations.
//!
//! To hold an implementation of your own to the laws, call [`laws::prove`], for which the default
//! features can be off. To race it against ringlab's schemes, see `race::Race`. Those two modules are
//! this crate's public interface; the others serve the command line, the benches and the fuzz targets,
//! and change with them.

#![warn(clippy::missing_errors_doc)]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[doc(alias("properties", "invariants"))]
pub mod laws;
#[cfg(feature = "report")]
pub mod race;

#[cfg(feature = "results")]
#[doc(hidden)]
pub mod baseline;
#[cfg(feature = "timing")]
#[doc(hidden)]
pub mod external;
#[cfg(feature = "timing")]
#[doc(hidden)]
pub mod measure;
#[cfg(feature = "report")]
#[doc(hidden)]
pub mod output;
#[cfg(feature = "results")]
#[doc(hidden)]
pub mod recommend;
#[cfg(feature = "report")]
#[doc(hidden)]
pub mod report;
#[cfg(feature = "results")]
#[doc(hidden)]
pub mod results;
#[cfg(feature = "results")]
#[doc(hidden)]
pub mod simulate;
#[cfg(feature = "results")]
#[doc(hidden)]
pub mod text;

/// Another path to the argument of [`laws::Trial::of`], which programs may have written.
#[doc(hidden)]
pub mod contenders {
    pub use ringlab::Scheme;
}

/// The Rust in the README and the manual, compiled and run.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../impls/README.md")]
#[doc = include_str!("../../harness/README.md")]
#[doc = include_str!("../../service/README.md")]
#[doc = include_str!("../../docs/architecture.md")]
#[doc = include_str!("../../docs/entering.md")]
#[doc = include_str!("../../docs/formats.md")]
#[doc = include_str!("../../docs/laws.md")]
#[doc = include_str!("../../docs/policies.md")]
#[doc = include_str!("../../docs/service.md")]
#[doc = include_str!("../../docs/store.md")]
#[doc = include_str!("../../docs/systems.md")]
struct Manual;
