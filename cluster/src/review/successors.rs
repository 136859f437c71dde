//! Finds each node's successors: the nodes that take over its keys when it fails.

use std::ops::Range;

use ringlab::Placement;
use ringlab::analysis::{Migration, sample_keys};
use ringlab::internal::range_stream;
use ringlab::internal::{Quirk, RangeStream, all_up, first_accepted};

use super::quirks::fails_over_in_order;
use crate::input::{Failover, Placed};

/// The successors that are kept for each node. Past 1,000 nodes it is one, which keeps what is printed in
/// proportion to the input.
const MOST_NAMED: usize = 32;

/// Ranges that may be built and compared in all, for a system that rebuilds when a node fails.
const MOST_WORK: usize = 30_000_000;

/// Flows that are held at once: 48 MB of them.
const MOST_FLOWS: usize = 3_000_000;

/// From one node to another, and how much.
type Flow = (u32, u32, f64);

/// Where one node's keys go if it alone fails.
#[derive(Clone, Debug, Default)]
pub struct Successors {
    /// How many nodes take some of them.
    pub count: usize,
    /// The indexes of those that take most, each with its fraction of this node's keys.
    pub largest: Vec<(usize, f64)>,
}

/// Each node's successors, by index; `None` if finding them would take a rebuild for each of too many,
/// or if a program places the keys.
pub fn successors(placed: &Placed) -> Option<Vec<Successors>> {
    placed.external.is_none().then(|| successors_within(placed, MOST_FLOWS))?
}

fn successors_within(placed: &Placed, most_flows: usize) -> Option<Vec<Successors>> {
    let mut successors = vec![Successors::default(); placed.nodes.len()];
    let is_in_order = fails_over_in_order(&placed.scheme);
    let keeps_keys = !is_in_order && placed.scheme.has(Quirk::DownKeepsKeys);
    if keeps_keys || matches!(placed.failover, Failover::Never(_)) {
        return Some(successors);
    } else if !is_in_order {
        record(&mut by_rebuilding(placed)?, &mut successors);
        return Some(successors);
    }
    // A large ring has a flow for each point, so its nodes are taken some at a time.
    let ranges = uniform_ranges(placed).map_or(0, |stream| stream.points().count());
    let at_once = successors.len().div_ceil(ranges.div_ceil(most_flows).max(1)).max(1);
    let mut flows = Vec::with_capacity(ranges.min(most_flows));
    for first in (0..successors.len()).step_by(at_once) {
        flows.clear();
        in_order(placed, first..first + at_once, &mut flows);
        record(&mut flows, &mut successors);
    }
    Some(successors)
}

fn record(flows: &mut [Flow], successors: &mut [Successors]) {
    flows.sort_unstable_by_key(|&(from, to, _)| (from, to));
    for of_node in flows.chunk_by(|a, b| a.0 == b.0) {
        let sum = |flows: &[Flow]| flows.iter().map(|flow| flow.2).sum::<f64>();
        let (whole, to_each) = (sum(of_node), of_node.chunk_by(|a, b| a.1 == b.1));
        let mut all: Vec<(usize, f64)> =
            to_each.map(|to| (to[0].1 as usize, sum(to) / whole)).collect();
        all.sort_by(|a, b| b.1.total_cmp(&a.1));
        let named = if successors.len() > 1000 { 1 } else { MOST_NAMED };
        let largest = all[..all.len().min(named)].to_vec();
        successors[of_node[0].0 as usize] = Successors { count: all.len(), largest };
    }
}

/// The ranges, if all the keys of each have one successor, and reading them all is cheap.
fn uniform_ranges(placed: &Placed) -> Option<RangeStream<'_>> {
    placed
        .samples_in_outage()
        .is_none()
        .then(|| ringlab::internal::uniform_ranges(&placed.placement))?
}

/// The node that has a hash, and the one that would have it if that failed too.
fn owner_and_successor(placement: &impl Placement, hash: u64) -> Option<[usize; 2]> {
    let Some(healthy) = all_up(placement) else {
        let mut pair = [0; 2];
        return (placement.replicas_of_hash(hash, &mut pair) == 2).then_some(pair);
    };
    // A key falls back along its healthy order. While nodes are down in a cluster with zones, its second
    // replica can be another node, since replicas are spread over the zones anew.
    let owner = placement.index_of_hash(hash)?;
    let takes_over = |index: usize| index != owner && placement.effective_weight(index) > 0.0;
    Some([owner, first_accepted(healthy, hash, takes_over)?])
}

