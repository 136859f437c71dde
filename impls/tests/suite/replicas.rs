use std::collections::BTreeSet;

use ringlab::{Node, Placement, Rendezvous, SimdRing};

use crate::outages::Counted;
use crate::{keys, nodes, schemes};

fn zoned(count: usize, zone: impl Fn(usize) -> &'static str) -> Vec<Node> {
    nodes(count).into_iter().enumerate().map(|(index, node)| node.with_zone(zone(index))).collect()
}

#[test]
fn the_order_yields_each_node_once_and_ends() {
    for count in [2, 9, 300] {
        for placement in schemes(&nodes(count)).map(Result::unwrap) {
            for key in keys(3) {
                let mut order: Vec<usize> = placement.preference(&key).collect();
                assert_eq!(placement.replicas(&key, &mut vec![0; count + 1]), order);
                assert_eq!(Some(order[0]), placement.index_of(&key));
                order.sort_unstable();
                assert!(order.into_iter().eq(0..count));
            }
        }
    }
}

#[test]
fn every_gap_of_the_ring_has_three_replicas() {
    let ring = SimdRing::new(["cache-a", "cache-b", "cache-c"]).unwrap();
    for (range, owner) in ring.layout().unwrap().ranges() {
        let mut replicas = [0; 3];
        assert_eq!(ring.replicas_of_hash(*range.start(), &mut replicas), 3);
        assert_eq!((replicas[0], BTreeSet::from(replicas).len()), (owner, 3));
    }
}

#[test]
fn the_only_newcomer_to_a_replica_set_is_the_new_node() {
    let [four, five] = [4, 5].map(|count| SimdRing::new(nodes(count)).unwrap());
    for key in keys(2000) {
        let old: Vec<usize> = four.preference(&key).take(2).collect();
        assert!(five.preference(&key).take(2).all(|index| index == 4 || old.contains(&index)));
    }
}

#[test]
fn fewer_zones_than_replicas_use_every_zone_and_then_distinct_nodes() {
    for placement in
        schemes(&zoned(4, |index| if index == 3 { "y" } else { "x" })).map(Result::unwrap)
    {
        for key in keys(200) {
            assert!(placement.replicas(&key, &mut [0; 2]).contains(&3));
            assert_eq!(BTreeSet::from_iter(placement.replicas(&key, &mut [0; 4])).len(), 4);
        }
    }
}

#[test]
fn a_missing_or_tiny_zone_does_not_walk_the_ring() {
    let mut tiny = zoned(1000, |index| if index == 0 { "tiny" } else { ["x", "y"][index % 2] });
    tiny[0] = tiny[0].clone().with_weight(0.001);
    for nodes in [zoned(1000, |index| ["x", "y"][index % 2]), tiny] {
        let ring = Counted::new(SimdRing::new(nodes).unwrap());
        for key in keys(500) {
            assert_eq!(ring.replicas(key, &mut [0; 3]).len(), 3);
            assert!(ring.take_steps() <= 100, "of 160,000 points");
        }
    }
}

#[test]
fn the_shortcut_to_a_small_zone_finds_the_node_that_the_walk_would() {
    let plain = nodes(600);
    let zoned = zoned(600, |index| if index < 3 { "small" } else { "large" });
    let pairs = [
        [&plain, &zoned].map(|nodes| crate::boxed(SimdRing::new(nodes))),
        [&plain, &zoned].map(|nodes| crate::boxed(Rendezvous::new(nodes))),
        [&plain, &zoned].map(|nodes| crate::boxed(ringlab::MultiProbe::new(nodes))),
    ];
    for [plain, zoned] in pairs.map(|pair| pair.map(Result::unwrap)) {
        for key in keys(100) {
            let walked = plain.preference(&key).find(|&index| index < 3);
            assert_eq!(zoned.preference(&key).take(2).find(|&index| index < 3), walked);
        }
    }
}
