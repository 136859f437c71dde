//! A Redis cluster, as `redis-cli` creates it and as it resizes it.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::Command;

use rand::RngExt;
use tempfile::TempDir;

use crate::{Server, assert_routes, keys, ports, random, wait_until};

fn cli(arguments: &[&str]) -> String {
    let output = Command::new("redis-cli").args(arguments).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "redis-cli {arguments:?}: {text}");
    text
}

/// Asks one node for each key: it either serves it or names the owner.
fn owner_by(address: &str) -> impl FnMut(&str) -> String {
    let mut stream = BufReader::new(TcpStream::connect(address).unwrap());
    move |key| {
        let mut reply = String::new();
        stream.get_mut().write_all(format!("GET {key}\r\n").as_bytes()).unwrap();
        stream.read_line(&mut reply).unwrap();
        match reply.split_whitespace().collect::<Vec<_>>()[..] {
            ["$-1"] => address.to_owned(),
            ["-MOVED", _, owner] => owner.to_owned(),
            _ => panic!("{key} got {reply:?}"),
        }
    }
}

/// The ranges that `plan` says will move, as CSV.
fn plan(from: &Path, change: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ringlab"));
    let output = command
        .args(["plan", "--format", "csv", "--from"])
        .arg(from)
        .args(change)
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
#[ignore = "starts Redis: just live"]
fn redis_agrees_on_keys_and_on_the_slots_that_a_rebalance_moves() {
    let (mut random, folder) = (random(), TempDir::new().unwrap());
    let start = |_| {
        let pair = ports(2);
        let [port, bus] = [0, 1].map(|at| pair[at].to_string());
        let arguments = [
            "--bind",
            "127.0.0.1",
            "--port",
            &port,
            "--cluster-port",
            &bus,
            "--cluster-enabled",
            "yes",
            "--save",
            "",
        ];
        (Server::start("redis-server", &arguments, pair[0]), port)
    };
    let servers: Vec<(Server, String)> = (0..random.random_range(4..9)).map(start).collect();
    let addresses: Vec<String> =
        servers.iter().map(|(_, port)| format!("127.0.0.1:{port}")).collect();
    let listed: Vec<&str> = addresses.iter().map(String::as_str).collect();
    let ask =
        |at: usize, what: &str| cli(&["-h", "127.0.0.1", "-p", &servers[at].1, "cluster", what]);
    let settle = |count: usize| {
        let known = format!("cluster_known_nodes:{count}\r");
        let is_ready = |info: String| info.contains("cluster_state:ok") && info.contains(&known);
        wait_until("the cluster", || {
            let check =
                || Command::new("redis-cli").args(["--cluster", "check", listed[1]]).output();
            (0..count).all(|at| is_ready(ask(at, "info"))) && check().unwrap().status.success()
        });
    };
    let (newcomer, founders) = listed.split_last().unwrap();
    cli(&[&["--cluster", "create", "--cluster-yes"], founders].concat());
    settle(founders.len());

    let (path, keys) = (folder.path().join("nodes"), keys(&mut random));
    std::fs::write(&path, founders.join("\n")).unwrap();
    assert_routes(&path, &["--scheme", "redis"], &keys, owner_by(listed[0]));
    std::fs::write(&path, ask(0, "nodes")).unwrap();
    assert_routes(&path, &[], &keys, owner_by(listed[0]));

    let after = folder.path().join("after");
    let resize = |change: [&str; 2], join: bool, options: &[&str]| {
        std::fs::write(&path, ask(1, "nodes")).unwrap();
        let planned = plan(&path, &change);
        if join {
            cli(&["--cluster", "add-node", newcomer, listed[1]]);
            settle(listed.len());
        }
        cli(&[&["--cluster", "rebalance", listed[1]], options].concat());
        settle(listed.len());
        std::fs::write(&after, ask(1, "nodes")).unwrap();
        assert!(planned.lines().count() > 3, "{planned}");
        assert_eq!(planned, plan(&path, &["--to", after.to_str().unwrap()]), "{change:?}");
        assert_routes(&after, &[], &keys, owner_by(listed[0]));
    };
    resize(["--add", newcomer], true, &["--cluster-use-empty-masters"]);
    let leaver = format!("{}=0", ask(2, "myid").trim());
    resize(["--remove", listed[2]], false, &["--cluster-weight", &leaver]);
}
