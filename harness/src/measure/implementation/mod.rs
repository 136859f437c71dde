//! An implementation under test. ringlab's schemes, other crates, a user's types and external programs
//! all enter the race and the laws through [`Implementation::new`].

mod example;
pub(super) mod hashes;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use ringlab::{Balance, Error, Guarantees, KeyHash, Movement, Node, Scheme};

use crate::laws::{Law, Trial};
use crate::measure::timing::changes::{Build, Rebuildable};
use crate::measure::timing::loops::{LowerBound, Timed, WithLoops};
use crate::measure::{Case, KeySet, LookupLoop, TimedCode};
use crate::results::{Family, LawRecord, Need, Profile, UserEntry};

type Health = dyn Fn() -> anyhow::Result<()> + Send + Sync;
type Prepare = dyn Fn(&[Node], KeySet) -> anyhow::Result<Case> + Send + Sync;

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
    /// For an external program: how to start it again, and how to tell whether it has failed.
    pub(crate) program: Option<(String, Arc<Health>)>,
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
        let prepare = move |nodes: &[Node], keys| {
            let subject = timed(nodes.to_vec(), KeyHash::XXH3)?;
            let (bytes, any_removal) = (subject.heap_bytes(), subject.guarantees().any_removal);
            let code = Rebuildable { build: timed.clone(), nodes: nodes.to_vec(), subject };
            Ok(Case::new(TimedCode::changing(code, nodes, any_removal), keys, bytes))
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
        prepare: impl Fn(&[Node], KeySet) -> anyhow::Result<Case> + Send + Sync + 'static,
    ) -> Self {
        Self { prepare: Arc::new(prepare), ..self }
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
        let (built, small) = (scheme.clone(), scheme.small());
        let entered = Self::new(&scheme.to_string(), scheme.entry().summary, move |nodes, _| {
            built.visit(nodes, WithLoops)
        });
        let (family, example, spec) =
            (Family::of(&scheme), example::program(&scheme), format!("{scheme:#}"));
        let profile = Profile { family, example, spec, ..entered.profile };
        Self { profile, scheme: Some(scheme), ..entered }.tested_by(move || Trial::of(&small))
    }

    /// A loop that is timed only for comparison. `runner` takes the number of nodes, and also gives its heap.
    pub(crate) fn reference<R: LookupLoop + 'static>(
        name: &str,
        summary: &str,
        lookups: impl Fn(usize) -> (R, usize) + Send + Sync + 'static,
    ) -> Self {
        Self::of_loops(Profile::new(name, Family::LowerBound, summary), move |nodes, keys| {
            let (lookups, bytes) = lookups(nodes.len());
            Ok(Case::new(TimedCode::Fixed(Box::new(lookups)), keys, bytes))
        })
    }

    fn of_loops(
        profile: Profile,
        prepare: impl Fn(&[Node], KeySet) -> anyhow::Result<Case> + Send + Sync + 'static,
    ) -> Self {
        let prepare = Arc::new(prepare);
        Self { profile, scheme: None, build: None, prepare, trial: None, program: None }
    }

    /// Says that a user entered it, so that it can be recommended.
    pub(crate) fn entered_as(mut self, kind: UserEntry) -> Self {
        self.profile.user_entry = Some(kind);
        self
    }

    /// Says that it is an external program. `recipe` is what [`serve`](crate::measure::serve) needs to start it
    /// again, and `health` tells whether it has failed.
    pub(crate) fn of_program(
        self,
        launch_spec: String,
        health: impl Fn() -> anyhow::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let entered = self.entered_as(UserEntry::Program);
        Self { program: Some((launch_spec, Arc::new(health))), ..entered }
    }

    /// Fails if it is an external program that has crashed, hung or broken the protocol.
    pub(crate) fn check(&self) -> anyhow::Result<()> {
        self.program.iter().try_for_each(|(_, health)| health())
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
    pub fn prepare(&self, nodes: &[Node], keys: KeySet) -> anyhow::Result<Case> {
        let start = Instant::now();
        let mut case = (self.prepare)(nodes, keys)?;
        case.build_time = start.elapsed();
        Ok(case)
    }

    pub(crate) fn promises(&self) -> Option<Guarantees> {
        Some(self.trial()?.guarantees())
    }

    /// Its description, with the laws that it declares and those that it kept in `histories` histories.
    pub(crate) fn survey(&self, histories: u64) -> Profile {
        let Some(trial) = self.trial() else {
            return self.profile.clone();
        };
        let (promised, found) = (trial.guarantees(), trial.survey(histories));
        let held: BTreeMap<Law, bool> =
            found.iter().map(|(&law, example)| (law, example.is_none())).collect();
        let record = |law: Law| {
            (law, LawRecord { declared: law.is_declared(&promised), held: held.get(&law).copied() })
        };
        let (laws, further_laws) =
            Law::all().map(record).partition(|(law, _)| Law::ALL.contains(law));
        let mut counterexamples: BTreeMap<_, _> =
            found.into_iter().filter_map(|(law, example)| Some((law, example?))).collect();
        if matches!(promised.movement, Movement::Excess(_))
            && !counterexamples.contains_key(&Law::MinimalMovement)
        {
            counterexamples
                .extend(trial.needless_move(histories).map(|at| (Law::MinimalMovement, at)));
        }
        Profile {
            counterexamples,
            meets: Need::ALL.into_iter().filter(|need| need.is_met(&promised)).collect(),
            spreads_over_zones: Need::ZoneReplicas.is_met(&promised),
            even: Some(
                promised.balance == Balance::Exact && held.get(&Law::Balance) == Some(&true),
            ),
            laws,
            further_laws,
            ..self.profile.clone()
        }
    }
}
