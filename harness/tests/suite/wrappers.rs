//! A user's own placement: one that wraps a scheme of ours, and one that is raced into the report.

use ringlab::{Change, Error, Guarantees, Members, Node, Placement, Scheme, SimdRing};

/// Counts its changes.
struct Counting {
    inner: ringlab::AnyPlacement,
    changes: usize,
}

impl Placement for Counting {
    ringlab::delegate!(self.inner, except apply);

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        self.changes += 1;
        self.inner.apply(change)
    }
}

/// Writes all six required methods itself.
struct ByHand(SimdRing);

impl Placement for ByHand {
    ringlab::delegate!(self.0, except heap_bytes, members, apply, guarantees, index_of_hash, hash_key);

    fn members(&self) -> &Members {
        self.0.members()
    }

    fn guarantees(&self) -> Guarantees {
        self.0.guarantees()
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        self.0.hash_key(key)
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.0.index_of_hash(hash)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        self.0.apply(change)
    }

    fn heap_bytes(&self) -> usize {
        0
    }
}

fn nodes() -> Vec<Node> {
    (0..12).map(|at| Node::new(format!("10.0.0.{at}:80")).with_zone((at % 3).to_string())).collect()
}

fn assert_same(wrapper: &impl Placement, inner: &impl Placement) {
    for key in (0..200).map(|key| format!("key-{key}")) {
        assert!(wrapper.preference(&key).eq(inner.preference(&key)));
        assert_eq!(wrapper.replicas(&key, &mut [0; 3]), inner.replicas(&key, &mut [0; 3]));
    }
    assert!(wrapper.layout() == inner.layout() && wrapper.exact_shares() == inner.exact_shares());
}

#[test]
fn a_wrapper_keeps_the_replicas_and_ranges_of_every_scheme() {
    for scheme in Scheme::all() {
        let mut wrapper = Counting { inner: scheme.small().build(nodes()).unwrap(), changes: 0 };
        wrapper.insert("10.0.1.1:80").unwrap();
        assert_eq!((wrapper.changes, wrapper.members().len()), (1, 13));
        assert_same(&wrapper, &wrapper.inner);
    }
    let wrapper = ByHand(SimdRing::new(nodes()).unwrap());
    assert_same(&wrapper, &wrapper.0);
}

/// Sends three hashes in four to another node than the scheme inside it does.
struct Rerouted(ringlab::AnyPlacement);

impl Placement for Rerouted {
    ringlab::delegate!(self.0, except index_of_hash);

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        self.0.index_of_hash(hash).map(|index| (index + (hash % 4) as usize) % self.members().len())
    }
}

#[test]
fn batches_replicas_and_shares_follow_a_wrappers_own_lookup() {
    let keys: Vec<String> = (0..1000).map(|key| format!("key-{key}")).collect();
    for scheme in Scheme::all() {
        let (wrapper, mut batch) = (Rerouted(scheme.small().build(nodes()).unwrap()), [0; 1000]);
        assert_eq!(wrapper.index_batch(&keys, &mut batch), 1000);
        for (key, owner) in keys.iter().zip(batch) {
            let order: Vec<usize> = wrapper.preference(key).collect();
            assert_eq!(
                (wrapper.index_of(key), order[0], order.len()),
                (Some(owner), owner, 12),
                "{scheme}"
            );
            assert_eq!(wrapper.replicas(key, &mut [0; 3]), &order[..3], "{scheme}");
            if wrapper.0.index_of(key) == Some(owner) {
                assert!(
                    wrapper.0.preference(key).eq(order),
                    "{scheme}: a key that stays keeps its replicas"
                );
            }
        }
        assert!(wrapper.layout().is_none() && wrapper.exact_shares().is_none(), "{scheme}");
    }
}

struct ByFirstByte(SimdRing);

impl Placement for ByFirstByte {
    ringlab::delegate!(self.0, except hash_key);

    fn hash_key(&self, key: &[u8]) -> u64 {
        self.0.hash_key(&key[..1])
    }
}

#[test]
fn a_wrapper_with_another_hash_is_not_taken_to_move_nothing() {
    use ringlab::analysis::Migration;

    let wrapper = ByFirstByte(SimdRing::new(nodes()).unwrap());
    assert!(Migration::between(&wrapper.0, &wrapper, 1000).moved > 0.8);
    assert_eq!(Migration::between(&wrapper, &wrapper, 1000).samples, None);
}

/// Has its own members, with other weights and without zones.
struct Relabelled(ringlab::RendezvousTable, Members);

