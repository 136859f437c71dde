use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::ensure;

use ringlab_cluster::input::{MAX_KEY_BYTES, Placed};
use ringlab_cluster::review::Explainer;
use ringlab_harness::text::printable;

use crate::source::{self, Source};
use crate::{files, keys};

/// Print the node, or the replicas, of each key: key<TAB>node[,node...]
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab route --nodes nodes.csv user:42 user:43
  ringlab route --nodes nodes.csv --scheme maglev --replicas 3 --keys keys.txt
  ringlab route --nodes nginx.conf --explain /img/1.png
  ringlab route --nodes nodes.csv --external 'python3 ring.py' user:42")]
pub struct Route {
    #[command(flatten)]
    source: Source,

    #[command(flatten)]
    program: source::Program,

    /// How many distinct nodes to give for each key, the owner first
    #[arg(long, value_name = "N", default_value = "1")]
    replicas: NonZeroUsize,

    /// Also show the hash, the neighbouring points, and each node that was skipped and why
    #[arg(long, conflicts_with = "external")]
    explain: bool,

    /// Read keys from this file, one to a line; - is standard input
    #[arg(long, value_name = "FILE", conflicts_with = "key")]
    keys: Option<PathBuf>,

    /// Keys to route [default: those on standard input]
    key: Vec<OsString>,
}

impl Route {
    pub fn run(self) -> anyhow::Result<()> {
        let given = self.keys.is_some() || !self.key.is_empty();
        ensure!(given || !io::stdin().is_terminal(), "no keys: name some, or give --keys FILE");
        let path = self.keys.unwrap_or_else(|| "-".into());
        files::ensure_one_stdin([Some(&self.source.nodes), self.key.is_empty().then_some(&path)])?;

        let placed = self.program.load(&self.source, self.replicas.get())?;
        let mut router = Router::new(&placed, source::replicas(&placed, self.replicas));
        router.explainer = self.explain.then(|| Explainer::new(&placed)).transpose()?;
        let mut route = |keys: &[&[u8]]| router.route(keys);
        if self.key.is_empty() {
            return keys::read(&path, route);
        }
        let keys: Vec<&[u8]> = self.key.iter().map(|key| key.as_encoded_bytes()).collect();
        ensure!(
            keys.iter().all(|key| key.len() <= MAX_KEY_BYTES),
            "a key is past the limit of 1 MiB"
        );
        route(&keys)
    }
}

struct Router<'a> {
    placed: &'a Placed,
    replicas: usize,
    explainer: Option<Explainer<'a>>,
    names: Vec<String>,
    /// In a pipe a key's bytes pass as they are; a terminal would obey some of them.
    to_terminal: bool,
    indexes: Vec<usize>,
    lines: Vec<u8>,
}

impl<'a> Router<'a> {
    fn new(placed: &'a Placed, replicas: usize) -> Self {
        Self {
            placed,
            replicas,
            explainer: None,
            names: placed.nodes.iter().map(|node| printable(node.name()).into_owned()).collect(),
            to_terminal: io::stdout().is_terminal(),
            indexes: Vec::new(),
            lines: Vec::new(),
        }
    }

    fn route(&mut self, keys: &[&[u8]]) -> anyhow::Result<()> {
        let placement = self.placed.answers();
        for keys in keys.chunks((4096 / self.replicas).max(1)) {
            self.indexes.resize(keys.len() * self.replicas, 0);
            let parts = (!self.placed.key.takes_all() || self.placed.external.is_some())
                .then(|| keys::hashed(self.placed, keys, self.replicas))
                .transpose()?;
            let parts: Option<Vec<&[u8]>> =
                parts.as_ref().map(|parts| parts.iter().map(AsRef::as_ref).collect());
            let parts = parts.as_deref().unwrap_or(keys);
            if self.replicas == 1 {
                self.placed.owners(parts, &mut self.indexes);
            }
            self.lines.clear();
            for ((key, part), indexes) in
                keys.iter().zip(parts).zip(self.indexes.chunks_mut(self.replicas))
            {
                let found = if self.replicas == 1 {
                    1
                } else {
                    placement.replicas_of_hash(placement.hash_key(part), indexes)
                };
                let indexes = &indexes[..found];
                if self.to_terminal {
                    self.lines
                        .extend_from_slice(printable(&String::from_utf8_lossy(key)).as_bytes());
                } else {
                    self.lines.extend_from_slice(key);
                }
                for (place, &index) in indexes.iter().enumerate() {
                    self.lines.push(if place == 0 { b'\t' } else { b',' });
                    self.lines.extend_from_slice(self.names[index].as_bytes());
                }
                self.lines.push(b'\n');
                if let Some(explainer) = &self.explainer {
                    let cut =
                        (part != key).then(|| ("hashed part", part.escape_ascii().to_string()));
                    for (heading, line) in cut.into_iter().chain(explainer.explain(part, indexes)) {
                        writeln!(self.lines, "  {heading:13} {}", printable(&line))?;
                    }
                }
            }
            io::stdout().lock().write_all(&self.lines)?;
        }
        Ok(())
    }
}
