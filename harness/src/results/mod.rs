//! `results.json`: everything that a run measured. A report is a pure function of it.

mod family;
mod file;
mod interval;
mod op;
mod question;
mod simulation;

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

pub use family::Family;
pub use interval::Interval;
pub use op::Op;
pub use question::{Need, Priority, Question};
pub use simulation::{Milestone, Simulation, Trajectory};

use crate::laws::Law;

/// One run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    format: String,
    version: u32,
    /// What it ran on.
    pub machine: Machine,
    /// What the nodes and keys were.
    pub workload: String,
    /// The question that the report answers first.
    pub question: Question,
    /// The histories in which laws were observed.
    pub histories: u64,
    /// Who took part.
    pub schemes: Vec<Profile>,
    /// The measurements, smallest cluster first.
    pub sizes: Vec<Size>,
    /// The hashes.
    pub hashes: Vec<HashRecord>,
    /// The ring's balance against its points.
    pub vnodes: Vec<VnodeRecord>,
    /// Head-to-head races with a target.
    pub goals: Vec<Goal>,
    /// The scenarios that ship.
    pub simulations: Vec<Simulation>,
}

impl Results {
    /// The measurements at a size.
    pub fn at(&self, nodes: usize) -> Option<&Size> {
        self.sizes.iter().find(|size| size.nodes == nodes)
    }

    /// The description of a scheme.
    pub fn profile(&self, name: &str) -> Option<&Profile> {
        self.schemes.iter().find(|profile| profile.name == name)
    }
}

/// The machine, compiler and commit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Machine {
    /// The processor's name.
    pub processor: String,
    /// Cores that the run could use.
    pub cores: usize,
    /// The operating system and architecture.
    pub system: String,
    /// `rustc --version`.
    pub compiler: String,
    /// Whether it was a release build.
    pub optimised: bool,
    /// The vector path that was timed.
    pub vector_path: String,
    /// ringlab's version.
    pub release: String,
    /// ringlab's commit, if the program ran from its checkout.
    pub commit: Option<String>,
    /// The day, in UTC.
    pub date: String,
}

/// An entrant, apart from any size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Profile {
    /// Its name, with any options that are not the default.
    pub name: String,
    /// Its name with all its options.
    pub spec: String,
    /// Its group.
    pub family: Family,
    /// Its idea; for another crate, its version and how it was used.
    pub summary: String,
    /// A program that uses it.
    pub example: Option<String>,
    /// The needs that it declares it meets.
    pub meets: BTreeSet<Need>,
    /// The laws of [`Law::ALL`], declared and observed.
    pub laws: BTreeMap<Law, LawRecord>,
    /// The other laws. They stand apart because a reader of version 1 may know only those eight.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub further_laws: BTreeMap<Law, LawRecord>,
}

impl Profile {
    /// One of which nothing more is known yet.
    pub fn new(name: &str, family: Family, summary: &str) -> Self {
        let (name, spec, summary) = (name.to_owned(), name.to_owned(), summary.to_owned());
        Self {
            name,
            spec,
            family,
            summary,
            example: None,
            meets: BTreeSet::new(),
            laws: BTreeMap::new(),
            further_laws: BTreeMap::new(),
        }
    }

    /// What is known of one law.
    pub fn law(&self, law: Law) -> Option<&LawRecord> {
        self.laws.get(&law).or(self.further_laws.get(&law))
    }

    /// The laws that it declares, and was seen to break.
    pub fn broken_laws(&self) -> impl Iterator<Item = Law> {
        Law::all()
            .filter(|&law| self.law(law).is_some_and(|at| at.declared && at.held == Some(false)))
    }
}

/// One law for one scheme.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LawRecord {
    /// Whether the scheme promises it.
    pub declared: bool,
    /// Whether it held in every history; `None` if it could not be tried.
    pub held: Option<bool>,
}

/// Everything measured on one cluster.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Size {
    /// The number of nodes.
    pub nodes: usize,
    /// Each scheme's measurements.
    pub cells: BTreeMap<String, Cell>,
    /// Why each other scheme did not run.
    pub skipped: BTreeMap<String, String>,
}

impl Size {
    /// Whether balance, movement and changes were measured here, and not only lookups.
    pub fn is_complete(&self) -> bool {
        self.cells.values().any(|cell| cell.spread.is_some())
    }

    /// How many times as long `slower` takes as `faster`, from their paired rounds.
    pub fn ratio(&self, op: Op, slower: &str, faster: &str) -> Option<Interval> {
        let times = |name: &str| self.cells.get(name)?.times.get(&op);
        Interval::of_ratio(times(slower)?, times(faster)?)
    }
}

