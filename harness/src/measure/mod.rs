//! Measuring implementations. criterion, iai-callgrind and `run` all time the same [`Case`].
//!
//! | step | module |
//! |---|---|
//! | 1. Enter what is to be measured. | `implementation` |
//! | 2. Choose the clusters, keys and benchmark groups. | `setup` |
//! | 3. Start a fresh process, several times over. | `process` |
//! | 4. In each, run a *round* of every race. In a round, each implementation gives one *sample*. | `timing` |
//! | 5. Keep the rounds in which the machine was quiet. | `noise` |
//! | 6. Between the processes, test the laws and find balance and movement. | `untimed` |
//!
//! `run` drives these steps and gathers the results.

mod implementation;
mod machine;
mod noise;
mod process;
mod run;
mod setup;
mod timing;
mod untimed;

pub use implementation::Implementation;
pub(crate) use process::VARIABLE as JOB_VARIABLE;
pub use process::serve;
pub use run::{Progress, run};
pub use setup::settings::RunSettings;
pub use setup::workload::{Key, KeySet, mixed, nodes};
pub use timing::case::{Case, TimedCode};
pub use timing::changes::Changing;
pub use timing::loops::{LookupLoop, chained, independent};
pub use timing::race::{Pace, race};

pub use crate::results::Op;
