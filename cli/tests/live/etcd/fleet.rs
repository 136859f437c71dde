//! Three members of etcd, three proxies and two writers, while a backend and then the leader are killed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::{KEY, Operator, answers, ask, encoded, start, url};
use crate::backends::BACKENDS;
use crate::{Server, ports, wait_until};

/// Of each writer: so many joins, and a leave after every second.
const JOINS: usize = 20;
const CLIENTS: usize = 6;

#[test]
#[ignore = "starts etcd and HAProxy: just live"]
fn a_fleet_keeps_one_ring_and_serves_every_request() {
    let (mut members, operator, mortal) = (start(3, "", &[]), Operator::new(), ports(1)[0]);
    let url = url(members.iter().map(|(_, port)| *port));
    let config = format!(
        "frontend a\n mode http\n bind 127.0.0.1:{mortal}\n http-request return status 200 content-type a string b hdr x-backend mortal\n"
    );
    operator.write("backend.cfg", &config);
    let backend = Server::start(
        "haproxy",
        &["-db", "-n", "100", "-f", operator.0.path().join("backend.cfg").to_str().unwrap()],
        mortal,
    );
    operator.write(
        "nodes",
        &format!(
            "name,address\na,{}\nb,{}\nmortal,127.0.0.1:{mortal}",
            BACKENDS.tcp[0], BACKENDS.tcp[1]
        ),
    );

    // When any member first showed each write. A key's version counts its writes, as the epoch must.
    let accepted = Arc::new(Mutex::new(BTreeMap::new()));
    for (_, port) in &members {
        let (mut watch, accepted) = (
            answers(*port, "watch", json!({"create_request": {"key": encoded(KEY)}})),
            accepted.clone(),
        );
        watch.next().unwrap();
        std::thread::spawn(move || {
            for event in
                watch.flat_map(|answer| answer["result"]["events"].as_array().cloned()).flatten()
            {
                let version: u64 = event["kv"]["version"].as_str().unwrap().parse().unwrap();
                accepted.lock().unwrap().entry(version).or_insert(Instant::now());
            }
        });
    }
    let first = operator
        .run(&format!("snapshot --nodes nodes --scheme slot-table:slots=4096 --out {url}"), 0);
    // Each starts at another member, so that one is at the leader when that dies.
    let proxies = [0, 1, 2]
        .map(|at| operator.proxy(&super::url((0..3).map(|step| members[(at + step) % 3].1))));
    proxies.iter().for_each(|proxy| proxy.wait_for(&first));

    let (done, requests, failures, served) = (
        AtomicBool::new(false),
        AtomicUsize::new(0),
        Mutex::new(Vec::new()),
        Mutex::new(BTreeSet::new()),
    );
    let written = std::thread::scope(|scope| {
        for proxy in proxies.iter().cycle().take(CLIENTS) {
            let deadline = Instant::now() + Duration::from_secs(120);
            let (done, requests, failures, served) = (&done, &requests, &failures, &served);
            scope.spawn(move || {
                while !done.load(SeqCst) && Instant::now() < deadline {
                    match proxy.get(&format!("/item/{}", requests.fetch_add(1, SeqCst))) {
                        Ok(backend) => drop(served.lock().unwrap().insert(backend)),
                        Err(failure) => failures.lock().unwrap().push(failure),
                    }
                    std::thread::sleep(Duration::from_millis(5));
                }
            });
        }
        let writers = ["x", "y"].map(|writer| {
            let (operator, url) = (&operator, &url);
            scope.spawn(move || {
                let joins = (0..JOINS).map(|at| {
                    format!("--add {writer}{at},address={}", BACKENDS.tcp[at % BACKENDS.tcp.len()])
                });
                let edits = joins
                    .enumerate()
                    .flat_map(|(at, join)| {
                        [Some(join), (at % 2 == 1).then(|| format!("--remove {writer}{}", at - 1))]
                    })
                    .flatten();
                let change = |edit: String| {
                    std::thread::sleep(Duration::from_millis(60));
                    operator.run(&format!("snapshot --nodes {url} {edit} --out {url}"), 0)
                };
                edits.map(change).collect::<Vec<_>>()
            })
        });
        wait_until("some changes", || {
            accepted.lock().unwrap().len() > 4 && served.lock().unwrap().contains("mortal")
        });
        drop(backend);
        wait_until("more changes", || accepted.lock().unwrap().len() > JOINS);
        let leads = |port: u16| {
            let status = ask(port, "maintenance/status", json!({}));
            status["leader"] == status["header"]["member_id"]
        };
        members.retain(|(_, port)| !leads(*port));
        let killed_at = accepted.lock().unwrap().len();
        let written = writers.map(|writer| writer.join());
        done.store(true, SeqCst);
        assert!(
            members.len() == 2 && killed_at < 3 * JOINS,
            "the leader was not killed amid the changes"
        );
        written.map(Result::unwrap).concat()
    });

    let epoch = |line: &str| line.strip_prefix("epoch ")?.split(' ').next()?.parse::<u64>().ok();
    let published: BTreeMap<u64, &str> =
        written.iter().chain([&first]).map(|line| (epoch(line).unwrap(), line.trim())).collect();
    let last = 1 + 3 * JOINS as u64;
    proxies.iter().for_each(|proxy| proxy.wait_for(published[&last]));
    wait_until("the last write", || accepted.lock().unwrap().contains_key(&last));
    let accepted = accepted.lock().unwrap();
    assert!(
        published.keys().copied().eq(1..=last) && accepted.keys().copied().eq(1..=last),
        "a change was lost or made twice"
    );
    let stored: Value =
        serde_json::from_str(&operator.run(&format!("snapshot --nodes {url}"), 0)).unwrap();
    let names: BTreeSet<String> = stored["members"]
        .as_array()
        .unwrap()
        .iter()
        .map(|member| member["name"].as_str().unwrap().to_owned())
        .collect();
    let joiners = (1..JOINS).step_by(2).flat_map(|at| [format!("x{at}"), format!("y{at}")]);
    assert_eq!(names, joiners.chain(["a", "b", "mortal"].map(String::from)).collect());
    assert_eq!(*failures.lock().unwrap(), Vec::<String>::new());

    // A proxy has reached a change when it reports that epoch or a later one.
    let mut lags = Vec::new();
    for proxy in &proxies {
        let lines = proxy.lines.lock().unwrap();
        assert!(
            lines.iter().all(|(_, line)| epoch(line).is_none_or(|epoch| published[&epoch] == line)),
            "a fingerprint differs"
        );
        for (change, at) in accepted.iter().skip(1) {
            let reached = lines.iter().find(|(_, line)| epoch(line) >= Some(*change)).unwrap().0;
            lags.push(reached.saturating_duration_since(*at));
        }
    }
    lags.sort_unstable();
    let (median, worst) = (lags[lags.len() / 2], lags[lags.len() - 1]);
    println!(
        "{} changes and {requests:?} requests, none lost or failed; a proxy follows in {median:.1?} (median), {worst:.1?} at worst",
        last - 1
    );
    assert!(worst < Duration::from_secs(1));

    for path in (0..50).map(|at| format!("/last/{at}")) {
        let route = operator.run(&format!("route --nodes {url} --replicas 2 {path}"), 0);
        // A note follows the answer, since these nodes share addresses.
        let route = route.lines().next().unwrap();
        let name = route.split(['\t', ',']).skip(1).find(|name| *name != "mortal").unwrap();
        let member = stored["members"]
            .as_array()
            .unwrap()
            .iter()
            .find(|member| member["name"] == name)
            .unwrap();
        assert!(
            proxies.iter().all(|proxy| member["address"] == proxy.get(&path).unwrap()),
            "{route}"
        );
    }
}
