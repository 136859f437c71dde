//! `results.json`: everything that a run measured. A report is a pure function of it.
//!
//! A field with a default is one that a file of version 1 may lack.

mod cross_check;
mod family;
mod file;
mod interval;
mod metric;
mod op;
mod quality;
mod question;
mod simulation;

use std::collections::{BTreeMap, BTreeSet};

pub use ringlab::internal::Limit;
use serde::{Deserialize, Serialize};

pub use cross_check::CrossCheck;
pub use family::Family;
pub use interval::Interval;
pub use metric::Metric;
pub use op::{Op, Race, Workload};
pub use quality::{Loads, Moved, Peak, Spread, WorstMove, WorstSpread};
pub use question::{Need, Priority, Question};
pub use simulation::{Milestone, Outcome, Simulation, Trajectory};

use crate::laws::{Counterexample, Law};

/// The five implementations that every chart compares. Each keeps one colour throughout a page.
pub const CORE: [&str; 5] = ["sorted-ring", "btree-ring", "simd-ring", "maglev", "jump"];

/// The number of the way in which times are taken now. [`Results::method`] lists them.
pub const METHOD: u8 = 2;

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
    /// The implementations that were measured.
    pub schemes: Vec<Profile>,
    /// The measurements, smallest cluster first.
    pub sizes: Vec<Size>,
    /// The hashes.
    pub hashes: Vec<HashRecord>,
    /// The ring's balance against its points.
    pub vnodes: Vec<VnodeRecord>,
    /// What earlier releases stored of `just goals`. It is kept as it is, and no page shows it.
    goals: Vec<serde_json::Value>,
    /// The scenarios that ship.
    pub simulations: Vec<Simulation>,
    /// The machine's state while times were taken. It is `None` in a file from before the noise probe, whose
    /// times are rounds of one process and whose joins and leaves leave out rebuilds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub conditions: Option<Conditions>,
    /// Whether other crates' memory and changes include their nodes' names, as ringlab's always do.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub crates_hold_names: bool,
    /// In some files, the paths of criterion's own plots. The page draws criterion's times itself.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plots: Vec<String>,
    /// In some files, the path of criterion's report in the checkout of the run. Nothing links to it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    criterion_page: Option<String>,
}

impl Results {
    /// How its times were taken:
    ///
    /// 0. in one process, with no noise probe, and on one set of names;
    /// 1. on a fixed set of keys, with every join and leave in a series;
    /// 2. on keys that never repeat, in warm caches, and in series only where rebuilds are put off.
    pub fn method(&self) -> u8 {
        self.conditions.map_or(0, |conditions| conditions.method.max(1))
    }

    /// The measurements at a size.
    pub fn at(&self, nodes: usize) -> Option<&Size> {
        self.sizes.iter().find(|size| size.nodes == nodes)
    }

    /// The description of a scheme.
    pub fn profile(&self, name: &str) -> Option<&Profile> {
        self.schemes.iter().find(|profile| profile.name == name)
    }

    /// The implementations that the run was given: not the variants that it tuned, nor the lower bound.
    pub fn implementations(&self) -> impl Iterator<Item = &Profile> + Clone {
        self.schemes
            .iter()
            .filter(|profile| profile.variant_of.is_none() && profile.family != Family::LowerBound)
    }

    /// The sizes that a question can ask about.
    pub fn askable_sizes(&self) -> impl Iterator<Item = &Size> + Clone {
        self.sizes.iter().filter(|size| size.is_complete() || size.nodes == self.question.nodes)
    }

