//! The simulator against twelve real memcached servers, through the library's example.

#[path = "../../../impls/examples/memcached.rs"]
#[expect(dead_code, reason = "the example's main")]
mod example;

use rand::RngExt;
use ringlab::Scheme;
use ringlab::{Node, Placement};
use ringlab_harness::simulate::{Scenario, Simulator};

use crate::{Server, ports, random};

const WARM_UP: usize = 100_000;
const REQUESTS: usize = 100_000;
const GROWTH: usize = 20_000;

/// Requests that each compared hit rate is taken over.
const STRETCH: usize = 10_000;

const VALUE: [u8; 400] = [0; 400];

fn start(port: u16) -> Server {
    // It needs a user to run as if it is started by root, and ignores that otherwise.
    let arguments = [
        "-l",
        "127.0.0.1",
        "-p",
        &port.to_string(),
        "-U",
        "0",
        "-t",
        "1",
        "-m",
        "2",
        "-I",
        "512k",
        "-u",
        "nobody",
    ];
    Server::start("memcached", &arguments, port)
}

/// The items that one server holds when it is full.
fn capacity() -> usize {
    let port = ports(1)[0];
    let (_server, client) = (
        start(port),
        memcache::connect(format!("memcache://127.0.0.1:{port}?tcp_nodelay=true")).unwrap(),
    );
    (10_000..20_000).for_each(|key| client.set(&format!("key-{key}"), &VALUE[..], 0).unwrap());
    let stats = client.stats().unwrap().remove(0).1;
    assert_ne!(stats["evictions"], "0");
    stats["curr_items"].parse().unwrap()
}

/// The simulated and the real hit rate of each stretch.
fn replay(scheme: &str, capacity: usize, seed: u32) -> Vec<(f64, f64)> {
    let ports = ports(12);
    let _servers: Vec<Server> = ports.iter().copied().map(start).collect();
    let names: Vec<String> = ports.iter().map(|port| format!("127.0.0.1:{port}")).collect();
    let (first, joining) = names.split_at(8);
    let text = format!(
        "seed = {seed}\nnodes = {first:?}\ncache = {capacity}\nkeys = 100_000\nzipf = 0.8\nwarm_up = {WARM_UP}\n\
         requests = {REQUESTS}\n[[run]]\nscheme = {scheme:?}\n[[event]]\nat = {GROWTH}\njoin = {joining:?}"
    );
    let scenario =
        Scenario::read(&text, &|word| Ok(vec![ringlab_cluster::input::parse_node(word)?])).unwrap();
    let placement: Box<dyn Placement> =
        Box::new(scheme.parse::<Scheme>().unwrap().build(first.iter().map(Node::new)).unwrap());
    let (mut cache, mut simulator) =
        (example::Cache::new(placement).unwrap(), Simulator::new(&scenario).unwrap());

    let mut hits: Vec<bool> = Vec::new();
    let played = scenario.generate(|keys| {
        for key in keys {
            if hits.len() == WARM_UP + GROWTH {
                joining.iter().for_each(|address| cache.add(address).unwrap());
            }
            let mut hit = true;
            let fetch = || {
                hit = false;
                VALUE.to_vec()
            };
            cache.get_or(str::from_utf8(key)?, fetch).unwrap();
            hits.push(hit);
        }
        simulator.play(keys)
    });
    played.unwrap();
    let evictions = names.iter().map(|name| {
        let stats = memcache::connect(format!("memcache://{name}")).unwrap().stats().unwrap();
        stats[0].1["evictions"].parse::<usize>().unwrap()
    });
    assert!(evictions.sum::<usize>() > capacity, "with few evictions this says nothing of the LRU");

    let outcome = simulator.finish();
    let windows = outcome.runs[0].hit_rate.chunks(STRETCH / outcome.window as usize);
    let simulated = windows.map(|rates| rates.iter().sum::<f64>() / rates.len() as f64);
    let real = hits[WARM_UP..]
        .chunks(STRETCH)
        .map(|hits| hits.iter().filter(|&&hit| hit).count() as f64 / STRETCH as f64);
    simulated.zip(real).collect()
}

#[test]
#[ignore = "starts memcached: just live"]
fn simulated_hit_rates_are_within_two_points_of_real_ones() {
    let (capacity, seed) = (capacity(), random().random());
    let check = |scheme: &str| {
        let rates = replay(scheme, capacity, seed);
        let gap =
            rates.iter().map(|(simulated, real)| (simulated - real).abs()).fold(0.0, f64::max);
        let (simulated, real) = rates[GROWTH / STRETCH];
        println!(
            "{scheme}, {capacity} items a server: after growing, simulated {simulated:.4} and real {real:.4}; largest gap {gap:.4}"
        );
        assert!(rates.len() == REQUESTS / STRETCH && gap <= 0.02, "{scheme}: {rates:?}");
        real
    };
    // Each spends most of its time waiting for a reply.
    let [ring, modulo] = std::thread::scope(|scope| {
        ["simd-ring", "modulo"]
            .map(|scheme| scope.spawn(move || check(scheme)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(ring > modulo + 0.1);
}
