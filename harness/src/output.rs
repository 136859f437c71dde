//! Writing files whole or not at all.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Context;
use tempfile::NamedTempFile;

/// A folder that is known to take files, so that a long run does not end by failing to save.
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder if need be, and tries a file in it.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        let usable = std::fs::create_dir_all(path).and_then(|()| NamedTempFile::new_in(path));
        usable.with_context(|| format!("cannot write to the folder {}", path.display()))?;
        Ok(Self(path.to_owned()))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Writes one file, and returns its path.
    pub fn write(&self, name: &str, content: &str) -> anyhow::Result<PathBuf> {
        let path = self.0.join(name);
        write(&path, content)?;
        Ok(path)
    }
}

/// Writes beside the file and then renames, so that a failure leaves the old file as it was.
pub fn write(path: &Path, content: &str) -> anyhow::Result<()> {
    let attempt = || -> std::io::Result<()> {
        let mut builder = tempfile::Builder::new();
        // A temporary file is private by default, and a page has to be served.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let mut file = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(content.as_bytes())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}