    /// The needs that a reader can ask about: replicas across zones only if those were timed at every size.
    #[cfg(feature = "report")]
    pub(crate) fn askable_needs(&self) -> impl Iterator<Item = Need> + Clone {
        let is_timed = |size: &Size| {
            size.cells.values().any(|cell| cell.workloads.contains_key(&Workload::ZoneReplicas))
        };
        let has_zones = self.question.needs.contains(&Need::ZoneReplicas)
            || self.schemes.iter().any(|profile| profile.spreads_over_zones)
                && self.askable_sizes().all(is_timed);
        Need::all().filter(move |&need| need != Need::ZoneReplicas || has_zones)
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

/// What the noise probe read. The probe is two loops that share no code with the schemes.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Conditions {
    /// See [`Results::method`]. A file of method 1 leaves it out.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub method: u8,
    /// The number of processes that took times.
    pub passes: usize,
    /// Whether all the rounds ran in one process.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub one_process: bool,
    /// Nanoseconds for a step of the loop that waits for itself: the clock's speed.
    pub clock: f64,
    /// The time of the loop that fills the core over that one's, when the machine was quiet.
    pub crowding: f64,
    /// The fraction of all samples that were taken while the machine was noisy.
    pub disturbed: f64,
}

fn is_zero<T: Default + PartialEq>(number: &T) -> bool {
    *number == T::default()
}

/// An implementation, apart from any size.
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
    /// For another crate, a program that uses it. The page writes those of ringlab's own schemes itself.
    pub example: Option<String>,
    /// The needs that it declares it meets.
    pub meets: BTreeSet<Need>,
    /// Whether it meets [`Need::ZoneReplicas`]. That stands apart so that earlier releases can read the file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub spreads_over_zones: bool,
    /// The laws up to [`Law::AtomicChange`], declared and observed.
    pub laws: BTreeMap<Law, LawRecord>,
    /// The other laws. They stand apart because a reader of version 1 may know only those eight.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub further_laws: BTreeMap<Law, LawRecord>,
    /// A counterexample for each law that was violated. A scheme that declares an excess has one for
    /// minimal movement too, although it kept within that excess.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub counterexamples: BTreeMap<Law, Counterexample>,
    /// Whether it declares that shares equal weights, and no violation of the law of balance was found.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub even: Option<bool>,
    /// The scheme that it is, if the run chose its options.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub variant_of: Option<String>,
    /// For another crate, our scheme with the same algorithm.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counterpart: Option<String>,
    /// How it was entered, if it is a user's own.
    #[serde(rename = "guest", default, skip_serializing_if = "Option::is_none")]
    pub user_entry: Option<UserEntry>,
    /// Whether it is a program that used up its time for being timed, or for its balance.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub ran_out_of_time: bool,
}

/// How a user entered an implementation of their own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum UserEntry {
    /// A Rust type, timed by ringlab's loops.
    Placement,
    /// Another process, which timed itself. Its memory is not known.
    Program,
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
            spreads_over_zones: false,
            laws: BTreeMap::new(),
            further_laws: BTreeMap::new(),
            counterexamples: BTreeMap::new(),
            even: None,
            variant_of: None,
            counterpart: None,
            user_entry: None,
            ran_out_of_time: false,
        }
    }

    /// A tuned variant with the verdicts of its scheme on the laws that it could not play, or that the
    /// scheme violated.
    #[cfg(feature = "timing")]
    pub(crate) fn with_laws_of(mut self, scheme: &Self) -> Self {
        for (&law, own) in self.laws.iter_mut().chain(&mut self.further_laws) {
            let theirs = scheme.law(law).and_then(|record| record.held);
            own.held = own.held.into_iter().chain(theirs).min();
        }
        Self { even: scheme.even, ..self }
    }

    /// Its name without any options.
    pub fn base_name(&self) -> &str {
        self.name.split(':').next().unwrap_or_default()
    }

    /// Whether it meets a need.
    pub(crate) fn has(&self, need: Need) -> bool {
        self.meets.contains(&need) || need == Need::ZoneReplicas && self.spreads_over_zones
    }

    /// Its name without the option `replicas`, which moves no key, and that option if it has it.
    pub fn split_replicas(&self) -> (&str, Option<&str>) {
        match self.name.rsplit_once([':', ',']) {
            Some((rest, option)) if option.starts_with("replicas=") => (rest, Some(option)),
            _ => (&self.name, None),
        }
    }

    /// For one of ringlab's own schemes, the option that sets its size, and the value that it has.
    pub fn size_option(&self) -> Option<(&'static str, u64)> {
        let scheme: ringlab::Scheme = self.spec.parse().ok().filter(|_| self.family.is_own())?;
        let with_value = |option| Some((option, scheme.number(option)? as u64));
        ["slots", "table_size", "vnodes"].into_iter().find_map(with_value)
    }

    /// Whether it is another project's crate.
    pub fn is_crate(&self) -> bool {
        self.family == Family::ThirdParty && self.user_entry.is_none()
    }

    /// Whether it is an external program, which reports its own times.
    pub fn is_self_timed(&self) -> bool {
        self.user_entry == Some(UserEntry::Program)
    }

    /// Its heap at a size, if that is known.
    pub fn bytes(&self, size: &Size) -> Option<f64> {
        size.cells.get(&self.name).filter(|_| !self.is_self_timed()).map(|cell| cell.bytes as f64)
    }

    /// Whether it promises a bound on the keys that a change moves.
    pub fn bounds_movement(&self) -> bool {
        self.laws.get(&Law::MinimalMovement).is_some_and(|law| law.declared)
    }

    /// Its deviation at a size: 0 if it is even by design and the sample agrees, and `None` if it
    /// was not measured or not resolved.
    pub fn deviation(&self, size: &Size) -> Option<f64> {
        // In a file without `even`, each of ringlab's own schemes that is sampled is even by design.
        let even = self.even.unwrap_or(self.family.is_own());
        size.cells.get(&self.name)?.spread?.resolved(size.nodes).or(even.then_some(0.0))
    }

    /// What is known of one law.
    pub fn law(&self, law: Law) -> Option<&LawRecord> {
        self.laws.get(&law).or(self.further_laws.get(&law))
    }

    /// The laws that it declares, and was seen to break.
    pub fn broken_laws(&self) -> impl Iterator<Item = Law> {
        Law::all().filter(|&law| {
            self.law(law).is_some_and(|record| record.declared && record.held == Some(false))
        })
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
    /// The options with which schemes keep within each limit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tunings: Vec<Tuning>,
    /// Whether these are a user's own nodes. A [`Spread`] is then of their names, except for its `worst`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_own_nodes: bool,
    /// If a user gave keys: the requests for the hottest of them, over the heaviest node's fair share.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hottest_key: Option<f64>,
}

