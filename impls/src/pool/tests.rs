//! The policies' atomics, under the interleavings and stale reads that loom explores: `just loom`.

use std::sync::Arc;

use loom::thread;

use crate::policy::{BoundedLoads, Health, Replica};
use crate::{Error, Node, Placement, Pool, Rendezvous, RendezvousTable, RendezvousTableOptions};

/// The nodes "a", "b" and "c", and their names in the order of the key "key".
fn cluster(zoned: bool) -> (Rendezvous, Vec<String>) {
    let node = |name| if zoned { Node::new(name).with_zone(name) } else { Node::new(name) };
    let placement = Rendezvous::new(["a", "b", "c"].map(node)).unwrap();
    let order =
        placement.preference("key").map(|index| placement.members()[index].name().to_owned());
    let order = order.collect();
    (placement, order)
}

/// Runs `read` against a writer that brings the key's owner up and then takes its last node down.
fn during_a_handover(read: fn(&BoundedLoads<Rendezvous>)) {
    for zoned in [false, true] {
        explore(move || {
            let (placement, order) = cluster(zoned);
            let pool = Arc::new(BoundedLoads::new(placement));
            order[..2].iter().for_each(|name| pool.health().mark_down(name).unwrap());
            let writer = thread::spawn({
                let pool = pool.clone();
                move || pool.health().mark_up(&order[0]).and(pool.health().mark_down(&order[2]))
            });
            read(&pool);
            writer.join().unwrap().unwrap();
        });
    }
}

fn explore(model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    (builder.preemption_bound, builder.max_branches) = (Some(3), 20_000);
    builder.check(model);
}

#[test]
fn a_lookup_finds_a_node_if_one_is_up_at_every_instant() {
    during_a_handover(|pool| assert!(pool.health().index_of("key").is_some()));
}

#[test]
fn replicas_and_quorums_are_not_empty_if_a_node_is_up_at_every_instant() {
    during_a_handover(|pool| assert!(!pool.health().replicas("key", &mut [0; 1]).is_empty()));
    during_a_handover(|pool| {
        assert!(!pool.health().sloppy_quorum("key", &mut [Replica::default(); 1]).is_empty());
    });
}

#[test]
fn a_slot_is_given_if_a_node_is_up_at_every_instant() {
    during_a_handover(|pool| {
        assert!(pool.acquire("key").is_some());
        assert_eq!(pool.in_flight(), 0);
    });
}

#[test]
fn an_order_has_every_node_that_stays_up() {
    for zoned in [false, true] {
        explore(move || {
            let (placement, order) = cluster(zoned);
            let (pool, owner) = (Arc::new(Health::new(placement)), order[0].clone());
            let writer = thread::spawn({
                let pool = pool.clone();
                move || pool.mark_down(&owner)
            });
            let found: Vec<&str> =
                pool.preference("key").map(|index| pool.members()[index].name()).collect();
            assert!(order[1..].iter().all(|name| found.contains(&name.as_str())), "{found:?}");
            writer.join().unwrap().unwrap();
        });
    }
}

#[test]
fn a_row_of_the_outage_table_is_from_before_a_mark_or_from_after_it() {
    for comes_up in [false, true] {
        explore(move || {
            let options = RendezvousTableOptions::default().with_slots(2).with_replicas(2);
            let table = RendezvousTable::with_options(["a", "b", "c", "d"], options).unwrap();
            let order: Vec<usize> = table.preference("key").collect();
            let name = |place: usize| table.members()[order[place]].name().to_owned();
            let (owner, last) = (name(0), name(3));
            let pool = Arc::new(Health::new(table));
            pool.mark_all_down([&last].into_iter().chain(comes_up.then_some(&owner))).unwrap();
            let writer = thread::spawn({
                let pool = pool.clone();
                move || if comes_up { pool.mark_up(&owner) } else { pool.mark_down(&owner) }
            });
            let found = pool.replicas("key", &mut [0; 2]).to_vec();
            assert!(found == order[..2] || found == order[1..3], "{found:?} of {order:?}");
            writer.join().unwrap().unwrap();
            assert_eq!(pool.index_of("key"), Some(order[usize::from(!comes_up)]));
        });
    }
}

