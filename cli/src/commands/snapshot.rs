use std::io::Write;
use std::path::PathBuf;

use anyhow::Context;
use ringlab_cluster::change::{MigrationStep, SnapshotRequest};
use ringlab_cluster::input::{Cluster, Hints, snapshot_text};

use crate::etcd::Store;
use crate::source::{Edits, Source};
use crate::terminal::{self, with_notes};
use crate::{files, output};

/// Write a versioned file that reproduces a placement; every command takes it as a nodes file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab snapshot --nodes nodes.csv --scheme anchor > epoch-1.json
  ringlab snapshot --nodes epoch-1.json --remove cache-b --out epoch-2.json
  ringlab snapshot --nodes nodes.csv --out etcd://10.0.0.1:2379/rings/cache
  ringlab snapshot --nodes etcd://10.0.0.1:2379/rings/cache --add cache-d --out etcd://10.0.0.1:2379/rings/cache

In etcd a change is made by compare-and-swap, so none is lost to another writer. A list of nodes
keeps the scheme and the history that are stored there. ETCDCTL_USER, ETCDCTL_PASSWORD,
ETCDCTL_CACERT, ETCDCTL_CERT and ETCDCTL_KEY count as for etcdctl; write etcds:// for TLS.")]
pub struct Snapshot {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    edits: Edits,

    /// The epoch [default: 1, or a snapshot's own, plus one if members change]
    #[arg(long, value_name = "N")]
    epoch: Option<u64>,

    /// Start a migration: the snapshot keeps the old members too, so that hosts can still find the data
    #[arg(long, group = "step")]
    migrate: bool,

    /// End the migration, now that the data has moved
    #[arg(long, group = "step", conflicts_with_all = ["add", "remove", "epoch"])]
    finish: bool,

    /// End the migration the other way, and put every key back where it was
    #[arg(long, group = "step", conflicts_with_all = ["add", "remove", "epoch"])]
    abandon: bool,

    /// Write this file, whole or not at all, or publish to etcd://HOST:PORT/KEY, in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Snapshot {
    pub fn run(self) -> anyhow::Result<()> {
        let (path, choice, edits) = (&self.source.nodes, &self.source.choice, &self.edits.parse()?);
        let steps = [
            (self.migrate, MigrationStep::Start),
            (self.finish, MigrationStep::Finish),
            (self.abandon, MigrationStep::Abandon),
        ];
        let step = steps.into_iter().find_map(|(is_asked, step)| is_asked.then_some(step));
        let request =
            SnapshotRequest { scheme: choice.scheme.as_deref(), edits, epoch: self.epoch, step };
        let Some(store) = self.out.as_deref().map(Store::at).transpose()?.flatten() else {
            let text = snapshot_text(&with_notes(|notes| {
                request.of(&choice.reading.read(path)?, notes)
            })?)?;
            return match &self.out {
                Some(path) => files::write(path, &text),
                None => Ok(output::json_text(&text)?),
            };
        };
        let file =
            (self.out.as_ref() != Some(path)).then(|| choice.reading.read(path)).transpose()?;
        let published = store.update(|stored| {
            let Some(stored) = stored else {
                return with_notes(|notes| {
                    request.of(file.as_ref().with_context(|| store.vacant())?, notes)
                });
            };
            let mut stored = Cluster::read(&serde_json::to_vec(stored)?, Hints::default())?;
            stored.label = files::label(path);
            with_notes(|notes| request.replacing(&stored, file.as_ref(), notes))
        })?;
        let (mut out, fingerprint) = (terminal::stdout(), published.build()?.fingerprint());
        writeln!(out, "epoch {} has the fingerprint {fingerprint}", published.epoch())?;
        Ok(out.flush()?)
    }
}
