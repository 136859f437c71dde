//! The reader of CSV files and plain lists of nodes, which the command and a service's file source
//! share. `ringlab-cluster` adds JSON and the files of real systems.
//!
//! It takes bytes and opens no file. It is no part of the public interface.

#![allow(missing_docs, clippy::missing_errors_doc)]

pub mod columns;
pub mod encoding;

pub mod names;
pub mod table;

use std::collections::HashMap;

use anyhow::{bail, ensure};

use crate::Node;
use crate::limits::MAX_NODES;
use crate::support::text;

/// The largest nodes file, in bytes.
pub const MAX_FILE_BYTES: usize = 64 << 20;

/// How many notes a file gets before the rest are left out.
const MOST_NOTES: usize = 200;

/// The nodes that a file lists.
#[derive(Clone, Debug, Default)]
pub struct NodeList {
    /// The nodes, in the file's order.
    pub nodes: Vec<Node>,
    /// What the reader guessed or passed over, such as a column that it ignored.
    pub notes: Vec<String>,
    /// The line of each node, or 0 where the reader does not know it.
    pub lines: HashMap<String, usize>,
    /// Whether the file has no header to say that it lists nodes.
    pub is_headerless: bool,
}

impl NodeList {
    /// Reads a [decoded](encoding::decode) file: a table under a header, or else a list of names.
    pub fn read(text: &str) -> anyhow::Result<Self> {
        names::refuse_status_pages(text)?;
        let text = table::without_comments(text);
        table::read(&text).unwrap_or_else(|| names::read(&text))
    }

    /// Adds a note unless it is there already. `line` is 0 for a note on the whole file.
    pub fn note(&mut self, line: usize, note: impl std::fmt::Display) {
        let note = match (self.notes.len(), line) {
            (MOST_NOTES, _) => "there is more to note, which is left out".to_owned(),
            (_, 0) => note.to_string(),
            _ => format!("line {line}: {note}"),
        };
        if self.notes.len() <= MOST_NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Adds a node from a line, counted from 1. The line is 0 if it is not known.
    pub fn push(&mut self, node: Node, line: usize) -> anyhow::Result<()> {
        let (name, has_room) = (node.name(), self.nodes.len() < MAX_NODES);
        ensure!(has_room, "this is past the limit of {} nodes", text::count(MAX_NODES));
        match self.lines.insert(name.to_owned(), line) {
            Some(0) => bail!("{name:?} is listed twice; rename or drop one"),
            Some(first) => bail!("{name:?} is already on line {first}; rename or drop one"),
            None => self.nodes.push(node),
        }
        Ok(())
    }
}

/// What to tell a user whose file has a variable or a placeholder.
pub const RENDER: &str =
    "if this is a template or takes variables, give the file with their values filled in";

/// Refuses a word that is a template's placeholder.
pub fn ensure_rendered(word: &str) -> anyhow::Result<()> {
    let is_placeholder = word.starts_with('$')
        || ["${", ":$", "{{", "{%", "<%"].iter().any(|mark| word.contains(mark));
    ensure!(!is_placeholder, "{word:?} is not known here; {RENDER}");
    Ok(())
}
