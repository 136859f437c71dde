use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use ringlab::internal::Quirk;
use ringlab_cluster::input::{Cluster, Hints, Placed};

use crate::etcd::Store;
use crate::source::{self, Edits, Source};
use crate::{files, output, terminal};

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

    /// Write this file, whole or not at all, or publish to etcd://HOST:PORT/KEY, in place of standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Snapshot {
    pub fn run(self) -> anyhow::Result<()> {
        if let Some(store) = self.out.as_deref().map(Store::at).transpose()?.flatten() {
            return self.publish(&store);
        }
        let mut placed = self.source.load()?;
        let epoch = self.edit(&mut placed)?.unwrap_or(1);
        let text = placed.snapshot(epoch)?;
        match &self.out {
            Some(path) => files::write(path, &text),
            None => Ok(output::json_text(&text)?),
        }
    }

    fn publish(&self, store: &Store) -> anyhow::Result<()> {
        let (path, asked) = (&self.source.nodes, self.source.choice.scheme.as_deref());
        let given = (self.out.as_ref() != Some(path))
            .then(|| self.source.choice.reading.read(path))
            .transpose()?;
        let published = store.update(|stored| {
            let held = stored
                .map(|stored| Cluster::read(&serde_json::to_vec(stored)?, Hints::default()))
                .transpose()?;
            let mut placed = match (&given, &held) {
                (Some(list), Some(held))
                    if list.scheme.is_none() && held.continues_under(asked) =>
                {
                    let placed = held
                        .place(held.scheme.clone().unwrap_or_default())?
                        .with_members(&list.nodes);
                    placed
                        .and_then(|placed| source::ensure_serving(&placed).map(|()| placed))
                        .with_context(|| files::label(path))?
                }
                (Some(cluster), _) | (None, Some(cluster)) => source::place(path, cluster, asked)?,
                (None, None) => anyhow::bail!(store.vacant()),
            };
            // A snapshot from elsewhere keeps its own epoch, so one that is out of date is refused.
            let own = self.edit(&mut placed)?.filter(|_| given.is_some() || self.epoch.is_some());
            let now = stored.map_or(0, ringlab::Snapshot::epoch);
            let unchanged = ringlab::Snapshot::of(&placed.placement, own.unwrap_or(now))?;
            if own.is_some() || stored == Some(&unchanged) {
                return Ok(unchanged);
            }
            Ok(ringlab::Snapshot::of(
                &placed.placement,
                now.checked_add(1).context("no epoch is left")?,
            )?)
        })?;
        let (mut out, fingerprint) = (terminal::stdout(), published.build()?.fingerprint());
        writeln!(out, "epoch {} has the fingerprint {fingerprint}", published.epoch())?;
        Ok(out.flush()?)
    }

    /// Makes the changes, and gives the epoch if the file or the arguments set one.
    fn edit(&self, placed: &mut Placed) -> anyhow::Result<Option<u64>> {
        self.edits.apply(placed)?;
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
        if let Some((epoch, least)) = self.epoch.zip(least) {
            ensure!(
                epoch >= least,
                "--epoch {epoch} would be taken for an older state; use {least} or more"
            );
        }
        Ok(self.epoch.or(least))
    }
}
