//! The cases that criterion and iai-callgrind both measure.

use std::fmt;
use std::process::Command;
use std::str::FromStr;

use anyhow::Context;
use ringlab_harness::measure::{self, Case, Implementation, KeySet, Op};
use ringlab_harness::report::CORE;
use ringlab_harness::results::Family;

/// The sizes of the grid.
pub const SIZES: [usize; 4] = [10, USUAL, 1000, 10_000];

/// The size at which the short grid has every implementation.
const USUAL: usize = 100;

/// The environment variable that tells a bench its grid.
const VARIABLE: &str = "RINGLAB_GRID";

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

impl Grid {
    /// The grid that [`Grid::command`] gave to this process, or else the short one.
    pub fn from_environment() -> Self {
        match std::env::var(VARIABLE).unwrap_or_default().as_str() {
            "" => Self::Short,
            "full" => Self::Full,
            "smoke" => Self::Smoke,
            names => Self::Only(names.split(' ').map(str::to_owned).collect()),
        }
    }

    /// The command that runs a bench on this grid, in the profile that this program was built in. The
    /// arguments that are added to it go to the bench.
    pub fn command(&self, bench: &str) -> Command {
        let spelt = match self {
            Self::Short => String::new(),
            Self::Full => "full".to_owned(),
            Self::Smoke => "smoke".to_owned(),
            Self::Only(names) => names.join(" "),
        };
        let profile = if cfg!(debug_assertions) { "dev" } else { "bench" };
        let mut cargo = Command::new("cargo");
        cargo
            .args(["bench", "--quiet", "--profile", profile, "--bench", bench, "--"])
            .env(VARIABLE, spelt);
        cargo
    }

    /// Whether an implementation is among those that criterion compares in one plot.
    fn compares(&self, name: &str) -> bool {
        matches!(self, Self::Smoke | Self::Only(_))
            || CORE.contains(&name)
            || name == "rendezvous-table"
    }

    fn has(&self, implementation: &Implementation, op: Op, nodes: usize) -> bool {
        let name = implementation.name();
        match self {
            _ if implementation.family() == Family::LowerBound && op.is_change() => false,
            Self::Full | Self::Only(_) => true,
            Self::Smoke => nodes <= USUAL && ["simd-ring", "pingora-ketama"].contains(&name),
            Self::Short => self.compares(name) || (op, nodes) == (Op::Lookup, USUAL),
        }
    }

    fn points_where(
        &self,
        wanted: impl Fn(&Implementation, Op, usize) -> bool,
    ) -> anyhow::Result<Vec<Point>> {
        let (implementations, mut points) = (crate::chosen(self, || 0)?, Vec::new());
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

    /// The cases that Callgrind counts. The short grid has more of them, since `just guard` relies on it:
    /// all of ringlab's own schemes, and the builds of real systems.
    pub fn counted(&self) -> anyhow::Result<Vec<Point>> {
        self.points_where(|of, op, nodes| {
            let is_guarded = match of.family() {
                family if family.is_own() => op == Op::Lookup || nodes == USUAL,
                family => (family, op, nodes) == (Family::System, Op::Build, USUAL),
            };
            // The largest builds take seconds each under Valgrind.
            let is_slow = *self != Self::Full && (op, nodes) == (Op::Build, 10_000);
            !is_slow && (self.has(of, op, nodes) || (*self == Self::Short && is_guarded))
        })
    }

    /// The name of a case's criterion group. criterion draws one comparison for each group.
    pub fn group(&self, point: &Point) -> String {
        let op = point.op;
        if self.compares(&point.implementation) { op.to_string() } else { format!("Other-{op}s") }
    }
}

impl Point {
    /// Builds the implementation. The error says why it cannot run at this size.
    pub fn prepare(&self, keys: KeySet) -> anyhow::Result<Case> {
        crate::named(&self.implementation, || 0)?.prepare(&measure::nodes(self.nodes), keys)
    }

    /// The operations that Callgrind watches in one run.
    pub fn repeats(&self) -> usize {
        if self.op.is_change() { 1 } else { 4096 }
    }

    /// The name as an identifier, which iai-callgrind needs.
    pub fn id(&self) -> String {
        self.to_string().replace(|c: char| !c.is_ascii_alphanumeric(), "_")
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
        let [timed, counted] = [Grid::Short.timed(), Grid::Short.counted()].map(Result::unwrap);
        for name in ["sorted-ring", "btree-ring", "simd-ring", "maglev", "jump"] {
            for op in ["lookup", "add", "remove"] {
                for nodes in [10, 100, 1000, 10_000] {
                    let point: Point = format!("{op}/{name}/nodes={nodes}").parse().unwrap();
                    assert!(timed.contains(&point) && counted.contains(&point), "{point}");
                    assert_eq!(Grid::Short.group(&point), op);
                }
            }
        }
    }

    #[test]
    fn a_narrow_grid_takes_options_and_refuses_an_unknown_name() {
        let only = |names: [&str; 2]| Grid::Only(names.map(String::from).into()).timed();
        let points = only(["hashring", "simd-ring:vnodes=8"]).unwrap();
        assert_eq!(points.len(), 2 * 4 * 4);
        assert!(points[4].prepare(KeySet::generated(1)).unwrap().bytes() < 5000);
        assert!(
            only(["jump", "hashrng"])
                .unwrap_err()
                .to_string()
                .contains("did you mean \"hashring\"")
        );
    }
}
