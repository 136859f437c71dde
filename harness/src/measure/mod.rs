//! Measuring: one definition of each workload, and the interleaved race that rankings come from.
//!
//! criterion, iai-callgrind and `run` all drive a [`Case`].

mod case;
mod entrant;
mod hashes;
mod machine;
mod quality;
mod race;
mod run;
mod workload;

pub use case::{Case, Changing, Floor, Racer, Runner, chained, independent};
pub use entrant::{Entrant, larger_tables};
pub use race::{Pace, Timer, race};
pub use run::{Plan, Progress, run};
pub use workload::{Key, Keys, nodes};

pub use crate::results::Op;
