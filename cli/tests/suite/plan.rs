use std::collections::BTreeSet;

use ringlab::KeyHash;

use crate::{Workdir, assert_has, names, number, schemes, sum};

#[test]
fn every_schemes_plan_is_what_route_shows() {
    let dir = Workdir::new().with("old", names(5)).with("new", names(6));
    // Redis is not resized by building it afresh, and has a test of its own.
    for scheme in schemes().filter(|&scheme| scheme != "redis") {
        let plan = dir
            .json(&format!("plan --from old --add 10.0.0.5:80 --scheme {scheme} --keys keys.txt"));
        dir.ok(&format!("snapshot --nodes old --add 10.0.0.5:80 --scheme {scheme} --out grown"));
        // A fresh `slot-table` is not the one that a join leaves.
        let new = if scheme == "slot-table" { "grown" } else { "new" };
        let [old, new] =
            ["old", new].map(|file| dir.routes(&format!("--nodes {file} --scheme {scheme}")));
        let moved = old.iter().zip(&new).filter(|(old, new)| old != new).count();
        assert!(
            plan["keys"]["moved"] == moved
                && plan["keys"]["moves"].as_array().unwrap().len() == moved,
            "{scheme}"
        );
        assert!((number(&plan["moved"]) - moved as f64 / 5000.0).abs() < 0.035, "{scheme}");
        assert!((number(&plan["moved"]) - sum(&plan["flows"], "share")).abs() < 1e-9, "{scheme}");
        assert!((number(&plan["minimum"]) - 1.0 / 6.0).abs() < 1e-9, "{scheme}");
    }
}

#[test]
fn redis_is_resized_by_a_rebalance_unless_its_slots_are_given() {
    let given = "name,slots\na:1,0-5460\nb:1,5461-10922\nc:1,10923-16383";
    let dir = Workdir::new()
        .with("three", "a:1\nb:1\nc:1")
        .with("four", "d:1\na:1\nb:1\nc:1")
        .with("given", given);
    let taken = "0,1364,a:1,d:1 5461,6826,b:1,d:1 10923,12287,c:1,d:1";
    for change in ["three --add d:1", "given --add d:1", "three --to four", "given --to four"] {
        let (csv, note) = dir.run(&format!("plan --scheme redis --format csv --from {change}"), 0);
        let rows =
            csv.lines().skip(1).map(|row| row.split(',').take(4).collect::<Vec<_>>().join(","));
        assert_eq!(rows.collect::<Vec<_>>().join(" "), taken, "{change}");
        assert_has(&note, &["rebalance"]);
    }
    let moved =
        |change: &str| number(&dir.json(&format!("plan --scheme redis --from {change}"))["moved"]);
    assert_eq!(moved("given --remove b:1"), 5462.0 / 16384.0);
    assert_eq!(moved("given --remove b:1 --add d:1"), 5462.0 / 16384.0);
    assert_eq!(moved("given --to three"), 0.0);
    dir.write("by-hand", given.replace("10923-16383", "10923-16382\nd:1,16383"));
    assert_eq!(moved("given --to by-hand"), 1.0 / 16384.0);
    dir.refuses("plan --scheme redis --from three --remove x", &["no member is named"]);
    assert_has(
        &dir.run("snapshot --scheme redis --nodes three --add d:1", 0).1,
        &["CLUSTER NODES"],
    );
}

#[test]
fn the_ranges_hold_exactly_the_copies_that_must_be_made() {
    let dir = Workdir::new().with(
        "new.csv",
        "name,weight,zone\ncache-a,1,eu-1\ncache-c,3,eu-3\ncache-d,1.5,eu-1\ne,1,eu-2\nf,1,eu-3",
    );
    for replicas in [1, 2] {
        let csv = dir
            .ok(&format!("plan --from nodes.csv --to new.csv --replicas {replicas} --format csv"));
        let rows = csv.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>());
        let ranges: Vec<_> = rows
            .map(|row| (row[0].parse::<u64>().unwrap()..=row[1].parse().unwrap(), row[2], row[3]))
            .collect();
        let [old, new] = ["nodes.csv", "new.csv"]
            .map(|file| dir.routes(&format!("--nodes {file} --replicas {replicas}")));
        for (key, (old, new)) in dir.read("keys.txt").lines().zip(old.iter().zip(&new)) {
            let [old, new] = [old, new].map(|nodes| nodes.split(',').collect::<BTreeSet<_>>());
            let listed = ranges
                .iter()
                .filter(|(range, ..)| range.contains(&KeyHash::XXH3.hash(key.as_bytes())));
            assert!(listed.clone().all(|(_, from, _)| old.contains(from)));
            assert_eq!(listed.map(|(.., to)| *to).collect::<BTreeSet<_>>(), &new - &old, "{key}");
        }
    }
}

