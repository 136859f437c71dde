//! The cases that criterion and iai-callgrind both measure.

use std::collections::BTreeSet;
use std::fmt;
use std::process::Command;
use std::str::FromStr;

use anyhow::Context;
use ringlab_harness::measure::{self, Case, Implementation, Op};
use ringlab_harness::results::{CORE, Cell, Family, Question, Results};
use ringlab_harness::{recommend, report};

/// The sizes of the grid.
pub const SIZES: [usize; 4] = [10, USUAL, 1000, 10_000];

/// The size at which the short grid has every implementation.
const USUAL: usize = 100;

/// The environment variable that tells a bench its cases.
const VARIABLE: &str = "RINGLAB_CASES";

/// Which cases are measured.
#[derive(Clone, Debug, PartialEq)]
pub enum Grid {
    /// The five core implementations and the rendezvous table in full, and the others' lookups at one size.
    Short,
    /// Every implementation in full.
    Full,
    /// Just enough to show that the benches work.
    Smoke,
    /// The implementations with these names, in full.
    Only(Vec<String>),
}

/// One operation of one implementation at one size.
#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    /// The operation.
    pub op: Op,
    /// The implementation's name.
    pub implementation: String,
    /// The number of nodes.
    pub nodes: usize,
}

/// The command that runs a bench on these cases, in the profile that this program was built in. The
/// arguments that are added to it go to the bench.
pub fn command<'a>(bench: &str, points: impl IntoIterator<Item = &'a Point>) -> Command {
    let profile = if cfg!(debug_assertions) { "dev" } else { "bench" };
    let mut cargo = Command::new("cargo");
    cargo.args(["bench", "--quiet", "--profile", profile, "--bench", bench, "--"]);
    cargo.env(VARIABLE, Vec::from_iter(points.into_iter().map(Point::to_string)).join(" "));
    cargo
}

/// The cases that [`command`] gave to this process, or else the `usual` ones.
pub fn cases_or(usual: impl FnOnce() -> anyhow::Result<Vec<Point>>) -> anyhow::Result<Vec<Point>> {
    let given = std::env::var(VARIABLE);
    given.map_or_else(|_| usual(), |given| given.split_whitespace().map(str::parse).collect())
}

/// The lookups of every variant that a run tuned, and of whatever its page recommends for any question.
pub fn lookups_of_answers(results: &Results) -> Vec<Point> {
    let answer =
        |question: Question| Some((question.nodes, recommend::answer(results, &question).scheme?));
    let mut rows = BTreeSet::from_iter(report::questions(results).into_iter().filter_map(answer));
    for size in &results.sizes {
        let tuned = results.schemes.iter().filter(|of| of.variant_of.is_some());
        let names = tuned.map(|of| of.name.clone()).filter(|name| size.cells.contains_key(name));
        rows.extend(names.map(|name| (size.nodes, name)));
    }
    let point = |(nodes, implementation)| Point { op: Op::Lookup, implementation, nodes };
    rows.into_iter().map(point).collect()
}

/// Whether an implementation is among those that criterion compares in one plot.
fn is_compared(name: &str) -> bool {
    CORE.contains(&name) || name == "rendezvous-table"
}

impl Grid {
    fn has(&self, implementation: &Implementation, op: Op, nodes: usize) -> bool {
        let name = implementation.name();
        match self {
            _ if implementation.family() == Family::LowerBound && op.is_change() => false,
            Self::Full | Self::Only(_) => true,
            Self::Smoke => nodes <= USUAL && ["simd-ring", "pingora-ketama"].contains(&name),
            Self::Short => is_compared(name) || (op, nodes) == (Op::Lookup, USUAL),
        }
    }

    fn points_where(
        &self,
        wanted: impl Fn(&Implementation, Op, usize) -> bool,
    ) -> anyhow::Result<Vec<Point>> {
        let (implementations, mut points) = (crate::chosen(self)?, Vec::new());
        for op in Op::BENCHED {
            for of in &implementations {
                let sizes = SIZES.into_iter().filter(|&nodes| wanted(of, op, nodes));
                points.extend(sizes.map(|nodes| Point {
                    op,
                    implementation: of.name().to_owned(),
                    nodes,
                }));
            }
        }
        Ok(points)
    }

    /// The cases that criterion times.
    pub fn timed(&self) -> anyhow::Result<Vec<Point>> {
        self.points_where(|of, op, nodes| self.has(of, op, nodes))
    }

