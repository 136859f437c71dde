//! What the benches share: other people's crates as implementations, the grid of cases, and the goals.

pub mod counts;
pub mod estimates;
pub mod goals;
pub mod grid;

pub mod crates;

use ringlab_harness::measure::Implementation;

/// Every scheme of the registry, the lower bound, and every other crate. `allocated` gives the bytes in use,
/// from which another crate's memory is found.
pub fn implementations(allocated: fn() -> usize) -> Vec<Implementation> {
    Implementation::all().into_iter().chain(crates::all(allocated)).collect()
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
#[doc = include_str!("../../docs/systems.md")]
struct Manual;
