//! Lookups as a server meets them: weighted, in zones, and on other keys.

use ringlab::internal::Visitor;
use ringlab::policy::Health;
use ringlab::{Error, Node, Placement};

use crate::measure::setup::workload;
use crate::measure::{Case, Implementation, Key, KeySet, TimedCode, independent};
use crate::results::Workload;

/// The keys of a workload that has its own.
pub(crate) fn keys(workload: Workload) -> Option<KeySet> {
    let length = match workload {
        Workload::ShortKeys => 8,
        Workload::UuidKeys => 36,
        Workload::LongKeys => 200,
        _ => return None,
    };
    Some(KeySet::of_length(length))
}

/// Whether a workload has a cluster of its own.
pub(crate) fn has_cluster(workload: Workload) -> bool {
    workload == Workload::MixedWeights || has_zones(workload)
}

pub(crate) fn has_zones(workload: Workload) -> bool {
    matches!(workload, Workload::ZoneDown | Workload::ZoneReplicas)
}

/// An implementation on such a cluster; `None` if it has no weights, or no zones.
pub(crate) fn prepare(
    of: &Implementation,
    load: Workload,
    nodes: usize,
    keys: KeySet,
) -> Option<Case> {
    if load == Workload::MixedWeights {
        return of
            .promises()
            .filter(|at| at.weights)
            .and(of.prepare(&workload::mixed(nodes), keys).ok());
    }
    let zoned = workload::nodes(nodes).into_iter().zip(ZONES.into_iter().cycle());
    let zoned: Vec<Node> = zoned.map(|(node, zone)| node.with_zone(zone)).collect();
    match load {
        Workload::ZoneDown => of.scheme.as_ref()?.visit(zoned, FirstZoneDown(keys)).ok()?.ok(),
        _ => of.promises().filter(|at| at.zones).and_then(|_| of.prepare(&zoned, keys).ok()),
    }
}

const ZONES: [&str; 3] = ["a", "b", "c"];

struct FirstZoneDown(KeySet);

impl Visitor for FirstZoneDown {
    type Output = Result<Case, Error>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        let pool = Health::new(placement);
        let down = pool.members().iter().filter(|node| node.zone() == Some(ZONES[0]));
        pool.mark_all_down(down.map(Node::name))?;
        let bytes = pool.heap_bytes();
        let run = move |keys: &[Key]| independent(keys, |key| pool.index_of(key).unwrap_or(0));
        Ok(Case::new(TimedCode::looping(run), self.0, bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Op;

    #[test]
    fn each_workload_is_what_its_name_says() {
        for (workload, length) in Workload::ALL[3..].iter().zip([8, 36, 200]) {
            let keys = keys(*workload).unwrap();
            let distinct = std::collections::BTreeSet::from_iter(keys.as_slice());
            assert!(distinct.len() > 32_000 && distinct.iter().all(|key| key.len() == length));
        }
        let mean = |scheme: &str, workload, op| {
            let implementation = Implementation::of(scheme.parse().unwrap());
            let case = prepare(&implementation, workload, 3, KeySet::generated(20_000))?;
            Some((case.digest(op, 20_000)? as f64 / 2000.0).round() / 10.0)
        };
        // The mean index of an owner: of weights 1, 2 and 4, and of nodes 1 and 2 alone.
        assert_eq!(mean("rendezvous", Workload::MixedWeights, Op::Lookup), Some(1.4));
        assert_eq!(mean("rendezvous", Workload::ZoneDown, Op::Lookup), Some(1.5));
        assert_eq!(mean("rendezvous", Workload::ZoneReplicas, Op::Replicas), Some(3.0));
        assert_eq!(mean("jump", Workload::MixedWeights, Op::Lookup), None);
    }
}
