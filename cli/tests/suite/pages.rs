//! The pages of `balance`, `plan` and `simulate`, and the advice on them.

use crate::{Workdir, assert_has, names, number, root};

const SCENARIO: &str = "cache = 10\nkeys = 100\nrequests = 2000\nnodes = \"zones.csv\"\n[[run]]\n";

fn dir() -> Workdir {
    let rows = (0..40).map(|at| format!("db-{at},{}\n", ["a", "a", "b", "b", "c"][at % 5]));
    Workdir::new()
        .with("zones.csv", format!("name,zone\n{}", String::from_iter(rows)))
        .with("tier.toml", SCENARIO)
}

#[test]
fn no_page_replaces_one_of_another_kind() {
    let old = std::fs::read(root().join("corpora/formats/results-1.json")).unwrap();
    let dir = dir().with("results", old);
    let commands = [
        ("compare", "report results"),
        ("balance", "balance --nodes zones.csv"),
        ("plan", "plan --from zones.csv --remove db-0"),
        ("simulate", "simulate tier.toml"),
    ];
    for (first, command) in commands {
        dir.ok(&format!("{command} --out {first}"));
        let files = || ["index.html", "report.md"].map(|name| dir.read(&format!("{first}/{name}")));
        let kept = files();
        for (kind, command) in commands {
            let name = if kind == first { "index" } else { kind };
            assert_has(
                &dir.ok(&format!("{command} --out {first}")),
                &[&format!("{first}/{name}.html")],
            );
            assert!(files() == kept, "{kind} after {first}");
        }
    }
    assert_has(&dir.read("plan/compare.html"), &["href=\"compare.md\""]);
    ["index.html", "balance.html"].iter().for_each(|name| dir.write(name, "mine"));
    dir.refuses("balance --nodes zones.csv --out .", &["balance.html", "another folder"]);
    assert_eq!(dir.read("index.html"), "mine");
}

#[test]
fn a_page_has_the_notes_and_the_failed_checks_of_the_terminal() {
    let dir = dir().with("light", "name,weight\na,0.01\nb,0.01\nc,0.02");
    for command in
        ["balance --nodes light --max-peak 1", "plan --from light --remove c --max-moved 1%"]
    {
        let out = command.split(' ').next().unwrap();
        dir.run(&format!("{command} --out {out}"), 1);
        assert_has(
            &dir.read(&format!("{out}/index.html")),
            &["A check failed: ", "over --max-", "too few"],
        );
    }
}

#[test]
fn a_small_zone_is_named_in_place_of_advice_that_cannot_help() {
    let text = dir().ok("balance --nodes zones.csv --replicas 3");
    assert_has(&text, &["zone \"c\" have 20.0% of the weight and 33.3% of the copies"]);
    assert!(!text.contains("virtual nodes"), "{text}");
}

#[test]
fn advice_to_change_a_size_gives_the_keys_that_it_moves() {
    let dir = dir().with("many", names(200));
    for scheme in ["simd-ring", "rendezvous-table:slots=8192", "slot-table:slots=1024"] {
        let text = dir.ok(&format!("balance --nodes many --scheme {scheme}"));
        let after =
            |words: &str, end: char| text.rsplit(words).next().unwrap().split(end).next().unwrap();
        let plan = dir.json(&format!(
            "plan --from many --scheme {scheme} --to-scheme {}",
            after("--scheme ", ' ')
        ));
        let said: f64 = after("That change moves about ", '%').parse().unwrap();
        assert!((said - 100.0 * number(&plan["moved"])).abs() < 1.0, "{text}");
    }
}

#[test]
fn a_plan_has_each_nodes_totals_and_says_what_it_leaves_out() {
    let dir = dir();
    let text = dir.ok("plan --from zones.csv --scheme rendezvous-table --remove db-0 --out site");
    let moved = text.split("Moved: ").nth(1).unwrap().split(' ').next().unwrap();
    let row = text.lines().find(|line| line.starts_with("db-0 ")).unwrap();
    assert_eq!(row.split_whitespace().nth(1), Some(moved));
    assert_has(&text, &["the largest 30 of 39 flows", "the largest 30 of 40 nodes"]);
    assert_eq!(dir.read("site/report.md").matches("\n| db-0 | db-").count(), 39);
}

#[test]
fn a_scenario_reads_its_nodes_file_and_its_page_has_every_event() {
    let events = (1..=12).map(|at| format!("[[event]]\nat = {}\nfail = \"db-{at}\"\n", 100 * at));
    let dir = dir().with("tier.toml", SCENARIO.to_owned() + &String::from_iter(events));
    dir.ok("simulate tier.toml --out site");
    assert_has(&dir.read("site/index.html"), &["simulates 40 nodes", "<th>db-12 fails"]);
    dir.edit("tier.toml", "zones.csv", "n40.csv");
    dir.refuses("simulate edited", &["line 4", "cannot open n40.csv"]);
}
