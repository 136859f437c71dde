//! Files that hold more, or less, than they seem to.

use crate::{Workdir, assert_has, number};

#[test]
fn a_redis_master_without_slots_is_a_member() {
    let dir = Workdir::new();
    let grow = "plan --from redis-empty-master.txt --add 10.0.0.5:6379";
    assert!((number(&dir.json(grow)["moved"]) - 0.4).abs() < 0.001);
    assert_has(&dir.notes(grow), &["--cluster-use-empty-masters"]);
    dir.edit(
        "redis-empty-master.txt",
        "16379 master - 0 1700000000000 0",
        "16379 master,fail - 0 1700000000000 0",
    );
    assert_eq!(dir.members("edited").matches(":6379").count(), 3);
    dir.write("new", dir.read("redis-empty-master.txt").lines().next().unwrap());
    dir.refuses("balance --nodes new", &["no master has slots yet"]);
}

#[test]
fn a_request_that_is_hashed_as_it_stands_gets_a_note() {
    let dir = Workdir::new();
    for expression in ["cart:$arg_id", "$host$request_uri", "$cookie_user"] {
        dir.edit("nginx-compound-key.conf", "cart:$arg_id", expression);
        assert_has(&dir.notes("route --nodes edited /view?id=1"), &[expression, "its value"]);
    }
    assert_eq!(
        dir.run("route --nodes nginx-compound-key.conf cart:1", 0),
        ("cart:1\t127.0.0.1:22101\n".into(), String::new())
    );
}

#[test]
fn no_node_takes_over_in_a_pool_that_never_ejects() {
    let dir = Workdir::new();
    let has_successors = |file: &str| {
        dir.json(&format!("balance --nodes {file}"))["nodes"][0]["heirs"][0].is_object()
    };
    assert!(!has_successors("twemproxy-no-eject.yml"));
    assert_has(
        &dir.ok("balance --nodes twemproxy-no-eject.yml"),
        &["no other node", "auto_eject_hosts"],
    );
    for (setting, ejects) in [("", false), ("auto_eject_hosts: true", true)] {
        dir.edit("twemproxy-no-eject.yml", "auto_eject_hosts: false", setting);
        assert_eq!(has_successors("edited"), ejects);
    }
    assert_has(&dir.ok("balance --nodes haproxy-two-servers.cfg"), &["has a `check`"]);
    dir.edit("haproxy-two-servers.cfg", ":80", ":80 check");
    assert!(!dir.ok("balance --nodes edited").contains("has a `check`"));
}

#[test]
fn names_at_one_address_are_said_to_fail_together() {
    let (dir, file) = (Workdir::new(), "twemproxy-shared-address.yml");
    assert_has(
        &dir.ok(&format!("balance --nodes {file}")),
        &["part1 (41.1%; 3 nodes share it), at the same address"],
    );
    for line in
        [format!("balance --nodes {file}"), format!("route --nodes {file} --replicas 2 key")]
    {
        assert_has(&dir.notes(&line), &["part1 and part3 are at 127.0.0.1:22201", "fail together"]);
    }
    assert_eq!(dir.notes(&format!("route --nodes {file} key")), "");
}

#[test]
fn a_real_system_gets_only_advice_that_it_can_take() {
    let dir = Workdir::new();
    let report = dir.ok("balance --nodes haproxy-two-servers.cfg");
    let factor =
        report.split("multiply every weight by ").nth(1).unwrap().split(':').next().unwrap();
    dir.edit("haproxy-two-servers.cfg", ":80", &format!(":80 weight {factor}"));
    dir.ok("balance --nodes edited --max-peak 1.1");
    for file in [
        "haproxy-two-servers.cfg",
        "edited",
        "nodetool-two-centres.txt",
        "twemproxy-shared-address.yml",
        "redis-empty-master.txt",
    ] {
        let line = format!("balance --nodes {file} --target-peak 1.00001");
        assert!(
            !dir.ok(&line).contains("virtual nodes") && dir.json(&line)["tuning"].is_null(),
            "{file}"
        );
    }
}

#[test]
fn what_haproxy_would_do_otherwise_is_said() {
    let dir = Workdir::new();
    dir.refuses("balance --nodes haproxy-continued-line.cfg", &["line 7", "no continued lines"]);
    for (state, is_noted) in [("down", true), ("fully-down", true), ("up", false)] {
        dir.edit(
            "haproxy-two-servers.cfg",
            "10.0.0.2:80",
            &format!("10.0.0.2:80 init-state {state}"),
        );
        assert_eq!(dir.notes("route --nodes edited key").contains("init-state"), is_noted);
    }
    for (version, is_uncertain) in [
        ("3.0.11-1", false),
        ("3.0.12", true),
        ("3.0", true),
        ("3.1.8", false),
        ("3.1.14", true),
        ("3.2.6", false),
        ("3.2.7", false),
    ] {
        let notes = dir.notes(&format!(
            "route --nodes haproxy-two-servers.cfg --scheme haproxy:version={version} key"
        ));
        assert_eq!(notes.contains("uncertain"), is_uncertain, "{version}");
    }
}

#[test]
fn a_paste_is_read_or_refused_for_its_own_fault() {
    let dir = Workdir::new();
    let paste = dir.read("kubectl-paste.yaml");
    for text in [
        paste.clone(),
        format!("$ kubectl get endpointslices -o yaml\n{paste}"),
        format!("me@host:~$ k get eps -oyaml\n{paste}kind: List\nme@host:~$ \n"),
    ] {
        dir.write("paste", text);
        assert_eq!(dir.members("paste"), "10.8.0.11:11211/north-1 10.8.0.12:11211/north-2");
    }
    dir.refuses("balance --nodes nodetool-random-partitioner.txt", &["RandomPartitioner"]);
    for (text, members) in [
        ("north, 10.0.0.1, 7001\nsouth, 10.0.0.2, 7001", "north/10.0.0.1:7001 south/10.0.0.2:7001"),
        ("north\t::1\t80\n", "north/[::1]:80"),
        ("north 10.0.0.1:7001\nsouth 10.0.0.2:7001", "north/10.0.0.1:7001 south/10.0.0.2:7001"),
        (
            "10.0.0.1:80 weight=2 zone=a\n10.0.0.2:80 zone=b max_fails=3",
            "10.0.0.1:80/2.0/a 10.0.0.2:80/b",
        ),
    ] {
        dir.write("list", text);
        assert_eq!(dir.members("list"), members);
        assert_ne!(dir.notes("snapshot --nodes list"), "");
    }
    dir.write("list", "north, 10.0.0.1, 2\nsouth, 10.0.0.2, 1");
    dir.refuses("snapshot --nodes list", &["the port or the weight"]);
}
