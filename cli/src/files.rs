//! Opening the files that a command was given, and reading them within their limits.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
pub use ringlab_harness::output::{Folder, reserve, write};

/// Where pages go unless `--out` says otherwise.
pub const DEFAULT_OUT: &str = "ringlab-report";

/// What to call a path in a message.
pub fn label(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether two paths lead to one file.
pub fn is_same(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

pub fn ensure_one_stdin<const N: usize>(paths: [Option<&PathBuf>; N]) -> anyhow::Result<()> {
    let piped = paths.into_iter().flatten().filter(|path| is_stdin(path)).count();
    ensure!(piped < 2, "only one file can come from standard input");
    Ok(())
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> anyhow::Result<Box<dyn Read>> {
    if is_stdin(path) {
        return Ok(Box::new(std::io::stdin().lock()));
    }
    ensure!(!path.is_dir(), "{}: it is a folder; name a file", path.display());
    Ok(Box::new(File::open(path).with_context(|| format!("cannot open {}", path.display()))?))
}

/// Reads a whole file of at most `limit` bytes. `kind` is what the refusal calls it.
pub fn read(path: &Path, limit: usize, kind: &str) -> anyhow::Result<Vec<u8>> {
    let refusal =
        || format!("{}: it is past the limit of {} MiB for {kind}", label(path), limit >> 20);
    let reader = open(path)?;
    ensure!(path.metadata().map_or(0, |about| about.len()) <= limit as u64, refusal());
    let mut bytes = Vec::new();
    reader
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", label(path)))?;
    ensure!(bytes.len() <= limit, refusal());
    Ok(bytes)
}
