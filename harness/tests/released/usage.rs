//! What a program of release d5cb262 relies on beyond signatures: default type parameters, futures
//! that cross threads, the forms of `delegate!`, and which keys a pool moves.

use ringlab::pool::{Epoch, Picker};
use ringlab::{AnyPlacement, Node, Placement, Pool, Scheme, SimdRing, Snapshot};
use ringlab_service::{Balancer, Etcd, Source};

#[allow(dead_code, clippy::type_complexity)]
fn the_default_placement_is_any_placement<S: tower::Service<()>>(
    given: (Pool<u8>, Epoch<u8>, Picker<u8>, Balancer<S, ()>),
) -> (
    Pool<u8, AnyPlacement>,
    Epoch<u8, AnyPlacement>,
    Picker<u8, AnyPlacement>,
    Balancer<S, (), AnyPlacement>,
) {
    given
}

#[allow(dead_code)]
fn futures_can_be_spawned(
    source: Source,
    etcd: Etcd,
    snapshot: Snapshot,
) -> impl Future + Send + 'static {
    async move {
        _ = etcd.read().await;
        _ = etcd.update(|_| Ok::<_, ringlab_service::Error>(snapshot.clone())).await;
        let pool = Pool::new(snapshot.build().unwrap(), |_| ());
        source.follow(pool, |_| (), |_| ()).await
    }
}

struct Whole {
    ring: SimdRing,
}

impl Placement for Whole {
    ringlab::delegate!(self.ring);
}

struct ByTenant(SimdRing);

impl Placement for ByTenant {
    ringlab::delegate!(self.0, except hash_key, heap_bytes,);

    fn hash_key(&self, key: &[u8]) -> u64 {
        self.0.hash_key(&key[..1])
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

/// The field need only dereference to a placement.
#[allow(dead_code)]
struct Borrowed<'a>(&'a mut SimdRing);

impl Placement for Borrowed<'_> {
    ringlab::delegate!(self.0, except index_of_hash);

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.0.index_of_hash(hash)
    }
}

#[test]
fn a_wrapper_keeps_the_replicas_and_ranges_of_its_scheme() {
    let ring = SimdRing::new(["a", "b", "c", "d", "e"]).unwrap();
    let (whole, by_tenant) = (Whole { ring: ring.clone() }, ByTenant(ring.clone()));
    for key in 0..=255 {
        assert!(whole.preference([key]).eq(ring.preference([key])));
        assert!(by_tenant.preference([key, 7]).eq(ring.preference([key])));
    }
    assert_eq!(whole.layout(), ring.layout());
    assert!(by_tenant.layout().unwrap().ranges().eq(ring.layout().unwrap().ranges()));
}

/// Hosts of two releases that are given the same lists must go on routing alike.
#[test]
fn a_pool_of_each_own_scheme_ends_where_the_release_did() {
    let lists = ["a b c d e f", "a c d e f", "g c d h e f i", "i f c j", "k c l f m j n"];
    let lines = Scheme::all().filter(|scheme| !scheme.is_system()).map(|scheme| {
        let pool = Pool::new(scheme.build([""; 0]).unwrap(), |_: &Node| ());
        let fingerprints = lists.map(|list| {
            pool.set_members(list.split(' '), |_| ()).unwrap();
            pool.epoch().placement().fingerprint()
        });
        format!("{scheme}\t{}\n", fingerprints.join("\t"))
    });
    let found: String = lines.collect();
    let frozen = super::stored::read("pool-fingerprints.tsv");
    assert!(frozen.lines().count() >= 12, "{found}");
    assert!(frozen.lines().all(|line| found.contains(line)), "{found}");
}

#[test]
fn a_node_that_is_listed_as_down_to_set_members_is_down_until_it_is_listed_as_up() {
    let pool = Pool::new(Scheme::default().build(["a", "b"]).unwrap(), |_| ());
    pool.set_members([Node::new("a").with_down(true), Node::new("b")], |_| ()).unwrap();
    assert!(pool.is_down("a") && (0..100).all(|key| pool.pick(key).unwrap().node().name() == "b"));
    pool.set_members(["a", "b"], |_| ()).unwrap();
    assert!(!pool.is_down("a"));
}
