mod data;
mod key_moves;
mod show;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bytesize::ByteSize;
use ringlab_cluster::change::Resize;
use ringlab_cluster::input::Placed;
use ringlab_cluster::review::{self, Route, Transfers};
use ringlab_harness::text;

use crate::files::{self, Folder};
use crate::output::{Csv, Format};
use crate::programs::KEEPER;
use crate::source::{self, Choice, Edits};
use crate::{keys, progress, terminal};
use key_moves::{KeyMove, MoveLog};

/// Show what moves between two sets of nodes, or two schemes, before it moves
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ringlab plan --from nodes.csv --add cache-d,weight=2 --data 20TB
  ringlab plan --from old.csv --to new.csv --replicas 3 --format csv > ranges.csv
  ringlab plan --from nginx.conf --to-scheme simd-ring --keys uris.txt
  ringlab plan --from old.cfg --to new.cfg --max-moved 15%
  ringlab plan --from nodes.csv --external 'python3 ring.py' --to-external 'node ring.js'


CSV has a row for each range that moves; with --keys, for each key that moves.")]
pub struct Plan {
    /// The nodes now, in any kind of nodes file
    #[arg(long, value_name = "FILE")]
    from: PathBuf,

    /// The nodes afterwards [default: the same file]
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,

    #[command(flatten)]
    edits: Edits,

    #[command(flatten)]
    choice: Choice,

    /// The scheme afterwards, built afresh [default: the same, with its history]
    #[arg(long, value_name = "SCHEME")]
    to_scheme: Option<String>,

    #[command(flatten)]
    program: source::Program,

    /// The program that places the keys afterwards [default: that of --external, built afresh]
    #[arg(long, value_name = "COMMAND", conflicts_with = "to_scheme")]
    to_external: Option<String>,

    /// Count the copies to stream when each key has this many replicas [default: the scheme's rf, or 1]
    #[arg(long, value_name = "N")]
    replicas: Option<NonZeroUsize>,

    /// This name is on a new machine afterwards, which needs all of its data; may be repeated
    #[arg(long, value_name = "NAME")]
    new_machine: Vec<String>,

    /// Say which of these keys move, one to a line
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,

    /// The size of one copy of all the data, such as 20TB or 512GiB
    #[arg(long, value_name = "SIZE")]
    data: Option<ByteSize>,

    /// Exit with 1 if more changes its first owner than this: 0.1 or 10%; of --keys, if given
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    max_moved: Option<f64>,

    /// Exit with 1 if the copies to stream are more than this part of all that is stored
    #[arg(long, value_name = "FRACTION", value_parser = fraction)]
    max_copied: Option<f64>,

    /// How to print
    #[arg(long, default_value = "table")]
    format: Format,

    /// Also write a page, with the ring before and after, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn fraction(text: &str) -> anyhow::Result<f64> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let fraction = number.trim().parse().ok().map(|number: f64| number / whole);
    fraction
        .filter(|fraction| (0.0..=1.0).contains(fraction))
        .context("write a fraction up to 1, or a percentage such as 10%")
}

/// The command's results, which it prints as a table, CSV, JSON or a page.
struct Findings {
    before: Placed,
    after: Placed,
    owners: Transfers,
    /// The replicas of a key afterwards and their copies, if either side has more than one.
    copies: Option<(usize, Transfers)>,
    bytes: Option<f64>,
    keys: Option<KeyMoves>,
}

/// What becomes of the user's keys.
#[derive(Default)]
struct KeyMoves {
    count: usize,
    /// How many change owner.
    moved: usize,
    /// The first copies to be made.
    listed: Vec<KeyMove>,
    /// For JSON, all of them.
    all: Option<MoveLog>,
}

