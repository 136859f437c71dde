use std::io::Write;
use std::iter::{once, repeat};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{bail, ensure};
use ringlab_cluster::review::{self, Disagreement};
use ringlab_harness::text::{self, printable};

use crate::programs::TimeLimit;
use crate::source::Choice;
use crate::terminal::BOLD;
use crate::{files, progress, terminal};

/// Say whether several hosts' files route alike, and if not, what differs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab agree host-a.json host-b.json host-c.json
  ringlab agree --pool images lb1/nginx.conf lb2/nginx.conf
  ringlab agree nodes.csv --external 'python3 ring.py' --external 'node ring.js'

Exits with 1 if any routes a key differently from the first.")]
pub struct Agree {
    /// Nodes files of any kind; each is compared with the first
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    choice: Choice,

    /// Ask this program in place of a scheme: one for all the files, one for each, or several on one file.
    /// One program on one file is compared with the file's scheme
    #[arg(long, value_name = "COMMAND")]
    external: Vec<String>,

    #[command(flatten)]
    timeout: TimeLimit,

    /// Compare each key's set of this many replicas, as well as its owner
    #[arg(long, value_name = "N", default_value = "1")]
    replicas: NonZeroUsize,
}

impl Agree {
    /// Each file that is compared, with the program that places its keys if there is one.
    fn sides(&self) -> anyhow::Result<Vec<(&PathBuf, Option<&str>)>> {
        let commands = self.external.iter().map(|command| Some(command.as_str()));
        let sides: Vec<_> = match (&self.files[..], self.external.len()) {
            ([_], 0) => {
                bail!("there is nothing to compare: name a second FILE, or give --external")
            }
            (files, 0) => files.iter().zip(repeat(None)).collect(),
            ([file], 1) => return Ok(repeat(file).zip(once(None).chain(commands)).collect()),
            ([file], _) => repeat(file).zip(commands).collect(),
            (files, programs) if programs == 1 || programs == files.len() => {
                files.iter().zip(commands.cycle()).collect()
            }
            (files, programs) => bail!(
                "{programs} programs cannot be matched with {} files; give one, or one for each",
                files.len()
            ),
        };
        ensure!(
            self.external.is_empty() || self.choice.scheme.is_none(),
            "--scheme is not used, since programs place all the keys"
        );
        Ok(sides)
    }

    pub fn run(self) -> anyhow::Result<()> {
        let (sides, mut names) = (self.sides()?, Vec::new());
        let mut load = |&(path, command): &(&PathBuf, Option<&str>)| {
            let mut placed =
                self.choice.load_for(path, command, &self.timeout, self.replicas.get())?;
            progress::during("preparing", || placed.take_sample(self.replicas.get()))?;
            names.push(match self.external.is_empty() {
                true => files::label(path),
                false => format!("{} on {}", placed.label(false), files::label(path)),
            });
            anyhow::Ok(placed)
        };
        let first = load(&sides[0])?;
        ensure!(
            !first.scheme.is_process_local(),
            "no two processes agree under ahash; choose another hash"
        );
        let compare = |side| {
            let other = load(side)?;
            Ok(progress::during("comparing", || {
                review::disagreement(&first, &other, self.replicas.get())
            }))
        };
        let found = sides[1..].iter().map(compare).collect::<anyhow::Result<Vec<_>>>()?;
        let apart =
            found.iter().filter(|found| found.share > 0.0 || found.hash_other_things).count();
        let failure = format!("the first file disagrees with {apart} of the other {}", found.len());
        super::conclude((apart > 0).then_some(failure), Self::print(&names, &found))
    }

    fn print(names: &[String], found: &[Disagreement]) -> anyhow::Result<()> {
        let mut out = terminal::stdout();
        let name = |side: usize| printable(&names[side]);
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
