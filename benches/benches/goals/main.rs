//! `just goals FILTER`: measures the project's goals for speed whose names hold the filter, and writes nothing.
//! Each is a ratio of two times from the side-by-side benchmark's own rounds.

mod list;
mod setups;

use std::io::{Write, stdout};

use anyhow::Context;
use ringlab_harness::measure::{self, Implementation, Op, RunSettings};
use ringlab_harness::report::{Entry, Mark, Table};
use ringlab_harness::results::{Interval, Size};
use ringlab_harness::text;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// What a goal asks.
#[derive(Clone, Copy)]
enum Target {
    /// Their time over ours is at least this.
    Faster(f64),
    /// Our time over theirs is at most this.
    Within(f64),
    /// Our time over theirs is shown, and has no target.
    Shown,
}

/// An implementation, and the operation of it that is timed.
type Timed = (Implementation, Op);

struct Goal {
    ours: Timed,
    /// The fastest of these counts.
    theirs: Vec<Timed>,
    nodes: usize,
    target: Target,
}

fn main() -> anyhow::Result<()> {
    measure::serve(|_| Ok(list::all()?.iter().flat_map(Goal::cases).map(|(of, ..)| of).collect()));
    // Cargo adds `--bench` to the arguments.
    let filter = std::env::args().skip(1).find(|word| word != "--bench").unwrap_or_default();
    let mut goals = list::all()?;
    goals.retain(|goal| goal.name().contains(&filter));
    anyhow::ensure!(!goals.is_empty(), "no goal has {filter:?} in its name");
    let cases = Vec::from_iter(goals.iter().flat_map(Goal::cases));
    let results =
        measure::time(&cases, &RunSettings::full(), &mut |_, _, what| eprintln!("== {what}"))?;
    let columns = ["Ours", "Against", "Our time", "Their time", "Measured", "Goal", "Result"];
    let mut table = Table::new("Goals", columns);
    for goal in goals {
        let row = results.at(goal.nodes).and_then(|size| goal.row(size));
        table.push(row.with_context(|| format!("{} did not run", goal.name()))?);
    }
    Ok(write!(stdout(), "{table}")?)
}

impl Goal {
    fn name(&self) -> String {
        format!("{}: {}, {}", self.ours.0.name(), self.ours.1, text::nodes(self.nodes))
    }

    fn cases(&self) -> impl Iterator<Item = (Implementation, Op, usize)> {
        [&self.ours].into_iter().chain(&self.theirs).map(|(of, op)| (of.clone(), *op, self.nodes))
    }

    fn row(&self, size: &Size) -> Option<[Entry; 7]> {
        let rounds = |(of, op): &Timed| size.cells.get(of.name())?.times.get(op);
        let time = |timed: &Timed| Interval::of_times(rounds(timed)?);
        let median = |timed: &Timed| time(timed).map_or(f64::INFINITY, |time| time.middle);
        let rival = self.theirs.iter().min_by(|a, b| median(a).total_cmp(&median(b)))?;
        let cost = Interval::of_ratio(rounds(&self.ours)?, rounds(rival)?)?;
        let (measured, wanted, miss) = match self.target {
            Target::Faster(least) => {
                let gain = Interval::of_ratio(rounds(rival)?, rounds(&self.ours)?)?;
                (gain, format!("≥ {least}× as fast"), Some(1.0 - gain.middle / least))
            }
            Target::Within(most) => {
                (cost, format!("≤ {most}× cost"), Some(cost.middle / most - 1.0))
            }
            Target::Shown => (cost, "cost only".to_owned(), None),
        };
        let result = match miss {
            None => Entry::text(""),
            Some(..=0.0) => Entry::text("met").marked(Mark::Good),
            Some(miss) => {
                Entry::text(format!("missed by {}", text::percent(miss))).marked(Mark::Bad)
            }
        };
        let [ours, theirs] =
            [&self.ours, rival].map(|side| Entry::interval(time(side), text::duration));
        let [name, against] =
            [self.name(), format!("{}: {}", rival.0.name(), rival.1)].map(Entry::text);
        let measured = Entry::number(measured.middle, |_| measured.ratio_text());
        Some([name, against, ours, theirs, measured, Entry::text(wanted), result])
    }
}
