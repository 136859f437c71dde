//! The keys file that a command was given.

use std::borrow::Cow;
use std::path::Path;

use ringlab_cluster::input::{Placed, read_keys};

use crate::{files, terminal};

/// Calls `each` with the keys of each block of the file as it arrives.
pub fn read(path: &Path, each: impl FnMut(&[&[u8]]) -> anyhow::Result<()>) -> anyhow::Result<()> {
    read_keys(files::open(path)?, &files::label(path), each)
}

/// The part of each key that the placement's system hashes. A key may be a whole request.
pub fn hashed<'a>(placed: &Placed, keys: &[&'a [u8]]) -> anyhow::Result<Vec<Cow<'a, [u8]>>> {
    keys.iter().find_map(|key| placed.key.caveat(key)).into_iter().for_each(terminal::note);
    keys.iter().map(|key| placed.key.hashed(key)).collect()
}

/// The error for a file without keys, from a command that needs some.
pub fn none_in(path: &Path) -> String {
    format!("{}: it has no keys; write one to a line", files::label(path))
}
