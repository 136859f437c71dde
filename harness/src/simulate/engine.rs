//! The clock: it feeds every run the same requests, fires events and closes windows.

use anyhow::Context;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::scenario::{Action, Scenario};
use super::tier::Tier;
use crate::results::{Milestone, Simulation, Trajectory};

/// Points on a chart.
const WINDOWS: u64 = 100;

/// Keys whose owners are compared before and after an event.
const SAMPLES: usize = 1 << 16;

const VIRAL_KEY: &[u8] = b"viral";

/// A scenario in progress.
pub struct Simulator<'a> {
    scenario: &'a Scenario,
    tiers: Vec<Tier>,
    /// Requests played, the warm-up included.
    played: u64,
    fired: usize,
    viral: f64,
    random: Xoshiro256PlusPlus,
    outcome: Simulation,
}

impl<'a> Simulator<'a> {
    /// Builds each run's tier. It also tries the timeline on each, so that an event that a scheme
    /// refuses stops the scenario before any request is played.
    pub fn new(scenario: &'a Scenario) -> anyhow::Result<Self> {
        let (mut tiers, mut runs) = (Vec::new(), Vec::new());
        for run in &scenario.runs {
            let context = |line: usize| move || format!("line {line}: run {:?}", run.name);
            let build = || Tier::new(scenario, run).with_context(context(run.line));
            let mut rehearsal = build()?;
            let (mut owners, mut moved) = (rehearsal.owners(SAMPLES), Vec::new());
            for event in &scenario.events {
                rehearsal.apply(&event.action).with_context(context(event.line))?;
                let before = std::mem::replace(&mut owners, rehearsal.owners(SAMPLES));
                let changed = before.iter().zip(&owners).filter(|(old, new)| old != new).count();
                moved.push(changed as f64 / SAMPLES as f64);
            }
            let name = run.name.clone();
            runs.push(Trajectory { name, moved, hit_rate: Vec::new(), busiest: Vec::new() });
            tiers.push(build()?);
        }
        let events = scenario
            .events
            .iter()
            .map(|event| Milestone { at: event.at, label: event.label.clone() });
        let outcome = Simulation {
            title: scenario.title.clone(),
            nodes: scenario.nodes.len(),
            requests: scenario.requests,
            window: scenario.requests.div_ceil(WINDOWS),
            events: events.collect(),
            runs,
        };
        let random = Xoshiro256PlusPlus::seed_from_u64(!scenario.seed);
        Ok(Self { scenario, tiers, played: 0, fired: 0, viral: 0.0, random, outcome })
    }

    /// Plays the next requests. Those past the scenario's end are ignored.
    pub fn play(&mut self, mut keys: &[&[u8]]) -> anyhow::Result<()> {
        let (start, window) = (self.scenario.warm_up, self.outcome.window);
        while !keys.is_empty() && self.played < self.scenario.length() {
            self.fire_events()?;
            let window_end = match self.played.checked_sub(start) {
                Some(elapsed) => {
                    (start + (elapsed / window + 1) * window).min(self.scenario.length())
                }
                None => start,
            };
            let stop = self.next_event().map_or(window_end, |time| time.min(window_end));
            let now;
            (now, keys) = keys.split_at((stop - self.played).min(keys.len() as u64) as usize);
            let now: Vec<&[u8]> = now
                .iter()
                .map(|&key| if self.random.random_bool(self.viral) { VIRAL_KEY } else { key })
                .collect();
            // Tiers share nothing, so threads change no result.
            std::thread::scope(|scope| {
                for tier in &mut self.tiers {
                    scope.spawn(|| now.iter().for_each(|key| tier.request(key)));
                }
            });
            self.played += now.len() as u64;
            if self.played == window_end {
                self.close_window(self.played > start);
            }
        }
        Ok(())
    }

    fn next_event(&self) -> Option<u64> {
        self.scenario.events.get(self.fired).map(|event| self.scenario.warm_up + event.at)
    }

    fn fire_events(&mut self) -> anyhow::Result<()> {
        while self.next_event() == Some(self.played) {
            match &self.scenario.events[self.fired].action {
                Action::Viral(share) => self.viral = *share,
                action => self.tiers.iter_mut().try_for_each(|tier| tier.apply(action))?,
            }
            self.fired += 1;
        }
        Ok(())
    }

    fn close_window(&mut self, charted: bool) {
        for (tier, run) in self.tiers.iter_mut().zip(&mut self.outcome.runs) {
            let [hit_rate, busiest] = tier.close_window().map(|value| (value * 1e4).round() / 1e4);
            run.hit_rate.extend(charted.then_some(hit_rate));
            run.busiest.extend(charted.then_some(busiest));
        }
    }

    /// What happened.
    pub fn finish(self) -> Simulation {
        self.outcome
    }
}
