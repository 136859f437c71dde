//! Lookups as a server meets them: cold, weighted, in zones, and on other keys.

use std::hint::black_box;

use ringlab::internal::Visitor;
use ringlab::policy::Health;
use ringlab::{Error, Node, Placement};

use crate::measure::setup::workload;
use crate::measure::timing::loops::clocked;
use crate::measure::timing::race::Sample;
use crate::measure::{Case, Implementation, Key, KeySet, Op, Pace, TimedCode, independent};
use crate::results::Workload;

/// Simulates a server's other work, by reading more memory than a core's own caches hold.
pub(crate) struct CacheEvictor(Vec<u64>);

impl CacheEvictor {
    pub(crate) fn new() -> Self {
        Self((0..1 << 19).collect())
    }

    /// Lines are read out of order, since a cache gives little room to those that were prefetched.
    fn perform(&self) {
        let (words, lines) = (black_box(&self.0), self.0.len() / 8);
        black_box(
            (0..lines)
                .fold(0, |sum, step| sum ^ words[8 * ((step * (step + 1) / 2) & (lines - 1))]),
        );
    }

    /// The mean of the middle half of some single lookups, less what the clock takes.
    pub(crate) fn sample(&self, case: &mut Case, first_key: usize, pace: Pace) -> Option<Sample> {
        const SAMPLES: usize = 32;
        // The structure stays in the shared cache, as it does in a server that has been running.
        case.warm_up(Op::Lookup, pace)?;
        let (keys, lookups) = (case.keys.as_slice(), case.lookups());
        let (mut times, mut empty) = (Vec::new(), Vec::new());
        for sample in 0..SAMPLES {
            let key = std::slice::from_ref(&keys[(first_key + sample * 61) % keys.len()]);
            self.perform();
            // A server has just read the key, and the first call of the clock is cold too.
            black_box((key[0].iter().fold(0, |sum, byte| sum ^ byte), clocked(|| ())));
            empty.push(clocked(|| ()).1.as_nanos() as f64);
            times.push(clocked(|| lookups.look_up(Op::Lookup, key, &[])).1.as_nanos() as f64);
        }
        let [time, clock] = [times, empty].map(|mut times| {
            times.sort_unstable_by(f64::total_cmp);
            times[SAMPLES / 4..3 * SAMPLES / 4].iter().sum::<f64>() / (SAMPLES / 2) as f64
        });
        Some(Sample::of((time - clock).max(1.0)))
    }
}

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
    let scheme = of.scheme.as_ref()?;
    match load {
        Workload::ZoneDown => scheme.visit(zoned, FirstZoneDown(keys)).ok()?.ok(),
        _ => of.prepare(&zoned, keys).ok(),
    }
}

const ZONES: [&str; 3] = ["a", "b", "c"];

struct FirstZoneDown(KeySet);

impl Visitor for FirstZoneDown {
    type Output = Result<Case, Error>;

    fn visit<P: Placement + Send + Sync + 'static>(self, placement: P) -> Self::Output {
        let pool = Health::new(placement);
        let mut down = pool.members().iter().filter(|node| node.zone() == Some(ZONES[0]));
        down.try_for_each(|node| pool.mark_down(node.name()))?;
        let bytes = pool.heap_bytes();
        let run = move |keys: &[Key]| independent(keys, |key| pool.index_of(key).unwrap_or(0));
        Ok(Case::new(TimedCode::looping(run), self.0, bytes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_workload_is_what_its_name_says() {
        for (workload, length) in Workload::ALL[4..].iter().zip([8, 36, 200]) {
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
