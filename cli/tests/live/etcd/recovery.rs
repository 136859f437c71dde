//! Members that are no gateway, outages, restores from a backup, and a migration on the live ring.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use serde_json::json;

use super::security::enable_authentication;
use super::{Operator, ask, encoded, start, url};
use crate::backends::BACKENDS;
use crate::{Server, ports, wait_until};

/// A server that answers every request with this first line, and the count of its requests.
fn answering(status: &'static str) -> (u16, Arc<AtomicUsize>) {
    let (listener, count) =
        (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let handles = (listener.local_addr().unwrap().port(), count.clone());
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            count.fetch_add(1, SeqCst);
            let (mut request, mut buffer) = (Vec::new(), [0; 4096]);
            while let (false, Ok(read @ 1..)) = (request.ends_with(b"}"), client.read(&mut buffer))
            {
                request.extend(&buffer[..read]);
                if request.ends_with(b"}") {
                    _ = write!(
                        client,
                        "{status}\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
                    );
                    break;
                }
            }
        }
    });
    handles
}

#[test]
#[ignore = "starts etcd: just live"]
fn a_member_that_is_no_gateway_is_passed_over() {
    let (members, operator, missing) =
        (start(1, "", &[]), Operator::new(), answering("HTTP/1.1 404 Not Found").0);
    operator.write("nodes", &BACKENDS.tcp[0]);
    operator.says(
        &format!("snapshot --nodes nodes --out {}", url([missing])),
        2,
        "enable-grpc-gateway",
    );
    // As etcd 3.5.16 does on its gRPC port: an empty SETTINGS frame of HTTP/2.
    let only_grpc = answering("\0\0\0\x04\0\0\0\0\0").0;
    let publish = format!("snapshot --nodes nodes --out {}", url([only_grpc]));
    operator.says(&publish, 2, "--listen-client-http-urls");
    let all = url([missing, only_grpc, members[0].1]);
    operator.proxy(&all).wait_for(&operator.run(&format!("snapshot --nodes nodes --out {all}"), 0));
}

#[test]
#[ignore = "starts a proxy: just live"]
fn an_outage_is_reported_once_and_asked_about_ever_less_often() {
    let [(first, asked), (second, _)] =
        ["503 Service Unavailable", "502 Bad Gateway"].map(answering);
    let proxy = Operator::new().proxy(&url([first, second]));
    std::thread::sleep(Duration::from_secs(5));
    // Even at their shortest, seven rounds of pauses take over five seconds.
    assert!((2..=8).contains(&asked.load(SeqCst)), "{asked:?}");
    assert_eq!(
        proxy.lines.lock().unwrap().iter().filter(|(_, line)| line.contains("etcd at")).count(),
        1
    );
}

#[test]
#[ignore = "starts etcd: just live"]
fn a_host_with_a_password_follows_a_cluster_that_is_restored_from_a_backup() {
    let (mut members, mut operator) = (start(1, "", &["--bcrypt-cost", "4"]), Operator::new());
    let (port, url) = (members[0].1, url([members[0].1]));
    // A token names its place in the Raft log, and a restored log starts again from 1.
    (0..200).for_each(|_| _ = ask(port, "kv/put", json!({"key": encoded("other")})));
    operator.1.push(("ETCDCTL_USER", "root:se:cret".into()));
    let publish = |backend: usize| {
        operator.write("nodes", &BACKENDS.tcp[backend]);
        operator.run(&format!("snapshot --nodes nodes --out {url}"), 0)
    };
    // The host has its password before etcd asks for one, so authentication can be turned on without a gap.
    let proxy = operator.proxy(&url);
    proxy.wait_for(&publish(0));
    enable_authentication(port);
    proxy.wait_for(&publish(1));
    std::thread::sleep(Duration::from_millis(1500));

    let peer = format!("http://127.0.0.1:{}", ports(1)[0]);
    let identity =
        format!("--name m --initial-cluster m={peer} --initial-advertise-peer-urls {peer}");
    for line in [
        format!("--endpoints 127.0.0.1:{port} snapshot save backup"),
        format!("snapshot restore backup --data-dir data {identity}"),
    ] {
        let output = operator.command("etcdctl", &line).output().unwrap();
        assert!(output.status.success(), "{output:?}");
    }
    members.clear();
    let (data, client) = (operator.0.path().join("data"), format!("http://127.0.0.1:{port}"));
    let line = format!(
        "{identity} --data-dir {} --listen-peer-urls {peer} --listen-client-urls {client} --advertise-client-urls {client}",
        data.display()
    );
    let _restored = Server::start("etcd", &line.split(' ').collect::<Vec<_>>(), port);
    wait_until("a leader", || ask(port, "maintenance/status", json!({})).get("leader").is_some());
    proxy.wait_for(&publish(2));
    assert!(proxy.lines.lock().unwrap().iter().all(|(_, line)| !line.contains("refuses")));
}

#[test]
#[ignore = "starts etcd: just live"]
fn a_migration_on_the_live_ring_must_end_before_the_next_change() {
    let (members, operator) = (start(1, "", &[]), Operator::new());
    let url = url([members[0].1]);
    let change = |flags: &str| format!("snapshot --nodes {url} {flags} --out {url}");
    operator.write("nodes", "a\nb");
    operator.run(&format!("snapshot --nodes nodes --scheme slot-table --out {url}"), 0);
    operator.run(&format!("snapshot --nodes {url} --out one.json"), 0);
    operator.says(&change("--add c --migrate"), 0, "epoch 2 ");
    for other in
        [change("--add d"), format!("snapshot --nodes one.json --add d --epoch 9 --out {url}")]
    {
        operator.says(&other, 2, "still going on");
    }
    operator.says(&change("--finish"), 0, "epoch 2 ");
    operator.says(&change("--add d"), 0, "epoch 3 ");
}
