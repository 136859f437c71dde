//! The tables through the command: their snapshots, and clusters that outgrow them.

use ringlab::{AnyPlacement, Placement};
use serde_json::{Value, json};

use crate::{Workdir, assert_has, names, number};

/// A folder with `history.json`, a `slot-table` that no fresh build gives.
fn with_history() -> Workdir {
    let dir = Workdir::new().with("five", names(5));
    dir.ok(
        "snapshot --nodes five --scheme slot-table --add x --remove 10.0.0.1:80 --out history.json",
    );
    dir
}

fn edited(dir: &Workdir, edit: impl Fn(&mut Value)) {
    let mut file: Value = serde_json::from_str(&dir.read("history.json")).unwrap();
    edit(&mut file);
    dir.write("edited.json", file.to_string());
}

#[test]
fn a_snapshot_holds_the_table_and_goes_on_from_it() {
    let dir = with_history();
    dir.ok("snapshot --nodes history.json --add y,weight=2 --add z --out grown.json");
    let mut file: Value = serde_json::from_str(&dir.read("grown.json")).unwrap();
    (file["members"][5]["down"], file["fingerprint"]) = (json!(true), json!(null));
    dir.write("marked.json", file.to_string());
    dir.ok("snapshot --nodes marked.json --out later.json");
    let first = "slot-table".parse::<ringlab::Scheme>().unwrap().build(names(5).lines()).unwrap();
    let staying = names(5).replace("10.0.0.1:80\n", "");
    let table = first.with_members(staying.lines().chain(["x"])).unwrap();
    let routes = |table: &AnyPlacement| -> Vec<String> {
        (0..5000).map(|key| table.locate(format!("key-{key}")).unwrap().name().into()).collect()
    };
    for scheme in ["", "--scheme slot-table", "--scheme slot-table:slots=065536,hash=XXH3"] {
        assert!(
            dir.routes(&format!("--nodes history.json {scheme}")) == routes(&table),
            "{scheme}"
        );
    }
    let newcomers = [ringlab::Node::new("y").with_weight(2), "z".into()];
    let table = table.with_members(table.listing().into_iter().chain(newcomers)).unwrap();
    for (found, expected) in dir.routes("--nodes later.json").iter().zip(routes(&table)) {
        assert!(found != "y" && (*found == expected || expected == "y"));
    }
    for (key, owner) in dir.routes("--nodes later.json").iter().enumerate().take(10) {
        let lines = dir.ok(&format!("route --nodes later.json --explain key-{key}"));
        assert_has(&lines, &[&format!("{owner}: the owner")]);
    }
    let plan = dir.json("plan --from history.json --add y");
    assert!((number(&plan["moved"]) - 1.0 / 6.0).abs() < 1e-4);
    // Three bits a slot, in Base64.
    assert!(dir.read("history.json").len() < 65_536 / 2 + 1000);
}

#[test]
fn only_a_snapshot_with_a_table_takes_version_2() {
    let dir = Workdir::new().with("five", names(5));
    for scheme in crate::schemes() {
        let file: Value =
            serde_json::from_str(&dir.ok(&format!("snapshot --nodes five --scheme {scheme}")))
                .unwrap();
        let has_table = scheme == "slot-table";
        assert_eq!(
            (&file["version"], file.get("table").is_some()),
            (&json!(1 + u8::from(has_table)), has_table)
        );
    }
}

#[test]
fn a_damaged_table_is_refused() {
    let dir = with_history();
    let refuses = |cause: &str, edit: &dyn Fn(&mut Value)| {
        edited(&dir, edit);
        dir.refuses("route key --nodes edited.json", &[cause]);
    };
    let owners = |edit: fn(&mut String)| {
        move |file: &mut Value| {
            let mut text = file["table"]["owners"].as_str().unwrap().to_owned();
            edit(&mut text);
            file["table"]["owners"] = text.into();
        }
    };
    refuses("table is missing", &|file| _ = file.as_object_mut().unwrap().remove("table"));
    refuses("takes version 2", &|file| file["version"] = json!(1));
    refuses("does not keep", &|file| file["scheme"] = json!("rendezvous-table"));
    refuses("other names", &|file| _ = file["members"].as_array_mut().unwrap().pop());
    refuses("other names", &|file| {
        (file["members"][0]["name"], file["fingerprint"]) = (json!("z"), json!(null));
    });
    refuses("do not fit", &|file| file["options"]["slots"] = json!("1000"));
    refuses("do not fit", &owners(|text| text.truncate(400)));
    refuses("damaged", &owners(|text| text.replace_range(..1, "!")));
    refuses("has no owner", &owners(|text| text.replace_range(..4, "////")));
    // Sixteen slots change places, which leaves every quota as it was.
    refuses("fingerprint", &owners(|text| *text = [&text[4..8], &text[..4], &text[8..]].concat()));
}

#[test]
fn members_may_be_reordered_or_reweighted_by_hand() {
    let dir = with_history();
    edited(&dir, |file| file["members"].as_array_mut().unwrap().reverse());
    assert!(dir.routes("--nodes edited.json") == dir.routes("--nodes history.json"));
    edited(&dir, |file| {
        (file["members"][0]["weight"], file["fingerprint"]) = (json!(4), json!(null))
    });
    let plan = dir.json("plan --from history.json --to edited.json");
    assert!((number(&plan["moved"]) - 0.3).abs() < 1e-4);
    // A plain list carries the table on, so the node that replaces x takes just its fifth.
    assert!((number(&dir.json("plan --from history.json --to five")["moved"]) - 0.2).abs() < 1e-4);
}

#[test]
fn balance_names_a_size_for_a_cluster_that_has_outgrown_its_table() {
    let dir = Workdir::new().with("many", names(100));
    for name in ["rendezvous-table", "slot-table"] {
        let at = |slots: f64| format!("balance --nodes many --scheme {name}:slots={slots}");
        let slots = number(&dir.json(&at(128.0))["tuning"]["slots"]);
        assert_has(&dir.ok(&at(128.0)), &["outgrown its table", &format!("slots={slots} gives")]);
        assert!(number(&dir.json(&at(slots))["peak"]) <= 1.1);
        // It suits 19 sets of names in 20, and so may be a few doublings over what these names need.
        assert!(number(&dir.json(&at(slots / 8.0))["peak"]) > 1.1);
        assert_has(&dir.ok(&at(slots)), &["needs no more slots"]);
        assert_has(&dir.ok(&format!("{} --target-peak 1", at(128.0))), &["no size reaches"]);
        assert_has(&dir.run(&at(128.0), 0).1, &["too small", &format!("slots={slots} would")]);
    }
}
