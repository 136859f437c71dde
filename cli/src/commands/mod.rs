//! A command to a module. Each holds its own arguments and help.

mod agree;
mod balance;
mod compare;
mod completions;
mod list;
mod plan;
mod prove;
mod report;
mod route;
mod simulate;
mod snapshot;

use std::path::PathBuf;

use ringlab_harness::report::Page;

use crate::files::Folder;

/// A check that the user asked for failed. Any other error is bad input.
#[derive(Debug)]
pub struct Failed(pub String);

impl std::fmt::Display for Failed {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Failed {}

/// Writes a page that starts with the failed checks and the notes that the terminal shows. Returns its path.
fn write_page(mut page: Page, failures: &[String], folder: &Folder) -> anyhow::Result<PathBuf> {
    let failed = failures.iter().map(|failure| format!("A check failed: {failure}"));
    page.warnings.extend(failed.chain(crate::terminal::notes()));
    page.write(folder)
}

/// A failed check outranks a closed pipe: `balance --max-peak 1.1 | head` must still fail.
fn conclude(
    failures: impl IntoIterator<Item = String>,
    printed: anyhow::Result<()>,
) -> anyhow::Result<()> {
    match (Vec::from_iter(failures), printed) {
        (_, Err(error)) if !crate::is_closed_pipe(&error) => Err(error),
        (failures, _) if failures.is_empty() => Ok(()),
        (failures, _) => Err(Failed(failures.join("; ")).into()),
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    List(list::List),
    Compare(compare::Compare),
    Report(report::Report),
    Prove(prove::Prove),
    Route(route::Route),
    Balance(balance::Balance),
    Plan(plan::Plan),
    Simulate(simulate::Simulate),
    Snapshot(snapshot::Snapshot),
    Agree(agree::Agree),
    Completions(completions::Completions),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::List(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Report(command) => command.run(),
            Self::Prove(command) => command.run(),
            Self::Route(command) => command.run(),
            Self::Balance(command) => command.run(),
            Self::Plan(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Snapshot(command) => command.run(),
            Self::Agree(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
