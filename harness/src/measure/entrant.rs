//! Those who take part in a run.

use std::rc::Rc;
use std::time::Instant;

use ringlab::{Balance, Guarantees, Node, Placement, Scheme};

use super::changes::Listed;
use super::loops::{Floor, WithLoops};
use super::{Case, Keys, Racer, Runner, example};
use crate::laws::{Law, Trial};
use crate::results::{Family, LawRecord, Need, Profile};

type Place = dyn Fn(Vec<Node>) -> Result<Box<dyn Placement>, ringlab::Error>;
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
        let trial = Some(Rc::new(Trial::of(&scheme.small())));
        let (raced, placed) = (scheme.clone(), scheme.clone());
        let prepare = move |nodes: &[Node], keys| {
            let subject = raced.visit(nodes.to_vec(), WithLoops)?;
            let (bytes, any_removal) = (subject.heap_bytes(), subject.guarantees().any_removal);
            let racer = Listed { scheme: raced.clone(), nodes: nodes.to_vec(), subject };
            Ok(Case::new(Racer::changing(racer, nodes, any_removal), keys, bytes))
        };
        let place: Rc<Place> = Rc::new(move |nodes| Ok(placed.visit(nodes, WithLoops)?));
        Self { profile, scheme: Some(scheme), prepare: Rc::new(prepare), place: Some(place), trial }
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
        let profile = Profile::new(name, Family::Floor, summary);
        Self { profile, scheme: None, prepare: Rc::new(prepare), place: None, trial: None }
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
        let (profile, trial) = (Profile::new(name, Family::Peer, summary), Some(Rc::new(trial)));
        Self {
            profile,
            scheme: None,
            prepare: Rc::new(prepare),
            place: Some(Rc::new(place)),
            trial,
        }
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
