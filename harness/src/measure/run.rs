//! A whole run: every implementation at every size, into one set of results.
//!
//! The untimed work is done between the timing processes, which spreads those over the whole run.

use std::time::{Duration, Instant};

use ringlab::Scheme;

use crate::measure::implementation::hashes;
use crate::measure::noise::cores;
use crate::measure::noise::round_log::{KEPT_ROUNDS, RoundLog};
use crate::measure::process::job::Job;
use crate::measure::setup::group::BenchmarkGroup;
use crate::measure::untimed::{self, Done, Task};
use crate::measure::{Implementation, RunSettings, machine, process};
use crate::results::{Profile, Results};

/// The most extra processes that repeat races in which the machine was noisy.
const MOST_REPEATS: usize = 20;

/// The fewest processes that a run starts, however long they take.
const FEWEST_PROCESSES: usize = 5;

/// A callback that is told how many steps are done, how many there are, and what the next one is.
pub type Progress<'a> = dyn FnMut(usize, usize, &str) + 'a;

struct Run<'a> {
    implementations: &'a [Implementation],
    settings: &'a RunSettings,
    /// The hashes, and then the clusters from the smallest.
    groups: Vec<BenchmarkGroup>,
    rounds: RoundLog,
    results: Results,
}

/// Measures the implementations. It fails if one gives different answers by different routes.
pub fn run(
    implementations: &[Implementation],
    settings: &RunSettings,
    progress: &mut Progress<'_>,
) -> anyhow::Result<Results> {
    let (start, total) = (Instant::now(), KEPT_ROUNDS + 2);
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
    progress(0, total, "tuning");
    let mut run = Run::new(implementations, settings);
    let (mut tasks, mut processes, mut longest) = (run.tasks(), 0, Duration::ZERO);
    while processes < KEPT_ROUNDS + MOST_REPEATS
        && (start.elapsed() < settings.budget || processes < FEWEST_PROCESSES)
    {
        let is_late = processes >= FEWEST_PROCESSES && start.elapsed() + longest > settings.budget;
        let (job, begun) = (run.job(processes, is_late), Instant::now());
        if job.stages.is_empty() {
            break;
        }
        processes += 1;
        let again = if processes > KEPT_ROUNDS { ", since the machine was noisy" } else { "" };
        progress(processes.min(KEPT_ROUNDS), total, &format!("process {processes}{again}"));
        run.perform(&job)?;
        longest = longest.max(begun.elapsed());
        // The untimed tasks all end by the fifth process, so the time limit need not allow for them.
        let share = tasks.len().div_ceil(FEWEST_PROCESSES.saturating_sub(processes) + 1);
        run.between_processes(tasks.drain(..share).collect())?;
    }
    progress(KEPT_ROUNDS + 1, total, "finishing");
    run.between_processes(tasks)?;
    Ok(run.finish(processes))
}

impl<'a> Run<'a> {
    fn new(implementations: &'a [Implementation], settings: &'a RunSettings) -> Self {
        let complete = |nodes: &Vec<_>| BenchmarkGroup::complete(implementations, nodes, settings);
        let of_lookups = |&nodes| BenchmarkGroup::of_lookups(implementations, nodes);
        let mut groups = vec![BenchmarkGroup::of_hashes()];
        groups.extend(settings.clusters.iter().map(complete));
        groups.extend(settings.lookup_sizes.iter().map(of_lookups));
        groups.sort_by_key(|group| group.nodes.len());
        let mut results =
            Results::new(machine::describe(), settings.workload.clone(), settings.question.clone());
        results.histories = settings.histories;
        results.schemes = implementations.iter().map(|at| at.profile.clone()).collect();
        let rounds = RoundLog::new(cores::quietest());
        Self { implementations, settings, groups, rounds, results }
    }

    /// The untimed tasks, in an order that mixes cheap ones with expensive ones.
    fn tasks(&self) -> Vec<Task> {
        let mut tasks = Vec::from_iter(self.settings.simulate.then_some(Task::Simulations));
        tasks.push(Task::Vnodes);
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

    /// A job that `is_late` leaves out the races that need large builds, since they would overrun the budget.
    fn job(&self, number: usize, is_late: bool) -> Job {
        let stage = |group: &BenchmarkGroup| {
            group.stage(|race| match number < KEPT_ROUNDS {
                _ if is_late && group.period(race) > 1 => false,
                true => number.is_multiple_of(group.period(race)),
                false => self.rounds.wants_more(group.nodes.len(), race),
            })
        };
        let stages = self.groups.iter().filter_map(stage).collect();
        let spelt = |scheme: &Scheme| {
            let options = scheme.options().map(|(name, value)| (name.to_owned(), value.to_owned()));
            (scheme.name().to_owned(), options.collect())
        };
        let schemes = self.schemes().map(spelt).collect();
        let programs =
            self.implementations.iter().filter_map(|at| Some(at.program.clone()?.0)).collect();
        let (pace, quiet) = (self.settings.pace, self.rounds.quiet);
        Job { number, pace, quiet, schemes, programs, stages }
    }

    /// The implementations that are of the registry, tuned or not.
    fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let variants = self.groups.iter().flat_map(|group| &group.variants);
        self.implementations.iter().chain(variants).filter_map(|at| at.scheme.as_ref())
    }

    fn perform(&mut self, job: &Job) -> anyhow::Result<()> {
        for outcome in process::perform(job, self.implementations, self.settings.keys.as_ref())? {
            self.rounds.add(outcome.nodes, outcome.rounds);
            for BenchmarkGroup { size, .. } in
                self.groups.iter_mut().filter(|at| at.size.nodes == outcome.nodes)
            {
                // Only the first process builds every implementation on the cluster itself.
                for (name, &bytes) in outcome.bytes.iter().filter(|_| job.number == 0) {
                    size.cells.entry(name.clone()).or_default().bytes = bytes;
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
                    let same = self.results.schemes.iter_mut().find(|at| at.name == profile.name);
                    same.into_iter().for_each(|at| *at = profile.clone());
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
        for mut group in self.groups {
            // What counts as quiet may have changed since its last round.
            group.size.cells.values_mut().for_each(|cell| cell.disturbed.clear());
            self.rounds.record(&mut group.size);
            group.size.skipped.retain(|name, _| !group.size.cells.contains_key(name));
            for Implementation { profile, .. } in group.variants {
                // Options change no law.
                let scheme = profile.variant_of.as_ref().and_then(|name| results.profile(name));
                let Profile { name, spec, example, variant_of, .. } = profile;
                let scheme = scheme.filter(|_| results.profile(&name).is_none()).cloned();
                let counterexamples = Default::default();
                let variant =
                    |at| Profile { name, spec, example, variant_of, counterexamples, ..at };
                results.schemes.extend(scheme.map(variant));
            }
            match group.nodes.len() {
                0 => results.hashes = hashes::records(&group.size),
                _ => results.sizes.push(group.size),
            }
        }
        results
    }
}
