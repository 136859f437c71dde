//! Gives a verdict on every law of a scheme, within a time limit if there is one.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::str::FromStr;
use std::time::{Duration, Instant};

use ringlab::{Error, KeyHash, Node, Placement};

use crate::laws::checks::restart::{self, SecondProcess};
use crate::laws::history::directed::Phase;
use crate::laws::player::Scope;
use crate::laws::{CutShort, Failure, History, Law, Outcome, Outcomes, Proof, Trial};

/// The environment variable with the effort of [`prove`], which is otherwise 1.
const EFFORT: &str = "RINGLAB_EFFORT";

/// The environment variable with the seed of the first history, which is otherwise 0.
const SEED: &str = "RINGLAB_SEED";

/// The part of a time limit that is kept for shrinking, once there is something to shrink.
const SHRINKING: f64 = 0.2;

/// The time for describing a violation, with the experiments that look for its cause.
const DESCRIBING: Duration = Duration::from_secs(8);

/// A phase may take this many times its share of the time that is left, since most take far less.
const OVERDRAFT: f64 = 2.0;

/// How a scheme is to be tested.
#[derive(Clone, Debug, Default)]
pub struct Examination {
    /// Chooses the histories.
    pub seed: u64,
    /// Multiplies the histories and the samples.
    pub effort: u32,
    /// When it is reached, the histories that are left are not played.
    pub time_limit: Option<Duration>,
    /// Whether the laws that the scheme does not declare are tested too.
    pub surveys: bool,
    /// Whether the first violation of a declared law ends the test.
    pub fails_fast: bool,
    /// The number of random histories to play, in place of all the usual ones.
    pub only_random: Option<u64>,
    /// The one history to play, in place of all the others.
    pub replay: Option<History>,
}

/// Tests any implementation of [`Placement`] against every law that it declares. `Ok` means that no
/// violation was found.
///
/// `build` makes it from nodes and a hash. Passing the hash on lets the laws force collisions.
/// The verdict on each law goes to standard error, and `RINGLAB_EFFORT=10` asks for ten times the work.
///
/// In a `#[test]`, it runs that test once more in a new process, as far as this call, to compare the two
/// processes' answers.
///
/// ```
/// ringlab_harness::laws::prove("jump", ringlab::Jump::with_hash).unwrap();
/// ```
///
/// # Errors
/// The first law that is broken, with a shrunk history that breaks it.
#[doc(alias("test", "check", "property_test"))]
pub fn prove<P: Placement + 'static>(
    name: &str,
    build: impl Fn(Vec<Node>, KeyHash) -> Result<P, Error>,
) -> Result<(), Box<Failure>> {
    thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });
    let (mut trial, call) = (Trial::new(name, build), CALLS.replace(CALLS.get() + 1));
    if SecondProcess::wanted().is_some_and(|wanted| call < wanted) {
        return Ok(());
    }
    trial = trial.restarted_with(this_test(), call);
    let examination = Examination { effort: setting(EFFORT).unwrap_or(1), ..trial.usual() };
    let outcomes = trial.examine(&examination, &mut |_, _| {});
    eprintln!("{outcomes}");
    for (failure, example) in outcomes.violations() {
        let (steps, remarks) = (example.steps.join("; "), example.remarks().join(" "));
        eprintln!("\n{failure}\n  steps:   {steps}\n  {remarks}");
    }
    outcomes.into_result().map(drop)
}

fn setting<T: FromStr>(variable: &str) -> Option<T> {
    let text = std::env::var(variable).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number, not {text:?}")))
}

/// The arguments that run only the test that this thread is running, if it is running one.
fn this_test() -> Option<Vec<OsString>> {
    // The test runner names each thread after its test, and Cargo keeps test programs in `deps`.
    let test = std::thread::current().name().filter(|&name| name != "main")?.to_owned();
    let is_test = std::env::current_exe().ok()?.parent()?.ends_with("deps");
    is_test.then(|| [&test, "--exact", "--include-ignored"].map(OsString::from).into())
}

/// What the histories so far have shown.
#[derive(Default)]
pub(super) struct Log {
    pub(super) proofs: Vec<Proof>,
    /// The first violation of each law, not yet shrunk.
    pub(super) violations: BTreeMap<Law, Failure>,
}

