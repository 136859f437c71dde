//! Each file of `corpora/real-files`, with the answer that the real server gives.

use crate::{Workdir, assert_has, number};

#[test]
fn every_key_goes_where_the_server_sent_it() {
    let dir = Workdir::new();
    for (recording, arguments) in [
        ("envoy-redis-proxy", "envoy-redis-proxy.yaml"),
        ("envoy-numeric-hash-key", "envoy-numeric-hash-key.yml"),
        ("envoy-ext-harmless", "envoy-ext-harmless.yml"),
        ("haproxy-plain.3.0", "haproxy-plain.cfg --scheme haproxy:version=3.0"),
        ("haproxy-source", "haproxy-source.cfg"),
        ("haproxy-hash-key-addr-port", "haproxy-hash-key-addr-port.cfg"),
    ] {
        let expected = dir.read(&format!("{recording}.expected.tsv"));
        dir.write_keys_of(&expected);
        assert_eq!(
            dir.ok(&format!("route --keys keys --nodes {arguments}")),
            expected,
            "{recording}"
        );
        dir.write("snapshot", dir.ok(&format!("snapshot --nodes {arguments}")));
        assert_eq!(dir.ok("route --keys keys --nodes snapshot"), expected, "{recording}");
    }
}

#[test]
fn files_that_hold_the_answer_give_it() {
    let dir = Workdir::new();
    for (arguments, owners) in [
        ("haproxy-uri-query.cfg /img/0.png?w=0", "web2"),
        ("haproxy-path-only.cfg http://example.com/img/1.png", "web2"),
        ("haproxy-balance-factor.cfg /img/0.png", "web2"),
        ("nodetool-long-rack.txt user:1", "10.0.1.3"),
        ("envoy-dump-static.json user:0", "127.0.0.1:21113"),
        ("envoy-dump-eds.json user:0", "127.0.0.1:21113"),
        ("envoy-panic-threshold.yaml user:0 user:1", "127.0.0.1:21113 127.0.0.1:21112"),
        ("envoy-standby-priority.yaml user:0 user:1", "127.0.0.1:21113 127.0.0.1:21112"),
        ("envoy-hostname-hashing.yaml user:0 user:2", "cache-1.example cache-2.example"),
        ("twemproxy-murmur.yml user:0 user:3 user:5", "shard-a shard-b shard-c"),
        ("nginx-T-include.txt /img/0.png /img/2.png", "127.0.0.1:21203 127.0.0.1:21201"),
    ] {
        assert_eq!(dir.owners(arguments), owners, "{arguments}");
    }
    for (hash, shards) in [("crc32a", "b c a c b c"), ("hsieh", "b b b c c a")] {
        dir.edit("twemproxy-murmur.yml", "murmur", hash);
        assert_eq!(
            dir.owners("edited user:0 user:1 user:2 user:3 user:4 user:5").replace("shard-", ""),
            shards
        );
    }
}

#[test]
fn files_give_their_nodes() {
    let dir = Workdir::new();
    let [b, c] = ["b", "c"].map(|digit| digit.repeat(40));
    for (arguments, members) in [
        ("list-inventory.ini --pool caches", "cache-1.example cache-2.example"),
        ("list-host-port-weight.txt", "10.0.0.1:11211 10.0.0.2:11211/3.0"),
        ("list-commas.txt", "10.0.0.1:11211 10.0.0.2:11211 10.0.0.3:11211"),
        ("list-ketama-servers.txt", "10.0.0.1:11211/100.0 10.0.0.2:11211/300.0"),
        ("list-kubectl.txt", "cache-0/10.0.0.1 cache-1/10.0.0.2"),
        ("list-endpointslice.json", "10.0.0.1:11211/a 10.0.0.2:11211/b"),
        ("nginx-repeated-server.conf", "127.0.0.1:21201 127.0.0.1:21202 127.0.0.1:21203"),
        ("nginx-one-hashing-pool.conf", "10.0.0.1:80 10.0.0.2:80"),
        ("configmap-nginx.yaml", "10.0.0.1:80 10.0.0.2:80"),
        ("envoy-dns-names.yaml --resolve cache:8080:10.0.0.1,[::2]", "10.0.0.1:8080 [::2]:8080"),
        (
            "redis-noaddr.conf",
            &format!("10.0.0.1:6379/[0-5460] {b}/[5461-10922] {c}/[10923-16383]"),
        ),
    ] {
        assert_eq!(dir.members(arguments), members, "{arguments}");
    }
    for prompt in ["a@b:~$", "[root@b ~]#", "[ops@b nginx]$"] {
        let dump = dir.read("nginx-T-include.txt");
        dir.write("pasted", format!("{prompt} nginx -T\nnginx: it is ok\n{dump}\n{prompt} \n"));
        assert_eq!(dir.members("pasted"), dir.members("nginx-T-include.txt"), "{prompt}");
    }
    let ring = dir.members("nodetool-long-rack.txt");
    assert_eq!((ring.split(' ').count(), ring.matches("/us-central1-").count()), (6, 3));
    dir.edit("twemproxy-murmur.yml", "127.0.0.1:21301:1 shard-a", "/run/a.sock:1");
    assert!(dir.members("edited").starts_with("/run/a.sock: "));
}

