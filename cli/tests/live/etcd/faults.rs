//! Bad values, compaction, connections that break or fall silent, and writes whose answer is lost.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::json;

use super::{KEY, Operator, ask, encoded, start, url};
use crate::backends::BACKENDS;

#[derive(Clone, Copy)]
enum Fault {
    None,
    /// Open connections fall silent for good, and new ones are closed.
    Partition,
    /// The next transaction reaches etcd, and its answer is lost.
    LoseAnswer,
    /// The next transaction is lost, and this other write is made.
    LoseRequest(fn(u16)),
    /// Before the next watch is passed on, the store is written and compacted.
    Compact,
}

/// A relay to a member. Each fault but the partition strikes once.
fn relay(member: u16) -> (u16, Arc<Mutex<Fault>>) {
    let (listener, fault) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(Mutex::new(Fault::None)));
    let handles = (listener.local_addr().unwrap().port(), fault.clone());
    let pass = move |mut from: TcpStream, mut to: TcpStream, fault: Arc<Mutex<Fault>>| {
        let (mut buffer, mut is_silent) = (vec![0; 1 << 16], false);
        while let Ok(read @ 1..) = from.read(&mut buffer) {
            let (mut fault, data) = (fault.lock().unwrap(), &buffer[..read]);
            let is_transaction = data.starts_with(b"POST /v3/kv/txn");
            match *fault {
                Fault::Partition => is_silent = true,
                Fault::LoseAnswer if data.windows(9).any(|word| word == b"succeeded") => {
                    *fault = Fault::None;
                    break;
                }
                Fault::LoseRequest(other) if is_transaction => {
                    *fault = Fault::None;
                    other(member);
                    break;
                }
                Fault::Compact if data.starts_with(b"POST /v3/watch") => {
                    *fault = Fault::None;
                    compact(member);
                }
                _ => {}
            }
            _ = to.write_all(if is_silent { &[] } else { data });
        }
        _ = (from.shutdown(Shutdown::Both), to.shutdown(Shutdown::Both));
    };
    std::thread::spawn(move || {
        for client in listener
            .incoming()
            .flatten()
            .filter(|_| !matches!(*fault.lock().unwrap(), Fault::Partition))
        {
            let Ok(server) = TcpStream::connect(("127.0.0.1", member)) else { continue };
            for (from, to) in [(&client, &server), (&server, &client)] {
                let (from, to, fault) =
                    (from.try_clone().unwrap(), to.try_clone().unwrap(), fault.clone());
                std::thread::spawn(move || pass(from, to, fault));
            }
        }
    });
    handles
}

fn compact(member: u16) {
    let writes = [0; 3].map(|_| ask(member, "kv/put", json!({"key": encoded("other")})));
    assert!(
        ask(member, "kv/compaction", json!({"revision": writes[2]["header"]["revision"]}))
            .get("header")
            .is_some()
    );
}

#[test]
#[ignore = "starts etcd: just live"]
fn a_host_keeps_its_last_good_ring_and_catches_up() {
    let (members, operator) = (start(1, "", &[]), Operator::new());
    let (member, (relayed, fault)) = (members[0].1, relay(members[0].1));
    let (direct, put) = (url([member]), |value: &str| {
        ask(member, "kv/put", json!({"key": encoded(KEY), "value": encoded(value)}))
    });
    let publish = |backend: usize| {
        operator.write("nodes", &BACKENDS.tcp[backend]);
        operator.run(&format!("snapshot --nodes nodes --out {direct}"), 0)
    };
    *fault.lock().unwrap() = Fault::Compact;
    let proxy = operator.proxy(&url([relayed]));
    proxy.wait_for("holds no snapshot");
    proxy.wait_for("its revision is compacted");
    proxy.wait_for(&publish(0));
    let old = operator.run(&format!("snapshot --nodes {direct}"), 0);
    proxy.wait_for(&publish(1));
    let good = operator.run(&format!("snapshot --nodes {direct}"), 0);

    for (value, words) in [("{\"a\":", "no snapshot: "), (&old, "epoch 1 is refused")] {
        put(value);
        proxy.wait_for(words);
    }
    proxy.lines.lock().unwrap().clear();
    ask(member, "kv/deleterange", json!({"key": encoded(KEY)}));
    proxy.wait_for("holds no snapshot");
    put(&good);

    *fault.lock().unwrap() = Fault::Partition;
    let third = publish(2);
    compact(member);
    proxy.wait_for("etcd at 127.0.0.1");
    assert_eq!(proxy.get("/"), Ok(BACKENDS.tcp[1].clone()));
    *fault.lock().unwrap() = Fault::None;
    proxy.wait_for(&third);
    assert_eq!(proxy.get("/"), Ok(BACKENDS.tcp[2].clone()));
}

#[test]
#[ignore = "starts etcd: just live"]
fn a_write_that_is_cut_off_is_made_exactly_once() {
    let (members, operator) = (start(1, "", &[]), Operator::new());
    let (relayed, fault) = relay(members[0].1);
    let url = url([relayed]);
    let other =
        |member: u16| {
            drop(Operator::new().run(
                &format!("snapshot --nodes {0} --add other --out {0}", super::url([member])),
                0,
            ))
        };
    operator.write("nodes", "a\nb");
    operator.says(&format!("snapshot --nodes nodes --scheme anchor --out {url}"), 0, "epoch 1 ");
    for (strike, name, epoch) in [
        (Fault::LoseAnswer, "c", 2),
        (Fault::LoseRequest(|_| ()), "d", 3),
        (Fault::LoseRequest(other), "e", 5),
    ] {
        *fault.lock().unwrap() = strike;
        operator.says(
            &format!("snapshot --nodes {url} --add {name} --out {url}"),
            0,
            &format!("epoch {epoch} "),
        );
        assert!(matches!(*fault.lock().unwrap(), Fault::None));
    }
    operator.says(&format!("balance --nodes {url}"), 0, "6 nodes");
}

#[test]
#[ignore = "starts etcd: just live"]
fn the_command_works_on_the_live_ring() {
    let (members, operator) = (start(1, "", &[]), Operator::new());
    let url = url([members[0].1]);
    operator.says(&format!("route --nodes {url} key"), 2, "publish one with");
    operator.write("nodes", "a\nb\nc\nd");
    let first = operator.run(&format!("snapshot --nodes nodes --scheme slot-table --out {url}"), 0);
    assert_eq!(
        operator.run(&format!("snapshot --nodes nodes --out {url}"), 0),
        first,
        "nothing has changed"
    );
    operator.run(&format!("snapshot --nodes {url} --out one.json"), 0);
    operator.run(&format!("agree one.json {url}"), 0);

    operator.write("nodes", "name,down\nd,\ne,\nb,\na,");
    operator.says(&format!("snapshot --nodes nodes --out {url}"), 0, "epoch 2 ");
    operator.says(&format!("plan --from one.json --to {url}"), 0, "Moved: 25.0%");
    operator.run(&format!("agree one.json {url}"), 1);
    operator.says(
        &format!("snapshot --nodes one.json --add f --out {url}"),
        2,
        "epoch 2 is already in force",
    );
    operator.write("nodes", "name,down\na,true");
    operator.says(&format!("snapshot --nodes nodes --out {url}"), 2, "no node can serve");
    operator
        .write("nodes", &(0..60_000).map(|at| format!("cache-{at}.example\n")).collect::<String>());
    operator.says(
        &format!("snapshot --nodes nodes --scheme jump --out {url}"),
        2,
        "--max-request-bytes",
    );
    operator.says(&format!("snapshot --nodes {url}"), 0, "\"epoch\": 2");
}
