//! `ringlab`: race consistent-hashing schemes, and ask where keys go and what a resize moves.

mod commands;
mod etcd;
mod files;
mod keys;
mod output;
mod programs;
mod progress;
mod source;
mod terminal;

use std::io::ErrorKind;
use std::process::ExitCode;

use clap::Parser;

use commands::{Command, Failed};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Race consistent-hashing schemes, and ask where keys go and what a resize moves
#[derive(Parser)]
#[command(
    name = "ringlab",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  ringlab compare                                  which scheme should I use?
  ringlab prove --external 'python3 ring.py'       does my own ring keep its promises?
  ringlab route --nodes nginx.conf /img/1.png      where does this key go?
  ringlab balance --nodes nodes.csv                how even is my cluster?
  ringlab plan --from nodes.csv --add cache-d      what moves if it grows?

Exit status: 0 done, 1 a check that you asked for failed, 2 bad input."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    programs::serve_timing_job();
    match Arguments::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if error.is::<Failed>() => {
            terminal::complain("failed", &error.to_string());
            ExitCode::from(1)
        }
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::complain("error", &format!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error
        .downcast_ref::<std::io::Error>()
        .is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
}
