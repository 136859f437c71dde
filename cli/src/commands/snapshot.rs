use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use ringlab_cluster::change::{MigrationStep, SnapshotRequest};
use ringlab_cluster::input::{Cluster, Hints, MAX_FILE_BYTES, snapshot_text};

use crate::etcd::Store;
use crate::source::{Edits, Source};
use crate::terminal::{self, with_notes};
use crate::{files, output, progress};

/// Write a versioned file that reproduces a placement; every command takes it as a nodes file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab snapshot --nodes nodes.csv --scheme anchor > epoch-1.json
  ringlab snapshot --nodes epoch-1.json --remove cache-b --out epoch-2.json
  ringlab snapshot --nodes nodes.csv --out etcd://10.0.0.1:2379/rings/cache
  ringlab snapshot --nodes etcd://10.0.0.1:2379/rings/cache --add cache-d --out etcd://10.0.0.1:2379/rings/cache

If --out holds a snapshot, a list of nodes keeps its scheme and history, and no change is lost to
another writer. For etcd it reads ETCDCTL_USER, ETCDCTL_PASSWORD, ETCDCTL_CACERT, ETCDCTL_CERT
and ETCDCTL_KEY; write etcds:// for TLS.")]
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

    /// Overwrite the file of --out whatever it holds, and drop its history
    #[arg(long, requires = "out")]
    force: bool,
}

impl Snapshot {
    pub fn run(self) -> anyhow::Result<()> {
        let (path, choice, edits) = (&self.source.nodes, &self.source.choice, &self.edits.parse()?);
        use MigrationStep::{Abandon, Finish, Start};
        let steps = [(self.migrate, Start), (self.finish, Finish), (self.abandon, Abandon)];
        let step = steps.into_iter().find_map(|(is_asked, step)| is_asked.then_some(step));
        let request =
            SnapshotRequest { scheme: choice.scheme.as_deref(), edits, epoch: self.epoch, step };
        let Some(store) = self.out.as_deref().map(Store::at).transpose()?.flatten() else {
            return match self.out.as_deref().filter(|out| !files::is_stdin(out)) {
                Some(out) => self.write_file(&request, out),
                None => Ok(output::json_text(&text_of(&request, &choice.reading.read(path)?)?)?),
            };
        };
        ensure!(
            !self.force,
            "--force is for files; in etcd, hosts need the history and a higher --epoch"
        );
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

    /// Writes a file as etcd would be written: after the snapshot that it holds, and one writer at a time.
    fn write_file(&self, request: &SnapshotRequest<'_>, out: &Path) -> anyhow::Result<()> {
        let (path, reading) = (&self.source.nodes, &self.source.choice.reading);
        // Another input is read before others are kept waiting, since it may be a pipe.
        let other = (!files::is_same(path, out)).then(|| reading.read(path)).transpose()?;
        let is_special = out.metadata().is_ok_and(|about| !about.is_file());
        let _turn = (!is_special).then(|| files::reserve(out));
        let Some(file) = other else {
            let own = reading.read(path)?;
            let (is_snapshot, label) = (own.snapshot().is_some(), &own.label);
            ensure!(
                is_snapshot,
                "{label} is the input, and no snapshot; name another file for --out"
            );
            return files::write(out, &text_of(request, &own)?);
        };
        if self.force || is_special || out.metadata().map_or(0, |about| about.len()) == 0 {
            return files::write(out, &text_of(request, &file)?);
        }
        let kept = || format!("{} is kept as it is (--force overwrites it)", out.display());
        let bytes = files::read(out, MAX_FILE_BYTES, "a snapshot").with_context(kept)?;
        let stored = Cluster::read(&bytes, Hints::default()).with_context(kept)?;
        let now = stored.snapshot().context("it is no snapshot").with_context(kept)?;
        let next = with_notes(|notes| {
            progress::during("building", || request.replacing(&stored, Some(&file), notes))
        })?;
        if next == *now {
            return Ok(());
        }
        next.ensure_follows(now).with_context(kept)?;
        let (old, new) = (now.scheme().name(), next.scheme().name());
        let is_intended = old == new || request.scheme.is_some();
        ensure!(is_intended, "{}: its scheme is {old}, and the input's is {new}", kept());
        if old != new {
            terminal::note(&format!(
                "{} goes from {old} to {new}, which moves nearly every key",
                out.display()
            ));
        }
        files::write(out, &snapshot_text(&next)?)
    }
}

fn text_of(request: &SnapshotRequest<'_>, file: &Cluster) -> anyhow::Result<String> {
    snapshot_text(&with_notes(|notes| progress::during("building", || request.of(file, notes)))?)
}
