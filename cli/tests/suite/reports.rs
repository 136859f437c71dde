//! `compare` and `report`.

use serde_json::Value;

use crate::{Desk, assert_has, root, schemes};

/// A results file of format 1, which is never written again: each release must open it as it is.
fn stored() -> String {
    std::fs::read_to_string(root().join("corpora/formats/results-1.json")).unwrap()
}

#[test]
fn compare_races_the_users_nodes_and_its_page_is_a_function_of_its_results() {
    let desk = Desk::new().with("uneven", "name,weight\na,1\nb,2\nc,1");
    let (text, progress) = desk.run(
        "compare --nodes uneven --keys keys.txt --need weights,minimal-movement --out first",
        0,
    );
    assert_has(
        &text,
        &[
            "Recommendation: ",
            "meets every need",
            "jump lacks weights",
            "maglev lacks minimal-movement",
            "nginx",
        ],
    );
    assert!(!progress.contains('%'));
    assert_has(&desk.read("first/results.json"), &schemes().collect::<Vec<_>>());
    desk.ok("report first/results.json --out second");
    assert!(desk.read("first/index.html") == desk.read("second/index.html"));
    assert_has(&desk.read("second/report.md"), &["**Use ", "| Scheme |"]);
}

#[test]
fn no_speed_makes_up_for_an_overloaded_node_unless_all_have_one() {
    let recommend = |overloaded: &[&str]| {
        let mut results: Value = serde_json::from_str(&stored()).unwrap();
        for size in results["sizes"].as_array_mut().unwrap() {
            for name in overloaded {
                if let Some(peak) = size.pointer_mut(&format!("/cells/{name}/spread/peak")) {
                    *peak = 3.2.into();
                }
            }
        }
        let desk = Desk::new().with("results", results.to_string());
        desk.ok("report results --out out");
        desk.read("out/report.md")
    };
    let rings = ["simd-ring", "sorted-ring", "btree-ring"];
    assert_has(&recommend(&[]), &["**Use simd-ring"]);
    assert_has(&recommend(&rings), &["**Use rendezvous"]);
    assert_has(
        &recommend(&[&rings[..], &["rendezvous"]].concat()),
        &["**Use simd-ring", "node 3.20× its due"],
    );
}

#[test]
fn a_comparison_marks_what_changed_and_not_a_slower_machine() {
    let (desk, mut results) =
        (Desk::new().with("old", stored()), serde_json::from_str::<Value>(&stored()).unwrap());
    assert_has(&desk.run("report old --baseline old", 0).0, &[": 0 of "]);
    for (name, cell) in results["sizes"][0]["cells"].as_object_mut().unwrap() {
        for (op, times) in cell["times"].as_object_mut().unwrap() {
            let factor =
                if (name.as_str(), op.as_str()) == ("maglev", "lookup") { 8.0 } else { 2.0 };
            times
                .as_array_mut()
                .unwrap()
                .iter_mut()
                .for_each(|time| *time = (time.as_f64().unwrap() * factor).into());
        }
    }
    results["machine"]["processor"] = "Abacus".into();
    desk.write("new", results.to_string());
    let (changes, warning) = desk.run("report new --baseline old --out out", 0);
    assert_has(&changes, &[": 1 of ", "maglev", "worse: 4.00×"]);
    assert_has(&warning, &["differ", "Abacus"]);
    assert_has(&desk.read("out/report.md"), &["**Warning.**", "worse: 4.00×"]);
}

#[test]
fn a_damaged_or_newer_results_file_is_refused_and_the_old_page_is_kept() {
    let (desk, good) = (Desk::new().with("good", stored()), stored());
    desk.ok("report good --out out");
    let page = desk.read("out/index.html");
    for (bad, cause) in [
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replacen("\"version\":1", "\"version\":99", 1), "newer ringlab"),
        (good.replacen("\"sizes\"", "\"size\"", 1), "sizes"),
        ("{}".to_owned(), "not a ringlab-results file"),
    ] {
        desk.write("bad", bad);
        desk.refuses("report bad --out out", &["bad", cause]);
    }
    assert!(desk.read("out/index.html") == page);
}

#[test]
fn the_published_page_is_drawn_from_the_published_results() {
    let desk =
        Desk::new().with("results", std::fs::read(root().join("reports/results.json")).unwrap());
    desk.ok("report results --out out");
    let published = std::fs::read_to_string(root().join("reports/index.html")).unwrap();
    assert!(
        desk.read("out/index.html") == published,
        "run: cargo run -- report reports/results.json --out reports"
    );
    assert!(published.len() < 2_000_000);
    let text = desk.read("out/report.md");
    assert!(
        text.contains("**Use rendezvous-table.") && !text.contains("Runner-up: rendezvous-table")
    );
}

#[test]
fn an_outgrown_table_gives_way_to_a_larger_one() {
    let published = std::fs::read(root().join("reports/results.json")).unwrap();
    let mut results: Value = serde_json::from_slice(&published).unwrap();
    results["question"]["nodes"] = 10_000.into();
    let desk = Desk::new().with("results", results.to_string());
    desk.ok("report results --out out");
    let page = desk.read("out/report.md");
    assert_has(&page, &["**Use rendezvous-table:slots=4194304"]);
}

#[test]
fn absurd_figures_still_give_a_page() {
    let mut results: Value = serde_json::from_str(&stored()).unwrap();
    results["vnodes"][0]["spread"]["deviation"] = 1e308.into();
    results["vnodes"][1]["spread"]["deviation"] = 5e-324.into();
    let desk = Desk::new().with("absurd", results.to_string());
    desk.ok("report absurd --out out");
    assert_has(&desk.read("out/index.html"), &["balance against its points"]);
}
