//! What lookups cost and promise while nodes are down. Steps are counted; `just goals down` times them.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use ringlab::internal::ServingCounts;
use ringlab::internal::{Internals, Part, serving_counts};
use ringlab::policy::{BoundedLoads, Health, Regions, Replica};
use ringlab::{Change, Cursor, Error, Guarantees, Members, Node, Placement, Rendezvous, SimdRing};

use crate::{keys, nodes, schemes, weighted_schemes};

/// Counts the candidates that are drawn, and the nodes that are weighed.
pub struct Counted<P> {
    inner: P,
    steps: Cell<usize>,
    distances: Cell<usize>,
    /// Whether it passes on what the scheme knows of its nodes, as ringlab's own wrappers do.
    informed: bool,
}

impl<P> Counted<P> {
    pub fn new(inner: P) -> Self {
        Self { inner, steps: Cell::new(0), distances: Cell::new(0), informed: false }
    }

    pub fn take_steps(&self) -> usize {
        self.steps.take()
    }

    fn step(&self) -> &P {
        self.steps.set(self.steps.get() + 1);
        &self.inner
    }
}

impl<P: Placement> Placement for Counted<P> {
    fn members(&self) -> &Members {
        self.inner.members()
    }
    fn guarantees(&self) -> Guarantees {
        self.inner.guarantees()
    }
    fn hash_key(&self, key: &[u8]) -> u64 {
        self.inner.hash_key(key)
    }
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.step().index_of_hash(hash)
    }
    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        self.inner.apply(change)
    }
    fn heap_bytes(&self) -> usize {
        self.inner.heap_bytes()
    }
    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        self.step().candidate(hash, cursor)
    }
    fn distance(&self, hash: u64, index: usize) -> u64 {
        self.distances.set(self.distances.get() + 1);
        self.inner.distance(hash, index)
    }
    fn effective_weight(&self, index: usize) -> f64 {
        self.inner.effective_weight(index)
    }
    fn __internals(&self, _: Part) -> Option<&dyn Internals> {
        self.informed.then_some(self)
    }
}

impl<P: Placement> Internals for Counted<P> {
    fn serving_counts(&self) -> ServingCounts<'_> {
        serving_counts(&self.inner)
    }
}

fn zoned(count: usize, zones: usize) -> Vec<Node> {
    let zoned = |(at, node): (usize, Node)| node.with_zone((at % zones).to_string());
    nodes(count).into_iter().enumerate().map(zoned).collect()
}

fn mark(pool: &Health<impl Placement>, is_down: impl Fn(usize) -> bool) {
    for (at, node) in pool.members().iter().enumerate() {
        if is_down(at) { pool.mark_down(node.name()) } else { pool.mark_up(node.name()) }.unwrap();
    }
}

#[test]
fn an_outage_takes_at_most_ten_times_the_steps() {
    let outages: [fn(usize) -> bool; 4] =
        [|at| at == 0, |at| at % 3 == 0, |at| at % 3 != 0, |at| at.count_ones() % 2 == 0];
    for (count, zones) in [(2, 1), (3, 1), (3, 3), (12, 3), (999, 1), (999, 3), (99, 99)] {
        for (scheme, built) in schemes(&zoned(count, zones)).enumerate() {
            let pool = Health::new(Counted::new(built.unwrap()));
            let steps = |work: &dyn Fn(String)| {
                keys(200).for_each(work);
                pool.inner().take_steps()
            };
            let costs = || {
                [
                    steps(&|key| _ = pool.index_of(key)),
                    steps(&|key| _ = pool.replicas(key, &mut [0; 3])),
                    steps(&|key| _ = pool.sloppy_quorum(key, &mut [Replica::default(); 3])),
                ]
            };
            let healthy = costs();
            for (outage, is_down) in outages.into_iter().enumerate() {
                mark(&pool, is_down);
                let costs = costs();
                assert!(
                    costs.iter().zip(healthy).all(|(&cost, healthy)| cost <= 10 * healthy),
                    "scheme {scheme}, {count} in {zones}, outage {outage}: {costs:?}, {healthy:?}"
                );
            }
        }
    }
}

