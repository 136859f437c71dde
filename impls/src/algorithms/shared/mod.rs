//! The structures that several algorithms, or real systems, are built on.

pub(crate) mod numbered;
pub(crate) mod owners;
pub(crate) mod shuffle;
pub(crate) mod wide;
