//! Tests one scheme: chooses its histories, plays them, and shrinks the first that violates a law.

use std::cell::OnceCell;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;

use quickcheck::{Arbitrary, Gen};
use ringlab::internal::{Kind, Quirk};
use ringlab::{Error, Guarantees, KeyHash, Node, Placement, Scheme};

use crate::laws::history::directed::DirectedHistories;
use crate::laws::history::keys::Style;
use crate::laws::history::{Member, Step};
use crate::laws::player::cost_model::CostModel;
use crate::laws::player::subject::Built;
use crate::laws::player::{self, LawRecorder, Scope};
use crate::laws::verdict::failure_text::FailureText;
use crate::laws::{Failure, History, Law, Proof, fuzzing};

/// The number of random histories that [`prove`] plays for each unit of effort.
const CASES: u64 = 300;

/// The budget for shrinking a failure, after which it is reported although a smaller history may exist. A
/// history that is still too long to read gets ten times as much.
const SHRINK_BUDGET: f64 = 5e7;

/// The fraction of the usual budget that an external program gets, since it is slower than the cost model
/// assumes.
const EXTERNAL_BUDGET_FRACTION: f64 = 0.1;

/// Laws that are not checked for an external program, because only ringlab's wrapper could violate them.
const WRAPPERS_LAWS: [Law; 4] =
    [Law::SameAnswers, Law::AtomicChange, Law::EvenFailover, Law::BoundedWork];

/// The environment variable with a scheme's name and a history. That scheme then plays only that history.
pub(crate) const REPLAY: &str = "RINGLAB_REPLAY";

/// The environment variable with the seed of the first history, which is otherwise 0.
const SEED: &str = "RINGLAB_SEED";

/// The environment variable with the effort of [`prove`], which is otherwise 1.
const EFFORT: &str = "RINGLAB_EFFORT";

type Translate<'a> = dyn Fn(&str) -> String + 'a;

/// A scheme under test, which plays histories and checks the laws.
#[doc(alias("TestRunner"))]
pub struct Trial<'a> {
    name: String,
    pub(crate) build: Box<dyn Fn(Vec<Node>, KeyHash) -> Built + 'a>,
    pub(crate) has_oracle: bool,
    /// Whether a real system's hash keeps patterned keys from getting its exact shares.
    pub(crate) clumps_counters: bool,
    exempt: Vec<Law>,
    /// For an external program: rewrites a violation in terms of keys and names, which its author knows.
    external: Option<Box<Translate<'a>>>,
    guarantees: OnceCell<Guarantees>,
    has_down_nodes: OnceCell<bool>,
}

/// Tests any implementation of [`Placement`] against every law that it declares. `Ok` means that no
/// violation was found.
///
/// `build` makes it from nodes and a hash. Passing the hash on lets the laws force collisions.
/// The [`Proof`] goes to standard error, and `RINGLAB_EFFORT=10` asks for ten times the work.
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
    let proof = Trial::new(name, build).prove(setting(EFFORT).unwrap_or(1))?;
    eprintln!("{proof}");
    Ok(())
}

fn setting<T: FromStr>(variable: &str) -> Option<T> {
    let text = std::env::var(variable).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{variable} must be a whole number, not {text:?}")))
}

pub(super) fn history_of(seed: u64) -> History {
    History::arbitrary(&mut Gen::from_size_and_seed(100, seed))
}

