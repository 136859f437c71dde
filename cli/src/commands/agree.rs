use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::ensure;
use ringlab_cluster::review::{self, Disagreement};
use ringlab_harness::text::{self, printable};

use crate::source::Choice;
use crate::terminal::BOLD;
use crate::{files, terminal};

/// Say whether several hosts' files route alike, and if not, what differs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab agree host-a.json host-b.json host-c.json
  ringlab agree --pool images lb1/nginx.conf lb2/nginx.conf

Exits with 1 if any file routes a key differently from the first.")]
pub struct Agree {
    /// Nodes files of any kind; each is compared with the first
    #[arg(value_name = "FILE", num_args = 2.., required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    choice: Choice,

    /// Compare each key's set of this many replicas, as well as its owner
    #[arg(long, value_name = "N", default_value = "1")]
    replicas: NonZeroUsize,
}

impl Agree {
    pub fn run(self) -> anyhow::Result<()> {
        let first = self.choice.load(&self.files[0])?;
        ensure!(
            !first.scheme.is_process_local(),
            "no two processes agree under ahash; choose another hash"
        );
        let compare = |path: &PathBuf| {
            Ok(review::disagreement(&first, &self.choice.load(path)?, self.replicas.get()))
        };
        let found = self.files[1..].iter().map(compare).collect::<anyhow::Result<Vec<_>>>()?;
        let apart =
            found.iter().filter(|found| found.share > 0.0 || found.hash_other_things).count();
        let failure = format!("the first file disagrees with {apart} of the other {}", found.len());
        super::conclude((apart > 0).then_some(failure), self.print(&found))
    }

    fn print(&self, found: &[Disagreement]) -> anyhow::Result<()> {
        let mut out = terminal::stdout();
        let name = |at: usize| printable(&files::label(&self.files[at])).into_owned();
        for (at, found) in found.iter().enumerate() {
            let (ours, first, basis) = (name(at + 1), name(0), terminal::basis(found.samples));
            if found.hash_other_things {
                writeln!(
                    out,
                    "{BOLD}{ours}{BOLD:#} hashes another part of a request than {first}"
                )?;
            } else if found.share > 0.0 {
                let share = text::percent(found.share);
                writeln!(
                    out,
                    "{BOLD}{ours}{BOLD:#} routes {share} of the keys differently from {first} ({basis})"
                )?;
            } else {
                writeln!(out, "{BOLD}{ours}{BOLD:#} routes like {first} ({basis})")?;
            }
            for difference in &found.differences {
                writeln!(out, "  {}", printable(difference))?;
            }
        }
        Ok(out.flush()?)
    }
}