#[test]
fn a_drained_or_tiny_last_node_is_not_walked_for() {
    let regions = Regions::new([("eu", 3), ("us", 1)]).unwrap();
    for weight in [0.0, 1e-9] {
        let mut nodes: Vec<Node> = nodes(3).into_iter().map(|at| at.with_region("eu")).collect();
        nodes[1] = nodes[1].clone().with_weight(weight);
        for placement in weighted_schemes(&nodes).map(|built| Counted::new(built.unwrap())) {
            for key in keys(100) {
                let serving = 2 + usize::from(weight > 0.0);
                assert_eq!(regions.replicas(&placement, &key).count(), serving);
                assert_eq!(placement.replicas(&key, &mut [0; 3]).len(), serving);
                assert!(placement.take_steps() < 120);
            }
        }
    }
}

#[test]
fn nodes_too_light_for_a_point_are_not_walked_for_and_keep_their_places() {
    let mut schemes = vec!["slot-table:slots=4096"];
    if cfg!(feature = "systems") {
        schemes.extend(["libmemcached", "twemproxy", "envoy-ring:max_ring_size=2048"]);
    }
    let weigh = |(at, node): (usize, Node)| match at {
        // They sum to a power of two, so Envoy's rounding leaves no spare point for a light node.
        ..2 => node.with_weight((1 << 26) - 19),
        _ => node.with_weight(1),
    };
    for scheme in schemes {
        for zones in [1, 3, 4] {
            let nodes = zoned(40, zones).into_iter().enumerate().map(weigh);
            let built = scheme.parse::<ringlab::Scheme>().unwrap().build(nodes).unwrap();
            let [informed, blind] = [true, false]
                .map(|informed| Health::new(Counted { informed, ..Counted::new(built.clone()) }));
            for down in 0..3 {
                let answers = [&informed, &blind].map(|pool| {
                    mark(pool, |at| at < down);
                    let answer = |key: String| {
                        let replicas = pool.replicas(&key, &mut [0; 5]).to_vec();
                        let quorum =
                            pool.sloppy_quorum(&key, &mut [Replica::default(); 5]).to_vec();
                        (pool.index_of(&key), replicas, quorum)
                    };
                    (keys(50).map(answer).collect::<Vec<_>>(), pool.inner().take_steps())
                });
                let [(answers, steps), (walked, whole)] = answers;
                let case =
                    format!("{scheme}, {zones} zones, {down} down: {steps} of {whole} steps");
                assert_eq!(answers, walked, "{case}");
                assert!(steps < 50 * 700 && 5 * steps < whole, "{case}");
            }
        }
    }
}

#[test]
fn a_stand_in_asks_no_node_its_distance_twice_however_many_zones_are_down() {
    // With two nodes in a zone, one that is up may stand behind one that is down.
    for zones in [600, 300] {
        let mut asked = 0;
        for built in schemes(&zoned(600, zones)) {
            let pool = Health::new(Counted::new(built.unwrap()));
            mark(&pool, |at| at > 1);
            for key in keys(200) {
                let found = pool.index_of(&key);
                let distances = pool.inner().distances.take();
                assert!(distances <= 600, "{distances} in {zones} zones");
                asked += distances;
                let mut order = pool.inner().inner.preference(&key);
                assert_eq!(found, order.find(|&index| !pool.is_down(index)));
            }
        }
        assert!(asked > 0);
    }
}

#[test]
fn regions_do_not_walk_a_large_ring_for_a_drained_node() {
    let region = |(at, node): (usize, Node)| match at {
        0 => node.with_region("us").with_weight(0),
        _ => node.with_region("eu"),
    };
    let ring = Counted::new(SimdRing::new(nodes(500).into_iter().enumerate().map(region)).unwrap());
    let regions = Regions::new([("eu", 2), ("us", 1)]).unwrap();
    for key in keys(100) {
        assert_eq!(regions.replicas(&ring, key).count(), 2);
        assert!(ring.take_steps() < 20);
    }
}

