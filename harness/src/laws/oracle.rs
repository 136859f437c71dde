//! Our ring as a linear scan, written from its definition and sharing no code with the library.

use ringlab::{KeyHash, Node};

use super::answers::{Answers, REPLICAS};
use super::subject::zone;
use super::{Verdict, require};

fn position(hash: KeyHash, name: &str, index: u32) -> u32 {
    let word = if hash == KeyHash::XXH3 {
        let step = (u64::from(index) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let z = hash.hash(name.as_bytes()).wrapping_add(step);
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    } else {
        hash.hash(&[name.as_bytes(), &index.to_le_bytes()].concat())
    };
    (word >> 32) as u32
}

/// Hashes that are checked: each costs a pass over all the points.
pub(super) const SCANS: usize = 24;

/// Ranks the nodes by their nearest point clockwise, then by name, and puts new zones first.
pub(super) fn matches_scan(now: &Answers, hash: KeyHash, vnodes: u32) -> Verdict {
    let points = |node: &Node| -> Vec<u32> {
        let count = (node.weight() * f64::from(vnodes)).round().max(1.0) as u32;
        (0..count).map(|index| position(hash, node.name(), index)).collect()
    };
    let serving = now.nodes.iter().enumerate().filter(|(_, node)| node.weight() > 0.0);
    let circle: Vec<(Vec<u32>, usize)> = serving.map(|(at, node)| (points(node), at)).collect();
    let (mut order, mut expected) = (Vec::new(), Vec::<usize>::new());
    for ((key, replicas), owner) in now.replicas().zip(&now.owners).take(SCANS) {
        order.clear();
        order.extend(circle.iter().map(|(points, index)| {
            let nearest = points.iter().map(|point| point.wrapping_sub((key >> 32) as u32)).min();
            (nearest, now.nodes[*index].name(), *index)
        }));
        order.sort_unstable();
        expected.clear();
        for any_zone in [false, true] {
            for &(.., index) in &order {
                let apart = |at: usize| any_zone || zone(&now.nodes[at]) != zone(&now.nodes[index]);
                if expected.len() < REPLICAS && expected.iter().all(|&at| at != index && apart(at))
                {
                    expected.push(index);
                }
            }
        }
        require!(
            *owner == expected.first().copied() && replicas == expected,
            "hash {key:#x} goes to {:?} with replicas {:?}, but a scan gives {:?}",
            now.name(*owner),
            now.list(replicas),
            now.list(&expected)
        );
    }
    Ok(())
}