/// Adds the flows from these nodes. If they have to be sampled, it adds those from all.
fn in_order(placed: &Placed, nodes: Range<usize>, flows: &mut Vec<Flow>) {
    let placement = &placed.placement;
    let flow = |hash: u64, share: f64| {
        owner_and_successor(placement, hash).map(|[from, to]| (from as u32, to as u32, share))
    };
    match uniform_ranges(placed) {
        Some(stream) => {
            let space = stream.space.clone();
            let owned = stream.ranges().filter(|(_, owner)| nodes.contains(owner));
            flows.extend(owned.filter_map(|(range, _)| flow(*range.end(), space.share(&range))));
        }
        None => {
            let keys = sample_keys(placed.samples_in_outage().unwrap_or(placed.samples()) / 8);
            flows.extend(keys.filter_map(|key| flow(placement.hash_key(&key), 1.0)));
        }
    }
}

fn by_rebuilding(placed: &Placed) -> Option<Vec<Flow>> {
    /// The keys that are followed where a scheme has no ranges.
    const KEYS: usize = 50_000;
    let ranges = range_stream(&placed.placement).map_or(KEYS, |stream| stream.ranges().count());
    if ranges.saturating_mul(placed.nodes.len()) > MOST_WORK {
        return None;
    }
    let (order, mut flows) = (placed.placement.build_order(), Vec::new());
    for (place, &index) in order.iter().enumerate() {
        let mut nodes = placed.placement.listing();
        nodes[place] = nodes[place].clone().with_down(true);
        let failed = placed.scheme.build(nodes).ok()?;
        let lost = Migration::between(&placed.placement, &failed, KEYS).flows.into_iter();
        let lost = lost.filter(|flow| flow.from == Some(index));
        flows.extend(
            lost.filter_map(|flow| Some((index as u32, order[flow.to?] as u32, flow.share))),
        );
    }
    Some(flows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::input::Cluster;

    #[test]
    fn in_an_outage_over_zones_the_successors_are_the_nodes_that_do_take_over() {
        let row = |node: usize| format!("n{node},{},{}\n", node % 3, [1, 4, 7].contains(&node));
        let file = format!("name,zone,down\n{}", String::from_iter((0..12).map(row)));
        let cluster = Cluster::read(file.as_bytes(), Default::default()).unwrap();
        for scheme in [
            "rendezvous-table:slots=16384",
            "simd-ring",
            "maglev:table_size=1009",
            "slot-table",
            "rendezvous",
        ] {
            let placed = cluster.place(scheme.parse().unwrap()).unwrap();
            let mut nodes = placed.nodes.clone();
            nodes[0] = nodes[0].clone().with_down(true);
            let failed = placed.placement.with_members(nodes).unwrap();
            let own = sample_keys(100_000).filter(|key| placed.placement.index_of(key) == Some(0));
            let taken = Vec::from_iter(own.map(|key| failed.index_of(key).unwrap()));
            let found = &successors(&placed).unwrap()[0].largest;
            assert!(found.len() > 4);
            for &(node, share) in found {
                let counted =
                    taken.iter().filter(|&&to| to == node).count() as f64 / taken.len() as f64;
                assert!(
                    (counted - share).abs() < 0.025,
                    "{scheme}: n{node} takes {counted}, not {share}"
                );
            }
        }
    }

    #[test]
    fn taking_the_nodes_some_at_a_time_finds_the_same_successors() {
        let cluster =
            Cluster::read(b"name,down\na,\nb,\nc,true\nd,\ne,\nf,\ng,\n", Default::default())
                .unwrap();
        for scheme in ["simd-ring", "maglev:table_size=1009", "nginx", "cassandra", "jump"] {
            let placed = cluster.place(scheme.parse().unwrap()).unwrap();
            let [whole, parts] =
                [MOST_FLOWS, 50].map(|most| successors_within(&placed, most).unwrap());
            assert!(whole[0].count > 1);
            for (whole, parts) in whole.iter().zip(parts) {
                assert_eq!(whole.count, parts.count);
                for (a, b) in whole.largest.iter().zip(parts.largest) {
                    assert!((a.1 - b.1).abs() < 1e-12, "{scheme}: {a:?} against {b:?}");
                }
            }
        }
    }
}