impl<'a> Trial<'a> {
    /// Plays random histories and deep ones, and shrinks the first that breaks a declared law.
    ///
    /// An effort of 1 takes a few seconds for a scheme that scores every node. Time and samples
    /// grow in proportion to it.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn prove(&self, effort: u32) -> Result<Proof, Box<Failure>> {
        self.first_failure(Examination { effort, ..self.usual() })
    }

    /// Plays `cases` seeded histories, and shrinks the first that breaks a declared law.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn quickcheck(&self, cases: u64) -> Result<(), Box<Failure>> {
        self.first_failure(Examination { only_random: Some(cases), ..self.usual() }).map(drop)
    }

    /// An examination with the seed and the history that the environment asks for.
    fn usual(&self) -> Examination {
        Examination {
            seed: setting(SEED).unwrap_or(0),
            replay: self.wanted_replay(),
            ..Examination::default()
        }
    }
}

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl<'a> Trial<'a> {
    /// [`Trial::examine`], as far as the first violation.
    pub fn first_failure(&self, how: Examination) -> Result<Proof, Box<Failure>> {
        self.examine(&Examination { fails_fast: true, ..how }, &mut |_, _| {}).into_result()
    }

    /// Says which arguments start this program again so that it makes the same trial, after `earlier` other
    /// ones. In a process that was started so, this prints the scheme's answers and exits.
    #[must_use]
    pub fn restarted_with(mut self, arguments: Option<Vec<OsString>>, earlier: usize) -> Self {
        if SecondProcess::wanted().is_some() {
            let placement = (self.build)(restart::nodes(), KeyHash::XXH3).ok();
            SecondProcess::answer(placement.as_deref().map(|built| built as _));
        }
        self.second_process =
            arguments.map(|arguments| SecondProcess { arguments, trial: earlier });
        self
    }

    /// Tests every law, and shrinks a history for each declared one that is violated. `progress` is told the
    /// fraction that is done, and what comes next.
    pub fn examine(&self, how: &Examination, progress: &mut dyn FnMut(f64, &str)) -> Outcomes {
        let (start, mut log) = (Instant::now(), Log::default());
        let scope = match how {
            Examination { surveys: true, .. } => Scope::All,
            Examination { fails_fast: true, .. } => Scope::Declared,
            _ => Scope::AllDeclared,
        };
        let is_declared = |law: &Law| law.is_declared(&self.guarantees());
        let is_stopped = |log: &Log| how.fails_fast && log.violations.keys().any(is_declared);
        let left = |part: f64| {
            how.time_limit.map(|limit| limit.mul_f64(part).saturating_sub(start.elapsed()))
        };
        let phases = self.phases(how);
        let share_from = |at: usize| phases[at..].iter().map(|(phase, _)| phase.share).sum::<f64>();
        // Each phase first gets its share of the time. What that leaves unplayed then gets all the time that is left.
        let mut unplayed: Vec<(usize, usize, CutShort)> = Vec::new();
        let mut play = |log: &mut Log, at: usize, case: usize| {
            let (Phase { name, share, histories, .. }, first_seed) = &phases[at];
            let behind = share_from(at) - share * case as f64 / histories.len() as f64;
            progress(1.0 - behind / share_from(0), name);
            let seed = first_seed.map(|seed| seed.wrapping_add(case as u64));
            let why = (!is_stopped(log))
                .then(|| self.play_into(log, &histories[case], seed, scope))??;
            Some((at, case, why))
        };
        let for_playing =
            |log: &Log| left(if log.violations.is_empty() { 1.0 } else { 1.0 - SHRINKING });
        for (at, (phase, _)) in phases.iter().enumerate() {
            let part = (OVERDRAFT * phase.share / share_from(at)).min(1.0);
            self.set_deadline(for_playing(&log).map(|time| time.mul_f64(part)));
            unplayed.extend((0..phase.histories.len()).filter_map(|case| play(&mut log, at, case)));
        }
        unplayed.retain_mut(|(at, case, why)| {
            self.set_deadline(for_playing(&log));
            *why == CutShort::SlowAnswer
                || play(&mut log, *at, *case).map(|again| *why = again.2).is_some()
        });
        let cut_short = |law: Law| {
            unplayed.iter().find(|(at, ..)| phases[*at].0.laws.contains(&law)).map(|&(.., why)| why)
        };

        progress(1.0, "shrinking");
        let was_stopped = is_stopped(&log);
        let mut to_shrink = log.violations.keys().filter(|law| is_declared(law)).count() as u32;
        let mut proof = self.conclude(&log.proofs);
        // A law is not tested further once it is violated, so what could have been seen of it is not known.
        proof.watched *= usize::from(!log.violations.contains_key(&Law::MinimalMovement));
        proof.resolution.take_if(|_| log.violations.contains_key(&Law::Balance));
        let mut outcome =
            |law: Law| match (log.violations.remove(&law), self.why_exempt(law), cut_short(law)) {
                (Some(found), ..) if is_declared(&law) => {
                    // Even if no time is left, a few seconds make a history readable.
                    self.set_deadline(
                        left(1.0).map(|time| (time / to_shrink).max(Duration::from_secs(3))),
                    );
                    to_shrink -= 1;

                    let failure = if how.replay.is_some() {
                        found
                    } else {
                        self.shrunk(found, scope.narrowed_to(law))
                    };
                    self.set_deadline(
                        left(1.0).map(|time| (time / (to_shrink + 1)).max(DESCRIBING)),
                    );
                    let example = self.describe(&failure, scope.narrowed_to(law));
                    Outcome::Violated(failure.into(), example.into())
                }
                (Some(_), ..) => Outcome::NotOffered(Some(false)),
                (_, Some(reason), _) => Outcome::NotTested(reason),
                _ if was_stopped => Outcome::NotTested("it stopped at the first violation"),
                _ if !is_declared(&law) => {
                    let is_tested =
                        proof.checks(law) > 0 && how.replay.is_none() && cut_short(law).is_none();
                    Outcome::NotOffered(is_tested.then_some(true))
                }
                (.., Some(why)) => Outcome::CutShort(why),
                _ if proof.checks(law) > 0 => Outcome::NoViolation,
                _ if how.replay.is_some() => Outcome::NotTested("this history does not ask"),
                _ => Outcome::NotTested("no test case that it accepted and survived asks"),
            };
        let laws: Vec<(Law, Outcome)> = Law::all().map(|law| (law, outcome(law))).collect();
        let mut remarks = Vec::new();
        if how.replay.is_none() && !was_stopped {
            self.set_deadline(None);
            remarks.extend(self.external.iter().flat_map(|program| program.remarks()));
            let is_one_process = proof.checks(Law::Repeatability) > 0 && !proof.restarted;
            remarks.extend(
                is_one_process
                    .then(|| "Repeatability was tested within one process only.".to_owned()),
            );
        }
        let mut unfinished = Vec::from_iter(unplayed.iter().map(|&(at, ..)| phases[at].0.name));
        unfinished.dedup();
        Outcomes { laws, proof, unfinished, remarks }
    }

    /// Each phase, and for one of random histories the seed of the first.
    fn phases(&self, how: &Examination) -> Vec<(Phase, Option<u64>)> {
        if let Some(history) = &how.replay {
            let histories =
                vec![History { budget: history.budget.or(Some(1 << 32)), ..history.clone() }];
            return vec![(
                Phase { name: "the history", share: 1.0, laws: &Law::EVERY, histories },
                None,
            )];
        }
        let (effort, seed) = (how.effort.max(1), how.seed);
        let histories = self
            .random_histories(seed, how.only_random.unwrap_or(self.cases() * u64::from(effort)));
        let random = (
            Phase { name: "random histories", share: 3.0, laws: &Law::EVERY, histories },
            Some(seed),
        );
        if how.only_random.is_some() {
            return vec![random];
        }
        let scaled = |phase: Phase| {
            let histories =
                phase.histories.into_iter().map(|history| self.with_scaled_budget(history));
            (Phase { histories: histories.collect(), ..phase }, None)
        };
        let directed = self.directed().phases(seed, effort, &self.given_nodes);
        let mut phases: Vec<_> = directed.into_iter().map(scaled).collect();
        // The basic cases and the user's own cluster come first.
        phases.insert(1 + usize::from(!self.given_nodes.is_empty()), random);
        phases
    }

    /// Plays a history for the laws that still stand. Says why, if that was cut short.
    pub(super) fn play_into(
        &self,
        log: &mut Log,
        history: &History,
        seed: Option<u64>,
        scope: Scope,
    ) -> Option<CutShort> {
        // A violation that hides behind an earlier one could not be played again in this scope.
        if scope == Scope::Declared && !log.violations.is_empty() {
            return None;
        }
        let settled = log.violations.keys().filter(|&&law| law != Law::Membership);
        let skipped: Vec<Law> = self.exempt.iter().chain(settled).copied().collect();
        let Some(outcome) = self.playthrough_without(&skipped, history, scope) else {
            return self.cut_short.get();
        };
        // A lead is small already, so its violation is the one to keep.
        outcome.leads.iter().for_each(|lead| _ = self.play_into(log, lead, None, scope));
        for (law, detail) in outcome.broken {
            let failure = || Failure {
                scheme: self.name.clone(),
                law,
                detail,
                seed,
                history: outcome.played.clone(),
            };
            log.violations.entry(law).or_insert_with(failure);
        }
        log.proofs.push(outcome.proof);
        None
    }
}
