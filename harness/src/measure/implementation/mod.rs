//! An implementation under test. ringlab's schemes, other crates, a user's types and external programs
//! all enter the race and the laws through [`Implementation::new`].

pub(super) mod hashes;

use std::sync::Arc;
use std::time::{Duration, Instant};

use ringlab::internal::Quirk;
use ringlab::{Error, Guarantees, KeyHash, Node, Scheme};

use crate::laws::Trial;
use crate::measure::timing::changes::{Build, Rebuildable, series_length};
use crate::measure::timing::loops::{LowerBound, Timed, WithLoops};
use crate::measure::{Case, LookupLoop, Op, TimedCode};
use crate::results::{Family, Profile, UserEntry};

type Prepare = dyn Fn(&[Node]) -> anyhow::Result<Case> + Send + Sync;
type CountHeap = fn(&str, usize) -> anyhow::Result<usize>;

/// What a run needs to know of an implementation that is another process.
pub(crate) trait ExternalProgram: Send + Sync {
    /// What [`serve`](crate::measure::serve) needs to start it again.
    fn launch_spec(&self) -> String;

    /// Fails if it has crashed, hung or broken the protocol.
    fn health(&self) -> anyhow::Result<()>;

    /// How much longer it may take. Once that is nothing, it gives no more answers.
    fn time_left(&self) -> Duration;
}

/// Something that is timed, analysed for balance and movement, and tested against the laws.
#[derive(Clone)]
pub struct Implementation {
    /// Its description in the results, without the outcome of the laws.
    pub(crate) profile: Profile,
    /// Its scheme, if it is one of ringlab's.
    pub(crate) scheme: Option<Scheme>,
    /// Builds it as a placement. A reference loop, such as the lower bound, is none.
    pub(crate) build: Option<Arc<Build>>,
    prepare: Arc<Prepare>,
    trial: Option<Arc<dyn Fn() -> Trial<'static> + Send + Sync>>,
    count_heap: Option<CountHeap>,
    pub(crate) program: Option<Arc<dyn ExternalProgram>>,
}

impl Implementation {
    /// Enters whatever `build` makes from nodes and a hash. Timing, analysis and laws all use that
    /// placement, unless [`Self::timed_by`] or [`Self::tested_by`] says otherwise.
    pub fn new(
        name: &str,
        summary: &str,
        build: impl Fn(Vec<Node>, KeyHash) -> Result<Box<dyn Timed>, Error> + Send + Sync + 'static,
    ) -> Self {
        let build: Arc<Build> = Arc::new(build);
        let (timed, tested, called) = (build.clone(), build.clone(), name.to_owned());
        let prepare = move |nodes: &[Node]| {
            let subject = timed(nodes.to_vec(), KeyHash::XXH3)?;
            let (bytes, any_removal) = (subject.heap_bytes(), subject.guarantees().any_removal);
            let code = Rebuildable { build: timed.clone(), nodes: nodes.to_vec(), subject };
            Ok(Case::new(TimedCode::changing(code, nodes, any_removal), bytes))
        };
        let loops = Self::of_loops(Profile::new(name, Family::ThirdParty, summary), prepare);
        Self { build: Some(build), ..loops }.tested_by(move || {
            let build = tested.clone();
            Trial::boxed(&called, move |nodes, hash| Ok(build(nodes, hash)?))
        })
    }

    /// Times it by loops of its own, so that no wrapper stands between the clock and its code.
    pub fn timed_by(
        self,
        prepare: impl Fn(&[Node]) -> anyhow::Result<Case> + Send + Sync + 'static,
    ) -> Self {
        Self { prepare: Arc::new(prepare), ..self }
    }

    /// Has its heap counted apart from its timing, by a function of its name and a number of
    /// [equal nodes](crate::measure::nodes).
    pub fn counted_by(self, count_heap: CountHeap) -> Self {
        Self { count_heap: Some(count_heap), ..self }
    }

    pub(crate) fn counted_heap(&self, nodes: usize) -> Option<anyhow::Result<usize>> {
        self.count_heap.map(|count| count(self.name(), nodes))
    }

    /// Tests the laws on this trial: a copy that is cheaper to build, or one that is exempt from some.
    pub fn tested_by(self, trial: impl Fn() -> Trial<'static> + Send + Sync + 'static) -> Self {
        Self { trial: Some(Arc::new(trial)), ..self }
    }

    /// Every scheme of the registry with its default options, and the lower bound.
    pub fn all() -> Vec<Self> {
        let summary = "xxh3 and one load from a table";
        let lower_bound =
            Self::reference("floor", summary, |nodes| (LowerBound::new(nodes), 4 * nodes));
        Scheme::all().map(Self::of).chain([lower_bound]).collect()
    }

