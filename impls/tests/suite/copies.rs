//! The copies of a change, the pool's migrations, and who pays for a change.
#![allow(deprecated, reason = "`Live` is still promised")]

use std::sync::Mutex;
use std::thread::{self, ThreadId};

use ringlab::analysis::{ReplicaMoves, Shares, sample_keys};
use ringlab::policy::{Health, Live};
use ringlab::{Node, Placement, Pool, Scheme, SimdRing};

fn zoned(numbers: impl IntoIterator<Item = usize>) -> Vec<Node> {
    numbers
        .into_iter()
        .map(|at| Node::new(format!("n{at}")).with_zone((at % 3).to_string()))
        .collect()
}

fn schemes() -> impl Iterator<Item = Scheme> {
    ["simd-ring", "rendezvous-table:slots=4096", "slot-table:slots=4096", "rendezvous"]
        .into_iter()
        .map(|name| name.parse().unwrap())
}

fn name(node: &Node) -> String {
    node.name().to_owned()
}

#[test]
fn removing_a_down_node_copies_all_that_it_held_from_nodes_that_are_up() {
    for scheme in schemes() {
        let mut nodes = zoned(0..30);
        let healthy = scheme.build(&nodes).unwrap();
        let after = healthy.with_members(&nodes[1..]).unwrap();
        let marked = Health::new(healthy.clone());
        marked.mark_down("n0").unwrap();
        nodes[0] = nodes[0].clone().with_down(true);
        let listed = healthy.with_members(&nodes).unwrap();
        let total = |before: &dyn Placement| {
            ReplicaMoves::new(before, &after, 3)
                .flows(5000)
                .iter()
                .map(|flow| flow.share)
                .sum::<f64>()
        };
        for before in [&marked as &dyn Placement, &listed] {
            assert!(
                total(before) > 0.07 && (total(before) - total(&healthy)).abs() < 1e-9,
                "{scheme}"
            );
            let flows = ReplicaMoves::new(before, &after, 3).flows(5000);
            assert!(flows.iter().all(|flow| flow.from.is_some_and(|from| from != 0)), "{scheme}");
            assert!(
                ReplicaMoves::new(before, &after, 1)
                    .flows(5000)
                    .iter()
                    .any(|flow| flow.from.is_none())
            );
        }
        assert_eq!(
            ReplicaMoves::new(&healthy, &listed, 3).flows(5000),
            [],
            "a failure alone copies nothing"
        );
    }
}

#[test]
fn growth_copies_nothing_across_zones() {
    for scheme in schemes() {
        let before = scheme.build(zoned(0..30)).unwrap();
        let after = before.with_members(zoned(0..60)).unwrap();
        let flows = ReplicaMoves::new(&before, &after, 3).flows(5000);
        assert!(flows.len() > 100);
        for flow in flows {
            assert_eq!(
                before.members()[flow.from.unwrap()].zone(),
                after.members()[flow.to.unwrap()].zone()
            );
        }
    }
}

#[test]
fn ranges_and_exact_shares_agree_with_each_keys_own_replicas() {
    for scheme in schemes().take(2) {
        let before = Health::new(scheme.build(zoned([0, 1, 2, 3, 4, 6, 7, 9])).unwrap());
        before.mark_down("n1").unwrap();
        let after = scheme.build(zoned(2..14)).unwrap();
        let mut moves = ReplicaMoves::new(&before, &after, 3);
        let (space, ranges) = moves.ranges().unwrap();
        let mut counts = vec![0; 8];
        for key in sample_keys(4000) {
            let position = space.position(after.hash_key(&key));
            let listed = ranges.iter().filter(|copy| copy.range.contains(&position));
            let mut listed: Vec<_> = listed
                .map(|copy| (copy.from.map(|at| &before.members()[at]), &after.members()[copy.to]))
                .collect();
            let mut own: Vec<_> = moves.of_key(key).collect();
            listed.sort();
            own.sort();
            assert_eq!(listed, own, "{scheme}");
            before.inner().replicas(key, &mut [0; 3]).iter().for_each(|&index| counts[index] += 1);
        }
        let (exact, counted) =
            (Shares::of_replicas(&before, 3, 0), Shares::of_counts(&before, &counts));
        assert!(exact.samples.is_none() && (exact.shares[2] - 1.0 / 3.0).abs() < 1e-9);
        assert!(
            exact
                .shares
                .iter()
                .zip(counted.shares)
                .all(|(exact, counted)| (exact - counted).abs() < 0.013)
        );
    }
}

