//! What a real system's file leaves open or implies: each figure is right, or a note names what it assumes.

use crate::{Workdir, assert_has, names, number, schemes};

#[test]
fn a_cluster_whose_every_node_holds_every_key_shrinks_without_copies() {
    let dir = Workdir::new();
    let shrink = "plan --from copies-on-shrink.txt --remove 10.8.0.3 --max-copied 0";
    for more in ["", "--scheme cassandra:rf=north:3", "--remove 10.8.0.2"] {
        assert_eq!(dir.json(&format!("{shrink} {more}"))["replication"]["copies"], 0.0, "{more}");
    }
    dir.write("three", names(3));
    dir.write("two", names(2));
    dir.write("keys", names(300));
    for scheme in schemes() {
        let plan = format!("plan --from three --to two --scheme {scheme} --replicas 3");
        assert_eq!(dir.json(&plan)["replication"]["copies"], 0.0, "{scheme}");
        assert_eq!(
            dir.ok(&format!("{plan} --keys keys --format csv")),
            "key,from,to\n",
            "{scheme}"
        );
    }
}

#[test]
fn a_change_of_replication_factor_streams_the_new_copies() {
    let dir = Workdir::new();
    for (from, to, copies) in [(1, 3, 2.0), (2, 3, 1.0), (3, 2, 0.0), (3, 1, 0.0)] {
        let schemes = format!("--scheme cassandra:rf={from} --to-scheme cassandra:rf={to}");
        let plan = dir.json(&format!("plan --from cassandra-added-tokens.txt {schemes}"));
        assert!((number(&plan["replication"]["copies"]) - copies).abs() < 1e-9, "{schemes}");
    }
}

#[test]
fn a_redis_master_without_slots_has_a_fair_share_and_a_replica_takes_over_from_its_master() {
    let dir = Workdir::new();
    let (text, failure) = dir.run("balance --nodes redis-idle-master.txt --max-peak 1.1", 1);
    assert!(text.contains("minimum 0.000") && failure.contains("peak is 1.333"), "{text}{failure}");
    assert_eq!(dir.json("balance --nodes redis-idle-master.txt")["nodes"][3]["due"], 0.25);

    let successor = |file: &str| {
        dir.json(&format!("balance --nodes {file}"))["nodes"][0]["heirs"][0]["name"].clone()
    };
    assert_eq!(successor("redis-replica-heir.txt"), "10.8.4.11:6379");
    assert_has(&dir.ok("balance --nodes redis-replica-heir.txt"), &["its replica 10.8.4.13:6379"]);
    for flag in ["fail", "nofailover"] {
        dir.edit("redis-replica-heir.txt", "slave 04", &format!("slave,{flag} 04"));
        assert!(successor("edited").is_null(), "{flag}");
    }
}

#[test]
fn weights_are_not_advised_where_they_cannot_help() {
    let text = Workdir::new().ok("balance --nodes crc32-advice.yml");
    assert!(
        text.contains("peak 3.000") && !text.contains("multiply") && !text.contains("too many"),
        "{text}"
    );
}

#[test]
fn an_assumption_gets_a_note_and_only_where_it_is_made() {
    let dir = Workdir::new().with("as-text", "p0\np1\np10\np2\n").with("in-order", "p0\np1\np2\n");
    let (rf, typed) =
        ("balance --nodes cassandra-assumed-rf.txt", "route --nodes cassandra-typed-key.txt");
    let add = "plan --from cassandra-added-tokens.txt --add 10.8.2.5,region=north,zone=r1";
    let (header, cookie) =
        ("route --nodes request-for-header.conf", "route --nodes cookie-key.yaml");
    for (line, noted, plain, words) in [
        (
            rf,
            "",
            "--scheme cassandra:rf=2",
            "rf 3 is assumed, but the column Owns implies --scheme cassandra:rf=north:2",
        ),
        (add, "", "--scheme cassandra:rf=3", "rf 3 is assumed"),
        (add, "", ",tokens=7", "16 derived"),
        (typed, "0b6f3c1e-5d2a-4c7b-9e10-3a8d4f6b2c01", "user:1", "hashed as text"),
        (typed, "1234", "a1234", "hashed as text"),
        (header, "/report/1", "tenant-1", "$http_x_tenant"),
        (cookie, "abc;Max-Age=600", "basket=abc;Max-Age=600", "cookie basket"),
        (
            "route --scheme kafka key --nodes",
            "as-text",
            "in-order",
            "\"p10\" is taken for partition 2",
        ),
        ("route --nodes in-order key --scheme", "kafka", "jump", "partitioner=murmur2_random"),
        (
            "route acct-1 --nodes",
            "envoy-split-route.yaml --pool blue",
            "cookie-key.yaml",
            "weighted_clusters",
        ),
    ] {
        let notes = |more: &str| dir.notes(&format!("{line} {more}").replace(" ,", ","));
        assert_has(&notes(noted), &[words]);
        assert!(!notes(plain).contains(words), "{line} {plain}");
    }
    for key in ["GET /report/1 HTTP/1.1", "Host: example.com"] {
        let said = dir.command(header).arg(key).output().unwrap().stderr;
        assert_has(&String::from_utf8(said).unwrap(), &["$http_x_tenant"]);
    }
}

#[test]
fn the_key_is_what_the_server_hashes() {
    let dir = Workdir::new();
    assert_eq!(
        dir.owners("haproxy-semicolon.cfg /p?item=0;lang=en /p?a=1;item=0 item=0 0"),
        ["s13"; 4].join(" ")
    );
    dir.edit("haproxy-semicolon.cfg", "hash url_param(item)", "url_param item");
    assert_eq!(dir.owners("edited /p?item=0;lang=en"), "s11");
    for key in [
        "\"cfcd208495d565ef\"",
        "cfcd208495d565ef",
        "Set-Cookie:basket=\"cfcd208495d565ef\";HttpOnly",
    ] {
        assert_eq!(dir.owners(&format!("cookie-key.yaml {key}")), "127.77.0.13:47080");
    }

    // The cluster's policy hashes the client's address, with or without the route's.
    dir.edit("envoy-cluster-policy.yml", ", hash_policy: [{header: {header_name: x-key}}]", "");
    for file in ["envoy-cluster-policy.yml", "edited"] {
        assert_has(
            &dir.ok(&format!("route --explain --nodes {file} 0:0::1")),
            &["hashed part   ::1\n"],
        );
        assert_has(&dir.notes(&format!("route --nodes {file} order/0")), &["source_ip"]);
    }
}

#[test]
fn lines_round_a_paste_and_lists_in_a_value_are_read() {
    let dir = Workdir::new();
    dir.write("below", dir.read("redis-long-preamble.txt") + "$ redis-cli dbsize\n(integer) 7\n");
    for file in ["redis-long-preamble.txt", "below"] {
        assert_eq!(dir.owners(&format!("{file} user:7")), "10.8.4.1:6379");
    }
    dir.write(
        "list",
        "10.0.0.1 tier=hot,warm\n10.0.0.2 tier=a;b,weight=2\ncache-3 note=\"in rack 4\" zone=x\n",
    );
    assert_eq!(dir.members("list"), "10.0.0.1 10.0.0.2/2.0 cache-3/x");
    for line in ["10.0.0.1 tier=hot,10.0.0.2", "10.0.0.1 tier=hot warm", "10.0.0.1 weight=1,2,3"] {
        dir.write("list", line);
        dir.refuses("route --nodes list key", &["line 1"]);
    }
}
