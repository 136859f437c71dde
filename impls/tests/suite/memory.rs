//! What is allocated, as the allocator sees it.

use std::hint::black_box;

use allocation_counter::measure;
use ringlab::analysis::Migration;
use ringlab::{Node, Placement, RendezvousTable, RendezvousTableOptions, SimdRing, SortedRing};

use crate::{keys, nodes, schemes};

#[test]
fn lookups_and_three_replicas_do_not_allocate() {
    let keys: Vec<String> = keys(300).collect();
    let zoned = |(index, node): (usize, Node)| node.with_zone(["x", "y", "z"][index % 3]);
    for nodes in [nodes(1000), nodes(1000).into_iter().enumerate().map(zoned).collect()] {
        for placement in schemes(&nodes).map(Result::unwrap) {
            let heap = measure(|| {
                black_box(placement.index_batch(&keys, &mut [0; 300]));
                for key in &keys {
                    black_box((placement.locate(key), placement.replicas(key, &mut [0; 3])));
                }
            });
            assert_eq!(heap.count_total, 0);
        }
    }
}

#[test]
fn heap_bytes_is_what_the_allocator_handed_out() {
    for scheme in 0..schemes(&[]).count() {
        let mut built = None;
        let heap = measure(|| built = schemes(&nodes(200)).nth(scheme));
        let placement = built.unwrap().unwrap();
        let reported = placement.heap_bytes() + size_of_val(&*placement);
        assert!(
            (reported as f64 / heap.bytes_current as f64 - 1.0).abs() < 0.01,
            "{scheme}: {reported}, {heap:?}"
        );
    }
}

#[test]
fn a_ring_grown_and_shrunk_equals_a_fresh_one_in_under_twice_its_memory() {
    let all = nodes(1500);
    let mut ring = SimdRing::new(&all[..10]).unwrap();
    let check = |ring: &SimdRing| {
        if ring.members().len().is_multiple_of(97) {
            let fresh = SortedRing::new(ring.members().iter()).unwrap();
            assert_eq!(Migration::between(ring, &fresh, 0).moved, 0.0);
            assert!(keys(3000).all(|key| ring.locate(&key) == fresh.locate(&key)));
            assert!(
                ring.heap_bytes() < 2 * SimdRing::new(ring.members().iter()).unwrap().heap_bytes()
            );
        }
    };
    for node in &all[10..] {
        ring.insert(node).unwrap();
        check(&ring);
    }
    for node in &all[..1490] {
        ring.remove(node.name()).unwrap();
        check(&ring);
    }
}

#[test]
fn a_ring_takes_under_eight_bytes_a_point_and_a_table_its_cells_and_300_bytes_a_node() {
    for count in [100, 1000, 10_000] {
        assert!(SimdRing::new(nodes(count)).unwrap().heap_bytes() <= 8 * 160 * count);
    }
    for (count, width, replicas) in [(99, 1, 1), (99, 1, 3), (999, 2, 1), (999, 2, 3)] {
        let zoned = nodes(count).into_iter().zip(["x", "y", "z"].iter().cycle());
        let options = RendezvousTableOptions::default().with_replicas(replicas);
        let table =
            RendezvousTable::with_options(zoned.map(|(node, zone)| node.with_zone(*zone)), options);
        // A table that stores replicas keeps a column of owners beside its rows.
        let cells = (replicas + usize::from(replicas > 1)) << 18;
        let besides = table.unwrap().heap_bytes() - width * cells;
        assert!(besides <= 300 * count, "{count} nodes and {replicas} replicas: {besides}");
    }
}