#[test]
fn a_read_that_fails_during_a_migration_reaches_every_old_holder() {
    let pool = Pool::new(SimdRing::new(zoned(0..9)).unwrap(), name);
    pool.migrate(zoned(3..60), name).unwrap();
    for key in 0..500 {
        let holders: Vec<String> =
            pool.previous_replicas(key, 3).iter().map(|at| name(at.node())).collect();
        let first = pool.pick_previous(key).unwrap_or_else(|| pool.pick(key).unwrap());
        let mut reached = vec![first.clone()];
        let second = pool.pick_previous_again(key, first).unwrap();
        reached.push(second.clone());
        reached.push(pool.pick_again(key, second).unwrap().clone());
        assert_eq!(reached, holders);
    }
    let mut pick = pool.pick(1);
    let tried = std::iter::from_fn(|| pick.take().map(|failed| pick = pool.pick_again(1, failed)));
    assert_eq!(tried.count(), 60, "the departing nodes come last");
}

#[test]
fn a_new_value_reaches_both_sides_of_a_migration() {
    let pool = Pool::new(SimdRing::new(["a"]).unwrap(), |_| 1);
    let epoch = pool.migrate(["a", "b"], |_| 1).unwrap();
    pool.set_value("a", 2).unwrap();
    assert_eq!(*pool.previous_replicas("key", 1)[0], 2);
    pool.abandon_migration(epoch).unwrap();
    assert_eq!(*pool.pick("key").unwrap(), 2);
}

/// Records the thread that drops it.
struct Witness<'a>(&'a Mutex<Vec<ThreadId>>);

impl Drop for Witness<'_> {
    fn drop(&mut self) {
        self.0.lock().unwrap().push(thread::current().id());
    }
}

#[test]
fn no_reader_runs_a_departed_values_destructor() {
    let drops = Mutex::default();
    let (value, count) = (|_: &Node| Witness(&drops), || drops.lock().unwrap().len());
    let pool = Pool::new(SimdRing::new(["a", "b"]).unwrap(), value);
    // A new weight puts the value behind a second reference.
    pool.set_members(["a", "b"].map(|name| Node::new(name).with_weight(2)), value).unwrap();
    let (mut picker, epoch, pick, replicas) =
        (pool.picker(), pool.epoch(), pool.pick(1), pool.replicas(1, 2));
    pool.set_members(["c"], value).unwrap();
    thread::scope(|scope| _ = scope.spawn(|| drop((picker.get(1).is_some(), epoch))));
    pool.reclaim();
    thread::scope(|scope| _ = scope.spawn(|| drop((pick, replicas))));
    assert_eq!(count(), 0);
    pool.reclaim();
    assert_eq!(count(), 2);
    drop(picker);
    pool.set_members(["d"], value).unwrap();
    assert_eq!(count(), 3, "a value that nobody holds is dropped by the change itself");

    let live = Live::new(0, Witness(&drops));
    let mut reader = live.reader();
    live.publish(1, Witness(&drops)).unwrap();
    thread::scope(|scope| _ = scope.spawn(|| reader.view().epoch()));
    live.publish(2, Witness(&drops)).unwrap();
    assert_eq!(*drops.lock().unwrap(), [thread::current().id(); 4]);
}

