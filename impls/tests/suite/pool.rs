//! The pool on threads and at size, typed keys, shards and replicas' moves. The laws hold the pool to a model.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use ringlab::Pool;
use ringlab::analysis::{Migration, ReplicaMoves};
use ringlab::policy::shuffle_shard;
use ringlab::{Error, Members, Node, Placement, RendezvousTable, Scheme, SimdRing, key};

fn names(numbers: impl IntoIterator<Item = usize>) -> Vec<Node> {
    numbers.into_iter().map(|number| Node::new(format!("n{number}"))).collect()
}

fn name(node: &Node) -> String {
    node.name().to_owned()
}

#[test]
fn no_mark_is_lost_while_two_writers_change_the_members() {
    let (pool, done) = (
        Pool::bounded(SimdRing::new(names(0..8)).unwrap(), 1.25, name).unwrap(),
        AtomicBool::new(false),
    );
    std::thread::scope(|scope| {
        for writer in 0..2 {
            let (pool, done) = (&pool, &done);
            scope.spawn(move || {
                for round in (0..).take_while(|_| !done.load(SeqCst)) {
                    let nodes = names((round % 3..8).chain([100 + writer]));
                    _ = pool.migrate(nodes, name).map(|epoch| {
                        if round % 2 == 0 {
                            pool.finish_migration(epoch)
                        } else {
                            pool.abandon_migration(epoch).map(drop)
                        }
                    });
                }
            });
        }
        let checks = scope.spawn(|| {
            for round in (0..).take_while(|&round| round < 300 || pool.epoch().number() < 1000) {
                pool.mark_down("n7").unwrap();
                assert!((0..50).all(|key| {
                    pool.pick((round, key))
                        .is_some_and(|pick| *pick != "n7" && *pick == pick.node().name())
                }));
                pool.mark_up("n7").unwrap();
                assert!(!pool.is_down("n7"));
            }
        });
        let outcome = checks.join();
        done.store(true, SeqCst);
        outcome.unwrap();
    });
    assert!(names(0..8).iter().all(|node| pool.load(node.name()) == Some(0)));
}

#[test]
fn setting_the_members_makes_the_least_change() {
    for scheme in ["slot-table", "anchor", "jump", "jumpback", "modulo"] {
        let pool =
            Pool::new(scheme.parse::<Scheme>().unwrap().build(names(0..20)).unwrap(), |_| ());
        let before = pool.epoch();
        assert_eq!(
            pool.set_members(names((0..22).rev().filter(|at| ![3, 11].contains(at))), |_| ()),
            Ok(1)
        );
        let moved = Migration::between(before.placement(), pool.epoch().placement(), 200_000).moved;
        assert!(
            (moved - 0.1).abs() < 0.004,
            "{scheme} moves {moved} when two of twenty are replaced"
        );
        assert_eq!(pool.set_members(names([0, 21]), |_| ()), Ok(2));
        assert_eq!(pool.set_members(names([21, 0]), |_| ()), Ok(2));
    }
}

#[test]
fn a_scheme_without_history_ends_as_a_fresh_build_does() {
    let node = |at: usize, weight: u32| {
        Node::new(format!("n{at}"))
            .with_weight(weight)
            .with_zone(format!("z{}", at % weight as usize))
    };
    for scheme in Scheme::all().filter(|scheme| {
        scheme.build(["a"]).is_ok_and(|at| at.guarantees().agreement && at.guarantees().weights)
    }) {
        let pool = Pool::new(scheme.build(names([])).unwrap(), |_| ());
        assert!(pool.pick(1).is_none());
        pool.set_members((0..30).map(|at| node(at, 2)), |_| ()).unwrap();
        let wanted: Vec<Node> = (10..50).map(|at| node(at, 1 + at as u32 % 3)).collect();
        pool.set_members(&wanted, |_| ()).unwrap();
        let fresh = scheme.build(&wanted).unwrap();
        assert!(
            (0..2000).all(|id| Some(pool.pick(id).unwrap().node()) == fresh.locate(key(id))),
            "{scheme}"
        );
    }
}

