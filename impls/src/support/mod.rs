//! Helpers that know nothing of hashing: atomics, text for messages, and the versions of file formats.

pub(crate) mod sync;
pub mod text;
#[cfg(feature = "serde")]
pub mod versioned;