impl Plan {
    pub fn run(self) -> anyhow::Result<()> {
        let edits = &self.edits.parse()?;
        let has_target =
            self.to.is_some() || self.to_scheme.is_some() || self.to_external.is_some();
        ensure!(
            has_target || !self.new_machine.is_empty() || !edits.is_empty(),
            "nothing changes: give --to, --add, --remove, --to-scheme or --to-external"
        );
        files::ensure_one_stdin([Some(&self.from), self.to.as_ref(), self.keys.as_ref()])?;
        let from = &self.choice.reading.read(&self.from)?;
        let to = self.to.as_deref().map(|path| self.choice.reading.read(path)).transpose()?;
        let (program, to_program) = (self.program.external.as_deref(), self.to_external.as_deref());
        let scheme = program.map(|_| KEEPER).or(self.choice.scheme.as_deref());
        let to_scheme = to_program.map(|_| KEEPER).or(self.to_scheme.as_deref());
        let resize = Resize { from, to: to.as_ref(), scheme, to_scheme, edits };
        let (before, after) =
            terminal::with_notes(|notes| progress::during("building", || resize.sides(notes)))?;
        let asked = self.replicas.map_or(1, NonZeroUsize::get);
        let hand_over = |placed: Placed, command: Option<&str>| {
            let mut placed = self.program.timeout.hand_over(placed, command, asked)?;
            progress::during("preparing", || placed.take_sample(asked)).map(|()| placed)
        };
        let before = hand_over(before, program)?;
        let mut after =
            hand_over(after, to_program.or(program.filter(|_| self.to_scheme.is_none())))?;
        for name in &self.new_machine {
            let is_on_both = [&before, &after]
                .iter()
                .all(|side| side.nodes.iter().any(|node| node.name() == name));
            ensure!(
                is_on_both,
                "--new-machine {name}: no node has that name both before and after"
            );
        }
        after.new_machines.clone_from(&self.new_machine);
        let other_key = review::other_key(&before, &after);
        if let Some(difference) = &other_key {
            terminal::note(&format!(
                "the files hash different things ({difference}), so more may move than the figures \
                 for all keys say; give requests with --keys"
            ));
        }
        review::readdressed(&before, &after).iter().for_each(|note| terminal::note(note));
        let folder = self.out.as_deref().map(Folder::create).transpose()?;
        // A cluster that shrinks to fewer nodes than replicas, or changes its rf, has another number afterwards.
        let replicas = source::copies(&after, self.replicas)?;
        let held = self.replicas.map(NonZeroUsize::get).or(review::replication_factor(&before));
        let replicas = [held.unwrap_or(replicas).clamp(1, before.nodes.len()), replicas];
        let mut findings = progress::during("finding what moves", || Findings {
            owners: Transfers::of(&before, &after, [1, 1]),
            copies: (replicas != [1, 1])
                .then(|| (replicas[1], Transfers::of(&before, &after, replicas))),
            bytes: self.data.map(|size| size.as_u64() as f64),
            keys: None,
            before,
            after,
        });
        findings.cautions().iter().for_each(|caution| terminal::note(caution));
        // Rows are of first owners unless --replicas is given, whatever the scheme states.
        let listed = if self.replicas.is_some() { replicas } else { [1, 1] };
        if listed != replicas && (self.format == Format::Csv || self.keys.is_some()) {
            terminal::note(&format!(
                "the rows are of first owners; give --replicas {} for those of every copy",
                replicas[0].max(replicas[1])
            ));
        }
        let follow = |path: &Path| match self.format {
            Format::Csv => self.follow_keys(&findings, path, listed),
            _ => progress::during("reading the keys", || self.follow_keys(&findings, path, listed)),
        };
        findings.keys = self.keys.as_deref().map(follow).transpose()?;

        let moved = findings
            .keys
            .as_ref()
            .map_or(findings.owners.total, |keys| keys.moved as f64 / keys.count as f64);
        let failure = self.max_moved.filter(|&most| moved > most + 1e-12).map(|most| {
            let [moved, most] = [moved, most].map(text::percent);
            format!("{moved} of the keys move, over --max-moved {most}")
        });
        let unknown = other_key.filter(|_| self.max_moved.is_some() && self.keys.is_none());
        let failure = failure
            .or(unknown.map(|_| "how many keys move cannot be known without --keys".to_owned()));
        let failures = Vec::from_iter(failure.into_iter().chain(self.check_copies(&findings)));
        let page = folder
            .map(|folder| super::write_page(findings.page(), &failures, &folder))
            .transpose()?;
        let printed = match self.format {
            Format::Table => findings.print(page.as_deref()),
            Format::Json => findings.json(),
            Format::Csv if self.keys.is_some() => Ok(()),
            Format::Csv => {
                findings.csv(if listed != [1, 1] { findings.streamed() } else { &findings.owners })
            }
        };
        super::conclude(failures, printed)
    }

