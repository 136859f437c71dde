//! Users' files, and the answers about the one cluster that a file describes.
//!
//! This crate serves the `ringlab` command, and changes with it. A program that only needs to load a
//! snapshot or to name a scheme finds both in the `ringlab` crate.

pub mod change;
pub mod input;
pub mod law;
pub mod review;
