//! A whole run: every implementation at every size, into one set of results.
//!
//! The untimed work is done between the timing processes, which spreads those over the whole run.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use ringlab::{Node, Scheme};

use crate::measure::implementation::hashes;
use crate::measure::noise::round_log::{KEPT_ROUNDS, RoundLog};
use crate::measure::process::job::{self, Job};
use crate::measure::setup::group::BenchmarkGroup;
use crate::measure::untimed::{self, Done, Task};
use crate::measure::{Implementation, Op, RunSettings, machine, process};
use crate::results::{Profile, Results};

/// The most extra processes that repeat the samples for which the machine was noisy.
const MOST_REPEATS: usize = 20;

/// The fewest processes that a run starts, however long they take.
const FEWEST_PROCESSES: usize = 5;

/// The steps that a run reports: its tuning, its rounds and its end.
const STEPS: usize = KEPT_ROUNDS + 2;

/// The nodes of the cluster from whose samples the length of a large run is estimated.
const PILOT_NODES: usize = 5000;

/// A build takes time as this power of the nodes, since it sorts, and since it outgrows the caches.
const BUILD_EXPONENT: f64 = 1.2;

/// The builds for tuning, balance and movement take about as long as this many rounds.
const UNTIMED_ROUNDS: usize = 5;

/// A callback that is told how many steps are done, how many there are, and what the next one is.
pub type Progress<'a> = dyn FnMut(usize, usize, &str) + 'a;

struct Run<'a> {
    implementations: &'a [Implementation],
    settings: &'a RunSettings,
    /// The hashes, and then the clusters from the smallest.
    groups: Vec<BenchmarkGroup>,
    rounds: RoundLog,
    /// The time that each external program has left for being timed.
    time_left: BTreeMap<String, Duration>,
    /// The tuned variants, with what their own tests of the laws found.
    variants: Vec<Profile>,
    results: Results,
}

/// About how long [`run`] takes on one large cluster. Nearly all of that goes on builds and changes, so this
/// times a round of those on a part of the cluster. External programs are left out, since they have a limit.
pub fn estimate(implementations: &[Implementation], nodes: &[Node]) -> anyhow::Result<Duration> {
    let mut timed = implementations.to_vec();
    timed.retain(|implementation| implementation.program.is_none());
    let part = &nodes[..nodes.len().min(PILOT_NODES)];
    let stage = BenchmarkGroup::of_changes(&timed, part).stage(|_, _| Some(0));
    let start = Instant::now();
    job::perform(&Job { stages: Vec::from_iter(stage), ..Job::default() }, &timed, None)?;
    let growth = (nodes.len() as f64 / part.len().max(1) as f64).powf(BUILD_EXPONENT);
    Ok(start.elapsed().mul_f64(growth * (KEPT_ROUNDS + UNTIMED_ROUNDS) as f64))
}

/// Measures the implementations. It fails if one gives different answers by different routes.
pub fn run(
    implementations: &[Implementation],
    settings: &RunSettings,
    progress: &mut Progress<'_>,
) -> anyhow::Result<Results> {
    for (at, implementation) in implementations.iter().enumerate() {
        let (name, mut earlier) = (implementation.name(), implementations[..at].iter());
        anyhow::ensure!(
            earlier.all(|other| other.name() != name),
            "two implementations are called {name:?}"
        );
        // A colon is how a scheme's options are told from its name.
        let is_plain = !name.is_empty() && (implementation.scheme.is_some() || !name.contains(':'));
        anyhow::ensure!(
            is_plain,
            "an implementation cannot be called {name:?}: a name is not empty, and has no colon"
        );
    }
    let start = Instant::now();
    progress(0, STEPS, "tuning");
    let complete = |nodes: &Vec<_>| BenchmarkGroup::complete(implementations, nodes, settings);
    let of_lookups = |&nodes| BenchmarkGroup::of_lookups(implementations, nodes);
    let mut groups = vec![BenchmarkGroup::of_hashes()];
    groups.extend(settings.clusters.iter().map(complete));
    groups.extend(settings.lookup_sizes.iter().map(of_lookups));
    groups.sort_by_key(|group| group.nodes.len());
    let run = Run::new(implementations, groups, settings);
    let tasks = run.tasks();
    run.drive(tasks, start, progress)
}