#[test]
fn what_cannot_be_known_is_said() {
    let dir = Workdir::new();
    for (file, status, said) in [
        ("envoy-two-policies.yml", 2, &["line 16", "not one value"][..]),
        ("envoy-dns-names.yaml", 2, &["line 9", "--resolve cache:8080:"]),
        ("haproxy-tcp-mode.cfg", 2, &["line 2", "round robin", "mode http"]),
        ("nginx-backup-after-hash.conf", 2, &["line 5", "will not start"]),
        ("nodetool-cut-short.txt", 2, &["line 4", "cut short"]),
        ("list-inventory.ini", 2, &["--pool", "caches, databases"]),
        ("envoy-numeric-hash-key.yml", 0, &["line 10", "quote it"]),
        ("haproxy-plain.cfg", 0, &["3.0 to 3.2.6", "haproxy:version="]),
        ("haproxy-slots-a.cfg", 0, &["the mode is not in this file"]),
        ("haproxy-balance-factor.cfg", 0, &["line 11", "first choice"]),
        ("nginx-resolve.conf", 0, &["round robin among one name's addresses"]),
        ("nodetool-one-dc-racks.txt", 0, &["SimpleStrategy", "rf=dc1:3"]),
    ] {
        assert_has(&dir.run(&format!("route --nodes {file} key"), status).1, said);
    }
    assert_eq!(
        dir.notes("route --nodes nodetool-one-dc-racks.txt --scheme cassandra:rf=dc1:3 key"),
        ""
    );
    dir.edit(
        "haproxy-balance-factor.cfg",
        "hash-balance-factor 150",
        "hash-preserve-affinity maxconn",
    );
    assert_has(&dir.notes("route --nodes edited key"), &["hash-preserve-affinity", "first choice"]);
}

#[test]
fn haproxys_version_chooses_its_ring() {
    let dir = Workdir::new();
    let under = |version: &str| {
        dir.routes(&format!("--nodes haproxy-plain.cfg --scheme haproxy:version={version}"))
    };
    let (old, mixed) = (dir.routes("--nodes haproxy-plain.cfg"), under("3.0"));
    assert_ne!(old, mixed);
    assert!(["1.8", "2.8.5", "3.2.10", "3.3"].iter().all(|version| under(version) == old));
    assert!(["3.0.11-1", "3.1", "3.2.6"].iter().all(|version| under(version) == mixed));
    for (file, version, cause) in [
        ("plain", "3.2", "3.2.6"),
        ("plain", "new", "haproxy -v"),
        ("hash-key-addr-port", "2.8", "before 3.0"),
    ] {
        dir.refuses(
            &format!("route --nodes haproxy-{file}.cfg --scheme haproxy:version={version} key"),
            &[cause],
        );
    }
}

#[test]
fn backups_take_over_when_no_other_server_is_up() {
    let dir = Workdir::new();
    assert!(dir.routes("--nodes haproxy-all-backup.cfg").iter().all(|owner| owner == "s3"));
    dir.refuses("plan --from haproxy-all-backup.cfg --add s5", &["backups are serving"]);
    dir.edit(
        "haproxy-all-backup.cfg",
        "backend pool\n    balance",
        "backend pool\n    option allbackups\n    balance",
    );
    let nodes = dir.json("balance --nodes edited")["nodes"].clone();
    assert_eq!(
        [0, 1, 2, 3].map(|at| number(&nodes[at]["share"]) > 0.2),
        [false, false, true, true]
    );

    dir.write(
        "one",
        "upstream a { server 10.0.0.9 backup; hash $uri consistent; server 10.0.0.1 down; }",
    );
    assert!(dir.routes("--nodes one").iter().all(|owner| owner == "10.0.0.9"));
    dir.edit("one", "hash", "server 10.0.0.8 backup; hash");
    dir.refuses("route --nodes edited key", &["round robin among backups"]);
}

#[test]
fn cassandra_gives_the_empty_key_the_least_token() {
    let mut command = Workdir::new().command("route --nodes");
    let output = command
        .current_dir(crate::root())
        .args(["corpora/real-files/nodetool-one-dc-racks.txt", ""])
        .output();
    assert_eq!(output.unwrap().stdout, b"\t10.0.0.1\n");
}

#[test]
fn twemproxy_is_said_not_to_start_on_its_own_dashes_only() {
    let dir = Workdir::new();
    let pool = dir.read("twemproxy-murmur.yml");
    let other = pool.replace("shards:", "other:");
    let map = |second: &str| {
        let indent =
            |text: &str| text.lines().map(|line| format!("    {line}\n")).collect::<String>();
        format!(
            "kind: ConfigMap\ndata:\n  a.yml: |\n{}  b.yml: |\n{}",
            indent(&other),
            indent(second)
        )
    };
    for (text, line) in [
        (pool.clone(), None),
        (map(&pool), None),
        (format!("---\n{pool}"), Some(1)),
        (format!("{pool}---\n{other}"), Some(10)),
        (map(&pool.replace("redis: true", "redis: &yes true")), Some(18)),
    ] {
        dir.write("pools", &text);
        let notes = dir.notes("route --nodes pools --pool shards key");
        match line {
            Some(line) => assert_has(&notes, &[&format!("line {line}: twemproxy does not start")]),
            None => assert_eq!(notes, "", "{text}"),
        }
    }
}