impl Placement for Relabelled {
    ringlab::delegate!(self.0, except members);

    fn members(&self) -> &Members {
        &self.1
    }
}

struct ZoneBlind(SimdRing);

impl Placement for ZoneBlind {
    ringlab::delegate!(self.0, except guarantees);

    fn guarantees(&self) -> Guarantees {
        Guarantees::default()
    }
}

#[test]
fn weights_and_replicas_follow_a_wrappers_own_members_and_guarantees() {
    let plain = || nodes().into_iter().map(|node| Node::new(node.name()).with_weight(2));
    let relabelled =
        Relabelled(ringlab::RendezvousTable::new(nodes()).unwrap(), Members::new(plain()).unwrap());
    let (blind, table) = (
        ZoneBlind(SimdRing::new(nodes()).unwrap()),
        ringlab::RendezvousTable::new(plain()).unwrap(),
    );
    let ring = SimdRing::new(plain().map(|node| node.with_weight(1))).unwrap();
    assert_eq!(relabelled.effective_weight(0), 2.0);
    for key in (0..200).map(|key| format!("key-{key}")) {
        assert_eq!(relabelled.replicas(&key, &mut [0; 3]), table.replicas(&key, &mut [0; 3]));
        assert_eq!(blind.replicas(&key, &mut [0; 3]), ring.replicas(&key, &mut [0; 3]));
    }
}

/// A table from another crate, which has the default order and cannot say who holds no slot.
struct Stranger(ringlab::SlotTable);

impl Placement for Stranger {
    ringlab::__forward!(self => self.0; members guarantees hash_key index_of_hash apply heap_bytes);

    fn exact_shares(&self) -> Option<Vec<f64>> {
        self.0.exact_shares()
    }
}

#[test]
fn the_default_order_is_not_blamed_for_seeking_a_node_without_a_slot() {
    let trial = ringlab_harness::laws::Trial::new("stranger", |nodes, hash| {
        let options = ringlab::SlotTableOptions::default().with_slots(250).with_hash(hash);
        ringlab::SlotTable::with_options(nodes, options).map(Stranger)
    });
    for (zones, outage) in [(4, 48640), (0, 5), (0, 48640)] {
        let history = format!(
            "zones:{zones} crowd:250 weights:wide focus:18 with:11*1 with:15*1 outage:{outage}"
        );
        trial.play(&history.parse().unwrap()).unwrap();
    }
}

#[cfg(feature = "report")]
mod races {
    use ringlab::Rendezvous;
    use ringlab_harness::race::Race;
    use ringlab_harness::recommend;
    use ringlab_harness::results::{Priority, Results};

    use super::*;

    /// Says that it takes a byte, and so must win on memory.
    struct Weightless<P>(P);

    impl<P: Placement> Placement for Weightless<P> {
        ringlab::delegate!(self.0, except heap_bytes);

        fn heap_bytes(&self) -> usize {
            1
        }
    }

    #[test]
    fn a_users_own_can_win_but_only_within_the_peak() {
        let folder = tempfile::tempdir().unwrap();
        let uneven = ringlab::RingOptions::default().with_vnodes(2);
        let race = Race::new()
            .enter("lumpy", "", move |nodes, _| {
                SimdRing::with_options(nodes, uneven).map(Weightless)
            })
            .enter("mine", "", |nodes, hash| Rendezvous::with_hash(nodes, hash).map(Weightless));
        assert!(race.with_nodes(nodes()).with_max_peak(1.2).run(&folder).unwrap().is_some());

        let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
        let results = Results::from_json(&read("results.json")).unwrap();
        let mut question = results.question.clone();
        question.priority = Priority::Memory;
        let answer = recommend::answer(&results, &question);
        assert_eq!(answer.scheme.as_deref(), Some("mine"));
        assert!(
            answer.excluded.iter().any(|(name, why)| name == "lumpy" && why.contains("fullest"))
        );
        assert!(
            read("report.md").contains("| mine |") && read("index.html").contains("in one process")
        );
    }

    #[test]
    fn a_race_that_cannot_be_run_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let named = |name: &str| Race::new().enter(name, "", Rendezvous::with_hash);
        for (race, cause) in [
            (named("maglev"), "two implementations"),
            (named("a:b"), "colon"),
            (named("a").with_max_peak(f64::NAN), "from 1 to 100"),
            (named("a").with_nodes(["x", "x"]), "already"),
            (named("a").with_nodes([""; 0]), "no node can serve"),
        ] {
            let error = race.run(&folder).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