/// One scheme, tuned to one limit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tuning {
    /// The most that a node may have, over its fair share.
    pub peak: f64,
    /// The factor by which the cluster may grow meanwhile.
    #[serde(default = "question::no_growth", skip_serializing_if = "question::is_no_growth")]
    pub growth: f64,
    /// The least value of the tuned option that keeps this limit, or 0 in a file that does not say.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub least: u64,
    /// The scheme with its default options.
    pub scheme: String,
    /// The scheme with the options that it needs. It has a cell if it was raced.
    pub tuned: String,
}

impl Tuning {
    /// The limit that it keeps.
    pub fn limit(&self) -> Limit {
        Limit { peak: self.peak, growth: self.growth }
    }
}

impl Size {
    /// Whether balance, movement and changes were measured here, and not only lookups.
    pub fn is_complete(&self) -> bool {
        self.cells.values().any(|cell| cell.spread.is_some())
    }

    /// The limits that schemes were tuned to, by peak and then by growth.
    pub fn limits(&self) -> Vec<Limit> {
        let mut limits: Vec<Limit> = self.tunings.iter().map(Tuning::limit).collect();
        limits.sort_by(|a, b| a.peak.total_cmp(&b.peak).then(a.growth.total_cmp(&b.growth)));
        limits.dedup();
        limits
    }

    /// The tunings for one limit.
    pub fn tunings_for(&self, limit: Option<Limit>) -> impl Iterator<Item = &Tuning> {
        self.tunings.iter().filter(move |tuning| Some(tuning.limit()) == limit)
    }

