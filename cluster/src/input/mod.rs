//! Users' files, from bytes to nodes. Nothing here opens a file, resolves a name or connects.

mod columns;
mod delimited;
mod encoding;
mod json;
mod placed;
mod snapshot;
mod systems;

pub use columns::parse_node;
pub use encoding::{Decoded, decode, marked_encoding};
pub use placed::Placed;

use std::collections::HashMap;

use anyhow::{bail, ensure};
use ringlab::Node;
use ringlab::limits::MAX_NODES;

use ringlab::Scheme;
use ringlab::text;

/// The largest nodes file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// The longest key, in bytes.
pub const MAX_KEY_BYTES: usize = 1 << 20;

/// What a nodes file says.
#[derive(Clone, Debug, Default)]
pub struct Cluster {
    /// The nodes, in the file's order.
    pub nodes: Vec<Node>,
    /// The scheme, if the file sets one.
    pub scheme: Option<Scheme>,
    /// Things that the user should hear of once, such as a column that was ignored.
    pub notes: Vec<String>,
    /// The Redis master that was asked for the list, which redis-cli takes first.
    myself: Option<String>,
    /// The file, if it is a snapshot.
    snapshot: Option<ringlab::Snapshot>,
    /// The line of each node, where the reader knows it.
    lines: HashMap<String, usize>,
}

impl Cluster {
    /// Reads any kind of nodes file, recognised by its content. `pool` picks one of a
    /// configuration's upstreams, backends, pools or clusters.
    pub fn read(bytes: &[u8], pool: Option<&str>) -> anyhow::Result<Self> {
        ensure!(bytes.len() <= MAX_FILE_BYTES, "it is past the limit of 64 MiB for a nodes file");
        let decoded = decode(bytes)?;
        let text = &decoded.text;
        let mut cluster = if snapshot::recognise(text) {
            snapshot::read(text)?
        } else if let Some(read) = systems::recognise(text) {
            read(text, pool)?
        } else if json::recognise(text) {
            json::read(text)?
        } else {
            delimited::read(text)?
        };
        ensure!(!cluster.nodes.is_empty(), "it lists no nodes; add a line for each");
        cluster.notes.extend(
            decoded.legacy_line.map(|line| {
                format!("line {line} is not UTF-8, so the file was read as Windows-1252")
            }),
        );
        Ok(cluster)
    }

    /// Adds a node from a line, counted from 1; 0 if the line is not known.
    fn push(&mut self, node: Node, line: usize) -> anyhow::Result<()> {
        let name = node.name();
        ensure!(
            self.nodes.len() < MAX_NODES,
            "this is past the limit of {} nodes",
            text::count(MAX_NODES)
        );
        match self.lines.insert(name.to_owned(), line) {
            Some(0) => bail!("{name:?} is listed twice; rename or drop one"),
            Some(first) => bail!("{name:?} is already on line {first}; rename or drop one"),
            None => self.nodes.push(node),
        }
        Ok(())
    }
}

/// Puts a line before an error, if it is known.
fn at_line(line: usize, error: anyhow::Error) -> anyhow::Error {
    if line == 0 { error } else { error.context(format!("line {line}")) }
}