/// Takes only times, in the same rounds: of each implementation's operation, on that many equal nodes.
pub fn time(
    cases: &[(Implementation, Op, usize)],
    settings: &RunSettings,
    progress: &mut Progress<'_>,
) -> anyhow::Result<Results> {
    let implementations = Vec::from_iter(cases.iter().map(|(of, ..)| of.clone()));
    let run = Run::new(&implementations, BenchmarkGroup::of_cases(cases), settings);
    run.drive(Vec::new(), Instant::now(), progress)
}

impl<'a> Run<'a> {
    fn new(
        implementations: &'a [Implementation],
        groups: Vec<BenchmarkGroup>,
        settings: &'a RunSettings,
    ) -> Self {
        let mut results =
            Results::new(machine::describe(), settings.workload.clone(), settings.question.clone());
        results.histories = settings.histories;
        results.schemes =
            implementations.iter().map(|implementation| implementation.profile.clone()).collect();
        let allowed =
            |of: &Implementation| Some((of.name().to_owned(), of.program.as_ref()?.time_left()));
        let time_left = implementations.iter().filter_map(allowed).collect();
        Self {
            implementations,
            settings,
            groups,
            rounds: RoundLog::default(),
            time_left,
            variants: Vec::new(),
            results,
        }
    }

    /// Starts timing processes until every race has its quiet rounds, with the tasks between them.
    fn drive(
        mut self,
        mut tasks: Vec<Task>,
        start: Instant,
        progress: &mut Progress<'_>,
    ) -> anyhow::Result<Results> {
        let mut processes = 0;
        while processes < KEPT_ROUNDS + MOST_REPEATS
            && (start.elapsed() < self.settings.budget || processes < FEWEST_PROCESSES)
        {
            let job = self.job(processes);
            if job.stages.is_empty() {
                break;
            }
            processes += 1;
            let again = if processes > KEPT_ROUNDS { ", since the machine was noisy" } else { "" };
            progress(processes.min(KEPT_ROUNDS), STEPS, &format!("process {processes}{again}"));
            self.perform(&job)?;
            // The untimed tasks all end by the fifth process, so the time limit need not allow for them.
            let share = tasks.len().div_ceil(FEWEST_PROCESSES.saturating_sub(processes) + 1);
            self.between_processes(tasks.drain(..share).collect())?;
        }
        progress(KEPT_ROUNDS + 1, STEPS, "finishing");
        self.between_processes(tasks)?;
        Ok(self.finish(processes))
    }

    /// The untimed tasks, in an order that mixes cheap ones with expensive ones.
    fn tasks(&self) -> Vec<Task> {
        let mut tasks = Vec::from_iter(self.settings.simulate.then_some(Task::Simulations));
        tasks.push(Task::Vnodes);
        let variants = self.groups.iter().flat_map(|group| &group.variants);
        let variants = BTreeMap::from_iter(variants.map(|variant| (variant.name(), variant)));
        tasks.extend(variants.into_values().cloned().map(Task::Laws));
        let longest = self.groups.iter().map(|group| group.variants.len()).max().unwrap_or(0);
        for at in 0..self.implementations.len().max(longest) {
            tasks.extend(self.implementations.get(at).cloned().map(Task::Laws));
            for (index, group) in
                self.groups.iter().enumerate().filter(|(_, group)| group.is_complete)
            {
                let implementations =
                    self.implementations.get(at).into_iter().chain(group.variants.get(at));
                tasks.extend(implementations.map(|of| Task::Quality(index, of.clone())));
            }
        }
        tasks
    }

