use std::path::PathBuf;

use anyhow::{Context, ensure};
use ringlab::internal::Quirk;

use crate::source::{Edits, Source};
use crate::{files, output, terminal};

/// Write a versioned file that reproduces a placement; every command takes it as a nodes file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab snapshot --nodes nodes.csv --scheme anchor > epoch-1.json
  ringlab snapshot --nodes epoch-1.json --remove cache-b --out epoch-2.json")]
pub struct Snapshot {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    edits: Edits,

    /// The epoch [default: 1, or a snapshot's own, plus one if members change]
    #[arg(long, value_name = "N")]
    epoch: Option<u64>,

    /// Write this file, whole or not at all, in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Snapshot {
    pub fn run(self) -> anyhow::Result<()> {
        let mut placed = self.source.load()?;
        self.edits.apply(&mut placed)?;
        if !self.edits.is_empty() && placed.scheme.has(Quirk::IsRebalanced) {
            terminal::note(
                "this is a new cluster's layout, or keeps the slots given, and is not what a rebalance \
                 leaves; after one, take the snapshot from CLUSTER NODES",
            );
        }
        if let Some(setting) = placed.key.cut_by() {
            terminal::note(&format!(
                "a snapshot does not hold `{setting}`; give it the part of a request that is hashed"
            ));
        }
        let step = u64::from(!self.edits.is_empty());
        let least = placed.epoch.map(|epoch| epoch.checked_add(step).context("no epoch is left"));
        let least = least.transpose()?;
        let epoch = self.epoch.or(least).unwrap_or(1);
        ensure!(
            least.is_none_or(|least| epoch >= least),
            "--epoch {epoch} would be taken for an older state; use {} or more",
            least.unwrap_or_default()
        );
        let text = placed.snapshot(epoch)?;
        match &self.out {
            Some(path) => files::write(path, &text),
            None => Ok(output::json_text(&text)?),
        }
    }
}
