//! Keys that are pasted as whole requests. `just live` checks the same rules against the servers.

use crate::{Workdir, assert_has};

#[test]
fn the_part_that_a_file_hashes_is_cut_from_a_request() {
    let dir = Workdir::new();
    let (proxy, nginx) =
        (("haproxy-uri-query.cfg", "uri"), ("nginx-repeated-server.conf", "$request_uri"));
    let envoy = ("envoy-panic-threshold.yaml", "header: {header_name: x-key}");
    for ((file, old), new, request, part) in [
        (proxy, "uri", "GET /a/b?c=1 HTTP/1.1", "/a/b"),
        (proxy, "uri", "https://x.org:443?c#d", "https://x.org/"),
        (proxy, "uri whole path-only", "http://x.org/a?c=1#d", "/a?c=1"),
        (proxy, "uri depth 2", "/a/b/c/d", "/a/b"),
        (proxy, "uri whole len 5", "/a?b=123", "/a?b="),
        (proxy, "url_param k", "/?kk=1&k=2&k=3", "2"),
        (proxy, "hdr(Host)", "host: \"a,b\" , c", "\\\"a,b\\\""),
        (proxy, "hdr(Host) use_domain_only", "www.example.com", "example"),
        (proxy, "hash req.hdr(a)", "b, c", "c"),
        (proxy, "hash src", "1.2.3.4:5", "\\x01\\x02\\x03\\x04"),
        (nginx, "$uri", "/a//b/../%63/.?d", "/a/c/"),
        (nginx, "$arg_id", "http://x.org/?ID=7", "7"),
        (nginx, "$remote_addr", "0:0::1", "::1"),
        (envoy, "query_parameter: {name: k}", "/?k=a%20b", "a%20b"),
    ] {
        dir.edit(file, old, new);
        let output = dir.command("route --nodes edited --explain").arg(request).output().unwrap();
        assert_has(
            &String::from_utf8(output.stdout).unwrap(),
            &[&format!("{request}\t"), &format!("hashed part   {part}\n")],
        );
    }
}

#[test]
fn every_command_that_takes_keys_cuts_them() {
    let dir = Workdir::new()
        .with("requests", (0..50).map(|at| format!("/img/0.png?w={at}\n")).collect::<String>());
    assert_eq!(
        dir.json("balance --nodes haproxy-uri-query.cfg --keys requests")["nodes"][1]["keys_share"],
        1.0
    );
    assert_has(
        &dir.ok("plan --from haproxy-uri-query.cfg --remove web3 --keys requests"),
        &["50 keys, 0 change"],
    );
    assert_has(
        &dir.notes("snapshot --nodes haproxy-uri-query.cfg"),
        &["does not hold `balance uri`"],
    );
    assert_has(&dir.notes("route --nodes haproxy-uri-query.cfg http://x.org/a"), &["HTTP/2"]);
}

#[test]
fn a_request_without_a_fixed_server_is_refused() {
    let dir = Workdir::new();
    dir.refuses("route --nodes haproxy-source.cfg user:1", &["\"user:1\"", "IP address"]);
    dir.refuses("route --nodes haproxy-plain.cfg ,a", &["round robin"]);
    dir.edit("haproxy-uri-query.cfg", "uri", "url_param k");
    dir.refuses("route --nodes edited /a?b=1", &["no parameter \"k\""]);
}
