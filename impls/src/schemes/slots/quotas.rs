//! Shares out a table's slots by D'Hondt's method, which gives the lowest possible peak-to-average load.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::WEIGHT_SCALE;
use crate::Members;

/// Each node's slots, by index; all 0 if no node can serve.
///
/// A node's k-th slot would bring its load to k / weight, and the slots go to the least of these
/// loads, ties by name. That order is the same whoever else is a member, so a change to one node
/// moves the quotas of all the others the same way.
pub(super) fn quotas(members: &Members, slots: usize) -> Vec<u32> {
    let total: f64 = members.iter().map(|node| node.weight()).sum();
    // Every node gets at least its fair share rounded down. Starting one lower is safe from floating-point
    // error.
    let sure = |weight: f64| ((weight / total * slots as f64) as u32).saturating_sub(1);
    let mut quotas: Vec<u32> = members.iter().map(|node| sure(node.weight())).collect();
    // A load is positive, so its bits order as it does.
    let bid = |index: usize, held: u32| {
        (f64::from(held + 1) / (members[index].weight() * WEIGHT_SCALE)).to_bits()
    };
    let by_name = members.by_name().iter().map(|&index| index as usize).enumerate();
    let mut bids: BinaryHeap<_> = by_name
        .filter(|&(_, index)| members[index].weight() > 0.0)
        .map(|(place, index)| Reverse((bid(index, quotas[index]), place, index)))
        .collect();
    for _ in quotas.iter().sum::<u32>()..slots as u32 {
        let Some(mut least) = bids.peek_mut() else { break };
        let Reverse((load, _, index)) = &mut *least;
        quotas[*index] += 1;
        *load = bid(*index, quotas[*index]);
    }
    quotas
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Node;
    use crate::hashing::mix;

    #[test]
    fn slots_go_as_if_handed_out_one_by_one_in_whole_numbers() {
        for seed in 0..300 {
            let weight = |node| mix::word(seed, node) % [3, 10, 100_000][seed as usize % 3];
            let weights: Vec<u64> = (0..seed % 9).map(weight).chain([1]).collect();
            let slots = 1 + mix::word(seed, 99) as usize % 500;
            let mut expected = vec![0; weights.len()];
            for _ in 0..slots {
                let load = |a: usize, b: usize| u64::from(expected[a] + 1) * weights[b];
                let least =
                    (0..expected.len()).min_by(|&a, &b| load(a, b).cmp(&load(b, a))).unwrap();
                expected[least] += 1;
            }
            for scale in [1.0, 1024.0, f64::from_bits(1)] {
                let node =
                    |at: usize| Node::new(at.to_string()).with_weight(weights[at] as f64 * scale);
                let members = Members::new((0..weights.len()).map(node)).unwrap();
                assert_eq!(quotas(&members, slots), expected, "{weights:?} × {scale}");
            }
        }
    }
}