#[test]
fn many_changes_at_once_give_what_they_give_one_by_one() {
    for scheme in Scheme::all().filter(|scheme| !scheme.is_system()).map(|scheme| scheme.small()) {
        let before = scheme.build(zoned(0..40)).unwrap();
        let promised = before.guarantees();
        // `slot-table` makes them in one step on purpose, and the numbered schemes lose only their last nodes.
        let kept = if promised.any_removal && scheme.name() != "modulo" { 20..40 } else { 0..20 };
        let (wanted, mut stepped) = (zoned(kept.clone().chain(100..130)), before.clone());
        let leavers =
            before.members().iter().enumerate().rev().filter(|(at, _)| !kept.contains(at));
        leavers.for_each(|(_, node)| _ = stepped.remove(node.name()).unwrap());
        wanted[20..].iter().for_each(|node| _ = stepped.insert(node).unwrap());
        let after = before.with_members(&wanted).unwrap();
        assert_eq!(
            (after.listing(), &after.members()[..]),
            (stepped.listing(), &stepped.members()[..]),
            "{scheme}"
        );
        let same =
            |key: [u8; 16]| after.replicas(key, &mut [0; 3]) == stepped.replicas(key, &mut [0; 3]);
        assert!(scheme.name() == "slot-table" || sample_keys(500).all(same), "{scheme}");
    }
}

#[test]
#[cfg(feature = "serde")]
fn a_fleet_shares_a_migration_and_its_epochs_through_snapshots() {
    use ringlab::{Error, Snapshot};

    let of = |count, epoch| {
        Snapshot::of(&Scheme::default().build(zoned(0..count)).unwrap(), epoch).unwrap()
    };
    let state = |pool: &Pool<String>| {
        let epoch = pool.epoch();
        (epoch.number(), epoch.members().len(), epoch.previous().map(|old| old.members().len()))
    };
    let pool = Pool::from_snapshot(&of(3, 6), name).unwrap();
    assert_eq!(pool.apply(&of(4, 1), name), Err(Error::StaleEpoch { offered: 1, current: 6 }));

    // Changes by hand use up no epoch of the fleet's.
    let by_hand = pool.migrate(zoned(0..5), name).unwrap();
    assert_eq!(pool.apply(&of(4, 7), name), Err(Error::Migrating { epoch: 7 }));
    assert_eq!(pool.abandon_migration(by_hand), Ok(8));
    let growing = of(6, 7).migrating_from(&of(3, 6)).unwrap();
    pool.mark_down("n1").unwrap();
    assert_eq!((pool.apply(&growing, name), pool.apply(&growing, name)), (Ok(true), Ok(false)));
    assert_eq!((state(&pool), pool.snapshot()), ((7, 6, Some(3)), Ok(growing.clone())));
    assert_eq!(pool.previous_replicas(1, 3).iter().filter(|replica| replica.is_down()).count(), 1);

    // A late copy of the snapshot does not start the migration again, and a host may miss a whole one.
    assert_eq!(
        (pool.apply(&growing.finished(), name), pool.apply(&growing, name)),
        (Ok(true), Ok(false))
    );
    assert_eq!(state(&pool), (7, 6, None));
    let (late, next) =
        (Pool::from_snapshot(&growing, name).unwrap(), of(9, 9).migrating_from(&of(7, 8)).unwrap());
    assert_eq!((late.apply(&next, name), state(&late)), (Ok(true), (9, 9, Some(7))));
    assert_eq!(
        (late.apply(&next.abandoned().unwrap(), name), state(&late)),
        (Ok(true), (10, 7, None))
    );

    // A writer may only end a migration, or say which nodes are down.
    assert_eq!(of(7, 8).ensure_follows(&growing), Err(Error::Migrating { epoch: 7 }));
    assert_eq!(of(7, 8).migrating_from(&growing), Err(Error::Migrating { epoch: 7 }));
    assert!(
        [growing.finished(), growing.abandoned().unwrap()]
            .iter()
            .all(|end| end.ensure_follows(&growing).is_ok())
    );
}
