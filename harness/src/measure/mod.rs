//! Measuring: one definition of each workload, and the interleaved race that rankings come from.
//!
//! criterion, iai-callgrind and `run` all drive a [`Case`]. A run is some passes, each a process of
//! its own; a pass has a heat of every race; and in a heat each entrant takes one turn.

mod card;
mod case;
mod changes;
mod chores;
mod cores;
mod entrant;
mod example;
mod gauge;
mod hashes;
mod heats;
mod loops;
mod machine;
mod pass;
mod plan;
mod process;
mod quality;
mod race;
mod run;
mod servers;

mod workload;

pub use case::{Case, Racer};
pub use changes::Changing;
pub use entrant::Entrant;
pub use loops::{Runner, chained, independent};
pub use plan::Plan;
pub(crate) use process::VARIABLE as PASS_VARIABLE;
pub use process::serve;
pub use race::{Pace, race};
pub use run::{Progress, run};
pub use workload::{Key, Keys, mixed, nodes};

pub use crate::results::Op;