    /// A scheme of the registry.
    pub fn of(scheme: Scheme) -> Self {
        let (built, mut small) = (scheme.clone(), scheme.small());
        // Only the options that its name leaves out are made small.
        for (option, value) in scheme.options() {
            if scheme.plain().option(option) != Some(value) {
                _ = small.set(option, value);
            }
        }
        let entered = Self::new(&scheme.to_string(), scheme.entry().summary, move |nodes, _| {
            built.visit(nodes, WithLoops)
        });
        let (family, spec) = (Family::of(&scheme), format!("{scheme:#}"));
        let profile = Profile { family, spec, ..entered.profile };
        Self { profile, scheme: Some(scheme), ..entered }.tested_by(move || Trial::of(&small))
    }

    /// A loop that is timed only for comparison. `runner` takes the number of nodes, and also gives its heap.
    pub(crate) fn reference<R: LookupLoop + 'static>(
        name: &str,
        summary: &str,
        lookups: impl Fn(usize) -> (R, usize) + Send + Sync + 'static,
    ) -> Self {
        Self::of_loops(Profile::new(name, Family::LowerBound, summary), move |nodes| {
            let (lookups, bytes) = lookups(nodes.len());
            Ok(Case::new(TimedCode::Fixed(Box::new(lookups)), bytes))
        })
    }

    /// Enters loops that are only timed, and are no placement that could be tested.
    pub fn timed(
        name: &str,
        prepare: impl Fn(&[Node]) -> anyhow::Result<Case> + Send + Sync + 'static,
    ) -> Self {
        Self::of_loops(Profile::new(name, Family::LowerBound, ""), prepare)
    }

    fn of_loops(
        profile: Profile,
        prepare: impl Fn(&[Node]) -> anyhow::Result<Case> + Send + Sync + 'static,
    ) -> Self {
        let prepare = Arc::new(prepare);
        Self {
            profile,
            scheme: None,
            build: None,
            prepare,
            trial: None,
            count_heap: None,
            program: None,
        }
    }

    /// Says that a user entered it, so that it can be recommended.
    pub(crate) fn entered_as(mut self, kind: UserEntry) -> Self {
        self.profile.user_entry = Some(kind);
        self
    }

    /// Says that it is an external program.
    pub(crate) fn of_program(self, program: impl ExternalProgram + 'static) -> Self {
        Self { program: Some(Arc::new(program)), ..self.entered_as(UserEntry::Program) }
    }

    /// Fails if it is an external program that has crashed, hung or broken the protocol.
    pub(crate) fn check(&self) -> anyhow::Result<()> {
        self.program.iter().try_for_each(|program| program.health())
    }

    /// Names our scheme with the same algorithm, against which it is shown head to head.
    pub fn like(mut self, counterpart: &str) -> Self {
        self.profile.counterpart = Some(counterpart.to_owned());
        self
    }

    /// Gives it a program that the report shows if it is recommended.
    pub fn with_example(mut self, program: &str) -> Self {
        self.profile.example = Some(program.to_owned());
        self
    }

    /// Its name in results.
    pub fn name(&self) -> &str {
        &self.profile.name
    }

    /// What it is.
    pub fn summary(&self) -> &str {
        &self.profile.summary
    }

    /// The trial that tests its laws. A reference loop has none.
    pub fn trial(&self) -> Option<Trial<'static>> {
        self.trial.as_ref().map(|trial| trial())
    }

    /// Its group.
    pub fn family(&self) -> Family {
        self.profile.family
    }

    /// Builds it for these nodes. The error says why it cannot run at this size.
    pub fn prepare(&self, nodes: &[Node]) -> anyhow::Result<Case> {
        let start = Instant::now();
        let mut case = (self.prepare)(nodes)?;
        case.build_time = start.elapsed();
        if let (TimedCode::Changing(_, members), None) = (case.code(), self.profile.user_entry) {
            members.in_series = Some(self.puts_off_rebuilds());
        }
        Ok(case)
    }

    fn puts_off_rebuilds(&self) -> bool {
        self.scheme.as_ref().is_some_and(|scheme| scheme.has(Quirk::PutsOffRebuilds))
    }

    /// The operations that its case times when it is asked for one: a whole series, if it puts off rebuilds.
    pub fn fewest_timed(&self, op: Op, nodes: usize) -> usize {
        if self.puts_off_rebuilds() { series_length(op, nodes) } else { 1 }
    }

    pub(crate) fn promises(&self) -> Option<Guarantees> {
        Some(self.trial()?.guarantees())
    }
}
