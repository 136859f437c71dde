use serde_json::Value;

use crate::{Workdir, assert_has, number};

fn runs(dir: &Workdir, scenario: &str) -> Vec<Value> {
    dir.ok(&format!("simulate {scenario} --out out"));
    assert_has(
        &dir.read("out/index.html"),
        &["Hit rate", "Load on the origin", "The busiest node"],
    );
    let file: Value = serde_json::from_str(&dir.read("out/simulation.json")).unwrap();
    file["simulation"]["runs"].as_array().unwrap().clone()
}

#[test]
fn growth_moves_a_third_of_the_keys_on_a_ring_and_two_thirds_under_modulo() {
    let runs = runs(&Workdir::new(), "");
    let [ring, modulo] = [&runs[0], &runs[1]];
    // Four of twelve nodes at 160 points deviate from a third by 0.011.
    assert!(
        (number(&ring["moved"][0]) - 1.0 / 3.0).abs() < 0.04
            && (number(&modulo["moved"][0]) - 2.0 / 3.0).abs() < 0.01
    );
    let fall = |run: &Value| number(&run["hit_rate"][19]) - number(&run["hit_rate"][20]);
    assert!(fall(ring) > 0.1 && fall(modulo) > 1.5 * fall(ring));
}

#[test]
fn virtual_nodes_do_nothing_for_a_hot_key_and_policies_do() {
    let busiest: Vec<f64> =
        runs(&Workdir::new(), "hot-key").iter().map(|run| number(&run["busiest"][50])).collect();
    // Its node has 30% and a twelfth of the rest: 4.3 times its fair share.
    assert!(
        busiest[0] > 4.0 && busiest[1] > 4.0 && busiest[2] < 1.3 && busiest[3] < 2.0,
        "{busiest:?}"
    );
}

#[test]
fn only_copies_in_two_zones_ride_out_the_loss_of_one() {
    let falls: Vec<f64> = runs(&Workdir::new(), "zone-loss")
        .iter()
        .map(|run| number(&run["hit_rate"][19]) - number(&run["hit_rate"][20]))
        .collect();
    assert!(falls[0] < 0.02 && falls[1] > 0.03 && falls[2] > 2.0 * falls[1], "{falls:?}");
}

#[test]
fn a_trace_is_played_through_an_lru() {
    // With room for two: miss, miss, hit, miss (b goes), hit, miss; then the node fails, and is back cold.
    let events = "[[event]]\nat = 6\nfail = 'cache-1'\n[[event]]\nat = 7\nrecover = 'cache-1'";
    let dir = Workdir::new()
        .with("trace", "a\nb\na\nc\na\nb\nb\nb\nb\n")
        .with("s.toml", format!("nodes = 1\ncache = 2\ntrace = 'trace'\n[[run]]\n{events}"));
    assert_eq!(
        runs(&dir, "s.toml")[0]["hit_rate"],
        serde_json::json!([0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0])
    );
}

const SMALL: &str = "nodes = 4\ncache = 50\nkeys = 500\nrequests = 5000\n[[run]]\nscheme = 'jump'\n[[event]]\nat = 100\njoin = 1\n";

#[test]
fn a_seed_repeats_and_another_differs() {
    let dir = Workdir::new().with("a", SMALL).with("b", format!("seed = 1\n{SMALL}"));
    assert!(runs(&dir, "a") == runs(&dir, "a") && runs(&dir, "a") != runs(&dir, "b"));
}

#[test]
fn a_bad_scenario_gets_its_line_and_cause() {
    let dir = Workdir::new();
    for (old, new, causes) in [
        ("cache = 50", "cache = ", &["bad.toml", "line 2"][..]),
        ("cache = 50", "cache = 0", &["line 2", "cache is 0"]),
        ("keys", "kyes", &["line 3", "kyes"]),
        ("keys = 500", "", &["no traffic"]),
        ("keys = 500", "trace = 'absent'", &["absent"]),
        ("nodes = 4", "nodes = 99999", &["line 1", "limit"]),
        ("nodes = 4", "version = 2\nnodes = 4", &["version 2"]),
        ("'jump'", "'jupm'", &["line 6", "did you mean \"jump\""]),
        ("scheme = 'jump'", "policy = 'bonded'", &["line 6", "did you mean \"bounded\""]),
        ("scheme = 'jump'", "policy = 'bounded'\nfactor = 0.9", &["line 7", "factor is 0.9"]),
        ("scheme = 'jump'", "factor = 2.0", &["line 5", "takes no factor"]),
        ("at = 100", "at = 5000", &["line 9", "past the last"]),
        ("join = 1", "jion = 1", &["line 9", "did you mean \"join\""]),
        ("join = 1", "fail = 'cache-9'", &["line 9", "cache-9"]),
        ("join = 1", "leave = 'cache-2'", &["line 9", "only its last node"]),
        ("join = 1", "viral = 30", &["line 9", "fraction"]),
    ] {
        dir.write("bad.toml", SMALL.replace(old, new));
        dir.refuses("simulate bad.toml", causes);
    }
    dir.refuses("simulate hot-keys", &["did you mean \"hot-key\""]);
}
