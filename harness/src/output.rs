//! Writing files whole or not at all, and one writer at a time.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, ensure};

/// A folder that is known to take files, so that a long run does not end by failing to save.
///
/// From its first write until it is dropped, other runs wait to write there, so their files do not mix.
pub struct Folder(PathBuf, OnceLock<Option<File>>);

impl Folder {
    /// Makes the folder if need be, and tries a file in it.
    pub fn create(path: &Path) -> anyhow::Result<Self> {
        ensure!(
            path != Path::new("-"),
            "a folder of pages cannot go to standard output; name a folder"
        );
        let usable = fs::create_dir_all(path).and_then(|()| tempfile::tempfile_in(path));
        usable.with_context(|| format!("cannot write to the folder {}", path.display()))?;
        Ok(Self(path.to_owned(), OnceLock::new()))
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// Waits until no other run is writing here, and keeps them out from then on.
    pub fn reserve(&self) {
        self.1.get_or_init(|| lock(&self.0));
    }

    /// Writes one file, and returns its path.
    pub fn write(&self, name: &str, content: &str) -> anyhow::Result<PathBuf> {
        self.reserve();
        let path = self.0.join(name);
        write(&path, content)?;
        Ok(path)
    }
}

/// Takes a folder's advisory lock, where the system has such locks. A file is replaced when it is written, so
/// a lock on the file itself would not last.
fn lock(folder: &Path) -> Option<File> {
    File::open(folder).ok().filter(|folder| folder.lock().is_ok())
}

/// Keeps other writers of a file waiting until the result is dropped, so that it can be read and then replaced.
pub fn reserve(path: &Path) -> Option<File> {
    lock(folder_of(&link_target(path)))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a path leads by symbolic links, whether or not a file is there yet.
fn link_target(path: &Path) -> PathBuf {
    let next = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(40).last().unwrap_or_default()
}

/// Writes beside the file and then renames, so that a failure leaves the old file as it was. The file keeps
/// its mode, and its owner if that may be set. A link stays a link, and a pipe or a device is written to.
pub fn write(path: &Path, content: &str) -> anyhow::Result<()> {
    let attempt = || -> io::Result<()> {
        let old = match path.metadata() {
            Ok(old) if !old.is_file() => return fs::write(path, content),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            old => old.ok(),
        };
        let target = link_target(path);
        let fill = |mut file: &File| {
            old.iter().try_for_each(|old| copy_access(old, file))?;
            file.write_all(content.as_bytes()).and_then(|()| file.sync_all())
        };
        let temporary = match filled_without_a_name(folder_of(&target), fill) {
            Some(temporary) => temporary,
            None => {
                let create = |path: &Path| File::create_new(path);
                let file = tempfile::Builder::new().make_in(folder_of(&target), create)?;
                fill(file.as_file())?;
                file.into_temp_path()
            }
        };
        Ok(temporary.persist(target)?)
    };
    attempt().with_context(|| format!("cannot write {}", path.display()))
}

fn copy_access(old: &Metadata, new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but anyone may choose among their own groups.
        _ = fchown(new, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(new, None, Some(old.gid())));
    }
    new.set_permissions(old.permissions())
}

/// Fills a file that gets its temporary name only when it is whole, so that a signal leaves nothing behind.
/// It gives `None` if that fails for any reason, and the caller then tries the ordinary way.
#[cfg(target_os = "linux")]
fn filled_without_a_name(
    folder: &Path,
    fill: impl Fn(&File) -> io::Result<()>,
) -> Option<tempfile::TempPath> {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags, linkat, open};

    let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
    let file = File::from(open(folder, flags, Mode::from(0o666)).ok()?);
    fill(&file).ok()?;
    let unnamed = format!("/proc/self/fd/{}", file.as_raw_fd());
    let link = |name: &Path| Ok(linkat(CWD, &unnamed, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
    Some(tempfile::Builder::new().make_in(folder, link).ok()?.into_temp_path())
}

#[cfg(not(target_os = "linux"))]
fn filled_without_a_name(
    _: &Path,
    _: impl Fn(&File) -> io::Result<()>,
) -> Option<tempfile::TempPath> {
    None
}

#[cfg(test)]
#[cfg(target_os = "linux")]
mod tests {
    use super::*;

    #[test]
    fn a_file_has_no_name_while_it_is_written() {
        let folder = tempfile::tempdir().unwrap();
        let names = || folder.path().read_dir().unwrap().count();
        let whole = filled_without_a_name(folder.path(), |mut file| write!(file, "{}", names()));
        assert_eq!(fs::read_to_string(whole.unwrap()).unwrap(), "0");
    }

    #[test]
    fn a_folder_is_one_runs_from_its_first_write_to_its_last() {
        let folder = tempfile::tempdir().unwrap();
        let is_free = || File::open(folder.path()).unwrap().try_lock().is_ok();
        let run = Folder::create(folder.path()).unwrap();
        assert!(is_free());
        run.write("page", "text").unwrap();
        assert!(!is_free());
    }
}
