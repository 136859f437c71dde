//! Programs written against each release still compile. There is nothing to run.
#![allow(dead_code, unused_variables, unused_parens, clippy::all)]

#[rustfmt::skip]
#[path = "23d37b2.rs"]
mod release_23d37b2;
