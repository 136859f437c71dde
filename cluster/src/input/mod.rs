//! Users' files, from bytes to nodes. Nothing here opens a file, resolves a name or connects.

mod columns;
mod encoding;
mod key;
mod kubernetes;
mod lists;
mod placed;
mod pools;
mod resolve;
mod snapshot;
mod systems;
mod tree;

pub use columns::parse_node;
pub use encoding::{Decoded, decode, marked_encoding};
pub use key::Key;
pub use placed::Placed;
pub use resolve::{Hints, Resolved};

use std::collections::HashMap;

use anyhow::{bail, ensure};
use ringlab::limits::MAX_NODES;
use ringlab::{Node, Scheme, text};

/// How many notes a file gets before the rest are left out.
const MOST_NOTES: usize = 200;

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
    /// What its system hashes of a request.
    key: Key,
    /// Where each node is, if its name or its address leaves that to be worked out.
    machines: HashMap<String, String>,
    /// Why the nodes were worked out from a state that a join or a leave may end.
    contingency: Option<&'static str>,
    /// The Redis master that was asked for the list, which redis-cli takes first.
    myself: Option<String>,
    /// The file, if it is a snapshot.
    snapshot: Option<ringlab::Snapshot>,
    /// The line of each node, where the reader knows it.
    lines: HashMap<String, usize>,
}

impl Cluster {
    /// Reads any kind of nodes file, recognised by its content.
    pub fn read(bytes: &[u8], hints: Hints<'_>) -> anyhow::Result<Self> {
        ensure!(bytes.len() <= MAX_FILE_BYTES, "it is past the limit of 64 MiB for a nodes file");
        let decoded = decode(bytes)?;
        let text = &decoded.text;
        let mut cluster = match kubernetes::read(text, hints) {
            Some(cluster) => cluster?,
            None => match systems::recognise(text).filter(|_| !snapshot::recognise(text)) {
                Some(system) => (system.read)(text, hints)?,
                None => Self::of_list(text, hints)?,
            },
        };
        ensure!(!cluster.nodes.is_empty(), "it lists no nodes; add a line for each");
        cluster.notes.extend(
            decoded.legacy_line.map(|line| {
                format!("line {line} is not UTF-8, so the file was read as Windows-1252")
            }),
        );
        Ok(cluster)
    }

    /// Reads what is no real system's file.
    fn of_list(text: &str, hints: Hints<'_>) -> anyhow::Result<Self> {
        if snapshot::recognise(text) { snapshot::read(text) } else { lists::read(text, hints) }
    }

    /// Says something once, of a line if that is not 0.
    fn note(&mut self, line: usize, note: impl std::fmt::Display) {
        let note = match (self.notes.len(), line) {
            (MOST_NOTES, _) => "there is more to note, which is left out".to_owned(),
            (_, 0) => note.to_string(),
            _ => format!("line {line}: {note}"),
        };
        if self.notes.len() <= MOST_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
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

/// Each line up to any `#`, trimmed.
fn code_lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(|line| line.split('#').next().unwrap_or_default().trim())
}

/// The remedy for a variable or a placeholder.
const RENDER: &str =
    "if this is a template or takes variables, give the file with their values filled in";

/// Refuses a word that stands for another.
fn ensure_rendered(word: &str) -> anyhow::Result<()> {
    let is_placeholder = word.starts_with('$')
        || ["${", ":$", "{{", "{%", "<%"].iter().any(|mark| word.contains(mark));
    ensure!(!is_placeholder, "{word:?} is not known here; {RENDER}");
    Ok(())
}