#[test]
fn a_refused_change_or_a_panic_leaves_the_pool_as_it_was() {
    let pool = Pool::new("anchor".parse::<Scheme>().unwrap().build(["a", "b"]).unwrap(), name);
    assert_eq!(pool.set_members(["c", "c"], name), Err(Error::DuplicateName("c".into())));
    assert_eq!(pool.set_members([Node::new("c").with_weight(0)], name), Err(Error::AllDrained));
    assert!(pool.set_members([Node::new("c"), Node::new("d").with_weight(2)], name).is_err());
    assert!(std::thread::scope(|scope| scope
        .spawn(|| pool.set_members(["c"], |_| panic!()))
        .join()
        .is_err()));
    assert_eq!(
        pool.epoch().members().map(|(_, value)| value.as_str()).collect::<Vec<_>>(),
        ["a", "b"]
    );
    pool.publish(u64::MAX, Scheme::default().build(["c"]).unwrap(), name).unwrap();
    assert!(
        pool.set_members(["d"], name).is_err()
            && pool.publish(7, Scheme::default().build(["d"]).unwrap(), name).is_err()
    );
    assert_eq!(*pool.pick("key").unwrap(), "c");
}

#[test]
fn a_value_lives_as_long_as_its_node_or_a_pick_of_it() {
    let (old, new) = (Arc::new(1), Arc::new(2));
    let pool = Pool::new(SimdRing::new(["a"]).unwrap(), |_| old.clone());
    pool.set_members([Node::new("a").with_weight(2).with_zone("z")], |_| unreachable!()).unwrap();
    let pick = pool.pick("key").unwrap();
    pool.set_members([Node::new("a").with_address("10.0.0.1:80")], |_| new.clone()).unwrap();
    assert_eq!((**pool.pick("key").unwrap(), Arc::strong_count(&old)), (2, 2));
    assert_eq!(std::thread::spawn(move || **pick).join().unwrap(), 1);
    pool.set_value("a", Arc::new(3)).unwrap();
    assert_eq!(
        (
            Arc::strong_count(&old),
            Arc::strong_count(&new),
            pool.picker().get(7).map(|value| **value)
        ),
        (1, 1, Some(3))
    );
}

#[test]
#[cfg(feature = "systems")]
fn a_node_that_a_built_placement_holds_as_down_can_be_listed_as_up() {
    for scheme in ["simd-ring", "nginx"] {
        let nodes = [Node::new("a").with_down(true), Node::new("b")];
        let pool = Pool::new(scheme.parse::<Scheme>().unwrap().build(&nodes).unwrap(), name);
        let owners =
            || (0..100).map(|id| pool.pick(id).unwrap().clone()).collect::<HashSet<String>>().len();
        assert_eq!(owners(), 1);
        pool.set_members(["a", "b"], name).unwrap();
        assert_eq!(owners(), 2, "{scheme}");
    }
}

#[test]
fn a_pick_does_not_allocate() {
    let table = RendezvousTable::new(names(0..50)).unwrap();
    for pool in [Pool::new(table.clone(), name), Pool::bounded(table, 1.25, name).unwrap()] {
        pool.mark_down("n3").unwrap();
        let mut picker = pool.picker();
        let counts = allocation_counter::measure(|| {
            (0..1000).for_each(|id| drop((pool.pick(id), picker.pick(("shop", id)))))
        });
        assert_eq!(counts.count_total, 0);
    }
}

