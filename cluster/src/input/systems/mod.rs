//! The files of real systems. Each sets the scheme and its options as well as the nodes.
//!
//! Each reader knows which settings are harmless. Any other that bears on the chosen pool is
//! modelled, noted or refused by name.

mod envoy;
mod haproxy;
mod nginx;
mod nodetool;
mod redis;
mod twemproxy;

use anyhow::anyhow;
use ringlab::Scheme;

use super::{Cluster, Hints, code_lines, tree};

/// The reader of one system's files.
pub(super) struct System {
    pub(super) name: &'static str,
    recognise: fn(&str) -> bool,
    pub(super) read: fn(&str, Hints<'_>) -> anyhow::Result<Cluster>,
    /// The line that starts a file of this name, where several stand in one text.
    pub(super) heading: fn(&str) -> String,
    /// Whether one of its files can include another that is not recognised by itself.
    pub(super) has_includes: bool,
}

const PLAIN: System = System {
    name: "",
    recognise: |_| false,
    read: redis::read,
    heading: |_| String::new(),
    has_includes: false,
};
const YAML: System = System { heading: |_| tree::DOCUMENT_SEPARATOR.to_owned(), ..PLAIN };

static SYSTEMS: [System; 6] = [
    System { name: "Redis", recognise: redis::recognise, read: redis::read, ..PLAIN },
    System { name: "Cassandra", recognise: nodetool::recognise, read: nodetool::read, ..PLAIN },
    System { name: "Envoy", recognise: envoy::recognise, read: envoy::read, ..YAML },
    System {
        name: "nginx",
        recognise: nginx::recognise,
        read: nginx::read,
        heading: nginx::heading,
        has_includes: true,
    },
    System { name: "HAProxy", recognise: haproxy::recognise, read: haproxy::read, ..PLAIN },
    System { name: "twemproxy", recognise: twemproxy::recognise, read: twemproxy::read, ..YAML },
];

/// The system that a text belongs to, if any.
pub(super) fn recognise(text: &str) -> Option<&'static System> {
    SYSTEMS.iter().find(|system| (system.recognise)(text))
}

fn scheme_of(name: &str, options: &[(&str, String)]) -> anyhow::Result<Option<Scheme>> {
    let mut scheme: Scheme = name.parse()?;
    options.iter().try_for_each(|(option, value)| scheme.set(option, value))?;
    Ok(Some(scheme))
}

fn unmodelled(setting: impl std::fmt::Display, remedy: &str) -> anyhow::Error {
    anyhow!("`{setting}` changes where keys go, and is not modelled; {remedy}")
}

/// The remedy for a setting that works on top of the hash.
const REMOVE: &str = "take it out of a copy of the file to see placement without it";

/// The note for a setting that a reader has never heard of.
fn unknown(setting: &str) -> String {
    format!("`{setting}` is unknown to ringlab, and is taken not to change where keys go")
}

/// The note for a setting that passes a busy server over.
fn spills(setting: &str) -> String {
    format!("under `{setting}` a busy server's keys go to others; this is each key's first choice")
}

/// The note for a setting that changes a request before it is hashed.
fn rewrites(setting: &str) -> String {
    format!("`{setting}` may change the key before it is hashed; give each key as it is afterwards")
}

/// Whether a word is among those of a list that is separated by spaces. There, `*` ends a prefix.
fn among(list: &str, word: &str) -> bool {
    let fits = |known: &str| {
        known.strip_suffix('*').map_or(known == word, |start| word.starts_with(start))
    };
    list.split_whitespace().any(fits)
}

/// Whether a line was pasted along with a command's output: a prompt, with or without the command.
fn is_prompt(line: &str, command: &str) -> bool {
    line.to_lowercase().contains(command)
        || line.trim_end().ends_with(['$', '#', '>', '%']) && line.split_whitespace().count() <= 3
}