#[test]
fn two_writers_leave_the_sums_right() {
    explore(|| {
        let pool = Arc::new(Health::new(cluster(true).0));
        let writers = [["a", "b"], ["b", "a"]].map(|[down, up]| {
            let pool = pool.clone();
            thread::spawn(move || -> Result<(), Error> {
                pool.mark_down(down).and(pool.mark_up(up))
            })
        });
        writers.into_iter().for_each(|writer| writer.join().unwrap().unwrap());
        let up = (0..3).filter(|&index| !pool.is_down(index)).count();
        let counts = crate::internal::serving_counts(&*pool).counts.unwrap();
        assert_eq!((counts.nodes(), counts.zones(), pool.up_weight()), (up, up, up as f64));
    });
}

#[test]
fn two_requests_for_one_key_keep_the_cap() {
    explore(|| {
        let pool = Arc::new(BoundedLoads::with_factor(cluster(false).0, 1.0).unwrap());
        let other = thread::spawn({
            let pool = pool.clone();
            move || pool.acquire("key").unwrap()
        });
        let slots = [pool.acquire("key").unwrap(), other.join().unwrap()];
        assert_ne!(slots[0].index(), slots[1].index());
        drop(slots);
        assert_eq!((0..3).map(|index| pool.load(index)).sum::<usize>() + pool.in_flight(), 0);
    });
}

/// A pool of the nodes "a", "b" and "c" whose values are their names, and those in the order of the key "key".
fn pool() -> (Pool<String, Rendezvous>, Vec<String>) {
    let (placement, order) = cluster(false);
    (Pool::bounded(placement, 1.0, value).unwrap(), order)
}

fn value(node: &Node) -> String {
    node.name().to_owned()
}

#[test]
fn a_pool_keeps_a_mark_that_races_a_change_or_the_end_of_a_migration() {
    type Write = fn(&Pool<String, Rendezvous>, &[String]);
    let writes: [Write; 3] = [
        |pool, order| _ = pool.set_members(&order[..2], value).unwrap(),
        |pool, order| pool.finish_migration(pool.migrate(&order[..2], value).unwrap()).unwrap(),
        |pool, order| {
            _ = pool.abandon_migration(pool.migrate(&order[1..], value).unwrap()).unwrap()
        },
    ];
    for (write, down) in writes.into_iter().flat_map(|write| [(write, true), (write, false)]) {
        explore(move || {
            let (pool, order) = pool();
            if !down {
                pool.mark_down(&order[0]).unwrap();
            }
            let writer = thread::spawn({
                let (pool, order) = (pool.clone(), order.clone());
                move || write(&pool, &order)
            });
            if down { pool.mark_down(&order[0]) } else { pool.mark_up(&order[0]) }.unwrap();
            assert_eq!(pool.is_down(&order[0]), down);
            writer.join().unwrap();
            assert_eq!(*pool.pick("key").unwrap(), order[usize::from(down)]);
        });
    }
}

#[test]
fn a_pick_that_races_a_change_holds_its_own_nodes_value_and_load() {
    explore(|| {
        let (pool, order) = pool();
        let writer = thread::spawn({
            let (pool, order) = (pool.clone(), order.clone());
            move || {
                pool.set_members(&order[1..], value).and_then(|_| pool.set_members(&order, value))
            }
        });
        let pick = pool.picker().pick("key").unwrap();
        assert_eq!(writer.join().unwrap(), Ok(2));
        let name = pick.clone();
        assert_eq!((pick.node().name(), pool.load(&name)), (&*name, Some(1)));
        drop(pick);
        assert_eq!(pool.load(&name), Some(0));
    });
}

#[test]
fn two_writers_of_a_pool_each_get_an_epoch() {
    explore(|| {
        let pool = pool().0;
        let other = thread::spawn({
            let pool = pool.clone();
            move || pool.set_members(["x"], value).unwrap()
        });
        let (ours, theirs) = (pool.set_members(["y"], value).unwrap(), other.join().unwrap());
        assert_eq!(
            (ours + theirs, &**pool.pick("key").unwrap()),
            (3, if ours == 2 { "y" } else { "x" })
        );
    });
}
