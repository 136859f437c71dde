//! Measuring implementations. criterion, iai-callgrind and `run` all time the same [`Case`].
//!
//! | step | module |
//! |---|---|
//! | 1. Enter what is to be measured. | `implementation` |
//! | 2. Choose the clusters, keys and benchmark groups. | `setup` |
//! | 3. Start a fresh process, several times over. | `process` |
//! | 4. In each, run a *round* of every race. In a round, each implementation gives one *sample*. | `timing` |
//! | 5. Wait for a quiet core, and keep the samples that were taken on one. | `noise` |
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

pub(crate) use implementation::ExternalProgram;
pub use implementation::Implementation;
pub use machine::today;
pub use noise::gate::NoiseGate;
pub(crate) use process::VARIABLE as JOB_VARIABLE;
pub use process::serve;
pub use run::{Progress, estimate, run, time};
pub use setup::keys::{Key, KeySet};
pub use setup::settings::RunSettings;
pub use setup::workload::nodes;
pub use timing::case::{Case, TimedCode};
pub use timing::changes::Changing;
pub use timing::loops::{LookupLoop, chained, independent};
pub use timing::race::Pace;
pub use timing::servers::has_zones;

pub use crate::results::Op;
