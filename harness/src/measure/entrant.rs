use std::rc::Rc;

use ringlab::internal::{Kind, Quirk};
use ringlab::{Node, Placement, Scheme};

use super::case::{Case, Floor, Listed, Racer, WithLoops};
use super::workload::Keys;
use crate::laws::{Law, Trial};
use crate::results::Need;
use crate::results::{Family, LawRecord, Profile};

type Place = dyn Fn(Vec<Node>) -> Result<Box<dyn Placement>, ringlab::Error>;
type Prepare = dyn Fn(&[Node], Keys) -> anyhow::Result<Case>;

/// Each table that this many nodes have outgrown, at a size that suits them.
pub fn larger_tables(nodes: usize) -> impl Iterator<Item = Scheme> {
    Scheme::all().filter(|scheme| scheme.entry().kind == Kind::Table).filter_map(
        move |mut scheme| {
            // Slots for each node: a deviation under 4% where they are drawn, and else a peak of 1.01.
            let each = if scheme.has(Quirk::DrawsSlots) { 400 } else { 100 };
            let slots = (each * nodes).next_power_of_two().min(1 << 24);
            // Half of that will still do.
            let outgrown = slots > 2 * scheme.number("slots")?;
            (outgrown && scheme.set("slots", slots.to_string()).is_ok()).then_some(scheme)
        },
    )
}

/// A program that uses a scheme with its default options, or a table at another size.
fn example(scheme: &Scheme) -> Option<String> {
    let (entry, mut resized) = (scheme.entry(), scheme.plain());
    if *scheme == resized {
        return Some(entry.example.to_owned());
    }
    resized.set("slots", scheme.number("slots")?.to_string()).ok()?;
    let (head, rest) = entry.example.split_once("pool = ").filter(|_| *scheme == resized)?;
    let (_, tail) = rest.split_once("(nodes)")?;
    Some(format!("{head}pool = \"{scheme}\".parse::<ringlab::Scheme>()?.build(nodes){tail}"))
}

/// Anything that takes part in a run: a scheme of the list, another crate, or the floor.
#[derive(Clone)]
pub struct Entrant {
    profile: Profile,
    prepare: Rc<Prepare>,
    /// What the analysis sees. The floor has none.
    pub(super) place: Option<Rc<Place>>,
    /// What the laws see: a twin that is cheaper to build.
    trial: Option<Rc<Trial<'static>>>,
}

impl Entrant {
    /// The floor, and every scheme of the list with its default options.
    pub fn all() -> Vec<Self> {
        Scheme::all().map(Self::of).chain([Self::floor()]).collect()
    }

    /// A scheme of the list.
    pub fn of(scheme: Scheme) -> Self {
        let entry = scheme.entry();
        let name = scheme.to_string();
        let profile = Profile {
            example: example(&scheme),
            spec: format!("{scheme:#}"),
            ..Profile::new(&name, Family::of(&scheme), entry.summary)
        };
        let (trial, placed) = (Some(Rc::new(Trial::of(&scheme.small()))), scheme.clone());
        let prepare = move |nodes: &[Node], keys| {
            let subject = scheme.visit(nodes.to_vec(), WithLoops)?;
            let (bytes, any_removal) = (subject.heap_bytes(), subject.guarantees().any_removal);
            let racer = Box::new(Listed { scheme: scheme.clone(), nodes: nodes.to_vec(), subject });
            Ok(Case::new(
                Racer::Changing { racer, nodes: nodes.to_vec(), any_removal },
                keys,
                bytes,
            ))
        };
        let place: Rc<Place> = Rc::new(move |nodes| Ok(placed.visit(nodes, WithLoops)?));
        Self { profile, prepare: Rc::new(prepare), place: Some(place), trial }
    }

    fn floor() -> Self {
        let prepare = |nodes: &[Node], keys| {
            Ok(Case::new(Racer::Fixed(Box::new(Floor::new(nodes.len()))), keys, 4 * nodes.len()))
        };
        let profile = Profile::new("floor", Family::Floor, "xxh3 and one load from a table");
        Self { profile, prepare: Rc::new(prepare), place: None, trial: None }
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
        Self { profile, prepare: Rc::new(prepare), place: Some(Rc::new(place)), trial }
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
        (self.prepare)(nodes, keys)
    }

    /// Its description, with the laws that it declares and those that it kept in `histories` histories.
    pub(super) fn profile(&self, histories: u64) -> Profile {
        let Some(trial) = &self.trial else { return self.profile.clone() };
        let (promised, held) = (trial.guarantees(), trial.survey(histories));
        let record = |law: Law| {
            (law, LawRecord { declared: law.is_declared(&promised), held: held.get(&law).copied() })
        };
        let (laws, further_laws) =
            Law::all().map(record).partition(|(law, _)| Law::ALL.contains(law));
        Profile {
            meets: Need::ALL.into_iter().filter(|need| need.is_met(&promised)).collect(),
            laws,
            further_laws,
            ..self.profile.clone()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_enlarged_once_it_is_far_outgrown_and_its_example_follows() {
        assert_eq!(larger_tables(1000).count(), 0);
        let larger: Vec<Scheme> = larger_tables(10_000).collect();
        let names = ["rendezvous-table:slots=4194304", "slot-table:slots=1048576"];
        assert!(larger.iter().map(Scheme::to_string).eq(names));
        let line = "pool = \"slot-table:slots=1048576\".parse::<ringlab::Scheme>()?.build(nodes)?;";
        assert!(example(&larger[1]).unwrap().contains(line));
        assert_eq!(example(&"slot-table:hash=md5".parse().unwrap()), None);
    }
}