/// One scheme on one cluster.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cell {
    /// Heap, names included.
    pub bytes: usize,
    /// Nanoseconds for one operation, in each round.
    pub times: BTreeMap<Op, Vec<f64>>,
    /// Callgrind's counts for one operation.
    pub counts: BTreeMap<Op, Counts>,
    /// Balance.
    pub spread: Option<Spread>,
    /// What one join moves.
    pub join: Option<Moved>,
    /// What one leave moves.
    pub leave: Option<Moved>,
}

impl Cell {
    /// The median time of an operation, with its interval.
    pub fn time(&self, op: Op) -> Option<Interval> {
        Interval::of_median(self.times.get(&op)?)
    }

    /// The join and the leave as one.
    pub fn moved(&self) -> Option<Moved> {
        self.join.into_iter().chain(self.leave).reduce(|a, b| Moved {
            moved: a.moved + b.moved,
            minimum: a.minimum + b.minimum,
            needless: a.needless + b.needless,
            error: a.error.hypot(b.error),
        })
    }
}

/// What Callgrind counted for one operation.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Instructions.
    pub instructions: f64,
    /// Misses of its simulated first-level caches.
    pub misses: f64,
}

/// How evenly keys are shared. A node's load is its share over its due.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spread {
    /// The root mean square of the loads' distance from 1.
    pub deviation: f64,
    /// The highest load.
    pub peak: f64,
    /// The lowest load.
    pub minimum: f64,
    /// The deviation that sampling alone would give.
    pub noise: f64,
    /// The keys counted; `None` if the figures are exact.
    pub samples: Option<usize>,
}

impl Spread {
    /// The deviation that is the scheme's own: 0 unless it is clearly more than the noise, whose
    /// square is χ²-distributed over this many nodes.
    pub fn beyond_noise(&self, nodes: usize) -> f64 {
        let (excess, noise) = (self.deviation.powi(2) - self.noise.powi(2), self.noise.powi(2));
        let clear = excess > 4.0 * noise * (2.0 / nodes.max(1) as f64).sqrt();
        if clear { excess.sqrt() } else { 0.0 }
    }
}

/// What a change moves, in fractions of all keys.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Moved {
    /// All that moves.
    pub moved: f64,
    /// The least that keeps shares in line with weights.
    pub minimum: f64,
    /// What moves between nodes that did not change.
    pub needless: f64,
    /// The standard error of `moved`; 0 if it is exact.
    pub error: f64,
}

impl Moved {
    /// Keys moved over the least possible, with a 95% interval.
    pub fn over_least(&self) -> Interval {
        let at = |errors: f64| (self.moved + errors * self.error).max(0.0) / self.minimum;
        Interval { low: at(-1.96), middle: at(0.0), high: at(1.96) }
    }
}

/// A hash's speed and balance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HashRecord {
    /// Its name.
    pub name: String,
    /// Whether two processes get different values from it.
    pub process_local: bool,
    /// Nanoseconds for one key, in each round.
    pub times: Vec<f64>,
    /// A ring's balance under it, for sequential names and keys.
    pub spread: Spread,
}

/// The ring's balance at one number of points a node.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VnodeRecord {
    /// The number of nodes.
    pub nodes: usize,
    /// Points a node.
    pub vnodes: u32,
    /// The exact balance.
    pub spread: Spread,
}

/// A figure with a target.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    /// What of ours was measured.
    pub ours: String,
    /// What it was measured against.
    pub against: String,
    /// The target.
    pub target: Target,
    /// The figure.
    pub measured: Interval,
    /// Our median nanoseconds and theirs, for a figure that is a ratio of times.
    pub times: Option<[f64; 2]>,
}

/// What a [`Goal`] asks.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Target {
    /// Their time over ours is at least this.
    Faster(f64),
    /// Our cost over theirs is at most this.
    Within(f64),
    /// Bytes a point are at most this.
    BytesAPoint(f64),
    /// Our cost over theirs is shown, and has no target.
    Shown,
}

impl Goal {
    /// Whether the median meets the target, if there is one.
    pub fn is_met(&self) -> Option<bool> {
        match self.target {
            Target::Faster(least) => Some(self.measured.middle >= least),
            Target::Within(most) | Target::BytesAPoint(most) => Some(self.measured.middle <= most),
            Target::Shown => None,
        }
    }
}
