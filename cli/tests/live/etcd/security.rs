//! TLS in both directions, and a password whose token expires.

use std::time::Duration;

use serde_json::json;

use super::{KEY, Operator, ask, start};
use crate::backends::BACKENDS;
use crate::ports;

pub(super) fn enable_authentication(port: u16) {
    for (path, body) in [
        ("user/add", json!({"name": "root", "password": "se:cret"})),
        ("role/add", json!({"name": "root"})),
        ("user/grant", json!({"user": "root", "role": "root"})),
        ("enable", json!({})),
    ] {
        assert!(ask(port, &format!("auth/{path}"), body).get("header").is_some(), "{path}");
    }
}

#[test]
#[ignore = "starts etcd: just live"]
fn tls_and_a_password_are_needed_and_enough() {
    let mut operator = Operator::new();
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    let leaf = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    for (name, rest) in [("ca", ""), ("other", ""), ("server", leaf), ("client", leaf)] {
        let line = format!("{new} -subj /O={name} -keyout {name}.key -out {name}.pem {rest}");
        assert!(operator.command("openssl", &line).output().unwrap().status.success());
    }
    let (file, secure) =
        (|name: &str| operator.0.path().join(name).display().to_string(), ports(1)[0]);
    let flags = format!(
        "--cert-file {} --key-file {} --trusted-ca-file {} --client-cert-auth --auth-token-ttl 1 --bcrypt-cost 4",
        file("server.pem"),
        file("server.key"),
        file("ca.pem")
    );
    let members =
        start(1, &format!(",https://127.0.0.1:{secure}"), &flags.split(' ').collect::<Vec<_>>());
    enable_authentication(members[0].1);

    let url = format!("etcds://127.0.0.1:{secure}/{KEY}");
    let publish = format!("snapshot --nodes nodes --out {url}");
    operator.write("nodes", &BACKENDS.tcp[0]);
    for (settings, words) in [
        (&[("ETCDCTL_CACERT", "other.pem")][..], "UnknownIssuer"),
        (&[("ETCDCTL_CACERT", "ca.pem")], "TLS to etcd"),
        (&[("ETCDCTL_CERT", "client.pem")], "set both"),
        (&[("ETCDCTL_KEY", "client.key")], "needs a user and a password"),
        (&[("ETCDCTL_USER", "root:wrong")], "authentication failed"),
    ] {
        operator.1.extend(settings.iter().map(|(name, value)| (*name, value.to_string())));
        operator.says(&publish, 2, words);
    }
    operator.1.push(("ETCDCTL_USER", "root:se:cret".into()));
    let proxy = operator.proxy(&url);
    proxy.wait_for(&operator.run(&publish, 0));

    // While the proxy is stopped it cannot use its token, which then expires.
    let signal = |name: &str| {
        assert!(
            operator
                .command("kill", &format!("-{name} {}", proxy.server.0.id()))
                .status()
                .unwrap()
                .success()
        )
    };
    signal("STOP");
    std::thread::sleep(Duration::from_secs(3));
    signal("CONT");
    std::thread::sleep(Duration::from_secs(2));
    operator.write("nodes", &BACKENDS.tcp[1]);
    proxy.wait_for(&operator.run(&publish, 0));
    assert!(proxy.lines.lock().unwrap().iter().all(|(_, line)| !line.contains("refuses")));
}

#[test]
#[ignore = "starts etcd: just live"]
fn each_kind_of_certificate_works_or_has_its_remedy_named() {
    let mut operator = Operator::new();
    let key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
    let named = "-addext subjectAltName=IP:127.0.0.1";
    let plain = format!("{named} -addext basicConstraints=CA:FALSE");
    let leaf = format!("{plain} -CA ca.pem -CAkey ca.key");
    let server_only = format!("{leaf} -addext extendedKeyUsage=serverAuth");
    let kinds = [("ca", named), ("plain", &plain), ("leaf", &leaf), ("server-only", &server_only)];
    let lines = kinds.map(|(name, rest)| {
        format!("req -x509 {key} -days 2 -subj /O={name} -keyout {name}.key -out {name}.pem {rest}")
    });
    let version_1 = [
        format!("req {key} -subj /O=old -keyout old.key -out old.csr"),
        "x509 -req -in old.csr -CA ca.pem -CAkey ca.key -days 2 -out old.pem".to_owned(),
    ];
    for line in lines.iter().chain(&version_1) {
        assert!(operator.command("openssl", line).output().unwrap().status.success(), "{line}");
    }
    let folder = operator.0.path().display().to_string();
    let serve = |name: &str, checks_clients: bool| {
        let mut flags = format!("--cert-file {folder}/{name}.pem --key-file {folder}/{name}.key");
        if checks_clients {
            flags += &format!(" --trusted-ca-file {folder}/ca.pem --client-cert-auth");
        } else if name == "auto" {
            flags = "--auto-tls".to_owned();
        }
        let port = ports(1)[0];
        (
            start(1, &format!(",https://127.0.0.1:{port}"), &flags.split(' ').collect::<Vec<_>>()),
            port,
        )
    };
    let servers =
        [("leaf", true), ("server-only", true), ("ca", false), ("plain", false), ("auto", false)];
    let servers = servers.map(|(name, checks_clients)| serve(name, checks_clients));
    operator.write("nodes", "a");
    operator.1.extend([("ETCDCTL_CERT", "old.pem".into()), ("ETCDCTL_KEY", "old.key".into())]);
    for (members, authority, status, words) in [
        (&[0][..], "ca.pem", 0, "epoch 1"),
        (&[1], "ca.pem", 2, "clientAuth"),
        (&[2], "ca.pem", 2, "CA:FALSE"),
        (&[3], "plain.pem", 0, "epoch 1"),
        (&[4], "ca.pem", 2, "--auto-tls"),
        (&[3, 4, 0], "ca.pem", 0, "epoch 1"),
    ] {
        let members: Vec<String> =
            members.iter().map(|&at| format!("127.0.0.1:{}", servers[at].1)).collect();
        operator.1.push(("ETCDCTL_CACERT", authority.into()));
        operator.says(
            &format!("snapshot --nodes nodes --out etcds://{}/{KEY}", members.join(",")),
            status,
            words,
        );
    }
    operator.1.extend([("ETCDCTL_CERT", "leaf.pem".into())]);
    operator.says(
        &format!("snapshot --nodes etcds://127.0.0.1:{}/{KEY}", servers[0].1),
        2,
        "KeyMismatch",
    );
}
