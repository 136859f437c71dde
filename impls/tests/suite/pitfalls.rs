//! Faults that users have met in other libraries, each with a small input.

use ringlab::analysis::{Migration, Shares};
use ringlab::{
    BTreeRing, Error, Jump, KeyHash, Maglev, MaglevOptions, Node, Placement, RingOptions, SimdRing,
    SortedRing, limits,
};

use crate::{boxed, keys, nodes, owner, schemes, unweighted_schemes, weighted, weighted_schemes};

fn rings(names: &[&str], options: RingOptions) -> [Box<dyn Placement>; 3] {
    let rings = [
        boxed(SimdRing::with_options(names, options)),
        boxed(SortedRing::with_options(names, options)),
        boxed(BTreeRing::with_options(names, options)),
    ];
    rings.map(Result::unwrap)
}

/// One point a node: `a` and `b` share position 100, and `c` is at 200.
fn colliding() -> RingOptions {
    let hash =
        KeyHash::custom("colliding", |label| if label[0] == b'c' { 200 << 32 } else { 100 << 32 });
    RingOptions::default().with_vnodes(1).with_hash(hash)
}

#[test]
fn names_and_indexes_do_not_run_together() {
    for hash in [KeyHash::XXH3, KeyHash::custom("labels", |label| KeyHash::XXH3.hash(label))] {
        let ring = SimdRing::with_options(
            ["1", "11"],
            RingOptions::default().with_vnodes(12).with_hash(hash),
        );
        assert_eq!(ring.unwrap().layout().unwrap().points().count(), 24);
    }
}

#[test]
fn a_tie_goes_by_name_and_survives_the_other_nodes_removal() {
    for names in [["a", "b", "c"], ["c", "b", "a"]] {
        for (leaver, successor) in [("a", "b"), ("b", "a")] {
            for mut ring in rings(&names, colliding()) {
                assert_eq!(ring.locate_hash(100 << 32).unwrap().name(), "a");
                ring.remove(leaver).unwrap();
                assert_eq!(ring.locate_hash(100 << 32).unwrap().name(), successor);
            }
        }
    }
}

#[test]
fn positions_past_the_last_point_and_before_the_first_go_to_the_first() {
    for ring in rings(&["c", "a"], colliding()) {
        let owners =
            [0, 101 << 32, 201 << 32, u64::MAX].map(|hash| ring.locate_hash(hash).unwrap().name());
        assert_eq!(owners, ["a", "c", "a", "a"]);
    }
}

#[test]
fn a_name_given_twice_is_refused_by_name() {
    let twice = Some(Error::DuplicateName("cache-0".to_owned()));
    for built in schemes(&[Node::new("cache-0"), Node::new("cache-0").with_zone("y")]) {
        assert_eq!(built.err(), twice);
    }
    for mut placement in schemes(&nodes(1)).map(Result::unwrap) {
        assert_eq!(placement.insert("cache-0").err(), twice);
        placement.remove("cache-0").unwrap();
        assert_eq!(placement.locate("key"), None);
    }
}

#[test]
fn no_nodes_answer_none_until_one_joins() {
    for mut placement in schemes(&[]).map(Result::unwrap) {
        assert_eq!(placement.locate("key"), None);
        assert_eq!(placement.index_batch(&["key"], &mut [0]), 0);
        assert!(placement.replicas("key", &mut [0; 3]).is_empty());
        let shares = Shares::of(&placement, 10);
        assert_eq!([shares.peak(), shares.minimum(), shares.deviation(), shares.noise()], [0.0; 4]);
        placement.insert("a").unwrap();
        assert_eq!(owner(&placement, "key"), "a");
    }
    assert!(SimdRing::with_options(["a"], RingOptions::default().with_vnodes(0)).is_err());
}

#[test]
fn a_heavy_newcomer_moves_keys_only_to_itself() {
    let after = SimdRing::new(weighted(&[1.0, 2.0, 3.0, 10.0])).unwrap();
    let migration =
        Migration::between(&SimdRing::new(weighted(&[1.0, 2.0, 3.0])).unwrap(), &after, 0);
    assert!(migration.moved > 0.5 && migration.flows.iter().all(|flow| flow.to == Some(3)));
}

#[test]
fn weight_zero_drains_or_is_refused_and_all_zero_is_refused() {
    for placement in weighted_schemes(&weighted(&[0.0, 1.0, 1.0])).map(Result::unwrap) {
        assert!(keys(2000).all(|key| !placement.preference(key).any(|index| index == 0)));
    }
    for built in unweighted_schemes(&weighted(&[0.0, 1.0, 1.0])) {
        assert!(matches!(built, Err(Error::WeightsUnsupported { .. })));
    }
    assert!(schemes(&weighted(&[0.0; 3])).all(|built| built.err() == Some(Error::AllDrained)));
}

