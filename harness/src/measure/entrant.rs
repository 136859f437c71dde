//! Those who take part in a run.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use ringlab::{Balance, Guarantees, KeyHash, Node, Placement, Scheme};

use super::changes::{Build, Placed};
use super::loops::{Floor, WithLoops};
use super::{Case, Keys, Racer, Runner, example};
use crate::laws::{Law, Trial};
use crate::results::{Family, Guest, LawRecord, Need, Profile};

type Place = dyn Fn(Vec<Node>) -> Result<Box<dyn Placement>, ringlab::Error>;
type Health = dyn Fn() -> anyhow::Result<()>;
type Prepare = dyn Fn(&[Node], Keys) -> anyhow::Result<Case>;

/// Anything that takes part in a run: a scheme of the list, another crate, or the floor.
#[derive(Clone)]
pub struct Entrant {
    /// All but its laws.
    pub(super) profile: Profile,
    /// What it is, if it is of the list.
    pub(super) scheme: Option<Scheme>,
    prepare: Rc<Prepare>,
    /// What the analysis sees. The floor has none.
    pub(super) place: Option<Rc<Place>>,
    /// What the laws see: a twin that is cheaper to build.
    trial: Option<Rc<Trial<'static>>>,
    /// Its recipe and its health, if it is another process.
    pub(super) program: Option<(String, Rc<Health>)>,
}

impl Entrant {
    /// The floor, and every scheme of the list with its default options.
    pub fn all() -> Vec<Self> {
        let summary = "xxh3 and one load from a table";
        let floor = Self::bare("floor", summary, |nodes| (Floor::new(nodes), 4 * nodes));
        Scheme::all().map(Self::of).chain([floor]).collect()
    }

    /// A scheme of the list.
    pub fn of(scheme: Scheme) -> Self {
        let profile = Profile {
            example: example::program(&scheme),
            spec: format!("{scheme:#}"),
            ..Profile::new(&scheme.to_string(), Family::of(&scheme), scheme.entry().summary)
        };
        let (trial, built) = (Trial::of(&scheme.small()), scheme.clone());
        let build = Arc::new(move |nodes| built.visit(nodes, WithLoops));
        Self { scheme: Some(scheme), ..Self::placed(profile, build, trial) }
    }

    /// Somebody else's placement, which is timed as ours are and can be recommended.
    pub(crate) fn guest<P: Placement + Send + Sync + 'static>(
        name: &str,
        summary: &str,
        build: impl Fn(Vec<Node>, KeyHash) -> Result<P, ringlab::Error> + Send + Sync + 'static,
    ) -> Self {
        let (raced, profile) = (Arc::new(build), Profile::new(name, Family::Peer, summary));
        let tried = Arc::clone(&raced);
        Self::placed(
            Profile { guest: Some(Guest::Placement), ..profile },
            Arc::new(move |nodes| Ok(Box::new(raced(nodes, KeyHash::XXH3)?))),
            Trial::new(name, move |nodes, hash| tried(nodes, hash)),
        )
    }

    fn placed(profile: Profile, build: Arc<Build>, trial: Trial<'static>) -> Self {
        let placed = Arc::clone(&build);
        let prepare = move |nodes: &[Node], keys| {
            let subject = build(nodes.to_vec())?;
            let (bytes, any_removal) = (subject.heap_bytes(), subject.guarantees().any_removal);
            let racer = Placed { build: Arc::clone(&build), nodes: nodes.to_vec(), subject };
            Ok(Case::new(Racer::changing(racer, nodes, any_removal), keys, bytes))
        };
        let place: Rc<Place> = Rc::new(move |nodes| Ok(placed(nodes)?));
        Self { place: Some(place), trial: Some(Rc::new(trial)), ..Self::new(profile, prepare) }
    }

    fn new(
        profile: Profile,
        prepare: impl Fn(&[Node], Keys) -> anyhow::Result<Case> + 'static,
    ) -> Self {
        Self {
            profile,
            scheme: None,
            prepare: Rc::new(prepare),
            place: None,
            trial: None,
            program: None,
        }
    }

    /// A loop that is no scheme. `runner` takes the number of nodes, and also tells its heap.
    pub(super) fn bare<R: Runner + 'static>(
        name: &str,
        summary: &str,
        runner: impl Fn(usize) -> (R, usize) + 'static,
    ) -> Self {
        let prepare = move |nodes: &[Node], keys| {
            let (runner, bytes) = runner(nodes.len());
            Ok(Case::new(Racer::Fixed(Box::new(runner)), keys, bytes))
        };
        Self::new(Profile::new(name, Family::Floor, summary), prepare)
    }

    /// Somebody else's crate. `prepare` times it through its own interface, and `place` and `trial`
    /// wrap it for the analysis and for the laws.
    pub fn peer(
        name: &str,
        summary: &str,
        prepare: impl Fn(&[Node], Keys) -> anyhow::Result<Case> + 'static,
        place: impl Fn(Vec<Node>) -> Result<Box<dyn Placement>, ringlab::Error> + 'static,
        trial: Trial<'static>,
    ) -> Self {
        let entrant = Self::new(Profile::new(name, Family::Peer, summary), prepare);
        Self { place: Some(Rc::new(place)), trial: Some(Rc::new(trial)), ..entrant }
    }

    /// Says that it is another process. `recipe` is what [`serve`](super::serve) needs to start it
    /// again, and `health` tells whether it has failed.
    pub(crate) fn of_program(
        mut self,
        recipe: String,
        health: impl Fn() -> anyhow::Result<()> + 'static,
    ) -> Self {
        self.profile.guest = Some(Guest::Program);
        Self { program: Some((recipe, Rc::new(health))), ..self }
    }

    /// Fails if it is a program that has.
    pub(super) fn check(&self) -> anyhow::Result<()> {
        self.program.iter().try_for_each(|(_, health)| health())
    }

    /// Names our scheme with the same algorithm, against which it is shown head to head.
    pub fn like(mut self, counterpart: &str) -> Self {
        self.profile.counterpart = Some(counterpart.to_owned());
        self
    }

    /// Its name in results.
    pub fn name(&self) -> &str {
        &self.profile.name
    }

    /// Its group.
    pub fn family(&self) -> Family {
        self.profile.family
    }

    /// Builds it for these nodes. The error says why it cannot run at this size.
    pub fn prepare(&self, nodes: &[Node], keys: Keys) -> anyhow::Result<Case> {
        let start = Instant::now();
        let mut case = (self.prepare)(nodes, keys)?;
        case.build_time = start.elapsed();
        Ok(case)
    }

    pub(super) fn promises(&self) -> Option<Guarantees> {
        Some(self.trial.as_ref()?.guarantees())
    }

    /// Its description, with the laws that it declares and those that it kept in `histories` histories.
    pub(super) fn survey(&self, histories: u64) -> Profile {
        let Some(trial) = &self.trial else { return self.profile.clone() };
        let (promised, held) = (trial.guarantees(), trial.survey(histories));
        let record = |law: Law| {
            (law, LawRecord { declared: law.is_declared(&promised), held: held.get(&law).copied() })
        };
        let (laws, further_laws) =
            Law::all().map(record).partition(|(law, _)| Law::ALL.contains(law));
        Profile {
            meets: Need::ALL.into_iter().filter(|need| need.is_met(&promised)).collect(),
            even: Some(
                promised.balance == Balance::Exact && held.get(&Law::Balance) == Some(&true),
            ),
            laws,
            further_laws,
            ..self.profile.clone()
        }
    }
}
