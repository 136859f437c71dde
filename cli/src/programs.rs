//! Programs in other languages: starting them, and seeing that none outlives the command.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, ensure};
use ringlab_cluster::input::{External, Placed};
use ringlab_harness::external::Program;
use ringlab_harness::measure::{self, Implementation};

/// The argument that says how long a program may take.
#[derive(clap::Args)]
pub struct TimeLimit {
    /// Give up on a program that takes longer than this over one answer
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,
}

pub fn seconds(text: &str) -> anyhow::Result<Duration> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).context("write the seconds as a number, up to a day's")
}

/// The scheme that keeps the members while a program places the keys. It takes any nodes, and builds no table.
pub const KEEPER: &str = "rendezvous";

impl TimeLimit {
    /// Has the program of this command, if there is one, place a cluster's keys, with this many replicas.
    pub fn hand_over(
        &self,
        placed: Placed,
        command: Option<&str>,
        replicas: usize,
    ) -> anyhow::Result<Placed> {
        let Some(command) = command else { return Ok(placed) };
        let program = self.start(command)?;
        let name = program.name().to_owned();
        ensure!(
            replicas == 1 || program.has_replicas(),
            "--replicas: {name} does not take the request `replicas`"
        );
        placed.answered_by(|nodes| {
            let ring = program.place(nodes)?.into();
            Ok(External { name, ring, health: Arc::new(move || program.health()), samples: 0 })
        })
    }

    pub fn start(&self, command: &str) -> anyhow::Result<Program> {
        end_programs_on_a_signal()?;
        Program::start(command, self.timeout).with_context(|| format!("--external {command}"))
    }
}

/// Does a timing job and exits, if `compare` started this process for one.
pub fn serve_timing_job() {
    measure::serve(|programs| {
        let programs = programs.iter().map(|(launch_spec, time_left)| {
            end_programs_on_a_signal()?;
            Ok(Program::restart(launch_spec)?.limited_to(*time_left).implementation())
        });
        Implementation::all().into_iter().map(Ok).chain(programs).collect()
    });
}

/// A program has a process group of its own, which a terminal's signals do not reach.
#[cfg(unix)]
fn end_programs_on_a_signal() -> anyhow::Result<()> {
    use std::sync::atomic::{AtomicBool, Ordering};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};

    static WATCHING: AtomicBool = AtomicBool::new(false);
    if !WATCHING.swap(true, Ordering::Relaxed) {
        let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
        std::thread::spawn(move || {
            if let Some(signal) = signals.forever().next() {
                ringlab_harness::external::end_all();
                _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
    }
    Ok(())
}

#[cfg(not(unix))]
fn end_programs_on_a_signal() -> anyhow::Result<()> {
    Ok(())
}
