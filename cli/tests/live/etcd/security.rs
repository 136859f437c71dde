//! TLS in both directions, and a password whose token expires.

use std::time::Duration;

use serde_json::json;

use super::{KEY, Operator, ask, start};
use crate::backends::BACKENDS;
use crate::ports;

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
    for (path, body) in [
        ("user/add", json!({"name": "root", "password": "se:cret"})),
        ("role/add", json!({"name": "root"})),
        ("user/grant", json!({"user": "root", "role": "root"})),
        ("enable", json!({})),
    ] {
        assert!(ask(members[0].1, &format!("auth/{path}"), body).get("header").is_some(), "{path}");
    }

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
