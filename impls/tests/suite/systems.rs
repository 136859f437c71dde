//! The real systems' hashes, quirks and refusals. The command line's tests replay their answers.

use ringlab::analysis::Migration;
use ringlab::systems::{
    Cassandra, CassandraOptions, EnvoyMaglev, EnvoyMaglevOptions, EnvoyRing, EnvoyRingOptions,
    HaProxy, Kafka, Libmemcached, Nginx, Redis, Twemproxy, TwemproxyHash, TwemproxyOptions,
};
use ringlab::{Node, Placement};

use crate::{boxed, keys, nodes, owner, recording, weighted};

fn ketama(names: &[&str]) -> Twemproxy {
    Twemproxy::with_options(names, TwemproxyOptions::default().with_hash(TwemproxyHash::Md5))
        .unwrap()
}

#[test]
fn hashes_are_those_recorded() {
    let check = |system: &str, ours: &dyn Fn(&[u8]) -> i64, mask: i64| {
        let recorded = recording(&format!("{system}/hashes.tsv"));
        assert!(recorded.lines().count() > 50);
        for (key, hash) in recorded.lines().map(|line| line.split_once('\t').unwrap()) {
            assert_eq!(
                ours(key.as_bytes()),
                hash.parse::<i64>().unwrap() & mask,
                "{system}: {key}"
            );
        }
    };
    let (redis, kafka, cassandra) =
        (Redis::new(["a"]).unwrap(), Kafka::new(["a"]).unwrap(), Cassandra::new(["a"]).unwrap());
    check("redis", &|key| redis.hash_key(key) as i64, -1);
    check("kafka", &|key| kafka.hash_key(key) as i64, 0x7fff_ffff);
    check("cassandra", &|key| cassandra.hash_key(key) as i64 ^ i64::MIN, -1);
}

#[test]
fn a_shared_ketama_point_goes_by_each_systems_own_rule() {
    for names in [["cache-590", "cache-712", "cache-a"], ["cache-712", "cache-590", "cache-a"]] {
        assert_eq!(owner(&ketama(&names), "key-1224"), "cache-590");
        assert_eq!(owner(&Libmemcached::new(names).unwrap(), "key-1224"), names[0]);
    }
}

#[test]
fn removing_one_holder_of_a_shared_point_leaves_it_to_the_other() {
    let [a, b] = ["172.31.1.125", "172.31.1.202"];
    for (leaver, successor) in [(a, b), (b, a)] {
        let mut pool = ketama(&[a, b, "cache-a"]);
        pool.remove(leaver).unwrap();
        assert_eq!(owner(&pool, "key-1019"), successor);
    }
}

#[test]
fn ketama_keeps_its_rescaling_and_says_so() {
    let nodes = [("a", 1), ("b", 2), ("c", 3), ("d", 10)]
        .map(|(name, weight)| Node::new(name).with_weight(weight));
    let [before, after] = [3, 4].map(|count| Libmemcached::new(&nodes[..count]).unwrap());
    let needless =
        keys(10_000).filter(|key| ![owner(&before, key), "d"].contains(&owner(&after, key)));
    assert_eq!(
        (needless.count(), before.guarantees().movement),
        (833, ringlab::Movement::Unbounded)
    );
}

#[test]
fn a_key_past_ketamas_last_point_wraps_round() {
    let pool = ketama(&["cache-a", "cache-b", "cache-c"]);
    assert_eq!(pool.layout().unwrap().points().last(), Some((4_291_619_620, 2)));
    assert_eq!((pool.hash_key(b"key-789"), owner(&pool, "key-789")), (4_292_147_630, "cache-a"));
}

#[test]
fn only_memcached_clients_drop_the_default_port() {
    let (long, short) = (["10.0.0.1:11211", "10.0.0.3:11212"], ["10.0.0.1", "10.0.0.3:11212"]);
    assert_eq!(
        Libmemcached::new(long).unwrap().layout(),
        Libmemcached::new(short).unwrap().layout()
    );
    assert_ne!(Nginx::new(long).unwrap().layout(), Nginx::new(short).unwrap().layout());
}

#[test]
fn haproxy_moves_only_a_leavers_keys_if_every_server_has_an_id() {
    for with_ids in [false, true] {
        let servers = nodes(5)
            .into_iter()
            .zip(1..)
            .map(|(node, id)| if with_ids { node.with_id(id) } else { node });
        let before = HaProxy::new(servers).unwrap();
        let mut after = before.clone();
        after.remove("cache-1").unwrap();
        let minimal =
            Migration::between(&before, &after, 0).flows.iter().all(|flow| flow.from == Some(1));
        assert_eq!([minimal, before.guarantees().agreement], [with_ids; 2]);
    }
}

