//! A whole run: every entrant at every size, into one set of results.
//!
//! What needs no clock is done between the passes, which spreads them over the whole run.

use std::time::Instant;

use ringlab::Scheme;

use super::card::Card;
use super::chores::{self, Done, Task};
use super::heats::{Heats, KEPT};
use super::pass::Job;
use super::{Entrant, Plan, cores, hashes, machine, process};
use crate::results::{Profile, Results};

/// Passes beyond the usual, for races in which the machine was disturbed.
const MOST_REPEATS: usize = 20;

/// The passes that are made, however long they take.
const FEWEST_PASSES: usize = 5;

/// Hears how many steps are done, of how many, and what the next is.
pub type Progress<'a> = dyn FnMut(usize, usize, &str) + 'a;

struct Run<'a> {
    entrants: &'a [Entrant],
    plan: &'a Plan,
    /// The hashes, and then the clusters from the smallest.
    cards: Vec<Card>,
    heats: Heats,
    results: Results,
}

/// Measures the entrants. It fails if one gives different answers by different routes.
pub fn run(
    entrants: &[Entrant],
    plan: &Plan,
    progress: &mut Progress<'_>,
) -> anyhow::Result<Results> {
    let (start, total) = (Instant::now(), KEPT + 2);
    for (at, entrant) in entrants.iter().enumerate() {
        let (name, mut earlier) = (entrant.name(), entrants[..at].iter());
        anyhow::ensure!(
            earlier.all(|other| other.name() != name),
            "two entrants are called {name:?}"
        );
        // A colon is how a scheme's options are told from its name.
        let is_plain = !name.is_empty() && (entrant.scheme.is_some() || !name.contains(':'));
        anyhow::ensure!(
            is_plain,
            "an entrant cannot be called {name:?}: a name is not empty, and has no colon"
        );
    }
    progress(0, total, "tuning");
    let mut run = Run::new(entrants, plan);
    let (mut chores, mut passes) = (run.chores(), 0);
    while passes < KEPT + MOST_REPEATS && (start.elapsed() < plan.budget || passes < FEWEST_PASSES)
    {
        let job = run.job(passes);
        if job.stages.is_empty() {
            break;
        }
        passes += 1;
        let again = if passes > KEPT { ", since the machine was disturbed" } else { "" };
        progress(passes.min(KEPT), total, &format!("pass {passes}{again}"));
        run.perform(&job)?;
        // They are done by the fifth pass, so that the budget need not allow for them.
        let share = chores.len().div_ceil(FEWEST_PASSES.saturating_sub(passes) + 1);
        run.between_passes(chores.drain(..share).collect())?;
    }
    progress(KEPT + 1, total, "finishing");
    run.between_passes(chores)?;
    Ok(run.finish(passes))
}

impl<'a> Run<'a> {
    fn new(entrants: &'a [Entrant], plan: &'a Plan) -> Self {
        let mut cards = vec![Card::of_hashes()];
        cards.extend(plan.clusters.iter().map(|nodes| Card::complete(entrants, nodes, plan)));
        cards.extend(plan.lookup_sizes.iter().map(|&nodes| Card::of_lookups(entrants, nodes)));
        cards.sort_by_key(|card| card.nodes.len());
        let mut results =
            Results::new(machine::describe(), plan.workload.clone(), plan.question.clone());
        results.histories = plan.histories;
        results.schemes = entrants.iter().map(|entrant| entrant.profile.clone()).collect();
        Self { entrants, plan, cards, heats: Heats::new(cores::calmest()), results }
    }