    /// The cases that Callgrind counts: those that criterion times, and the lookups of all our own schemes.
    pub fn counted(&self) -> anyhow::Result<Vec<Point>> {
        self.points_where(|of, op, nodes| {
            let is_own_lookup = *self == Self::Short && of.family().is_own() && op == Op::Lookup;
            // The largest builds, and the series of changes that hold one, take up to a minute under Valgrind.
            let is_slow = nodes == 10_000 && (op == Op::Build || of.fewest_timed(op, nodes) > 1);
            (self.has(of, op, nodes) || is_own_lookup) && (*self == Self::Full || !is_slow)
        })
    }

    /// The cases that `just guard` compares: those of ringlab's that the short grid counts, every change of
    /// our own schemes at one size, and the builds of real systems. Other crates are pinned.
    pub fn guarded() -> anyhow::Result<Vec<Point>> {
        let mut points = Self::Short.points_where(|of, op, nodes| {
            nodes == USUAL
                && (of.family().is_own() || (of.family(), op) == (Family::System, Op::Build))
        })?;
        let is_further = |point: &Point| {
            !points.contains(point) && point.implementation.parse::<ringlab::Scheme>().is_ok()
        };
        let further = Vec::from_iter(Self::Short.counted()?.into_iter().filter(is_further));
        points.extend(further);
        Ok(points)
    }
}

impl Point {
    /// Builds the implementation. The error says why it cannot run at this size.
    pub fn prepare(&self) -> anyhow::Result<Case> {
        crate::named(&self.implementation)?.prepare(&measure::nodes(self.nodes))
    }

    /// Its cell in a run's results. An implementation that cannot run at a size has none.
    pub fn cell<'a>(&self, results: &'a mut Results) -> Option<&'a mut Cell> {
        let size = results.sizes.iter_mut().find(|size| size.nodes == self.nodes)?;
        size.cells.get_mut(&self.implementation)
    }

    /// The name of its criterion group. criterion draws one comparison for each group.
    pub fn group(&self) -> String {
        let op = self.op;
        if is_compared(&self.implementation) { op.to_string() } else { format!("Other-{op}s") }
    }

    /// The operations that Callgrind watches in one run.
    pub fn repeats(&self) -> usize {
        let changes = |of: Implementation| of.fewest_timed(self.op, self.nodes);
        if self.op.is_change() {
            crate::named(&self.implementation).map_or(1, changes)
        } else {
            4096
        }
    }

    /// The name as an identifier, which iai-callgrind needs. That of a series differs from that of a single
    /// change, so that `just guard` never compares the two.
    pub fn id(&self) -> String {
        let series = if self.op.is_change() && self.repeats() > 1 { "_series" } else { "" };
        self.to_string().replace(|c: char| !c.is_ascii_alphanumeric(), "_") + series
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/nodes={}", self.op, self.implementation, self.nodes)
    }
}

impl FromStr for Point {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        let read = || {
            let (op, rest) = text.split_once('/')?;
            let (implementation, nodes) = rest.split_once("/nodes=")?;
            let op = Op::BENCHED.into_iter().find(|known| known.to_string() == op)?;
            Some(Self { op, implementation: implementation.to_owned(), nodes: nodes.parse().ok()? })
        };
        read().context("a case is written like lookup/simd-ring/nodes=100")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_five_are_timed_and_counted_together_at_every_size() {
        let [timed, counted, full] =
            [Grid::Short.timed(), Grid::Short.counted(), Grid::Full.counted()].map(Result::unwrap);
        for name in ["sorted-ring", "btree-ring", "simd-ring", "maglev", "jump"] {
            for op in ["lookup", "add", "remove"] {
                for nodes in [10, 100, 1000, 10_000] {
                    let point: Point = format!("{op}/{name}/nodes={nodes}").parse().unwrap();
                    // Only the full grid has the time to count a series of thousands of changes.
                    let is_short = !point.op.is_change() || point.repeats() < 1000;
                    assert!(timed.contains(&point) && full.contains(&point), "{point}");
                    assert_eq!(counted.contains(&point), is_short, "{point}");
                    assert_eq!(point.group(), op);
                }
            }
        }
    }

    #[test]
    fn a_narrow_grid_takes_options_and_refuses_an_unknown_name() {
        let only = |names: [&str; 2]| Grid::Only(names.map(String::from).into()).timed();
        let points = only(["hashring", "simd-ring:vnodes=8"]).unwrap();
        assert_eq!(points.len(), 2 * 4 * 4);
        assert!(points[4].prepare().unwrap().bytes() < 5000);
        assert!(
            only(["jump", "hashrng"])
                .unwrap_err()
                .to_string()
                .contains("did you mean \"hashring\"")
        );
    }
}
