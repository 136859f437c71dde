//! Programs written against each release still compile, and the files that it stored still open.
//!
//! The file of each release names its public items with their types. The other modules use them as programs do.

#[rustfmt::skip]
#[allow(dead_code, deprecated, unused, clippy::all)]
#[path = "23d37b2.rs"]
mod release_23d37b2;

#[rustfmt::skip]
#[allow(dead_code, deprecated, unused, clippy::all)]
#[path = "d5cb262.rs"]
mod release_d5cb262;

#[rustfmt::skip]
#[allow(dead_code, deprecated, unused, clippy::all)]
#[path = "0f3baa1.rs"]
mod release_0f3baa1;

mod migrations;
mod stored;
mod usage;