    /// In an order that mixes the cheap with the dear.
    fn chores(&self) -> Vec<Task> {
        let mut chores = Vec::from_iter(self.plan.simulate.then_some(Task::Simulations));
        chores.push(Task::Vnodes);
        let longest = self.cards.iter().map(|card| card.variants.len()).max().unwrap_or(0);
        for at in 0..self.entrants.len().max(longest) {
            chores.extend(self.entrants.get(at).cloned().map(Task::Laws));
            for (index, card) in self.cards.iter().enumerate().filter(|(_, card)| card.is_complete)
            {
                let entrants = self.entrants.get(at).into_iter().chain(card.variants.get(at));
                chores.extend(entrants.map(|of| Task::Quality(index, of.clone())));
            }
        }
        chores
    }

    fn job(&self, number: usize) -> Job {
        let stage = |card: &Card| {
            card.stage(|race| match number < KEPT {
                true => card.is_due(race, number),
                false => self.heats.wants_more(card.nodes.len(), race),
            })
        };
        let stages = self.cards.iter().filter_map(stage).collect();
        let spelt = |scheme: &Scheme| {
            let options = scheme.options().map(|(name, value)| (name.to_owned(), value.to_owned()));
            (scheme.name().to_owned(), options.collect())
        };
        let schemes = self.schemes().map(spelt).collect();
        let programs = self.entrants.iter().filter_map(|at| Some(at.program.clone()?.0)).collect();
        Job { number, pace: self.plan.pace, calm: self.heats.calm, schemes, programs, stages }
    }

    /// The entrants that are of the list, tuned or not.
    fn schemes(&self) -> impl Iterator<Item = &Scheme> {
        let variants = self.cards.iter().flat_map(|card| &card.variants);
        self.entrants.iter().chain(variants).filter_map(|entrant| entrant.scheme.as_ref())
    }

    fn perform(&mut self, job: &Job) -> anyhow::Result<()> {
        for outcome in process::perform(job, self.entrants, self.plan.keys.as_ref())? {
            self.heats.add(outcome.nodes, outcome.heats);
            for Card { size, .. } in
                self.cards.iter_mut().filter(|at| at.size.nodes == outcome.nodes)
            {
                // Only the first pass has built every entrant on the cluster itself.
                for (name, &bytes) in outcome.bytes.iter().filter(|_| job.number == 0) {
                    size.cells.entry(name.clone()).or_default().bytes = bytes;
                }
                size.skipped.extend(outcome.skipped.clone());
                self.heats.record(size);
            }
        }
        Ok(())
    }

    fn between_passes(&mut self, chores: Vec<Task>) -> anyhow::Result<()> {
        for done in chores::perform(chores, &self.cards, self.plan)? {
            match done {
                Done::Laws(profile) => {
                    let same = self.results.schemes.iter_mut().find(|at| at.name == profile.name);
                    same.into_iter().for_each(|at| *at = profile.clone());
                }
                Done::Quality(at, name, cell) => _ = self.cards[at].size.cells.insert(name, cell),
                Done::Vnodes(records) => self.results.vnodes = records,
                Done::Simulations(simulations) => self.results.simulations = simulations,
            }
        }
        self.entrants.iter().try_for_each(Entrant::check)
    }

    fn finish(self, passes: usize) -> Results {
        let mut results = self.results;
        results.conditions = self.heats.conditions(passes);
        for mut card in self.cards {
            // What counts as calm may have changed since its last heat.
            card.size.cells.values_mut().for_each(|cell| cell.disturbed.clear());
            self.heats.record(&mut card.size);
            card.size.skipped.retain(|name, _| !card.size.cells.contains_key(name));
            for Entrant { profile, .. } in card.variants {
                // Options change no law.
                let scheme = profile.variant_of.as_ref().and_then(|name| results.profile(name));
                let Profile { name, spec, example, variant_of, .. } = profile;
                let scheme = scheme.filter(|_| results.profile(&name).is_none()).cloned();
                results.schemes.extend(scheme.map(|at| Profile {
                    name,
                    spec,
                    example,
                    variant_of,
                    ..at
                }));
            }
            match card.nodes.len() {
                0 => results.hashes = hashes::records(&card.size),
                _ => results.sizes.push(card.size),
            }
        }
        results
    }
}
