//! Our ring and the rendezvous table as linear scans, written from their definitions and sharing no
//! code with the library.

use ringlab::{Balance, KeyHash, Node};

use crate::laws::checks::answers::{Answers, REPLICAS};
use crate::laws::player::subject::zone;
use crate::laws::{Verdict, require};

fn mix(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// One of the 64-bit words from which a node's points or permutation are made.
fn word(hash: KeyHash, name: &str, index: u32) -> u64 {
    if hash == KeyHash::XXH3 {
        let step = (u64::from(index) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mix(hash.hash(name.as_bytes()).wrapping_add(step))
    } else {
        hash.hash(&[name.as_bytes(), &index.to_le_bytes()].concat())
    }
}

/// How far a node is from a key's hash.
type Distance = Box<dyn Fn(u64) -> u64>;

/// The distance from a key to the node's nearest point clockwise.
fn on_a_ring(hash: KeyHash, node: &Node, vnodes: u32) -> Distance {
    let count = (node.weight() * f64::from(vnodes)).round().max(1.0) as u32;
    let points: Vec<u32> =
        (0..count).map(|number| (word(hash, node.name(), number) >> 32) as u32).collect();
    Box::new(move |key| {
        let ahead = points.iter().map(|point| point.wrapping_sub((key >> 32) as u32));
        ahead.min().map_or(u64::MAX, u64::from)
    })
}

/// The bits of the time at which the node reaches the key's slot.
fn in_a_table(hash: KeyHash, node: &Node, slots: u32) -> Distance {
    let [first, second] = [0, 1].map(|number| mix(word(hash, node.name(), number)));
    let (bits, weight) = (slots.ilog2(), node.weight());
    let top = !(u32::MAX >> bits);
    let fold = move |x: u32| (x ^ x >> bits.div_ceil(2)) & top;
    Box::new(move |key| {
        let x = fold(((key >> 32) as u32 & top ^ first as u32).wrapping_mul(0x21f0_aaad));
        let x = fold((x ^ (first >> 32) as u32).wrapping_mul(0x735a_2d97));
        let score = x.wrapping_mul(0x9e37_79b1).wrapping_add(second as u32);
        let (mut rest, mut time) = (1.0 - (f64::from(score) + 0.5) / 2_f64.powi(32), 0.0);
        while rest < 0.5 {
            (rest, time) = (2.0 * rest, time + std::f64::consts::LN_2);
        }
        let z = (1.0 - rest) / (1.0 + rest);
        time +=
            [9, 7, 5, 3, 1].map(|power| 2.0 * z.powi(power) / f64::from(power)).iter().sum::<f64>();
        (time / (weight * 2_f64.powi(100))).to_bits()
    })
}

/// The number of hashes that are checked. Each costs a scan of all the points.
pub(crate) const SCANS: usize = 24;

/// Ranks the nodes by their distance, then by name, and puts new zones first.
pub(crate) fn matches_scan(now: &Answers, hash: KeyHash, balance: Balance) -> Verdict {
    let distance = |node: &Node| match balance {
        Balance::Points(vnodes) => Ok(on_a_ring(hash, node, vnodes)),
        Balance::Draws(slots) => Ok(in_a_table(hash, node, slots)),
        _ => Err(format!("no scan is known for {balance:?}")),
    };
    let serving = now.nodes.iter().enumerate().filter(|(_, node)| node.weight() > 0.0);
    let field = serving.map(|(index, node)| Ok((distance(node)?, index)));
    let field: Vec<(Distance, usize)> = field.collect::<Result<_, String>>()?;
    let (mut order, mut expected) = (Vec::new(), Vec::<usize>::new());
    for ((key, replicas), owner) in now.replicas().zip(&now.owners).take(SCANS) {
        order.clear();
        order.extend(
            field.iter().map(|(distance, index)| (distance(key), now.nodes[*index].name(), *index)),
        );
        order.sort_unstable();
        expected.clear();
        for any_zone in [false, true] {
            for &(.., index) in &order {
                let apart =
                    |chosen: usize| any_zone || zone(&now.nodes[chosen]) != zone(&now.nodes[index]);
                if expected.len() < REPLICAS
                    && expected.iter().all(|&chosen| chosen != index && apart(chosen))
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