#[test]
fn keys_have_the_stated_bytes() {
    let seven = [0, 0, 0, 0, 0, 0, 0, 7];
    assert!(
        [key(7_u8), key(7_i32), key(7_usize), key(Arc::new(7_u64)), key(Box::new(seven))]
            .iter()
            .all(|key| key.as_ref() == seven)
    );
    assert_eq!(key(-2_i8).as_ref(), [255, 255, 255, 255, 255, 255, 255, 254]);
    assert_eq!(key(258_u128).as_ref(), [&[0; 14][..], &[1, 2]].concat());
    assert_eq!(key("::ffff:1.2.3.4".parse::<IpAddr>().unwrap()).as_ref(), [1, 2, 3, 4]);
    for length in 0..70 {
        let text = "x".repeat(length);
        assert_eq!(key(&text).as_ref(), text.as_bytes());
        assert_eq!(
            key((&text, 7, "")).as_ref(),
            [&[0, 0, 0, length as u8], text.as_bytes(), &[0, 0, 0, 8], &seven, &[0; 4]].concat()
        );
    }
    #[cfg(feature = "uuid")]
    assert_eq!(key(uuid::Uuid::from_u128(258)).as_ref(), key(258_u128).as_ref());

    let (table, mut counts) = (RendezvousTable::new(names(0..10)).unwrap(), [0; 10]);
    (0..100_000_u64).for_each(|id| counts[table.index_of(key(id)).unwrap()] += 1);
    assert!(counts.iter().all(|count| (9500..10_500).contains(count)), "{counts:?}");
}

#[test]
fn a_node_comes_from_a_socket_address_and_gives_it_back() {
    let address: SocketAddr = "[::1]:80".parse().unwrap();
    assert_eq!(
        (Node::from(address).name(), Node::from(address).socket_addr()),
        ("[::1]:80", Some(address))
    );
    assert_eq!(
        (Node::new("a").with_address("[::1]:80").socket_addr(), Node::new("a").socket_addr()),
        (Some(address), None)
    );
}

#[test]
fn shards_are_even_rarely_alike_and_frozen() {
    let members = Members::new(
        names(0..30)
            .into_iter()
            .enumerate()
            .map(|(at, node)| node.with_zone(format!("z{}", at % 3))),
    )
    .unwrap();
    let of = |tenant: u64| {
        let shard = shuffle_shard(&members, tenant, 3).unwrap();
        let mut indexes: Vec<usize> =
            shard.members().iter().map(|node| members.index_of(node.name()).unwrap()).collect();
        indexes.sort_unstable();
        indexes
    };
    let (mut counts, shards) = ([0; 30], (0..10_000).map(of).collect::<Vec<_>>());
    shards.iter().flatten().for_each(|&index| counts[index] += 1);
    // Five standard deviations. Of the 1,000 shards that there are, 10,000 draws miss one in 22,000.
    assert!(counts.iter().all(|count| (850..1150).contains(count)), "{counts:?}");
    assert!(shards.iter().collect::<HashSet<_>>().len() >= 998);
    assert_eq!(shards[..2], [[6, 20, 25], [1, 3, 20]]);
    assert!(shuffle_shard(&members, 1, 0).is_err());
}

#[test]
fn a_tenant_stays_within_its_shard_when_nodes_fail() {
    let pool = Pool::bounded(SimdRing::new(names(0..20)).unwrap(), 1.25, name).unwrap();
    let shard = shuffle_shard(pool.epoch().placement().members(), "acme", 3).unwrap();
    let order: Vec<String> =
        shard.preference(key(7)).map(|index| name(&shard.members()[index])).collect();
    pool.mark_down(&order[0]).unwrap();
    let held: Vec<_> = (0..50).map(|_| pool.pick_among(&shard, 7, None).unwrap()).collect();
    assert_eq!(
        held.iter().map(|pick| &**pick).collect::<HashSet<_>>(),
        order[1..].iter().collect()
    );
    let second = pool.pick_among(&shard, 7, held.into_iter().next());
    assert_eq!(second.as_deref(), Some(&order[2]));
    assert!(pool.pick_among(&shard, 7, second).is_none());
}

#[test]
fn a_join_copies_a_share_of_each_replica_and_only_to_the_newcomer() {
    let (before, after) = (
        RendezvousTable::new(names(0..9)).unwrap(),
        RendezvousTable::new(names((0..10).rev())).unwrap(),
    );
    let flows = ReplicaMoves::new(&before, &after, 3).flows(50_000);
    assert!(flows.len() == 9 && flows.iter().all(|flow| flow.to == Some(0)));
    assert!((flows.iter().map(|flow| flow.share).sum::<f64>() - 0.3).abs() < 0.01);
}
