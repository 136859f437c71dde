//! Finds each node's successors: the nodes that take over its keys when it fails.

use std::ops::Range;

use ringlab::Placement;
use ringlab::analysis::{Migration, sample_keys};

use super::has_uniform_ranges;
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
    if let Failover::Never(_) = placed.failover {
        return Some(successors);
    } else if !fails_over_in_order(&placed.scheme) {
        record(&mut by_rebuilding(placed)?, &mut successors);
        return Some(successors);
    }
    // A large ring has a flow for each point, so its nodes are taken some at a time.
    let stream =
        placed.placement.__range_stream().filter(|_| has_uniform_ranges(&placed.placement));
    let ranges = stream.map_or(0, |stream| stream.points().count());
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

/// Adds the flows from these nodes. If they have to be sampled, it adds those from all.
fn in_order(placed: &Placed, nodes: Range<usize>, flows: &mut Vec<Flow>) {
    let placement = &placed.placement;
    let flow = |hash: u64, share: f64| {
        let mut pair = [0; 2];
        (placement.replicas_of_hash(hash, &mut pair) == 2)
            .then(|| (pair[0] as u32, pair[1] as u32, share))
    };
    match placement.__range_stream().filter(|_| has_uniform_ranges(placement)) {
        Some(stream) => {
            let space = stream.space.clone();
            let owned = stream.ranges().filter(|(_, owner)| nodes.contains(owner));
            flows.extend(owned.filter_map(|(range, _)| flow(*range.end(), space.share(&range))));
        }
        None => {
            let keys = sample_keys(placed.samples() / 8);
            flows.extend(keys.filter_map(|key| flow(placement.hash_key(&key), 1.0)));
        }
    }
}

fn by_rebuilding(placed: &Placed) -> Option<Vec<Flow>> {
    let ranges = placed.placement.__range_stream()?.ranges().count();
    if ranges.saturating_mul(placed.nodes.len()) > MOST_WORK {
        return None;
    }
    let (order, mut flows) = (placed.placement.build_order(), Vec::new());
    for (place, &index) in order.iter().enumerate() {
        let mut nodes = placed.placement.listing();
        nodes[place] = nodes[place].clone().with_down(true);
        let failed = placed.scheme.build(nodes).ok()?;
        let lost = Migration::between(&placed.placement, &failed, 0).flows.into_iter();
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