#[test]
fn a_down_nodes_copies_are_made_again_from_nodes_that_hold_them() {
    let row = |at: usize| format!("node-{at},z{},{}\n", at % 3, at == 1);
    let listed = format!("name,zone,down\n{}", (0..60).map(row).collect::<String>());
    let dir =
        Workdir::new().with("down.csv", &listed).with("up.csv", listed.replace("true", "false"));
    for scheme in ["simd-ring", "rendezvous-table", "maglev"] {
        let [down, up] = ["down.csv", "up.csv"].map(|file| {
            dir.json(&format!("plan --from {file} --scheme {scheme} --remove node-1 --replicas 3"))
                ["replication"]
                .take()
        });
        assert!(
            number(&up["copies"]) > 0.04
                && (number(&down["copies"]) - number(&up["copies"])).abs() < 1e-9
        );
        let flows = down["flows"].as_array().unwrap();
        assert!(
            flows.iter().all(|flow| flow["from"] != "node-1" && flow["from"] != ""),
            "{scheme}"
        );
    }
    let dir = dir.with("few.csv", "name,down\na,true\nb,true\nc,");
    assert_has(&dir.run("plan --from few.csv --remove a --replicas 2", 0).1, &["has no source"]);
    dir.run("agree up.csv down.csv --replicas 3", 1);
}

#[test]
fn data_becomes_bytes_and_a_limit_becomes_a_check() {
    let (dir, grow) = (Workdir::new(), "plan --from nodes.csv --add e,weight=2,zone=eu-2");
    let plan = dir.json(&format!("{grow} --data 20TB --replicas 3"));
    assert_eq!(number(&plan["bytes"]), (20e12 * number(&plan["moved"])).round());
    assert!(number(&plan["replication"]["copies"]) > number(&plan["moved"]));
    assert_has(
        &dir.ok(&format!("{grow} --data 20TB --max-moved 0.5 --out page")),
        &[" TB)", "least"],
    );
    assert_has(&dir.read("page/index.html"), &["Before", "After", "class=\"moved\""]);
    assert_has(&dir.run(&format!("{grow} --max-moved 5%"), 1).1, &["over --max-moved"]);
}

#[test]
fn two_schemes_and_a_systems_own_file_can_be_planned_between() {
    let dir = Workdir::new().with("plain", "name,weight\n10.0.0.1:80,2\n10.0.0.2:80,1");
    assert_eq!(dir.json("plan --from nodes.csv --to-scheme btree-ring")["moved"], 0.0);
    assert!(
        number(
            &dir.json("plan --from nodes.csv --scheme simd-ring:vnodes=80 --to-scheme simd-ring")["moved"]
        ) > 0.2
    );
    let inherited = dir.json("plan --from nginx.conf --pool images --to plain");
    assert!(inherited["to_scheme"] == "nginx" && inherited["moved"] == 0.0);
    let sampled = dir.json("plan --from nginx.conf --pool images --to-scheme rendezvous");
    assert!(sampled["ranges"].is_null() && number(&sampled["error"]) > 0.0);
    assert_has(&dir.ok("plan --from plain --add c --scheme cassandra --format csv"), &["\n-"]);
}

#[test]
fn a_change_that_cannot_be_made_is_refused() {
    let dir = Workdir::new().with("two", "a\nb");
    dir.refuses("plan --from two", &["nothing changes"]);
    dir.refuses("plan --from two --add a", &["already a member"]);
    dir.refuses("plan --from two --add c,wieght=2", &["did you mean \"weight\""]);
    dir.refuses("plan --from two --remove c", &["no member is named \"c\""]);
    dir.refuses("plan --from two --remove a --scheme jump", &["only its last node"]);
    dir.refuses("plan --from two --remove a --remove b", &["no node can serve"]);
    dir.refuses("plan --from two --add c --max-moved 10", &["percentage"]);
    dir.refuses("plan --from two --add c --data lots", &["--data"]);
}
