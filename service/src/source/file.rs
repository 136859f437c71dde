//! A file that is looked at again and again. Polling follows links and network mounts, where notification does not.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use ringlab::nodes_file::{MAX_FILE_BYTES, NodeList, encoding};
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::Update;
use crate::Error;

const INTERVAL: Duration = Duration::from_millis(100);
const MOST_BYTES: u64 = MAX_FILE_BYTES as u64;

/// Looks after which a file is read even so, since a coarse clock can hide a write.
const LOOKS_BETWEEN_READS: u32 = 20;

/// Where a path leads, its length and its time; `None` if it leads to no file.
type Stamp = Option<(PathBuf, u64, SystemTime)>;

#[derive(Debug)]
pub(super) struct Watched {
    path: PathBuf,
    /// The last look, and how many before it were the same.
    seen: Option<(Stamp, u32)>,
    /// What was last passed on.
    content: Option<Result<Vec<u8>, String>>,
}

fn stamp(path: &Path) -> Stamp {
    let about = path.metadata().ok().filter(|about| about.is_file())?;
    Some((path.canonicalize().ok()?, about.len(), about.modified().ok()?))
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe would wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    match File::open(path)?.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 {
        ..=MOST_BYTES => Ok(bytes),
        _ => Err(io::Error::other("it is past the limit of 64 MiB")),
    }
}

impl Watched {
    pub(super) fn new(path: PathBuf) -> Self {
        Self { path, seen: None, content: None }
    }

    pub(super) async fn next(&mut self) -> Result<Update, Error> {
        loop {
            if self.seen.is_some() {
                sleep(INTERVAL).await;
            }
            let mut this = std::mem::replace(self, Self::new(self.path.clone()));
            let looked = spawn_blocking(move || (this.look(), this)).await;
            let (found, this) = looked.map_err(|error| Error::Unavailable(error.to_string()))?;
            *self = this;
            if let Some(found) = found {
                return found;
            }
        }
    }

    /// What the file says, if it has settled on something new.
    fn look(&mut self) -> Option<Result<Update, Error>> {
        let now = stamp(&self.path);
        let same = self.seen.take().filter(|(last, _)| *last == now);
        let alike = same.map_or(0, |(_, alike)| alike % LOOKS_BETWEEN_READS + 1);
        self.seen = Some((now.clone(), alike));
        let content = (alike == 1).then(|| read(&self.path).map_err(|error| error.to_string()))?;
        if stamp(&self.path) != now || self.content.as_ref() == Some(&content) {
            return None;
        }
        let path = self.path.display();
        Some(match self.content.insert(content) {
            Ok(bytes) => parse(bytes).map_err(|reason| Error::Invalid(format!("{path}: {reason}"))),
            Err(reason) => Err(Error::Unavailable(format!("cannot read {path}: {reason}"))),
        })
    }
}

fn parse(bytes: &[u8]) -> Result<Update, String> {
    let file = encoding::decode(bytes).map_err(|error| format!("{error:#}"))?;
    if file.text.trim_start().starts_with('{') && file.note.is_none() {
        let snapshot = serde_json::from_str(&file.text);
        return snapshot
            .map(Update::Snapshot)
            .map_err(|error| format!("it is not a snapshot: {error}"));
    }
    let list = NodeList::read(&file.text).map_err(|error| format!("{error:#}"))?;
    // A bare word could be an error message that was saved in place of the list.
    let is_word = |name: &&str| name.chars().all(|c| c.is_ascii_alphabetic() || c == '_');
    let word =
        list.nodes.iter().map(ringlab::Node::name).find(is_word).filter(|_| list.is_headerless);
    let word = word.map(|word| {
        format!(
            "line {}: {word:?} may be no host; start with the header \"name\"",
            list.lines[word]
        )
    });
    match file.note.into_iter().chain(list.notes).chain(word).next() {
        Some(doubt) => {
            Err(format!("a service takes only a file that leaves no doubt, and here {doubt}"))
        }
        None => Ok(Update::Nodes(list.nodes)),
    }
}