#[test]
fn a_weight_that_is_no_weight_is_refused() {
    for weight in [-1.0, f64::NAN, f64::INFINITY, 1e300] {
        assert!(
            schemes(&weighted(&[weight]))
                .all(|built| matches!(built, Err(Error::InvalidWeight { .. })))
        );
    }
}

#[test]
fn huge_weights_split_evenly_or_are_refused_before_memory_is_spent() {
    for weights in [&[2147483648.0; 2][..], &[1e6; 3]] {
        let nodes = weighted(weights);
        let heap = allocation_counter::measure(|| {
            for built in schemes(&nodes) {
                match built {
                    Ok(placement) => assert!(Shares::of(&placement, 20_000).peak() < 1.5),
                    Err(error) => assert!(matches!(error, Error::TooLarge { what: "points", .. })),
                }
            }
        });
        assert!(heap.bytes_max < 4 << 20);
    }
}

#[test]
fn too_many_nodes_are_refused_even_from_an_endless_list() {
    let endless = (0_u64..).map(|number| number.to_string()).filter(|_| true);
    let limit = limits::MAX_NODES as u64;
    assert_eq!(
        Jump::new(endless).err(),
        Some(Error::TooLarge { what: "nodes", requested: limit + 1, limit })
    );
}

#[test]
#[cfg(feature = "hashes")]
fn weak_hashes_balance_sequential_names_and_keys() {
    for hash in [KeyHash::CRC32, KeyHash::FNV1A] {
        let names = (1..=100).map(|host| format!("10.0.0.{host}:80"));
        let ring = SimdRing::with_options(names, RingOptions::default().with_hash(hash)).unwrap();
        // Theory gives √(1/160 + 1/1000) = 0.085, give or take 0.006 over 100 nodes.
        let deviation = Shares::of_keys(&ring, keys(100_000)).deviation();
        assert!((deviation - 0.085).abs() < 4.0 * 0.006, "{hash:?}: {deviation}");
    }
}

#[test]
fn a_table_size_that_cannot_work_is_refused() {
    let build = |size, count| {
        Maglev::with_options(nodes(count), MaglevOptions::default().with_table_size(size))
    };
    for (size, count) in [(0, 1), (1, 1), (12, 3), (49, 3), (7, 10)] {
        assert_eq!(build(size, count).err(), Some(Error::InvalidTableSize { size, nodes: count }));
    }
    assert!(matches!(build(usize::MAX, 1), Err(Error::TooLarge { what: "slots", .. })));
    let mut full = build(7, 7).unwrap();
    assert!(full.insert("one-too-many").is_err());
    assert_eq!(full.members().len(), 7);
}

#[test]
fn maglev_does_not_depend_on_row_order() {
    let [forward, backward] =
        [["a", "b", "c"], ["c", "b", "a"]].map(|names| Maglev::new(names).unwrap());
    assert_eq!(Migration::between(&forward, &backward, 0).moved, 0.0);
}

#[test]
fn maglev_addresses_more_nodes_than_two_bytes_can() {
    let table =
        Maglev::with_options(nodes(70_000), MaglevOptions::default().with_table_size(70_001))
            .unwrap();
    assert!(Shares::of(&table, 0).minimum() > 0.99);
}

#[test]
fn jump_names_the_node_that_can_leave() {
    let refusal = Jump::new(["a", "b", "c"]).unwrap().remove("a");
    assert_eq!(
        refusal,
        Err(Error::OnlyLastCanLeave { node: "a".to_owned(), last: "c".to_owned() })
    );
}

#[test]
fn multi_probe_counts_every_nodes_points_against_the_limit() {
    let options = ringlab::MultiProbeOptions::default().with_vnodes(limits::MAX_POINTS as u32 / 2);
    let refusal = ringlab::MultiProbe::with_options(["a", "b", "c"], options).err();
    assert!(matches!(refusal, Some(Error::TooLarge { what: "points", .. })));
}

#[test]
fn members_iterate_and_nodes_go_in_sets() {
    use std::collections::{BTreeSet, HashSet};

    let members = ringlab::Members::new([Node::new("b").with_weight(0), Node::new("a")]).unwrap();
    let unlike = [
        Node::new("a").with_zone("x"),
        Node::new("a").with_slots([0..=9]),
        Node::new("a").with_down(true),
    ];
    let alike = [Node::new("b").with_weight(-0.0), Node::new("a").with_tokens([])];
    let all = || (&members).into_iter().chain(&unlike).chain(&alike);
    assert_eq!(HashSet::<&Node>::from_iter(all()).len(), 5);
    assert!(BTreeSet::from_iter(all()).into_iter().map(Node::name).eq(["a", "a", "a", "a", "b"]));
    assert_eq!(
        HashSet::from([f64::NAN; 2].map(|weight| Node::new("a").with_weight(weight))).len(),
        1
    );
}