    /// The first job has every race. A later one has what still lacks quiet rounds.
    fn job(&self, number: usize) -> Job {
        let stage = |group: &BenchmarkGroup| {
            group.stage(|race, name| match number {
                0 => Some(0),
                _ if self.time_left.get(name).is_some_and(Duration::is_zero) => None,
                _ => self.rounds.quiet_rounds(group.nodes.len(), race, name),
            })
        };
        let stages = self.groups.iter().filter_map(stage).collect();
        let spelt = |scheme: &Scheme| {
            let options = scheme.options().map(|(name, value)| (name.to_owned(), value.to_owned()));
            (scheme.name().to_owned(), options.collect())
        };
        let schemes = self.schemes().map(spelt).collect();
        let program = |of: &Implementation| {
            let left = self.time_left.get(of.name()).filter(|left| !left.is_zero())?;
            Some((of.program.as_ref()?.launch_spec(), *left))
        };
        let programs = self.implementations.iter().filter_map(program).collect();
        let (pace, level) = (self.settings.pace, self.rounds.level);
        Job {
            number,
            pace,
            replicas: self.settings.question.replicas,
            level,
            schemes,
            programs,
            stages,
        }
    }

    /// The implementations that are of the registry, tuned or not.
    fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let variants = self.groups.iter().flat_map(|group| &group.variants);
        self.implementations
            .iter()
            .chain(variants)
            .filter_map(|implementation| implementation.scheme.as_ref())
    }

    fn perform(&mut self, job: &Job) -> anyhow::Result<()> {
        for outcome in process::perform(job, self.implementations, self.settings.keys.as_ref())? {
            self.rounds.add(outcome.nodes, outcome.samples);
            for (name, left) in &mut self.time_left {
                *left = left.saturating_sub(outcome.spent.get(name).copied().unwrap_or_default());
            }
            for BenchmarkGroup { size, .. } in
                self.groups.iter_mut().filter(|group| group.size.nodes == outcome.nodes)
            {
                for (name, &bytes) in outcome.bytes.iter().filter(|_| job.number == 0) {
                    let implementation = self.implementations.iter().find(|of| of.name() == name);
                    let counted = implementation.and_then(|of| of.counted_heap(size.nodes));
                    size.cells.entry(name.clone()).or_default().bytes =
                        counted.unwrap_or(Ok(bytes))?;
                }
                size.skipped.extend(outcome.skipped.clone());
                self.rounds.record(size);
            }
        }
        Ok(())
    }

    fn between_processes(&mut self, tasks: Vec<Task>) -> anyhow::Result<()> {
        for done in untimed::perform(tasks, &self.groups, self.settings)? {
            match done {
                Done::Laws(profile) => {
                    let same =
                        self.results.schemes.iter_mut().find(|known| known.name == profile.name);
                    match same {
                        Some(same) => *same = profile,
                        None => self.variants.push(profile),
                    }
                }
                Done::Quality(at, name, cell) => _ = self.groups[at].size.cells.insert(name, cell),
                Done::Vnodes(records) => self.results.vnodes = records,
                Done::Simulations(simulations) => self.results.simulations = simulations,
            }
        }
        self.implementations.iter().try_for_each(Implementation::check)
    }

    fn finish(self, processes: usize) -> Results {
        let mut results = self.results;
        results.conditions = self.rounds.conditions(processes);
        for (of, profile) in self.implementations.iter().zip(&mut results.schemes) {
            let left = of.program.iter().map(|program| program.time_left());
            profile.ran_out_of_time =
                left.chain(self.time_left.get(of.name()).copied()).any(|left| left.is_zero());
        }
        for mut group in self.groups {
            // What counts as quiet may have changed since its last round.
            self.rounds.record(&mut group.size);
            group.size.skipped.retain(|name, _| !group.size.cells.contains_key(name));
            for Implementation { profile, .. } in group.variants {
                let tested = self.variants.iter().find(|tested| tested.name == profile.name);
                let scheme = profile.variant_of.as_ref().and_then(|name| results.profile(name));
                let scheme = scheme.filter(|_| results.profile(&profile.name).is_none());
                let variant =
                    tested.zip(scheme).map(|(tested, scheme)| tested.clone().with_laws_of(scheme));
                results.schemes.extend(variant);
            }
            match group.nodes.len() {
                0 => results.hashes = hashes::records(&group.size),
                _ => results.sizes.push(group.size),
            }
        }
        results
    }
}