#[test]
fn a_default_redis_layout_covers_every_slot_at_any_size() {
    for count in [1, 2, 78, 5000, 16_383, 16_384] {
        let shares = Redis::new(nodes(count)).unwrap().exact_shares().unwrap();
        assert_eq!(shares.iter().sum::<f64>(), 1.0);
        assert!(
            shares.iter().all(|share| (share * 16_384.0 - 16_384.0 / count as f64).abs() < 5.0),
            "{count}"
        );
    }
}

#[test]
fn cassandras_preference_goes_on_past_its_replicas_without_allocating_for_them() {
    let placed = nodes(9)
        .into_iter()
        .enumerate()
        .map(|(at, node)| node.with_region(["eu", "us", "lab"][at % 3]));
    let keyspace = CassandraOptions::default().with_data_centre("eu", 2).with_data_centre("us", 5);
    let ring = Cassandra::with_options(placed, keyspace).unwrap();
    for key in keys(200) {
        let regions: Vec<usize> = ring.preference(&key).map(|index| index % 3).collect();
        assert_eq!((regions.len(), regions[..5].iter().sum::<usize>()), (6, 3));
        assert_eq!(
            allocation_counter::measure(|| assert_eq!(ring.replicas(&key, &mut [0; 5]).len(), 5))
                .count_total,
            0
        );
    }
}

#[test]
fn what_a_system_would_refuse_is_refused_by_name() {
    let (a, b) = (Node::new("a"), Node::new("b"));
    let (ring, table) = (EnvoyRingOptions::default(), EnvoyMaglevOptions::default());
    let keyspace = |factors: &[u32]| {
        factors.iter().fold(CassandraOptions::default(), |all, &rf| all.with_data_centre("eu", rf))
    };
    let backwards = std::ops::RangeInclusive::new(9, 3);
    for (built, cause) in [
        (boxed(Nginx::new(weighted(&[0.0]))), "whole number from 1"),
        (boxed(Nginx::new(weighted(&[1e6; 3]))), "points are past the limit"),
        (boxed(Twemproxy::new(weighted(&[1.5]))), "weight is 1.5"),
        (boxed(Libmemcached::new(weighted(&[2147483648.0; 2]))), "units of weight"),
        (boxed(HaProxy::new(weighted(&[257.0]))), "0 to 256"),
        (boxed(HaProxy::new([a.clone().with_id(0)])), "start at 1"),
        (
            boxed(HaProxy::new([a.clone().with_id(7), b.clone().with_id(7 + (1 << 20))])),
            "points of \"a\"",
        ),
        (boxed(Redis::new([a.clone().with_slots([0..=9])])), "from slot 10"),
        (boxed(Redis::new([a.clone().with_slots([0..=16_384])])), "0-16383"),
        (boxed(Redis::new([a.clone().with_slots([backwards])])), "9-3"),
        (
            boxed(Redis::new([a.clone().with_slots([0..=16_383]), b.clone().with_slots([5..=5])])),
            "slot 5 is also",
        ),
        (boxed(Redis::new(nodes(16_385))), "masters"),
        (
            boxed(Cassandra::new([a.clone().with_tokens([-4]), b.clone().with_tokens([-4])])),
            "token -4",
        ),
        (boxed(Cassandra::with_options([&a], keyspace(&[1, 2]))), "twice"),
        (boxed(Cassandra::with_options([&a], keyspace(&[0]))), "every factor is 0"),
        (boxed(Cassandra::with_options([&a], keyspace(&[65]))), "65 replicas"),
        (boxed(EnvoyRing::with_options([&a], ring.with_max_ring_size(10))), "min_ring_size"),
        (boxed(EnvoyRing::with_options([&a], ring.with_max_ring_size(1 << 24))), "8388608"),
        (boxed(EnvoyMaglev::with_options([&a], table.with_table_size(100))), "prime"),
    ] {
        let error = built.err().unwrap_or_else(|| panic!("accepted: {cause}")).to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Kafka::new(nodes(3)).unwrap().remove("cache-0").is_err());
}

#[test]
fn a_down_nginx_server_that_shares_a_point_moves_other_keys_when_it_leaves() {
    use ringlab::analysis::Migration;
    // Among 320,000 points of 32 bits, some collide.
    let nodes = crate::nodes(2000);
    let strays = |leaver: usize| {
        let mut listed = nodes.clone();
        listed[..leaver].iter_mut().for_each(|node| *node = node.clone().with_down(true));
        let (before, after) = (Nginx::new(listed).unwrap(), Nginx::new(&nodes[leaver..]).unwrap());
        (Migration::between(&before, &after, 0).moved, before.guarantees().movement)
    };
    assert_eq!(strays(0), (0.0, ringlab::Movement::Minimal));
    assert!(matches!(strays(1000), (moved, ringlab::Movement::Excess(_)) if moved > 0.0));
}