#[test]
fn a_stand_in_keeps_the_zones_covered_and_is_hinted_for_its_own() {
    for pool in schemes(&zoned(12, 3)).map(|built| Health::new(built.unwrap())) {
        for down in [&[0][..], &[0, 1], &[0, 1, 2, 3, 4, 5]] {
            mark(&pool, |at| down.contains(&at));
            for key in keys(300) {
                let replicas = pool.sloppy_quorum(key, &mut [Replica::default(); 3]).to_vec();
                assert_eq!(BTreeSet::from_iter(replicas.iter().map(|at| at.index % 3)).len(), 3);
                assert!(
                    replicas.iter().all(|at| at.hint.is_none_or(|home| home % 3 == at.index % 3))
                );
            }
        }
    }
}

#[test]
fn lookups_do_not_allocate_however_many_nodes_are_down() {
    let keys: Vec<String> = keys(10).collect();
    for zones in [1, 3, 64, 65, 1100] {
        for pool in schemes(&zoned(1100, zones)).map(|built| Health::new(built.unwrap())) {
            for spacing in [20, 1100] {
                mark(&pool, |at| at % spacing > 0);
                let heap = allocation_counter::measure(|| {
                    for key in &keys {
                        assert!(black_box(pool.locate(key)).is_some());
                        black_box(pool.replicas(key, &mut [0; 3]));
                        black_box(pool.sloppy_quorum(key, &mut [Replica::default(); 3]));
                    }
                });
                assert_eq!(heap.count_total, 0, "{zones} zones");
            }
        }
    }
}

#[test]
fn marking_the_nodes_that_were_tried_does_not_end_the_order() {
    for zones in [1, 3] {
        for pool in schemes(&zoned(7, zones)).map(|built| Health::new(built.unwrap())) {
            let fail = |&index: &usize| pool.mark_down(pool.members()[index].name()).unwrap();
            assert_eq!(pool.preference("key").inspect(fail).count(), 7);
        }
    }
}

#[test]
fn one_health_inside_another_is_heeded() {
    let outer = Health::new(Health::new(SimdRing::new(zoned(6, 3)).unwrap()));
    mark(&outer, |at| at < 2);
    mark(outer.inner(), |at| at % 3 == 2);
    assert_eq!(BTreeSet::from_iter(outer.preference("key")), BTreeSet::from([3, 4]));
    mark(outer.inner(), |at| at > 1);
    assert_eq!(outer.index_of("key"), None);
    mark(outer.inner(), |_| false);
    assert_eq!(outer.preference("key").count(), 4);
}

#[test]
fn some_node_is_found_while_another_thread_passes_the_last_one_round() {
    let pool = BoundedLoads::new(Rendezvous::new(nodes(4)).unwrap());
    let (health, done) = (pool.health(), AtomicBool::new(false));
    let name = |turn: usize| health.members()[turn % 4].name();
    mark(health, |at| at > 0);
    let misses = thread::scope(|scope| {
        scope.spawn(|| {
            for turn in (0..).take_while(|_| !done.load(Ordering::Relaxed)) {
                health.mark_up(name(turn + 1)).and(health.mark_down(name(turn))).unwrap();
            }
        });
        let missed = |key: &String| health.locate(key).is_none() || pool.acquire(key).is_none();
        let misses = keys(100_000).filter(missed).count();
        done.store(true, Ordering::Relaxed);
        misses
    });
    assert_eq!(misses, 0);
}

#[test]
fn health_over_health_follows_the_marks_underneath() {
    let inner = Health::new(ringlab::SimdRing::new(["a", "b", "c"]).unwrap());
    inner.mark_down("a").unwrap();
    inner.mark_down("b").unwrap();
    let outer = Health::new(inner);
    outer.mark_down("c").unwrap();
    assert_eq!(outer.locate("key"), None);
    outer.inner().mark_up("a").unwrap();
    outer.inner().mark_up("b").unwrap();
    for key in 0..50_u8 {
        assert_eq!(outer.replicas([key], &mut [0; 3]).len(), 2);
    }
}
