//! The keys file that a command was given.

use std::borrow::Cow;
use std::path::Path;

use ringlab_cluster::input::{Placed, read_keys};

use ringlab_harness::text;

use crate::{files, terminal};

/// Calls `each` with the keys of each block of the file as it arrives.
pub fn read(path: &Path, each: impl FnMut(&[&[u8]]) -> anyhow::Result<()>) -> anyhow::Result<()> {
    read_keys(files::open(path)?, &files::label(path), each)
}

/// The most of a keys file that is held in memory, in keys and in bytes.
const MOST_HELD: (usize, usize) = (1 << 20, 64 << 20);

/// The keys at the start of a file, of which there must be some.
pub fn first(path: &Path) -> anyhow::Result<Vec<Box<[u8]>>> {
    let (mut kept, mut bytes, mut seen) = (Vec::new(), 0, 0);
    read(path, |keys| {
        for &key in keys {
            (seen, bytes) = (seen + 1, bytes + key.len());
            kept.extend((seen <= MOST_HELD.0 && bytes <= MOST_HELD.1).then(|| key.into()));
        }
        Ok(())
    })?;
    anyhow::ensure!(!kept.is_empty(), none_in(path));
    if kept.len() < seen {
        terminal::note(&format!("only the first {} keys are used", text::count(kept.len())));
    }
    Ok(kept)
}

/// The part of each key that the placement's system hashes. A key may be a whole request. If a program places
/// the keys, it is asked about them now, for this many replicas.
pub fn hashed<'a>(
    placed: &Placed,
    keys: &[&'a [u8]],
    replicas: usize,
) -> anyhow::Result<Vec<Cow<'a, [u8]>>> {
    placed.prefetch(keys, replicas)?;
    keys.iter()
        .find_map(|key| placed.key.caveat(key))
        .iter()
        .for_each(|caveat| terminal::note(caveat));
    keys.iter().map(|key| placed.key.hashed(key)).collect()
}

/// The error for a file without keys, from a command that needs some.
pub fn none_in(path: &Path) -> String {
    format!("{}: it has no keys; write one to a line", files::label(path))
}
