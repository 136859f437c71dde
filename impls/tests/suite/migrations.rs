//! A migration loses no data, whichever nodes are down and whenever its pool restarts.

use ringlab::analysis::ReplicaMoves;
use ringlab::{Node, Placement, Pool, Scheme, SimdRing};

/// Nodes named by letters. A capital is listed as down.
fn nodes(letters: &str) -> Vec<Node> {
    let node = |letter: char| {
        Node::new(letter.to_lowercase().to_string()).with_down(letter.is_uppercase())
    };
    letters.chars().map(node).collect()
}

/// The keys of 2,000 that are copied from `a`, those that have no source, and those whose old node is `a`.
fn uses_of_a<P: Placement>(pool: &Pool<(), P>) -> [usize; 3] {
    let epoch = pool.epoch();
    let (mut moves, mut counts) = (epoch.replica_moves(1).unwrap(), [0; 3]);
    for key in 0..2000 {
        for (from, _) in moves.of_key(ringlab::key(key)) {
            counts[0] += usize::from(from.is_some_and(|from| from.name() == "a"));
            counts[1] += usize::from(from.is_none());
        }
        counts[2] +=
            usize::from(pool.pick_previous(key).is_some_and(|old| old.node().name() == "a"));
    }
    counts
}

#[test]
fn both_sides_of_a_migration_know_who_is_up() {
    fn check<P: Placement + Clone>(placement: P) {
        for (before, after) in [("Abcd", "abcde"), ("abcd", "Abcde")] {
            let pool = Pool::new(placement.clone(), |_| ());
            pool.set_members(nodes(before), |_| ()).unwrap();
            let epoch = pool.migrate(nodes(after), |_| ()).unwrap();
            let ([from_a, lost, read_on_a], is_down) = (uses_of_a(&pool), after.starts_with('A'));
            assert_eq!(
                [from_a == 0, lost > 0, read_on_a == 0],
                [is_down; 3],
                "{before} to {after}"
            );
            pool.abandon_migration(epoch).unwrap();
            let is_listed_down = pool.epoch().members().any(|(node, _)| node.is_down());
            assert_eq!([pool.is_down("a"), is_listed_down], [is_down; 2]);
        }
    }
    check(SimdRing::new(nodes("abcd")).unwrap());
    for scheme in ["simd-ring", "rendezvous-table:slots=4096", "slot-table:slots=4096", "jump"] {
        check(scheme.parse::<Scheme>().unwrap().build(nodes("abcd")).unwrap());
    }
}

#[test]
fn a_dead_machine_is_no_source_although_its_name_is_up_on_a_new_one() {
    let on = |mut nodes: Vec<Node>, address: &str| {
        nodes[0] = nodes[0].clone().with_address(address);
        nodes
    };
    let pool =
        Pool::new(Scheme::default().build(on(nodes("Abcd"), "10.0.0.1:80")).unwrap(), |_| ());
    pool.migrate(on(nodes("abcde"), "10.0.0.2:80"), |_| ()).unwrap();
    let [from_a, _, read_on_a] = uses_of_a(&pool);
    assert!(from_a == 0 && read_on_a == 0 && !pool.is_down("a"));
}

#[test]
fn a_node_that_is_down_is_no_source_when_it_is_drained_too() {
    let (before, mut wanted) = (Scheme::default().build(nodes("abcd")).unwrap(), nodes("Abcde"));
    wanted[0] = wanted[0].clone().with_weight(0);
    let flows = ReplicaMoves::new(&before, &before.with_members(wanted).unwrap(), 3).flows(2000);
    assert!(flows.len() > 2 && flows.iter().all(|flow| flow.from.is_some_and(|from| from != 0)));
}

#[test]
fn a_pool_gives_as_many_replicas_as_are_asked_for() {
    let ring = SimdRing::new(nodes("abcdefghijkl")).unwrap();
    let pool = Pool::new(ring.clone(), |_| ());
    pool.migrate(nodes("abcdefghijk"), |_| ()).unwrap();
    for count in [8, 9, 12, 13] {
        let expected =
            ring.preference(ringlab::key(7)).take(count).map(|index| &ring.members()[index]);
        assert!(pool.previous_replicas(7, count).iter().map(|replica| replica.node()).eq(expected));
        assert_eq!(pool.replicas(7, count).len(), count.min(11));
    }
}

#[cfg(feature = "serde")]
mod snapshots {
    use ringlab::{Error, Snapshot};

    use super::*;

    fn stored(snapshot: &Snapshot) -> Snapshot {
        serde_json::from_str(&serde_json::to_string(snapshot).unwrap()).unwrap()
    }

    #[test]
    fn a_restart_does_not_change_which_snapshots_a_migrating_pool_takes() {
        let migrating = || {
            let pool = Pool::new(Scheme::default().build(nodes("abc")).unwrap(), |_| ());
            pool.migrate(nodes("abcd"), |_| ()).map(|_| pool).unwrap()
        };
        let own = stored(&migrating().snapshot().unwrap());
        let others =
            |epoch| Snapshot::of(&Scheme::default().build(nodes("xyz")).unwrap(), epoch).unwrap();
        for (offered, outcome) in [
            (others(1), Err(Error::Migrating { epoch: 1 })),
            (others(2), Err(Error::Migrating { epoch: 1 })),
            (others(9), Err(Error::Migrating { epoch: 1 })),
            (own.finished(), Ok(true)),
            (own.abandoned().unwrap(), Ok(true)),
        ] {
            for pool in [migrating(), Pool::from_snapshot(&own, |_| ()).unwrap()] {
                assert_eq!(pool.snapshot().as_ref(), Ok(&own));
                assert_eq!(pool.apply(&offered, |_| ()), outcome);
                assert_eq!(pool.epoch().previous().is_some(), outcome.is_err());
            }
        }
    }

    #[test]
    fn a_slot_table_of_the_same_members_with_another_history_does_not_end_a_migration() {
        let scheme: Scheme = "slot-table:slots=600".parse().unwrap();
        let (old, fresh) =
            (scheme.build(nodes("abc")).unwrap(), scheme.build(nodes("abcd")).unwrap());
        let grown = old.with_members(nodes("abcd")).unwrap();
        let of = |placement, epoch| Snapshot::of(placement, epoch).unwrap();
        let migration = of(&grown, 2).migrating_from(&of(&old, 1)).unwrap();
        assert_eq!(of(&grown, 3).ensure_follows(&migration), Ok(()));
        assert_eq!(of(&fresh, 3).ensure_follows(&migration), Err(Error::Migrating { epoch: 2 }));
    }

    #[test]
    fn damage_to_the_old_members_is_never_put_in_force_or_signed_afresh() {
        let of = |letters, epoch| {
            Snapshot::of(&Scheme::default().build(nodes(letters)).unwrap(), epoch).unwrap()
        };
        let mut file =
            serde_json::to_value(of("abcd", 2).migrating_from(&of("abc", 1)).unwrap()).unwrap();
        file["previous"]["members"].as_array_mut().unwrap().pop();
        let damaged: Snapshot = serde_json::from_value(file).unwrap();
        assert!(damaged.abandoned().is_err());
        assert!(of("Abcd", 3).migrating_from(damaged.previous().unwrap()).is_err());
    }
}
