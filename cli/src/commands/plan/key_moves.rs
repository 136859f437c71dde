//! The user's keys that move, kept in a temporary file so that any number of them fits in memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

use anyhow::Context;
use ringlab_cluster::review::Route;

/// A key, and the copy of it that has to be made.
pub(super) type KeyMove = (Box<[u8]>, Route);

/// Each move is three words and then the key: its length, and both ends as an index plus one, or 0 for none.
pub(super) struct MoveLog(BufWriter<File>);

impl MoveLog {
    pub(super) fn new() -> anyhow::Result<Self> {
        let file = tempfile::tempfile()
            .context("cannot make a temporary file for the keys; set TMPDIR")?;
        Ok(Self(BufWriter::new(file)))
    }

    pub(super) fn push(&mut self, key: &[u8], (from, to): Route) -> anyhow::Result<()> {
        let [from, to] = [from, to].map(|end| end.map_or(0, |index| index + 1));
        let words = [key.len(), from, to].map(|word| (word as u32).to_le_bytes());
        let written = self.0.write_all(words.as_flattened()).and_then(|()| self.0.write_all(key));
        written.context("cannot keep the keys in a temporary file; set TMPDIR, or use --format csv")
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }

    /// Reads back all that has been flushed.
    pub(super) fn read(&self) -> io::Result<impl Iterator<Item = io::Result<KeyMove>>> {
        let mut file = BufReader::new(self.0.get_ref());
        file.rewind()?;
        let mut next = move || {
            if file.fill_buf()?.is_empty() {
                return Ok(None);
            }
            let mut words = [[0; 4]; 3];
            file.read_exact(words.as_flattened_mut())?;
            let [length, from, to] = words.map(|word| u32::from_le_bytes(word) as usize);
            let mut key = vec![0; length];
            file.read_exact(&mut key)?;
            Ok(Some((key.into(), (from.checked_sub(1), to.checked_sub(1)))))
        };
        Ok(std::iter::from_fn(move || next().transpose()))
    }
}
