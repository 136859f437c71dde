//! What the policies' laws in `ringlab-harness` cannot show one step at a time: threads, spread and cooling.
#![allow(deprecated, reason = "`Live` is still promised")]

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use ringlab::analysis::{Migration, Shares};
use ringlab::policy::{BoundedLoads, Health, HotKeys, HotKeysOptions, Live, Regions, Replica};
use ringlab::{Change, Error, Node, Placement, SimdRing};

use crate::{keys, nodes, schemes, weighted};

fn ring(count: usize) -> SimdRing {
    SimdRing::new(nodes(count)).unwrap()
}

#[test]
fn a_down_nodes_keys_spread_over_all_the_others() {
    for pool in schemes(&nodes(8)).map(|built| Health::new(built.unwrap())) {
        pool.mark_down("cache-3").unwrap();
        let flows = Migration::of_keys(pool.inner(), &pool, keys(20_000)).flows;
        assert!(flows.iter().all(|flow| flow.from == Some(3)));
        assert_eq!(flows.len(), 7);
    }
}

#[test]
fn on_a_ring_down_is_the_same_as_gone() {
    let (pool, mut smaller) = (Health::new(ring(8)), ring(8));
    pool.mark_down("cache-3").unwrap();
    smaller.remove("cache-3").unwrap();
    let migration = Migration::between(&pool, &smaller, 0);
    assert_eq!((migration.moved, migration.samples), (0.0, None));
}

#[test]
fn marks_follow_their_nodes_through_changes() {
    let mut pool = Health::new(ring(3));
    pool.mark_down("cache-2").unwrap();
    pool.remove("cache-0").unwrap();
    pool.insert(Node::new("late").with_down(true)).unwrap();
    assert_eq!(
        Shares::of(&pool.clone(), 0).shares.iter().map(|share| share.round()).collect::<Vec<_>>(),
        [0.0, 1.0, 0.0]
    );
    assert_eq!(pool.mark_up("cache-0"), Err(Error::UnknownNode("cache-0".to_owned())));
}

#[test]
fn a_factor_of_one_finds_room_for_every_key_and_less_is_refused() {
    for (count, requests, cap) in [(1, 1, 1), (3, 7, 3)] {
        let pool = BoundedLoads::with_factor(ring(count), 1.0).unwrap();
        let _slots: Vec<_> = keys(requests).map(|key| pool.acquire(key).unwrap()).collect();
        assert_eq!((0..count).map(|index| pool.load(index)).max(), Some(cap));
    }
    assert!(
        [0.9, f64::NAN, f64::INFINITY].iter().all(|&factor| BoundedLoads::with_factor(
            ring(3),
            factor
        )
        .is_err())
    );
    assert!(BoundedLoads::new(ring(0)).acquire("key").is_none());
}

#[test]
fn a_cap_is_not_raised_by_floating_point() {
    let pool = BoundedLoads::with_factor(ring(2), 1.1).unwrap();
    let _slots: Vec<_> = (0..200).map(|_| pool.acquire("key").unwrap()).collect();
    assert_eq!(pool.load(pool.health().index_of("key").unwrap()), 110);
}

#[test]
fn a_giant_node_going_down_leaves_tiny_ones_their_caps() {
    let pool = BoundedLoads::new(ringlab::Rendezvous::new(weighted(&[4e9, 1e-9, 1e-9])).unwrap());
    pool.health().mark_down("cache-0").unwrap();
    let _slots: Vec<_> = (0..80).map(|_| pool.acquire("key").unwrap()).collect();
    assert_eq!(pool.load(1).max(pool.load(2)), 50);
}

#[test]
fn threads_keep_the_caps_and_lose_no_slot() {
    let pool = BoundedLoads::new(ring(8));
    let take = || {
        (0..5000).for_each(|_| drop(pool.acquire("hot").unwrap()));
        (0..2000).map(|_| pool.acquire("hot").unwrap()).collect::<Vec<_>>()
    };
    let held = thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(take)).map(|thread| thread.join().unwrap())
    });
    // At most 8,000 were ever in flight, and ⌈1.25 × 8,000 / 8⌉ is 1,250.
    assert_eq!((0..8).map(|index| pool.load(index)).sum::<usize>(), 8000);
    assert!((0..8).all(|index| pool.load(index) <= 1250));
    drop(held);
    assert!(pool.in_flight() == 0 && (0..8).all(|index| pool.load(index) == 0));
}

#[test]
fn slots_stay_counted_in_a_changed_copy() {
    let old = BoundedLoads::new(ring(2));
    let slots: Vec<_> = keys(10).map(|key| old.acquire(key).unwrap()).collect();
    let mut new = old.clone();
    new.apply(&Change::Remove("cache-0".to_owned())).unwrap();
    new.apply(&Change::Insert("fresh".into())).unwrap();
    assert_eq!([new.load(0), new.load(1)], [old.load(1), 0]);
    drop(slots);
    assert_eq!([new.load(0), new.in_flight()], [0, 0]);
}

