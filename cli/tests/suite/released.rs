//! The command still reads what release d5cb262 wrote, and its JSON still has what that release's had.

use serde_json::Value;

use crate::{Workdir, assert_has, root};

fn dir() -> Workdir {
    let files = root().join("corpora/formats/d5cb262").read_dir().unwrap().map(Result::unwrap);
    files.fold(Workdir::new(), |dir, file| {
        dir.with(file.file_name().to_str().unwrap(), std::fs::read(file.path()).unwrap())
    })
}

/// Fields may be added, and none may go or change.
#[track_caller]
fn assert_extends(new: &Value, old: &Value, path: &str) {
    match (new, old) {
        (Value::Object(_), Value::Object(fields)) => fields.iter().for_each(|(key, old)| {
            let path = format!("{path}.{key}");
            assert_extends(new.get(key).unwrap_or_else(|| panic!("{path} is gone")), old, &path);
        }),
        (Value::Array(new), Value::Array(old)) if new.len() == old.len() => {
            new.iter().zip(old).for_each(|(new, old)| assert_extends(new, old, path));
        }
        _ => assert_eq!(new, old, "{path}"),
    }
}

#[test]
fn balance_and_plan_print_the_json_that_they_did() {
    let dir = dir();
    for (file, line) in [
        ("balance.json", "balance --nodes nodes.csv --scheme slot-table"),
        (
            "plan.json",
            "plan --from nodes.csv --scheme simd-ring:vnodes=4 --add 10.0.0.7:80,zone=x --replicas 2 --data 1TB",
        ),
    ] {
        let (new, mut old): (Value, Value) =
            (dir.json(line), serde_json::from_str(&dir.read(file)).unwrap());
        // One node is down. That release named its fallback node as a source, which holds no copy, so these
        // two lists keep their fields and their totals, but not their rows.
        for list in ["flows", "ranges"].into_iter().filter(|_| file == "plan.json") {
            let rows = old["replication"].as_object_mut().unwrap().remove(list).unwrap();
            let fields =
                |rows: &Value| Vec::from_iter(rows[0].as_object().unwrap().keys().cloned());
            let now = &new["replication"][list];
            assert!(
                fields(now) == fields(&rows)
                    && (crate::sum(now, "share") - crate::sum(&rows, "share")).abs() < 1e-9
            );
        }
        // For the same reason it took a key's second replica for the node that takes over. The successors keep
        // their fields, and `review/successors.rs` tests their values against a real failure.
        let nodes =
            old.get_mut("nodes").and_then(Value::as_array_mut).filter(|_| file == "balance.json");
        for (index, node) in nodes.into_iter().flatten().enumerate() {
            let heirs = node.as_object_mut().unwrap().remove("heirs").unwrap();
            let fields = |heirs: &Value| {
                heirs[0].as_object().map(|heir| Vec::from_iter(heir.keys().cloned()))
            };
            assert_eq!(fields(&new["nodes"][index]["heirs"]), fields(&heirs));
        }
        assert_extends(&new, &old, file);
    }
}

#[test]
fn a_stored_counterexample_replays_on_a_program_of_protocol_1() {
    let dir = dir();
    let stored: Value = serde_json::from_str(&dir.read("prove.json")).unwrap();
    dir.write("faulty.py", dir.read("ring.py").replace("#{i}", "#{i + len(fields)}"));
    let mut command = dir.command("prove --format json --external");
    command.args(["python3 faulty.py", "--replay", stored["failure"]["history"].as_str().unwrap()]);
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert_extends(&serde_json::from_slice(&output.stdout).unwrap(), &stored, "prove.json");
}

#[test]
fn a_stored_scenario_plays() {
    let dir = dir();
    assert_has(&dir.ok("simulate scenario.toml --out charts"), &["Charts:"]);
    assert_has(&dir.read("charts/simulation.json"), &["ringlab-simulation"]);
}
