//! From a nodes file and the arguments about it to a placement.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Context;
use ringlab::{Placement, Preference};
use ringlab_cluster::input::{Cluster, Hints, MAX_FILE_BYTES, Placed, Resolved, parse_node};
use ringlab_cluster::{change, review};

use crate::etcd::Store;
use crate::programs::{KEEPER, TimeLimit};
use crate::terminal::{note, with_notes};
use crate::{files, progress};

/// The arguments that name one placement.
#[derive(clap::Args)]
pub struct Source {
    /// The nodes: CSV, TSV, JSON, a list of names, a snapshot, a real system's own file, or etcd://HOST:PORT/KEY
    #[arg(long, value_name = "FILE")]
    pub nodes: PathBuf,

    #[command(flatten)]
    pub choice: Choice,
}

/// The arguments that let a program of the user's place the keys.
#[derive(clap::Args)]
pub struct Program {
    /// Ask this program in place of a scheme; it speaks the protocol of docs/protocol.md
    #[arg(long, value_name = "COMMAND", conflicts_with = "scheme")]
    pub external: Option<String>,

    #[command(flatten)]
    pub timeout: TimeLimit,
}

impl Program {
    pub fn load(&self, source: &Source, replicas: usize) -> anyhow::Result<Placed> {
        source.choice.load_for(&source.nodes, self.external.as_deref(), &self.timeout, replicas)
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
    /// The nodes of a file under the program of this command if there is one, and otherwise under the scheme.
    pub fn load_for(
        &self,
        path: &Path,
        command: Option<&str>,
        timeout: &TimeLimit,
        replicas: usize,
    ) -> anyhow::Result<Placed> {
        let scheme = command.map(|_| KEEPER).or(self.scheme.as_deref());
        let cluster = self.reading.read(path)?;
        let placed = with_notes(|notes| {
            progress::during("building", || change::place(&cluster, scheme, notes))
        })?;
        timeout.hand_over(placed, command, replicas)
    }
}

/// The arguments that say what a nodes file leaves open.
#[derive(Default, clap::Args)]
pub struct Reading {
    /// Which upstream, backend, pool, cluster or group, in a file that has several
    #[arg(long, value_name = "NAME")]
    pool: Option<String>,

    /// The addresses of a DNS name in the file, which is never looked up; may be repeated
    #[arg(long, value_name = "HOST:PORT:ADDRESS[,...]")]
    resolve: Vec<Resolved>,
}

impl Reading {
    /// These arguments, as they would be typed again.
    pub fn arguments(&self) -> Vec<String> {
        let pool = self.pool.iter().map(|pool| format!("--pool={pool}"));
        pool.chain(self.resolve.iter().map(|resolved| format!("--resolve={resolved}"))).collect()
    }

    /// Reads a nodes file, and passes on its notes.
    pub fn read(&self, path: &Path) -> anyhow::Result<Cluster> {
        let bytes = match Store::at(path)? {
            Some(store) => store.read()?,
            None => files::read(path, MAX_FILE_BYTES, "a nodes file")?,
        };
        let hints = Hints { pool: self.pool.as_deref(), resolved: &self.resolve };
        let mut cluster = Cluster::read(&bytes, hints).with_context(|| files::label(path))?;
        cluster.label = files::label(path);
        cluster.notes.iter().for_each(|text| note(&format!("{}: {text}", cluster.label)));
        Ok(cluster)
    }
}

/// The most replicas that are counted for every key.
const MOST_COPIES: usize = 256;

/// How many replicas each key gets. That may be fewer than were asked for, which is then said.
pub fn replicas(placed: &Placed, asked: NonZeroUsize) -> usize {
    replicas_among(&placed.placement, placed, asked)
}

/// The same for copies of data, which a node keeps while it is down. Unless a number was asked for, it is
/// the one that the scheme states, or else 1.
pub fn copies(placed: &Placed, asked: Option<NonZeroUsize>) -> anyhow::Result<usize> {
    let stated = review::replication_factor(placed).and_then(NonZeroUsize::new);
    let asked = asked.or(stated).unwrap_or(NonZeroUsize::MIN);
    anyhow::ensure!(
        asked.get().min(placed.nodes.len()) <= MOST_COPIES,
        "{asked} replicas are too many to count for every key; the limit is {MOST_COPIES}"
    );
    let holders = ringlab::internal::all_up(&placed.placement).unwrap_or(&placed.placement);
    Ok(replicas_among(holders, placed, asked))
}

fn replicas_among(nodes: &dyn Placement, placed: &Placed, asked: NonZeroUsize) -> usize {
    let usable = Preference::new(nodes, nodes.hash_key(b"")).take(asked.get()).count();
    if usable < asked.get() {
        note(&format!("only {usable} of the {asked} replicas exist, so each key gets {usable}"));
    }
    review::shared_addresses(placed).iter().filter(|_| usable > 1).for_each(|remark| note(remark));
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

    /// A node leaves, in the same step as any joins; may be repeated
    #[arg(long, value_name = "NODE")]
    remove: Vec<String>,
}

impl Edits {
    pub fn parse(&self) -> anyhow::Result<change::Edits> {
        let add =
            self.add.iter().map(|text| parse_node(text).with_context(|| format!("--add {text}")));
        Ok(change::Edits { remove: self.remove.clone(), add: add.collect::<Result<_, _>>()? })
    }
}