impl<'a> Trial<'a> {
    /// Tests whatever `build` makes from nodes and a hash.
    pub fn new<P: Placement + 'static>(
        name: &str,
        build: impl Fn(Vec<Node>, KeyHash) -> Result<P, Error> + 'a,
    ) -> Self {
        Self::boxed(name, move |nodes, hash| Ok(Box::new(build(nodes, hash)?)))
    }

    /// The same for a placement that is in a box already, and has kept its own generic methods.
    pub(crate) fn boxed(name: &str, build: impl Fn(Vec<Node>, KeyHash) -> Built + 'a) -> Self {
        Self {
            name: name.to_owned(),
            build: Box::new(build),
            has_oracle: false,
            clumps_counters: false,
            exempt: Vec::new(),
            external: None,
            guarantees: OnceCell::new(),
            has_down_nodes: OnceCell::new(),
        }
    }

    /// Tests one of ringlab's schemes.
    pub fn of(scheme: &Scheme) -> Self {
        let has_oracle = scheme.entry().kind == Kind::Ring || scheme.has(Quirk::DrawsSlots);
        let (name, scheme) = (scheme.to_string(), scheme.clone());
        Self {
            has_oracle,
            clumps_counters: scheme.has(Quirk::ClumpsCounters),
            ..Self::new(&name, move |nodes, hash| scheme.with_hash(hash).build(nodes))
        }
    }

    /// The same, but a scheme whose option `hash` is not the default keeps that hash. The laws
    /// otherwise bring narrow hashes of their own, to force collisions.
    #[doc(hidden)]
    pub fn with_its_own_hash(scheme: &Scheme) -> Result<Self, Error> {
        let (scheme, _) = (scheme.clone(), scheme.build(["a"])?);
        Ok(match scheme.option("hash") == scheme.plain().option("hash") {
            true => Self::of(&scheme),
            false => Self::new(&scheme.to_string(), move |nodes, _| scheme.build(nodes)),
        })
    }

    /// Leaves out laws that have no meaning for this scheme.
    #[must_use]
    pub fn without(self, exempt: &[Law]) -> Self {
        Self { exempt: exempt.to_vec(), ..self }
    }

    /// Says that it is another process, behind a wrapper.
    #[cfg(feature = "timing")]
    pub(crate) fn external(mut self, translate: impl Fn(&str) -> String + 'a) -> Self {
        self.exempt.extend(WRAPPERS_LAWS);
        Self { external: Some(Box::new(translate)), ..self }
    }

    pub(crate) fn is_external(&self) -> bool {
        self.external.is_some()
    }

    /// The part of a budget that this scheme gets.
    fn budget_fraction(&self) -> f64 {
        if self.is_external() { EXTERNAL_BUDGET_FRACTION } else { 1.0 }
    }

    pub(super) fn with_scaled_budget(&self, history: History) -> History {
        let budget = history.budget.map(|budget| (budget as f64 * self.budget_fraction()) as u64);
        History { budget, ..history }
    }

    /// The cost of building a cluster of four nodes.
    fn least(&self) -> f64 {
        CostModel::new(self.guarantees(), self.has_oracle).with(4.0, 1.0).build()
    }

    pub(crate) fn guarantees(&self) -> Guarantees {
        *self.guarantees.get_or_init(|| {
            let placement = (self.build)(vec![Node::new("node")], KeyHash::XXH3);
            placement.map(|placement| placement.guarantees()).unwrap_or_default()
        })
    }

    /// Whether it has a rule for nodes that are listed as down, and does not refuse or ignore them.
    fn has_down_nodes(&self) -> bool {
        *self.has_down_nodes.get_or_init(|| {
            let nodes = vec![Node::new("down").with_down(true), Node::new("a"), Node::new("b")];
            (self.build)(nodes, KeyHash::XXH3).is_ok_and(|placement| {
                let mut owners = Style::Random.map(64, |key| placement.index_of_key(key));
                placement.members().first().is_some_and(Node::is_down)
                    && (placement.effective_weight(0) > 0.0 || owners.all(|at| at != Some(0)))
            })
        })
    }

    pub(crate) fn node(&self, history: &History, member: Member) -> Node {
        history.node(Member { down: member.down && self.has_down_nodes(), ..member })
    }

    /// Plays random histories and then deep ones, and shrinks the first that breaks a declared law.
    ///
    /// An effort of 1 takes a few seconds for a scheme that scores every node. Time and samples
    /// grow in proportion to it.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn prove(&self, effort: u32) -> Result<Proof, Box<Failure>> {
        self.prove_from(setting(SEED).unwrap_or(0), effort)
    }

    /// [`Trial::prove`] from this seed.
    #[doc(hidden)]
    pub fn prove_from(&self, seed: u64, effort: u32) -> Result<Proof, Box<Failure>> {
        let effort = effort.max(1);
        // Each history builds some 30 times, so a very large table plays fewer.
        let cases = ((1e8 / self.least()) as u64).clamp(10, CASES);
        self.run(seed, cases * u64::from(effort), DirectedHistories::histories(seed, effort))
    }

    /// Plays a history that a failure printed, within what a machine can do.
    #[doc(hidden)]
    pub fn replay(&self, history: &History) -> Result<Proof, Box<Failure>> {
        let history = History { budget: history.budget.or(Some(1 << 32)), ..history.clone() };
        Ok(self.conclude(&[self.attempt(&history)?.unwrap_or_default()]))
    }

    /// What a history does to the cluster, a line for each step.
    #[doc(hidden)]
    pub fn failure_text(&self, history: &History) -> Vec<String> {
        self.steps(history, Scope::Declared)
    }

    pub(super) fn steps(&self, history: &History, scope: Scope) -> Vec<String> {
        let mut recorder = LawRecorder::new(&self.exempt, self.guarantees(), scope);
        recorder.failure_text = Some(FailureText::default());
        _ = catch_unwind(AssertUnwindSafe(|| player::play(self, history, &mut recorder)));
        recorder.failure_text.unwrap_or_default().lines()
    }

    fn conclude(&self, parts: &[Proof]) -> Proof {
        let mut proof = Proof { scheme: self.name.clone(), ..Proof::default() };
        parts.iter().for_each(|part| proof.add(part));
        let tried_down = self.has_down_nodes.get() == Some(&true) || self.is_external();
        let exempt = WRAPPERS_LAWS.into_iter().filter(|_| self.is_external()).collect();
        Proof { tried_down, exempt, ..proof }
    }

    /// Plays `cases` seeded histories, and shrinks the first that breaks a declared law.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn quickcheck(&self, cases: u64) -> Result<(), Box<Failure>> {
        self.run(setting(SEED).unwrap_or(0), cases, std::iter::empty()).map(drop)
    }

    fn run(
        &self,
        first: u64,
        cases: u64,
        planned: impl Iterator<Item = History>,
    ) -> Result<Proof, Box<Failure>> {
        let mut parts = Vec::new();
        let mut play = |history: &History| self.attempt(history).map(|part| parts.extend(part));
        let replay = std::env::var(REPLAY).unwrap_or_default();
        if let Some(history) = replay.strip_prefix(&format!("{} ", self.name)) {
            play(&history.parse().unwrap_or_else(|error| panic!("{REPLAY}: {error:#}")))?;
        } else {
            for seed in (0..cases).map(|case| first.wrapping_add(case)) {
                let mut history = self.with_scaled_budget(history_of(seed));
                // The budget always covers some builds, however expensive the scheme is.
                history.budget = history.budget.map(|budget| budget.max(30 * self.least() as u64));
                play(&history)
                    .map_err(|failure| Box::new(Failure { seed: Some(seed), ..*failure }))?;
            }
            planned.into_iter().try_for_each(|history| play(&self.with_scaled_budget(history)))?;
        }
        Ok(self.conclude(&parts))
    }

    /// Plays one history, and shrinks it if it breaks a declared law.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn play(&self, history: &History) -> Result<(), Box<Failure>> {
        if self.attempt(history)?.is_none() {
            // Its budget does not cover this scheme, so a little of it is played without.
            let (start, steps) = (history.start.iter().take(3), history.steps.iter());
            let steps = steps
                .filter(|step| matches!(step, Step::Leave(_) | Step::Pop | Step::RemoveUnknown));
            let start = start.map(|member| Member { weight: 1.0, ..*member }).collect();
            let steps = steps.take(2).copied().collect();
            self.attempt(&History { budget: None, fill_to: 0, start, steps, ..*history })?;
        }
        Ok(())
    }

    /// The same, but gives `None` and plays nothing if the history's budget does not cover a start.
    pub(crate) fn attempt(&self, history: &History) -> Result<Option<Proof>, Box<Failure>> {
        let Some(outcome) = self.playthrough(history, Scope::Declared) else { return Ok(None) };
        let proof = outcome.proof.clone();
        self.shrink(outcome, Scope::Declared).map_or(Ok(Some(proof)), |failure| Err(failure.into()))
    }

    /// The smallest history found that violates the same law as this playthrough, if it violated any.
    pub(super) fn shrink(&self, mut outcome: LawRecorder<'_>, scope: Scope) -> Option<Failure> {
        let (law, mut detail) = outcome.broken.pop()?;
        let (mut history, mut spent) = (outcome.played, 0.0);
        while let Some(mut smaller) = history.smaller().find_map(|candidate| {
            let is_long = history.start.len() + history.steps.len() > 12;
            let most =
                self.budget_fraction() * if is_long { 10.0 * SHRINK_BUDGET } else { SHRINK_BUDGET };
            let outcome = (spent < most).then(|| self.playthrough(&candidate, scope)).flatten()?;
            spent += outcome.proof.spent;
            outcome.broken.last().is_some_and(|found| found.0 == law).then_some(outcome)
        }) {
            (history, detail) = (smaller.played, smaller.broken.remove(0).1);
        }
        Some(Failure { scheme: self.name.clone(), law, detail, seed: None, history })
    }

    pub(super) fn playthrough(&self, history: &History, scope: Scope) -> Option<LawRecorder<'_>> {
        let mut recorder = LawRecorder::new(&self.exempt, self.guarantees(), scope);
        let outcome = catch_unwind(AssertUnwindSafe(|| player::play(self, history, &mut recorder)));
        if outcome.is_err() {
            recorder.broken.push((Law::Membership, "it panicked".to_owned()));
        }
        if let Some(translate) = &self.external {
            recorder.broken.iter_mut().for_each(|(_, detail)| *detail = translate(detail));
        }
        fuzzing::count(recorder.proof.steps, recorder.proof.checks.iter().sum());
        outcome.unwrap_or(true).then_some(recorder)
    }
}
