//! No command loses data in a migration, or hides a copy that has to be made.

use crate::{Workdir, assert_has, number, sum};

#[test]
fn a_damaged_old_side_stops_every_edit_and_the_file_is_untouched() {
    let (dir, file) = (
        Workdir::new().with("down", "name,down\na,true\nb,\nc,\nd,\ne,"),
        "snapshot-damaged-previous.json",
    );
    let before = dir.read(file);
    for edit in [&format!("{file} --abandon"), &format!("{file} --finish"), file, "down"] {
        let line = format!("snapshot --out {file} --nodes {edit}");
        dir.refuses(&line, &["before the migration", "fingerprint"]);
        assert_eq!(dir.read(file), before);
    }
}

#[test]
fn a_migration_does_not_end_in_silence() {
    let dir = Workdir::new().with("list", "a\nb\nc\nd\n");
    dir.ok("snapshot --nodes list --out 1.json");
    dir.ok("snapshot --nodes 1.json --add e --migrate --out 2.json");
    let migrating = dir.read("2.json");
    for edit in ["--add e", "--add e --epoch 5", "--epoch 3"] {
        dir.refuses(
            &format!("snapshot --nodes 1.json {edit} --out 2.json"),
            &["--finish", "--abandon"],
        );
        assert_eq!(dir.read("2.json"), migrating);
    }
    // A snapshot that was finished elsewhere may still be published.
    dir.ok("snapshot --nodes 2.json --finish --out done.json");
    assert_has(&dir.notes("snapshot --nodes done.json --out 2.json"), &["ends the migration"]);
}

#[test]
fn no_copy_comes_from_a_node_that_is_down_and_drained() {
    let dir = Workdir::new().with("old", "a\nb\nc\nd\n");
    dir.write("new", "name,weight,down\na,0,true\nb,1,\nc,1,\nd,1,\ne,1,\n");
    let flows = &dir.json("plan --from old --to new --replicas 3")["replication"]["flows"];
    assert!(
        sum(flows, "share") > 0.5
            && flows.as_array().unwrap().iter().all(|flow| flow["from"] != "a")
    );
}

#[test]
fn a_new_address_gets_a_note_and_a_new_machine_gets_all_of_its_names_data() {
    let file = |first: &str| {
        format!("name,address\na,{first}:80\nb,10.0.0.2:80\nc,10.0.0.3:80\nd,10.0.0.4:80\n")
    };
    let dir = Workdir::new().with("old", file("10.0.0.1")).with("new", file("10.0.0.9"));
    assert_has(
        &dir.notes("plan --from old --to new"),
        &["all of that name's data", "--new-machine"],
    );
    let held = &dir.json("balance --nodes old --replicas 3")["nodes"][0];
    for to in ["--to new", ""] {
        let plan = dir.json(&format!("plan --from old {to} --replicas 3 --new-machine a"));
        let flows = &plan["replication"]["flows"];
        assert!((number(&plan["moved"]) - number(&held["share"])).abs() < 1e-9);
        assert!((sum(flows, "share") - number(&held["copies_share"])).abs() < 1e-9);
        assert!(flows.as_array().unwrap().iter().all(|flow| flow["to"] == "a"));
    }
    dir.refuses("plan --from old --to new --new-machine z", &["--new-machine z"]);
}

#[test]
fn a_large_outage_is_sampled_and_absurd_replicas_are_refused() {
    let rows = String::from_iter((0..2000).map(|node| format!("n{node},{}\n", node >= 5)));
    let dir = Workdir::new().with("few", format!("name,down\n{rows}"));
    let balance = dir.json("balance --nodes few");
    assert!(
        number(&balance["samples"]) >= 10_000.0 && number(&balance["peak"]) < 1.3,
        "{}",
        balance["peak"]
    );
    for command in ["balance --nodes few", "plan --from few --add x"] {
        dir.refuses(&format!("{command} --replicas 1000000000"), &["the limit is 256"]);
    }
}