#[test]
fn a_node_that_rejoins_still_holds_its_slots() {
    let (leave, join) = (Change::Remove("cache-0".to_owned()), Change::Insert("cache-0".into()));
    let mut old = BoundedLoads::with_factor(ring(4), 1.0).unwrap();
    let key = keys(99).find(|key| old.health().index_of(key) == Some(0)).unwrap();
    let mut slots: Vec<_> = (0..40).map(|_| old.acquire(&key).unwrap()).collect();
    old.apply(&leave).unwrap();
    // Enough visitors for the ledger to be cleared out several times.
    for name in keys(100) {
        old.apply(&Change::Insert((&name).into())).unwrap();
        old.apply(&Change::Remove(name)).unwrap();
    }
    let mut new = old.clone();
    for pool in [&mut old, &mut new] {
        assert_eq!((pool.apply(&join), pool.load(3)), (Ok(3), 10));
    }
    slots.extend((0..40).map(|_| new.acquire(&key).unwrap()));
    assert_eq!([old.load(3), new.load(3)], [20, 20]);
    drop(slots);
    assert_eq!(new.load(3), 0);
}

#[test]
fn a_key_at_exactly_the_threshold_is_hot() {
    for (percent, window) in (1..=50).flat_map(|at| [(at, 100_000), (at, 1000)]) {
        let options = HotKeysOptions::default().with_threshold(f64::from(percent) / 100.0);
        let mut hot = HotKeys::with_options(options.with_window(window)).unwrap();
        for hundred in 1..=40 {
            (percent..100).for_each(|_| _ = hot.observe("other"));
            let found = (0..percent).map(|_| hot.observe("edge")).fold(false, |_, last| last);
            assert_eq!(found, hundred * percent >= 4, "{percent}% after {hundred} hundreds");
        }
    }
}

#[test]
fn a_hot_key_is_found_among_a_million_in_bounded_memory_and_then_cools() {
    let mut hot = HotKeys::default();
    let heap = allocation_counter::measure(|| {
        for number in 0..1_000_000_u32 {
            hot.observe(if number % 50 == 0 { *b"hot!" } else { number.to_le_bytes() });
        }
    });
    assert!(heap.bytes_max < 128 << 10, "{heap:?}");
    assert_eq!(hot.hottest().iter().map(|(key, _)| *key).collect::<Vec<_>>(), [b"hot!"]);
    (0..200_000_u32).for_each(|number| _ = hot.observe(number.to_be_bytes()));
    assert_eq!(hot.hottest(), []);

    let default = HotKeysOptions::default();
    for options in [
        default.with_threshold(0.0),
        default.with_threshold(f64::NAN),
        default.with_copies(0),
        default.with_window(5),
    ] {
        assert!(HotKeys::with_options(options).is_err(), "{options:?}");
    }
}

#[test]
fn lookups_through_policies_do_not_allocate() {
    let regional =
        nodes(30).into_iter().enumerate().map(|(at, node)| node.with_region(["eu", "us"][at % 2]));
    let pool = BoundedLoads::new(SimdRing::new(regional).unwrap());
    let (regions, keys) = (
        Regions::new([("eu", 1), ("us", 1), ("absent", 3)]).unwrap(),
        keys(500).collect::<Vec<_>>(),
    );
    pool.health().mark_down("cache-3").unwrap();
    let heap = allocation_counter::measure(|| {
        for key in &keys {
            assert!(
                pool.acquire(key).is_some() && regions.route(pool.health(), key, "us").is_some()
            );
            assert_eq!(pool.health().sloppy_quorum(key, &mut [Replica::default(); 3]).len(), 3);
        }
    });
    assert_eq!(heap.count_total, 0);
}

#[test]
fn readers_see_whole_epochs_in_order_while_writers_race() {
    // Epoch e has exactly e nodes, so half a change would show.
    let (live, done) = (Live::new(1, ring(1)), AtomicBool::new(false));
    let read = || {
        let (mut reader, mut last) = (live.reader(), 0);
        while !done.load(Ordering::Relaxed) {
            let view = reader.view();
            assert!(
                view.epoch() >= last
                    && view.placement().preference("key").count() as u64 == view.epoch()
            );
            last = view.epoch();
        }
    };
    let write = || {
        (2..=150)
            .filter(|&epoch| live.publish(epoch, ring(epoch as usize)).is_ok())
            .collect::<Vec<_>>()
    };
    let [first, second] = thread::scope(|scope| {
        let _readers = [scope.spawn(read), scope.spawn(read)];
        let won = [scope.spawn(write), scope.spawn(write)].map(|writer| writer.join());
        done.store(true, Ordering::Relaxed);
        won.map(Result::unwrap)
    });
    assert!(first.iter().all(|epoch| !second.contains(epoch)), "an epoch was published twice");
    assert_eq!(live.publish(150, ring(1)), Err(Error::StaleEpoch { offered: 150, current: 150 }));
}
