//! Users' files, from bytes to nodes. Nothing here opens a file, resolves a name or connects.

mod external;
mod keys_file;
mod kubernetes;
mod lists;
mod placed;
mod pools;
mod request;
mod resolve;
mod snapshot;
mod systems;
mod tree;

pub use external::External;
pub(crate) use external::text_keys;
pub use keys_file::read_keys;
pub use placed::Placed;
pub use request::Key;
pub use resolve::{Hints, Resolved};
pub use ringlab::nodes_file::MAX_FILE_BYTES;
pub use ringlab::nodes_file::columns::parse_node;
pub use ringlab::nodes_file::encoding::decode;
pub use snapshot::snapshot_text;

use std::collections::HashMap;
use std::ops::{Deref, DerefMut};

use anyhow::ensure;
use ringlab::nodes_file::{NodeList, RENDER, ensure_rendered};
use ringlab::{Scheme, Snapshot};

/// The longest key, in bytes.
pub const MAX_KEY_BYTES: usize = 1 << 20;

/// What a nodes file says: its list of nodes, to which this dereferences, and what a real system's file adds.
#[derive(Clone, Debug, Default)]
pub struct Cluster {
    list: NodeList,
    /// What to call the file in a message.
    pub label: String,
    /// The scheme, if the file sets one.
    pub scheme: Option<Scheme>,
    /// What its system hashes of a request.
    key: Key,
    /// The address of each node's machine, where neither its name nor its `address` gives that.
    machines: HashMap<String, String>,
    /// Why `--add` and `--remove` are refused, if the nodes were derived from a state that a join or leave
    /// may end.
    edit_obstacle: Option<&'static str>,
    /// The Redis master that was asked for the list, which redis-cli takes first.
    asked_master: Option<String>,
    /// The replicas of each Redis master, one of which takes its place if it fails.
    standbys: HashMap<String, Vec<String>>,
    /// The copies of a key that Cassandra's column `Owns` adds up to, and the option `rf` that gives them.
    pub(crate) implied_rf: Option<(usize, String)>,
    /// What the system does when a node fails, if the file leaves its failover off.
    failover: Failover,
    /// The whole file, if it is a snapshot.
    pub(crate) snapshot: Option<Snapshot>,
}

/// What becomes of a failed node's keys.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Failover {
    /// The scheme's own rule moves them.
    #[default]
    Automatic,
    /// They move only when an operator takes the node out. This says why.
    ByHand(&'static str),
    /// They stay, and get errors. This says why.
    Never(&'static str),
}

impl Deref for Cluster {
    type Target = NodeList;

    fn deref(&self) -> &NodeList {
        &self.list
    }
}

impl DerefMut for Cluster {
    fn deref_mut(&mut self) -> &mut NodeList {
        &mut self.list
    }
}

impl Cluster {
    /// The whole file, if it is a snapshot.
    pub fn snapshot(&self) -> Option<&Snapshot> {
        self.snapshot.as_ref()
    }

    /// Reads any kind of nodes file, recognised by its content.
    pub fn read(bytes: &[u8], hints: Hints<'_>) -> anyhow::Result<Self> {
        ensure!(bytes.len() <= MAX_FILE_BYTES, "it is past the limit of 64 MiB for a nodes file");
        let decoded = decode(bytes)?;
        let text = &decoded.text;
        let mut cluster = match kubernetes::read(text, hints) {
            Some(cluster) => cluster?,
            None => match systems::recognise(text).filter(|_| !snapshot::recognise(text)) {
                Some(system) => (system.read)(text, hints)?,
                None => lists::read(text, hints)?,
            },
        };
        ensure!(!cluster.nodes.is_empty(), "it lists no nodes; add a line for each");
        cluster.notes.extend(decoded.note);
        Ok(cluster)
    }
}

/// Puts a line before an error, if it is known.
fn at_line(line: usize, error: anyhow::Error) -> anyhow::Error {
    if line == 0 { error } else { error.context(format!("line {line}")) }
}

/// Each line up to any `#`, trimmed.
fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}
