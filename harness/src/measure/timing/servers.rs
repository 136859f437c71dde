//! Lookups as a server meets them: weighted, in zones, and on other keys.

use ringlab::internal::Visitor;
use ringlab::policy::Health;
use ringlab::{Error, Node, Placement};

use crate::measure::setup::workload;
use crate::measure::{Case, Implementation, Key, KeySet, TimedCode, independent};
use crate::results::{Race, Workload};

/// The keys of a workload that has its own.
pub(crate) fn keys(race: Race) -> Option<KeySet> {
    let length = match race {
        Race::Workload(Workload::ShortKeys) => 8,
        Race::Workload(Workload::UuidKeys) => 36,
        Race::Workload(Workload::LongKeys) => 200,
        _ => return None,
    };
    Some(KeySet::of_length(length))
}

/// The race's workload, if that has a cluster of its own.
pub(crate) fn own_cluster(race: Race) -> Option<Workload> {
    use Workload::{MixedWeights, ZoneDown, ZoneReplicas};
    [MixedWeights, ZoneDown, ZoneReplicas].into_iter().find(|&workload| race == workload.into())
}

/// Whether these nodes have zones of their own.
pub fn has_zones(nodes: &[Node]) -> bool {
    nodes.iter().any(|node| node.zone().or(node.region()).is_some())
}

/// An implementation on such a cluster; `None` if it has no weights, or no zones. Nodes without zones are
/// dealt into three.
pub(crate) fn prepare(of: &Implementation, load: Workload, nodes: &[Node]) -> Option<Case> {
    if load == Workload::MixedWeights {
        of.promises().filter(|promised| promised.weights)?;
        return of.prepare(&workload::mixed(nodes.len())).ok();
    }
    let dealt = nodes.iter().zip(["a", "b", "c"].into_iter().cycle());
    let dealt = dealt.map(|(node, zone)| node.clone().with_zone(zone));
    let zoned: Vec<Node> = if has_zones(nodes) { nodes.to_vec() } else { dealt.collect() };
    match load {
        Workload::ZoneDown => of.scheme.as_ref()?.visit(zoned, FirstZoneDown).ok()?.ok(),
        _ => of.promises().filter(|promised| promised.zones).and_then(|_| of.prepare(&zoned).ok()),
    }
}

struct FirstZoneDown;

impl Visitor for FirstZoneDown {
    type Output = Result<Case, Error>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        let pool = Health::new(placement);
        let first = pool.members().first().map(Node::zone);
        let down = pool.members().iter().filter(|node| Some(node.zone()) == first);
        pool.mark_all_down(down.map(Node::name))?;
        let bytes = pool.heap_bytes();
        let run = move |keys: &[Key]| independent(keys, |key| pool.index_of(key).unwrap_or(0));
        Ok(Case::new(TimedCode::looping(run), bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Op;

    #[test]
    fn each_workload_is_what_its_name_says() {
        for (workload, length) in Workload::ALL[3..].iter().zip([8, 36, 200]) {
            assert_eq!(keys((*workload).into()).unwrap().take(1).0[0].len(), length);
        }
        let mean = |scheme: &str, workload, op| {
            let implementation = Implementation::of(scheme.parse().unwrap());
            let case = prepare(&implementation, workload, &workload::nodes(3))?;
            Some((case.digest(op, 20_000)? as f64 / 2000.0).round() / 10.0)
        };
        // The mean index of an owner: of weights 1, 2 and 4, and of nodes 1 and 2 alone.
        assert_eq!(mean("rendezvous", Workload::MixedWeights, Op::Lookup), Some(1.4));
        assert_eq!(mean("rendezvous", Workload::ZoneDown, Op::Lookup), Some(1.5));
        assert_eq!(mean("rendezvous", Workload::ZoneReplicas, Op::Replicas), Some(3.0));
        assert_eq!(mean("jump", Workload::MixedWeights, Op::Lookup), None);
    }

    #[test]
    fn replicas_are_timed_on_the_nodes_own_zones_and_in_the_number_asked_for() {
        let zones = ["a", "a", "a", "a", "b"];
        let nodes =
            workload::nodes(5).into_iter().zip(zones).map(|(node, zone)| node.with_zone(zone));
        let of = Implementation::of("rendezvous".parse().unwrap());
        let mut case = prepare(&of, Workload::ZoneReplicas, &Vec::from_iter(nodes)).unwrap();
        case.replicas = 2;
        // Every key has node 4, and one of the others, whose mean index is 1.5.
        assert_eq!((case.digest(Op::Replicas, 20_000).unwrap() + 1000) / 2000, 55);
    }
}
