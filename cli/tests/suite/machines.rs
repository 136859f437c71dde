//! `agree` and `plan` judge by the machine that a key reaches.

use crate::{Workdir, assert_has, number};

fn moved(dir: &Workdir, arguments: &str) -> f64 {
    number(&dir.json(&format!("plan --from {arguments}"))["moved"])
}

#[test]
fn swapped_addresses_move_every_key() {
    let dir = Workdir::new();
    assert_has(
        &dir.run("agree haproxy-slots-a.cfg haproxy-slots-b.cfg", 1).0,
        &["100%", "addresses"],
    );
    let plan = "haproxy-slots-a.cfg --to haproxy-slots-b.cfg";
    assert!(moved(&dir, plan) > 0.999_999);
    let (said, notes) = dir.run(&format!("plan --from {plan} --keys keys.txt --max-moved 1%"), 1);
    assert_has(&said, &["5,000 change owner"]);
    assert_has(&notes, &["SRV_1 is 10.0.0.2:80 and was 10.0.0.1:80"]);
    assert_has(
        &dir.ok(&format!("plan --from {plan} --replicas 2")),
        &["replicas: 0% of one full copy"],
    );
}

#[test]
fn a_new_name_or_an_unused_address_moves_nothing() {
    let dir = Workdir::new();
    for (old, new) in [("10.0.0.2", "10.0.0.7"), ("SRV_2", "other"), ("10.0.0.2", "ipv4@10.0.0.2")]
    {
        dir.edit("haproxy-slots-a.cfg", old, new);
        dir.ok("agree haproxy-slots-a.cfg edited");
        assert_eq!(moved(&dir, "haproxy-slots-a.cfg --to edited"), 0.0);
    }
}

#[test]
fn names_of_one_process_are_one_machine_and_names_of_one_host_are_not() {
    let dir = Workdir::new()
        .with("process", "name,address\na,10.0.0.1:80\nb,10.0.0.1:80")
        .with("host", "name,address\na,10.0.0.1\nb,10.0.0.1");
    assert_eq!(moved(&dir, "process --remove b"), 0.0);
    assert!(moved(&dir, "host --remove b") > 0.3);
    // The points change with the spelling, and the machines do not: about half of the keys stay.
    dir.edit("configmap-nginx.yaml", ":80", "");
    assert!((0.3..0.7).contains(&moved(&dir, "configmap-nginx.yaml --to edited")));
}

#[test]
fn files_that_hash_different_things_do_not_agree() {
    let dir = Workdir::new()
        .with("requests", (0..100).map(|at| format!("/a?b={at}\n")).collect::<String>());
    dir.edit("haproxy-uri-query.cfg", "balance uri", "balance uri whole");
    assert_has(
        &dir.run("agree haproxy-uri-query.cfg edited", 1).0,
        &["key: `balance uri whole`, not `balance uri`"],
    );
    let plan = "plan --from haproxy-uri-query.cfg --to edited --max-moved 10%";
    assert_has(&dir.run(plan, 1).1, &["cannot be known"]);
    assert_has(&dir.run(&format!("{plan} --keys requests"), 1).1, &["of the keys move"]);
}
