//! From a nodes file and the arguments about it to a placement.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use ringlab::Scheme;
use ringlab::{Change, Placement};
use ringlab_cluster::input::{Cluster, Hints, MAX_FILE_BYTES, Placed, Resolved, parse_node};
use ringlab_cluster::review;

use crate::etcd::Store;
use crate::files;
use crate::terminal::note;

/// The arguments that name one placement.
#[derive(clap::Args)]
pub struct Source {
    /// The nodes: CSV, TSV, JSON, a list of names, a snapshot, a real system's own file, or etcd://HOST:PORT/KEY
    #[arg(long, value_name = "FILE")]
    pub nodes: PathBuf,

    #[command(flatten)]
    pub choice: Choice,
}

impl Source {
    pub fn load(&self) -> anyhow::Result<Placed> {
        self.choice.load(&self.nodes)
    }
}

/// The arguments that say how a nodes file is taken.
#[derive(clap::Args)]
pub struct Choice {
    /// NAME[:option=value,...], from `ringlab list` [default: the file's, or simd-ring]
    #[arg(long)]
    pub scheme: Option<String>,

    #[command(flatten)]
    pub reading: Reading,
}

impl Choice {
    pub fn load(&self, path: &Path) -> anyhow::Result<Placed> {
        place(path, &self.reading.read(path)?, self.scheme.as_deref())
    }
}

/// The arguments that say what a nodes file leaves open.
#[derive(clap::Args)]
pub struct Reading {
    /// Which upstream, backend, pool, cluster or group, in a file that has several
    #[arg(long, value_name = "NAME")]
    pool: Option<String>,

    /// The addresses of a DNS name in the file, which is never looked up; may be repeated
    #[arg(long, value_name = "HOST:PORT:ADDRESS[,...]")]
    resolve: Vec<Resolved>,
}

impl Reading {
    /// Reads a nodes file, and passes on its notes.
    pub fn read(&self, path: &Path) -> anyhow::Result<Cluster> {
        let bytes = match Store::at(path)? {
            Some(store) => store.read()?,
            None => files::read(path, MAX_FILE_BYTES, "a nodes file")?,
        };
        let hints = Hints { pool: self.pool.as_deref(), resolved: &self.resolve };
        let cluster = Cluster::read(&bytes, hints).with_context(|| files::label(path))?;
        cluster.notes.iter().for_each(|text| note(&format!("{}: {text}", files::label(path))));
        Ok(cluster)
    }
}

/// `asked` wins over the file's scheme. If it names the same one, it only adds its options.
pub fn place(path: &Path, cluster: &Cluster, asked: Option<&str>) -> anyhow::Result<Placed> {
    let own = cluster.scheme.clone().unwrap_or_default();
    place_as(path, cluster, asked.into_iter().try_fold(own, Scheme::amended)?)
}

pub fn place_as(path: &Path, cluster: &Cluster, scheme: Scheme) -> anyhow::Result<Placed> {
    let placed = cluster.place(scheme).with_context(|| files::label(path))?;
    for remark in review::remarks(&placed) {
        note(&format!("{}: {remark}", files::label(path)));
    }
    ensure_serving(&placed).with_context(|| files::label(path))?;
    Ok(placed)
}

pub fn ensure_serving(placed: &Placed) -> anyhow::Result<()> {
    ensure!(
        placed.placement.index_of("").is_some(),
        "no node can serve: all are gone, down or drained"
    );
    Ok(())
}

/// How many replicas each key gets. That may be fewer than were asked for, which is then said.
pub fn replicas(placed: &Placed, asked: NonZeroUsize) -> usize {
    let usable = placed.placement.preference("").take(asked.get()).count();
    if usable < asked.get() {
        note(&format!("only {usable} of the {asked} replicas exist, so each key gets {usable}"));
    }
    if let Some(kept) = review::replication_factor(placed).filter(|&kept| kept < usable) {
        note(&format!(
            "rf keeps {kept} replicas; the nodes after those are only the next on the ring"
        ));
    }
    usable
}

/// The arguments that change the members.
#[derive(clap::Args)]
pub struct Edits {
    /// A node joins: NAME[,weight=W][,zone=Z][,region=R]; may be repeated
    #[arg(long, value_name = "NODE")]
    add: Vec<String>,

    /// A node leaves, before any joins; may be repeated
    #[arg(long, value_name = "NODE")]
    remove: Vec<String>,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.add.is_empty() && self.remove.is_empty()
    }

    /// The changes, in the order in which they are made.
    pub fn changes(&self) -> anyhow::Result<Vec<Change>> {
        let leaves = self.remove.iter().map(|name| Ok(Change::Remove(name.clone())));
        let join = |text: &String| parse_node(text).with_context(|| format!("--add {text}"));
        leaves.chain(self.add.iter().map(|text| join(text).map(Change::Insert))).collect()
    }

    pub fn apply(&self, placed: &mut Placed) -> anyhow::Result<()> {
        let sizing = |placed: &Placed| review::sizing(&placed.scheme, placed.nodes.iter());
        let said = sizing(placed);
        for name in &self.remove {
            placed
                .apply(&Change::Remove(name.clone()))
                .with_context(|| format!("--remove {name}"))?;
        }
        for text in &self.add {
            let join = parse_node(text).and_then(|node| placed.apply(&Change::Insert(node)));
            join.with_context(|| format!("--add {text}"))?;
            if placed.placement.effective_weight(placed.nodes.len() - 1) == 0.0 {
                note(&format!("--add {text}: in {} this node gets no keys", placed.scheme));
            }
        }
        let now = sizing(placed);
        for remark in now.iter().filter(|remark| now.len() > said.len() && !said.contains(remark)) {
            note(&format!("after the change, {remark}"));
        }
        ensure_serving(placed)
    }
}
