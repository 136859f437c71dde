//! Tests one scheme: chooses its histories, plays them, and shrinks the first that violates a law.

use std::cell::{Cell, OnceCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use quickcheck::{Arbitrary, Gen};
use ringlab::internal::{Kind, Quirk};
use ringlab::{Error, Guarantees, KeyHash, Node, Placement, Scheme};

use crate::laws::checks::lookup::StrayAnswer;
use crate::laws::checks::restart::SecondProcess;
use crate::laws::examination::Log;
use crate::laws::history::directed::DirectedHistories;
use crate::laws::history::keys::{KeyList, Style};
use crate::laws::history::{CostlyCheck, Member, Names, Step};
use crate::laws::player::cost_model::CostModel;
use crate::laws::player::subject::Built;
use crate::laws::player::{self, LawRecorder, Scope};

use crate::laws::verdict::outcomes::CutShort;
use crate::laws::{Failure, History, Law, Proof, fuzzing};

/// The number of random histories that a trial plays for each unit of effort.
const CASES: u64 = 300;

/// The fraction of the usual budget that an external program gets, since it is slower than the cost model
/// assumes.
const EXTERNAL_BUDGET_FRACTION: f64 = 0.1;

/// Laws that are not checked for an external program, because only ringlab's wrapper could violate them.
const WRAPPERS_LAWS: [Law; 4] =
    [Law::SameAnswers, Law::AtomicChange, Law::EvenFailover, Law::BoundedWork];

/// The environment variable with a scheme's name and a history. That scheme then plays only that history.
pub(crate) const REPLAY: &str = "RINGLAB_REPLAY";

/// Why an external program did not answer.
#[cfg_attr(not(feature = "timing"), allow(dead_code))]
pub(crate) enum Interruption {
    /// It crashed or hung, as this says. That is a violation.
    Crash(String),
    /// The deadline came. That is none.
    OutOfTime,
    /// One answer for a large cluster took longer than its timeout. That is none either.
    Slow,
}

/// What the laws need of an external program, besides its placements.
pub(crate) trait External {
    /// Rewrites a violation in terms of keys and names, which the program's author knows.
    fn explain(&self, detail: &str) -> String;

    /// Whether it takes an optional request of the protocol.
    fn offers(&self, request: &str) -> bool;

    /// Whether its ring has a fixed number of points for each node, which it divides by weight.
    fn rescales_points(&self) -> bool;

    /// From now on a crash ends one history and not the whole test, and no request starts after `deadline`.
    fn set_deadline(&self, deadline: Option<Instant>);

    /// What kept it from answering since this was last asked. It can then be used again.
    fn take_interruption(&self) -> Option<Interruption>;

    /// How the last change was sent, as words to follow it; `None` if it was not sent.
    fn last_change(&self) -> Option<&'static str>;

    /// Makes the next placements start new processes.
    fn end_idle_processes(&self);

    /// Marks one of these nodes down and then up, and returns the law that this violates, if any.
    fn outage(&self, nodes: &[Node], index: usize) -> Option<(Law, String)>;

    /// What it does with requests that it did not offer to take.
    fn remarks(&self) -> Vec<String>;
}

/// A scheme under test, which plays histories and checks the laws.
#[doc(alias("TestRunner"))]
pub struct Trial<'a> {
    pub(super) name: String,
    pub(crate) build: Box<dyn Fn(Vec<Node>, KeyHash) -> Built + 'a>,
    pub(crate) has_oracle: bool,
    /// Whether a real system's hash keeps patterned keys from getting its exact shares.
    pub(crate) clumps_counters: bool,
    /// Whether it is a scheme of the registry, and whether one that matches a real system.
    pub(super) is_registered: bool,
    pub(crate) is_system: bool,
    pub(super) exempt: Vec<Law>,
    pub(crate) external: Option<Box<dyn External>>,
    pub(crate) second_process: Option<SecondProcess>,
    /// The user's own nodes, and their keys without repeats.
    pub(super) given_nodes: Vec<Node>,
    pub(crate) given_keys: Vec<Box<[u8]>>,
    /// No history starts after this.
    deadline: Cell<Option<Instant>>,
    /// Why the last history was not played to its end, if it was not.
    pub(super) cut_short: Cell<Option<CutShort>>,
    guarantees: OnceCell<Guarantees>,
    has_down_nodes: OnceCell<bool>,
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
            is_registered: false,
            is_system: false,
            exempt: Vec::new(),
            external: None,
            second_process: None,
            given_nodes: Vec::new(),
            given_keys: Vec::new(),
            deadline: Cell::new(None),
            cut_short: Cell::new(None),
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
            is_registered: true,
            is_system: scheme.is_system(),
            ..Self::new(&name, move |nodes, hash| scheme.with_hash(hash).build(nodes))
        }
    }

    /// Leaves out laws that have no meaning for this scheme.
    #[must_use]
    pub fn without(self, exempt: &[Law]) -> Self {
        Self { exempt: exempt.to_vec(), ..self }
    }

    /// Says that it is another process, behind a wrapper.
    #[cfg(feature = "timing")]
    pub(crate) fn external(mut self, program: impl External + 'static) -> Self {
        self.exempt.extend(WRAPPERS_LAWS);
        Self { external: Some(Box::new(program)), ..self }
    }

    /// Why a law is not tested, if it is exempt.
    pub(super) fn why_exempt(&self, law: Law) -> Option<&'static str> {
        self.exempt.contains(&law).then(|| match law {
            _ if !self.is_external() => "it has no meaning for this scheme",
            Law::DistinctReplicas | Law::StableReplicas => {
                "the program does not take the request `replicas`"
            }
            _ => "the protocol cannot show it",
        })
    }

    /// Allows this much more time from now, or any.
    pub(super) fn set_deadline(&self, time: Option<Duration>) {
        self.deadline.set(time.map(|time| Instant::now() + time));
        self.external.iter().for_each(|program| program.set_deadline(self.deadline.get()));
    }

    pub(crate) fn is_external(&self) -> bool {
        self.external.is_some()
    }

    /// The part of a budget that this scheme gets.
    pub(super) fn budget_fraction(&self) -> f64 {
        if self.is_external() { EXTERNAL_BUDGET_FRACTION } else { 1.0 }
    }

    pub(super) fn with_scaled_budget(&self, history: History) -> History {
        let budget = history.budget.map(|budget| (budget as f64 * self.budget_fraction()) as u64);
        History { budget, ..history }
    }

    /// The cost of building a cluster of four nodes.
    pub(super) fn least(&self) -> f64 {
        CostModel::new(self.guarantees(), self.has_oracle).with(4.0, 1.0).build()
    }

    pub(crate) fn guarantees(&self) -> Guarantees {
        *self.guarantees.get_or_init(|| {
            let placement = (self.build)(vec![Node::new("node")], KeyHash::XXH3);
            placement.map(|placement| placement.guarantees()).unwrap_or_default()
        })
    }

    /// Whether it has a rule for nodes that are listed as down, and does not refuse or ignore them.
    pub(super) fn has_down_nodes(&self) -> bool {
        if let Some(program) = &self.external {
            return program.offers("down");
        }
        *self.has_down_nodes.get_or_init(|| {
            let nodes = vec![Node::new("down").with_down(true), Node::new("a"), Node::new("b")];
            (self.build)(nodes, KeyHash::XXH3).is_ok_and(|placement| {
                let mut owners = Style::Random.map(64, |key| placement.index_of_key(key));
                placement.members().first().is_some_and(Node::is_down)
                    && (placement.effective_weight(0) > 0.0 || owners.all(|owner| owner != Some(0)))
            })
        })
    }

    pub(crate) fn node(&self, history: &History, member: Member) -> Node {
        let down = member.down && self.has_down_nodes();
        match self.given_nodes.get(member.name as usize).filter(|_| history.names == Names::Given) {
            Some(node) => node.clone().with_weight(member.weight).with_down(down),
            None => history.node(Member { down, ..member }),
        }
    }

    pub(crate) fn rescales_points(&self) -> bool {
        self.external.as_ref().is_some_and(|program| program.rescales_points())
    }

    pub(super) fn directed(&self) -> DirectedHistories {
        DirectedHistories::new(self.guarantees(), self.rescales_points())
    }

    /// The random histories for each unit of effort. Each builds some 30 times, so a very large table plays fewer.
    pub(super) fn cases(&self) -> u64 {
        ((1e8 / self.least()) as u64).clamp(10, CASES)
    }

    /// A random history. The steps that start processes are left to the directed histories, which take them once.
    pub(super) fn history_of(&self, seed: u64) -> History {
        let mut history = History::arbitrary(&mut Gen::from_size_and_seed(100, seed));
        if self.is_external() || self.second_process.is_some() {
            history
                .steps
                .retain(|step| !matches!(step, Step::Watch(_) | Step::Check(CostlyCheck::Restart)));
        }
        history
    }

    /// Random histories, whose seeds count up from `first`.
    pub(super) fn random_histories(&self, first: u64, cases: u64) -> Vec<History> {
        let history = |case: u64| {
            let history = self.with_scaled_budget(self.history_of(first.wrapping_add(case)));
            // The budget always covers some builds, however expensive the scheme is.
            History {
                budget: history.budget.map(|budget| budget.max(30 * self.least() as u64)),
                ..history
            }
        };
        (0..cases).map(history).collect()
    }

    /// The history that the environment asks this scheme to play alone.
    pub(super) fn wanted_replay(&self) -> Option<History> {
        let replay = std::env::var(REPLAY).ok()?;
        let history = replay.strip_prefix(&format!("{} ", self.name))?;
        Some(history.parse().unwrap_or_else(|error| panic!("{REPLAY}: {error:#}")))
    }

    pub(super) fn conclude(&self, parts: &[Proof]) -> Proof {
        let mut proof = Proof { scheme: self.name.clone(), ..Proof::default() };
        parts.iter().for_each(|part| proof.add(part));
        let tried_down = self.has_down_nodes.get() == Some(&true) || self.is_external();
        let exempt = WRAPPERS_LAWS.into_iter().filter(|_| self.is_external()).collect();
        Proof { tried_down, exempt, ..proof }
    }

    /// Plays one history, and shrinks it if it breaks a declared law.
    ///
    /// # Errors
    /// The first law that is broken, with a shrunk history that breaks it.
    pub fn play(&self, history: &History) -> Result<(), Box<Failure>> {
        if !self.attempt(history)? {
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

    /// The same, but it plays nothing and returns false if the history's budget does not cover a start.
    pub(super) fn attempt(&self, history: &History) -> Result<bool, Box<Failure>> {
        let mut log = Log::default();
        self.play_into(&mut log, history, None, Scope::Declared);
        match log.violations.pop_first() {
            Some((_, failure)) => Err(self.shrunk(failure, Scope::Declared).into()),
            None => Ok(!log.proofs.is_empty()),
        }
    }

    /// Gives `None` if the history's budget does not cover a start, or if time ran out.
    pub(super) fn playthrough(&self, history: &History, scope: Scope) -> Option<LawRecorder<'_>> {
        self.playthrough_without(&self.exempt, history, scope)
    }

    pub(super) fn playthrough_without<'e>(
        &self,
        exempt: &'e [Law],
        history: &History,
        scope: Scope,
    ) -> Option<LawRecorder<'e>> {
        let is_late = self.deadline.get().is_some_and(|deadline| Instant::now() > deadline);
        self.cut_short.set(is_late.then_some(CutShort::TimeLimit));
        if is_late {
            return None;
        }
        let mut recorder = LawRecorder::new(exempt, self.guarantees(), scope);
        let outcome = catch_unwind(AssertUnwindSafe(|| player::play(self, history, &mut recorder)));
        if let Err(panic) = &outcome {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied());
            let how = match panic.downcast_ref() {
                Some(StrayAnswer(how)) => how.clone(),
                None => format!("it panicked: {}", message.unwrap_or("no message")),
            };
            recorder.broken.push((Law::Membership, how));
        }
        if let Some(program) = &self.external {
            recorder.broken.iter_mut().for_each(|(_, detail)| *detail = program.explain(detail));
            // Without its answers, whatever else was recorded means nothing.
            match program.take_interruption() {
                Some(Interruption::Crash(how)) => {
                    (recorder.broken, recorder.leads) = (vec![(Law::Membership, how)], Vec::new())
                }
                Some(Interruption::OutOfTime) => self.cut_short.set(Some(CutShort::TimeLimit)),
                Some(Interruption::Slow) => self.cut_short.set(Some(CutShort::SlowAnswer)),
                None => {}
            }
            // A fault may outlive its ring, as a polluted prototype does, and must not be blamed on later histories.
            if !recorder.broken.is_empty() || history.steps.contains(&Step::Watch(KeyList::Special))
            {
                program.end_idle_processes();
            }
        }
        fuzzing::count(recorder.proof.steps, recorder.proof.checks.iter().sum());
        (outcome.unwrap_or(true) && self.cut_short.get().is_none()).then_some(recorder)
    }
}

/// For ringlab's other crates, and no promise to anyone else.
#[doc(hidden)]
impl Trial<'_> {
    /// As [`Trial::of`], but a scheme whose option `hash` is not the default keeps that hash. The laws
    /// otherwise bring narrow hashes of their own, to force collisions.
    pub fn with_its_own_hash(scheme: &Scheme) -> Result<Self, Error> {
        let (scheme, _) = (scheme.clone(), scheme.build(["a"])?);
        Ok(match scheme.option("hash") == scheme.plain().option("hash") {
            true => Self::of(&scheme),
            false => Self {
                is_system: scheme.is_system(),
                ..Self::new(&scheme.to_string(), move |nodes, _| scheme.build(nodes))
            },
        })
    }

    /// The scheme as it is tested.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Also tests it on the user's own nodes and keys.
    #[must_use]
    pub fn with_cluster(self, given_nodes: Vec<Node>, mut given_keys: Vec<Box<[u8]>>) -> Self {
        // Counts are judged as if the keys were independent, which a repeated key is not.
        let mut seen = std::collections::HashSet::new();
        given_keys.retain(|key| seen.insert(key.clone()));
        Self { given_nodes, given_keys, ..self }
    }
}
