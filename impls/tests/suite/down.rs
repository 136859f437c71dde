//! A node that goes down and comes up gets exactly its keys back, however it was taken down and brought up.

use ringlab::policy::Health;
use ringlab::{AnyPlacement, Node, Placement, Pool, Scheme};

fn listing(down: &[&str], zones: usize) -> Vec<Node> {
    let node = |at: usize| Node::new(format!("10.0.0.{at}:80")).with_zone((at % zones).to_string());
    (0..6).map(node).map(|node| node.clone().with_down(down.contains(&node.name()))).collect()
}

const FAILED: &str = "10.0.0.1:80";

fn picks(pool: &Pool<()>) -> Vec<String> {
    super::keys(400).map(|key| pool.pick(key).unwrap().node().name().to_owned()).collect()
}

fn owners(placement: &impl Placement) -> Vec<String> {
    super::keys(400).map(|key| super::owner(placement, key).to_owned()).collect()
}

/// Each scheme, with and without zones, after a leave and a join have given it a history.
fn placements() -> impl Iterator<Item = (AnyPlacement, usize)> {
    Scheme::all().flat_map(|scheme| {
        [1, 3].map(|zones| {
            let mut first = listing(&[], zones);
            first[3] = Node::new("10.0.0.9:80");
            (scheme.small().build(first).unwrap().with_members(listing(&[], zones)).unwrap(), zones)
        })
    })
}

type Route = fn(&Pool<()>, &AnyPlacement, Vec<Node>);

const MARK_DOWN: Route = |pool, _, _| pool.mark_down(FAILED).unwrap();
const MARK_UP: Route = |pool, _, _| pool.mark_up(FAILED).unwrap();
const LIST: Route = |pool, _, nodes| _ = pool.set_members(nodes, |_| ()).unwrap();
const PUBLISH: Route = |pool, healthy, nodes| {
    let placement = healthy.with_members(nodes).unwrap();
    #[cfg(feature = "serde")]
    let placement = ringlab::Snapshot::of(&placement, 1).unwrap().build().unwrap();
    pool.publish(pool.epoch().number() + 1, placement, |_| ()).unwrap();
};

#[test]
fn a_pool_gives_a_node_its_keys_back_by_every_route() {
    for (healthy, zones) in placements() {
        let (scheme, is_system) = (healthy.scheme(), healthy.scheme().is_system());
        let mut routes = vec![("list, list", LIST, LIST), ("list, publish", LIST, PUBLISH)];
        routes.extend([("publish, list", PUBLISH, LIST), ("publish, publish", PUBLISH, PUBLISH)]);
        routes.push(("mark, mark", MARK_DOWN, MARK_UP));
        // A real system is built with its down nodes, and comes back only by another build.
        if !is_system {
            routes.extend([("publish, mark", PUBLISH, MARK_UP), ("list, mark", LIST, MARK_UP)]);
        }
        let failed = healthy.with_members(listing(&[FAILED], zones)).unwrap();
        for (route, down, up) in routes {
            let pool = Pool::new(healthy.clone(), |_| ());
            down(&pool, &healthy, listing(&[FAILED], zones));
            assert!(pool.is_down(FAILED), "{scheme}: {route}");
            if !(is_system && route == "mark, mark") {
                assert_eq!(picks(&pool), owners(&failed), "{scheme}: {route}");
            }
            up(&pool, &healthy, listing(&[], zones));
            assert!(!pool.is_down(FAILED), "{scheme}: {route}");
            assert_eq!(picks(&pool), owners(&healthy), "{scheme}: {route}");
        }
    }
}

#[test]
fn a_pool_and_a_health_start_with_the_nodes_that_a_placement_lists_as_down() {
    for (healthy, zones) in placements().filter(|(placement, _)| !placement.scheme().is_system()) {
        let failed = healthy.with_members(listing(&[FAILED], zones)).unwrap();
        assert!(
            owners(&healthy).contains(&FAILED.to_owned())
                && !owners(&failed).contains(&FAILED.to_owned())
        );

        let (pool, health) =
            (Pool::new(failed.clone(), |_| ()), Health::new(failed.clone()).clone());
        assert!(pool.is_down(FAILED) && health.is_down(health.members().index_of(FAILED).unwrap()));
        assert_eq!([picks(&pool), owners(&health)], [owners(&failed), owners(&failed)]);
        assert!(pool.epoch().members().any(|(node, _)| node.is_down()));

        pool.mark_up(FAILED).and(health.mark_up(FAILED)).unwrap();
        assert_eq!([picks(&pool), owners(&health)], [owners(&healthy), owners(&healthy)]);
        // Marks are the pool's own. Its placement still has the list that it was given.
        let epoch = pool.epoch();
        assert_eq!(epoch.placement().listing(), failed.listing());
        assert_eq!(owners(&epoch.placement().clone()), owners(epoch.placement()));
        assert_eq!(
            owners(&epoch.placement().with_members(failed.listing()).unwrap()),
            owners(&failed)
        );
        #[cfg(feature = "serde")]
        assert_eq!(pool.epoch().placement().fingerprint(), failed.fingerprint());
    }
}

#[test]
fn a_mark_outlasts_a_listing_and_a_listing_outlasts_a_migration() {
    let healthy = "slot-table:slots=600".parse::<Scheme>().unwrap().build(listing(&[], 1)).unwrap();
    let pool = Pool::new(healthy.with_members(listing(&[FAILED], 1)).unwrap(), |_| ());
    let epoch = pool.migrate(&listing(&[FAILED], 1)[..5], |_| ()).unwrap();
    pool.abandon_migration(epoch).unwrap();
    assert!(pool.is_down(FAILED));

    pool.mark_down(FAILED).unwrap();
    PUBLISH(&pool, &healthy, listing(&[], 1));
    assert!(pool.is_down(FAILED));
    pool.mark_up(FAILED).unwrap();
    assert_eq!(picks(&pool), owners(&healthy));
}

#[test]
fn a_node_can_join_as_down_whether_or_not_another_is() {
    for down in [&[][..], &[FAILED]] {
        let mut placement = Scheme::default().build(listing(down, 1)).unwrap();
        let before = owners(&placement);
        placement.insert(Node::new("new").with_down(true)).unwrap();
        assert!(owners(&placement) == before && placement.listing()[6].is_down());
    }
}

#[test]
fn a_pool_of_a_health_keeps_a_slot_tables_keys_through_a_mark() {
    let table = ringlab::SlotTable::new(listing(&[], 1)).unwrap();
    let (before, health) = (owners(&table), Health::new(table));
    health.mark_down(FAILED).unwrap();
    let pool = Pool::new(health, |_| ());
    pool.set_members(listing(&["10.0.0.2:80"], 1), |_| ()).unwrap();
    pool.set_members(listing(&[], 1), |_| ()).unwrap();
    assert_eq!(owners(pool.epoch().placement()), before);
}