    /// How many times as long `slower` takes as `faster`, from their paired rounds.
    pub fn ratio(&self, race: impl Into<Race>, slower: &str, faster: &str) -> Option<Interval> {
        let race = race.into();
        let (slower, faster) = (self.cells.get(slower)?, self.cells.get(faster)?);
        let ratio = Interval::of_ratio(slower.rounds(race)?, faster.rounds(race)?)?;
        Some(ratio.at_least(slower.shared_cache_margin(race).max(faster.shared_cache_margin(race))))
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
    /// The fullest node's loads on the cluster's own names, as it is and as it may grow.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loads: Vec<Loads>,
    /// What a join moves.
    pub join: Option<Moved>,
    /// What a leave moves.
    pub leave: Option<Moved>,
    /// Nanoseconds for one lookup under each workload, in each round.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub workloads: BTreeMap<Workload, Vec<f64>>,
    /// Nanoseconds for the slowest of a series of joins or leaves: the median of the rounds.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub slowest: BTreeMap<Op, f64>,
    /// The races for which too few of its rounds found the machine quiet.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub disturbed: BTreeSet<Race>,
    /// criterion's estimate of the nanoseconds for one operation: the median of its runs.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub criterion: BTreeMap<Op, f64>,
}

impl Cell {
    /// Whether it was timed under the servers' workloads. Replicas over zones are timed at other sizes too.
    pub(crate) fn has_workloads(&self) -> bool {
        self.workloads.keys().any(|&workload| workload != Workload::ZoneReplicas)
    }

    /// Its loads once the cluster has grown by this factor.
    pub fn loads_at(&self, growth: f64) -> Option<&Loads> {
        self.loads.iter().find(|loads| loads.growth == growth)
    }

    /// The time of a join and a leave together, in each round.
    fn joins_and_leaves(&self) -> Option<Vec<f64>> {
        let (joins, leaves) = (self.times.get(&Op::Add)?, self.times.get(&Op::Remove)?);
        Some(joins.iter().zip(leaves).map(|(join, leave)| join + leave).collect())
    }

    /// The races that it ran.
    pub fn races(&self) -> impl Iterator<Item = Race> {
        let ops = self.times.keys().copied().map(Race::Op);
        ops.chain(self.workloads.keys().copied().map(Race::Workload))
    }

    fn rounds(&self, race: Race) -> Option<&Vec<f64>> {
        match race {
            Race::Op(op) => self.times.get(&op),
            Race::Workload(workload) => self.workloads.get(&workload),
        }
    }

    /// The median time in a race, with its interval.
    pub fn time(&self, race: impl Into<Race>) -> Option<Interval> {
        let race = race.into();
        Some(Interval::of_times(self.rounds(race)?)?.at_least(self.shared_cache_margin(race)))
    }

    /// The factor by which the machine's other tenants may change a time, unseen by the noise probe. Lookups
    /// in a structure of several megabytes depend on how much of the shared cache those leave to it, and
    /// that changes more slowly than one run shows.
    fn shared_cache_margin(&self, race: Race) -> f64 {
        let is_change = matches!(race, Race::Op(op) if op.is_change());
        if self.bytes > 4_000_000 && !is_change { 1.4 } else { 1.0 }
    }

    /// Joins and leaves as one.
    pub fn moved(&self) -> Option<Moved> {
        self.join.into_iter().chain(self.leave).reduce(|a, b| Moved {
            moved: a.moved + b.moved,
            minimum: a.minimum + b.minimum,
            needless: a.needless + b.needless,
            error: a.error.hypot(b.error),
            worst: a.worst.zip(b.worst).map(|(a, b)| WorstMove {
                changes: a.changes.saturating_add(b.changes),
                needless: a.needless.max(b.needless),
                luck: [a.luck[0].min(b.luck[0]), a.luck[1].max(b.luck[1])],
            }),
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

impl HashRecord {
    /// The nodes of the ring on which hashes are tried.
    pub const NODES: usize = 100;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lookup_that_depends_on_the_shared_cache_needs_a_wider_lead() {
        let ties = |bytes: usize, op: Op| {
            let cell = |bytes, time| Cell {
                bytes,
                times: [(op, vec![time; 9])].into(),
                ..Cell::default()
            };
            let cells = [("a".to_owned(), cell(bytes, 13.0)), ("b".to_owned(), cell(1000, 10.0))];
            let size = Size { cells: cells.into(), ..Size::default() };
            [("a", "b"), ("b", "a")].map(|(a, b)| size.ratio(op, a, b).unwrap().is_tie())
        };
        assert_eq!(ties(12_000_000, Op::Lookup), [true; 2]);
        assert_eq!([ties(900_000, Op::Lookup), ties(12_000_000, Op::Add)], [[false; 2]; 2]);
    }
}
