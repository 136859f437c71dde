//! Checks that count every copy, and that sampling does not fail.

use crate::{Workdir, assert_has, names, number};

fn zoned(sizes: &[usize]) -> String {
    let rows = sizes
        .iter()
        .enumerate()
        .flat_map(|(zone, &size)| (0..size).map(move |at| format!("n{zone}-{at},z{zone}\n")));
    format!("name,zone\n{}", rows.collect::<String>())
}

#[test]
fn a_small_zone_fails_a_limit_on_copies_and_is_named_beside_a_pass() {
    let dir = Workdir::new().with("uneven", zoned(&[30, 30, 2])).with("even", zoned(&[20; 3]));
    for scheme in ["rendezvous-table", "maglev"] {
        let line = |file: &str, flags: &str| {
            format!("balance --nodes {file} --scheme {scheme} --max-peak 1.1 {flags}")
        };
        assert_has(
            &dir.notes(&line("uneven", "")),
            &["first owner", "\"z2\"", "10.33 times", "--replicas 3"],
        );
        assert_has(
            &dir.notes(&line("uneven", "--replicas 3")),
            &["first owner", "--max-copies-peak"],
        );
        let (table, failure) = dir.run(&line("uneven", "--replicas 3 --max-copies-peak 1.1"), 1);
        assert_has(&(table + &failure), &["Copy load", "the peak of the copies is 10."]);
        assert_eq!(dir.notes(&line("even", "--replicas 3 --max-copies-peak 1.1")), "");
        let report = dir.json(&line("uneven", "--replicas 3"));
        assert!(
            (number(&report["nodes"][61]["copies_share"]) - 0.5).abs() < 0.02
                && report["replication"]["replicas"] == 3
        );
    }
}

#[test]
fn the_first_node_of_a_zone_fails_a_limit_on_copies() {
    let dir = Workdir::new().with("two", zoned(&[30, 30]));
    let grow = |zone: &str, flags: &str| {
        format!("plan --from two --add new,zone={zone} --max-moved 5% {flags}")
    };
    assert_has(&dir.notes(&grow("z2", "")), &["first owner", "--replicas 3"]);
    assert_has(
        &dir.notes(&grow("z2", "--replicas 3")),
        &["33.3% of all that is stored", "--max-copied"],
    );
    assert_has(&dir.run(&grow("z2", "--replicas 3 --max-copied 5%"), 1).1, &["over --max-copied"]);
    assert_eq!(dir.notes(&grow("z1", "--replicas 3 --max-copied 5%")), "");
    assert_has(&dir.notes(&grow("Z1", "")), &["\"Z1\"", "spell them alike"]);
    assert_has(&dir.notes("plan --from two --add new"), &["but not \"new\""]);
}

#[test]
fn a_missing_or_misspelt_zone_gets_a_note() {
    let dir = Workdir::new();
    for (rows, words) in [
        ("a,z0\nb,\n", "but not \"b\""),
        ("a,z0\nb,Z0\n", "\"Z0\""),
        ("a,eu-1\nb,eu_1\n", "\"eu_1\""),
    ] {
        dir.write("list", format!("name,zone\n{rows}"));
        assert_has(&dir.notes("route --nodes list key"), &[words, "zone"]);
    }
}

#[test]
fn a_cassandra_ring_counts_the_replicas_that_its_scheme_states() {
    let (dir, scheme) = (Workdir::new(), "--scheme cassandra:rf=east:2+west:2");
    let report = dir
        .json(&format!("balance --nodes nodetool-two-centres.txt {scheme} --max-copies-peak 1.01"));
    assert!(
        report["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .all(|node| (number(&node["copies_share"]) - 0.5).abs() < 1e-9)
    );
    let plan =
        format!("plan --from nodetool-two-centres.txt {scheme} --remove 10.2.0.1 --data 1TB");
    assert_has(&dir.ok(&plan), &["Copies to stream for 4 replicas: 50.0% (500 GB)"]);
    assert_eq!(
        dir.ok(&format!("{plan} --format csv")),
        dir.ok(&format!("{plan} --format csv --replicas 1"))
    );
}

#[test]
fn sampling_noise_fails_no_check_and_a_real_excess_does() {
    let dir = Workdir::new().with("many", names(2000)).with("uneven", zoned(&[30, 30, 2]));
    assert_has(
        &dir.notes("balance --nodes many --scheme jumpback --max-peak 1.05"),
        &["chance alone"],
    );
    dir.run("balance --nodes uneven --scheme jumpback --replicas 3 --max-copies-peak 9", 1);
}

#[test]
fn a_plans_json_lists_every_key_that_its_csv_does() {
    let dir = Workdir::new();
    let plan = "plan --from nodes.csv --add e,zone=eu-2 --replicas 2 --keys keys.txt";
    let moves = dir.json(plan)["keys"]["moves"].take();
    let rows = moves
        .as_array()
        .unwrap()
        .iter()
        .map(|at| ["key", "from", "to"].map(|field| at[field].as_str().unwrap()).join(","));
    assert!(rows.len() > 500 && rows.eq(dir.ok(&format!("{plan} --format csv")).lines().skip(1)));
}