    /// Gives the failure of --max-copied, or notes what a limit on first owners has let through.
    fn check_copies(&self, findings: &Findings) -> Option<String> {
        let replicas = findings.copies.as_ref().map_or(1, |(replicas, _)| *replicas);
        let copied = findings.streamed().total / replicas as f64;
        let said = format!("{} of all that is stored is copied", text::percent(copied));
        let [before, after] = [&findings.before, &findings.after].map(review::smallest_zone);
        let new_load =
            after.filter(|after| after.2 > 2.0 && before.is_none_or(|before| after.2 > before.2));
        if let Some((zone, zones, _)) = new_load.filter(|_| findings.copies.is_none()) {
            terminal::note(&format!(
                "this counts only each key's first owner; with {zones} replicas, the few nodes of {zone} hold a copy \
                 of every key, which --replicas {zones} shows"
            ));
        }
        if self.max_copied.is_none()
            && replicas > 1
            && self.max_moved.is_some_and(|most| copied > most)
        {
            terminal::note(&format!(
                "--max-moved counts only each key's first owner, and {said}; limit that with --max-copied"
            ));
        }
        let most = self.max_copied.filter(|&most| copied > most + 1e-12)?;
        Some(format!("{said}, over --max-copied {}", text::percent(most)))
    }

    /// CSV is written as the keys go by, and JSON's rows wait in a file, so that any number of them fits in memory.
    fn follow_keys(
        &self,
        findings: &Findings,
        path: &Path,
        replicas: [usize; 2],
    ) -> anyhow::Result<KeyMoves> {
        let (before, after) = (&findings.before, &findings.after);
        let (mut owners, mut copies) =
            (review::copier(before, after, [1, 1]), review::copier(before, after, replicas));
        let mut csv =
            (self.format == Format::Csv).then(|| Csv::new(&["key", "from", "to"])).transpose()?;
        let all = (self.format == Format::Json).then(MoveLog::new).transpose()?;
        let mut moves = KeyMoves { all, ..KeyMoves::default() };
        keys::read(path, |keys| {
            moves.count += keys.len();
            let (old, new) =
                (keys::hashed(before, keys, replicas[0])?, keys::hashed(after, keys, replicas[1])?);
            for (&key, parts) in
                keys.iter().zip(old.iter().zip(&new).map(|(old, new)| [&**old, new]))
            {
                let moved = owners.routes(parts);
                moves.moved += moved.len();
                for &route in if replicas == [1, 1] { moved } else { copies.routes(parts) } {
                    moves.listed.extend(
                        (moves.listed.len() < show::MOST_ROWS).then(|| (key.into(), route)),
                    );
                    moves.all.iter_mut().try_for_each(|all| all.push(key, route))?;
                    match csv.as_mut().map(|csv| findings.key_row(csv, key, route)) {
                        // The check still needs the rest of the keys.
                        Some(Err(error))
                            if self.max_moved.or(self.max_copied).is_some()
                                && crate::is_closed_pipe(&error) =>
                        {
                            csv = None
                        }
                        written => drop(written.transpose()?),
                    }
                }
            }
            Ok(())
        })?;
        ensure!(moves.count > 0, keys::none_in(path));
        csv.map(Csv::finish).transpose()?;
        moves.all.iter_mut().try_for_each(MoveLog::flush)?;
        Ok(moves)
    }
}

impl Findings {
    /// What a migration job has to stream.
    fn streamed(&self) -> &Transfers {
        self.copies.as_ref().map_or(&self.owners, |(_, copies)| copies)
    }

    /// What the figures do not say of nodes that are down.
    fn cautions(&self) -> Vec<String> {
        let is_down = |side: &Placed| side.nodes.iter().any(|node| node.is_down());
        let lost = self.streamed().without_source();
        let fallbacks = (self.copies.is_none() && self.bytes.is_some() && is_down(&self.before)).then(|| {
            "with one replica, a down node's keys count as their fallback nodes', which do not hold its data"
                .to_owned()
        });
        let unheld = (lost > 0.0).then(|| {
            format!(
                "{} of one full copy has no source, since every node that holds it is down",
                text::percent(lost)
            )
        });
        fallbacks.into_iter().chain(unheld).collect()
    }

    fn names(&self, (from, to): Route) -> [&str; 2] {
        [self.before.name(from), self.after.name(to)]
    }
}
