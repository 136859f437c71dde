//! `compare` and `report`.

use serde_json::Value;

use crate::{Workdir, assert_has, number, root, schemes};

/// A results file of format 1, which is never written again: each release must open it as it is.
fn stored() -> String {
    std::fs::read_to_string(root().join("corpora/formats/results-1.json")).unwrap()
}

#[test]
fn compare_races_the_users_nodes_and_its_page_is_a_function_of_its_results() {
    let dir = Workdir::new().with("uneven", "name,weight\na,1\nb,2\nc,1");
    let (text, progress) = dir.run(
        "compare --nodes uneven --keys keys.txt --need weights,minimal-movement --out first",
        0,
    );
    assert_has(
        &text,
        &[
            "Recommendation: ",
            "every need at 3 nodes",
            "jump lacks weights",
            "maglev lacks minimal movement",
            "nginx",
        ],
    );
    assert!(!progress.contains('%'));
    assert_has(&dir.read("first/results.json"), &schemes().collect::<Vec<_>>());
    dir.ok("report first/results.json --out second");
    assert!(dir.read("first/index.html") == dir.read("second/index.html"));
    assert_has(&dir.read("second/report.md"), &["**Use ", "| Implementation |"]);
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
        let dir = Workdir::new().with("results", results.to_string());
        dir.ok("report results --out out");
        dir.read("out/report.md")
    };
    let rings = ["simd-ring", "sorted-ring", "btree-ring"];
    assert_has(&recommend(&[]), &["**Use simd-ring"]);
    assert_has(&recommend(&rings), &["**Use rendezvous"]);
    assert_has(
        &recommend(&[&rings[..], &["rendezvous"]].concat()),
        &["**Use simd-ring", "It overloads its fullest node by 220%"],
    );
}

#[test]
fn schemes_are_tuned_to_the_peak_on_the_users_own_weights_and_in_several_processes() {
    let disks: String = (0..12).map(|disk| format!("disk-{disk},0.0{}\n", 1 + disk % 3)).collect();
    let dir = Workdir::new().with("disks", format!("name,weight\n{disks}"));
    let text =
        dir.ok("compare --nodes disks --max-peak 1.07 --grow-to 12 --need weights,agreement,replicas --out out");
    let results: Value = serde_json::from_str(&dir.read("out/results.json")).unwrap();
    assert!(number(&results["conditions"]["passes"]) >= 5.0);
    let size = &results["sizes"][0];
    let tunings = size["tunings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|at| at["peak"] == 1.07 && at["growth"].as_f64().unwrap_or(1.0) == 1.0);
    let tuned: Vec<&str> = tunings.map(|at| at["tuned"].as_str().unwrap()).collect();
    assert_has(
        &tuned.join(" "),
        &["simd-ring:vnodes=", "rendezvous-table:slots=", "slot-table:slots="],
    );
    for scheme in tuned {
        dir.ok(&format!("balance --nodes disks --scheme {scheme} --max-peak 1.07"));
        assert!(size["cells"][scheme]["times"]["lookup"].is_array(), "{scheme}");
    }
    dir.run("balance --nodes disks --scheme simd-ring --max-peak 1.07", 1);
    assert_has(&text, &["fit at 12 nodes", "no node with over 1.07 times its fair share"]);
    assert_has(
        &dir.read("out/index.html"),
        &["<span>7%</span>", "with_options(&amp;nodes, options)"],
    );
    for peak in ["0.9", "5%", "inf"] {
        dir.refuses(&format!("compare --max-peak {peak}"), &["--max-peak", "1.05"]);
    }
}

#[test]
fn an_older_run_is_drawn_without_its_luck_and_its_noise() {
    let mut results: Value = serde_json::from_str(&stored()).unwrap();
    results["question"]["nodes"] = 10_000.into();
    let dir = Workdir::new().with("results", results.to_string());
    dir.ok("report results --out out");
    let page = dir.read("out/report.md");
    let row = |name: &str| {
        let ranking = page.split("Every implementation at").nth(1).unwrap();
        ranking.lines().find(|line| line.starts_with(&format!("| {name} |"))).unwrap()
    };
    assert!(row("hrw-hash").matches("unknown").count() == 2, "{}", row("hrw-hash"));
    assert!(["jump", "multi-probe"].iter().all(|name| row(name).contains("| 1.00× |")));
    assert!(!page.contains("runner-up is sorted-ring") && !page.contains("goal"));
}

#[test]
fn a_damaged_or_newer_results_file_is_refused_and_the_old_page_is_kept() {
    let (dir, good) = (Workdir::new().with("good", stored()), stored());
    dir.ok("report good --out out");
    let page = dir.read("out/index.html");
    for (bad, cause) in [
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replacen("\"version\":1", "\"version\":99", 1), "newer ringlab"),
        (good.replacen("\"sizes\"", "\"size\"", 1), "sizes"),
        ("{}".to_owned(), "not a ringlab-results file"),
    ] {
        dir.write("bad", bad);
        dir.refuses("report bad --out out", &["bad", cause]);
    }
    assert!(dir.read("out/index.html") == page);
}

#[test]
fn the_published_page_is_drawn_from_the_published_results() {
    let dir = Workdir::new();
    let mut report = dir.command("report --out out");
    assert!(report.arg(root().join("reports/results.json")).output().unwrap().status.success());
    let published = std::fs::read_to_string(root().join("reports/index.html")).unwrap();
    assert!(
        dir.read("out/index.html") == published,
        "run: cargo run -- report reports/results.json --out reports"
    );
    assert!(published.len() < 500_000);
    let text = dir.read("out/report.md");
    assert_has(&text, &["**Use rendezvous-table:slots=", "runner-up is simd-ring:vnodes="]);
    assert_has(&text, &["## Head to head", "## Servers' workloads"]);
}

#[test]
fn a_larger_cluster_gets_a_larger_table() {
    let published = std::fs::read(root().join("reports/results.json")).unwrap();
    let mut results: Value = serde_json::from_slice(&published).unwrap();
    (results["question"]["nodes"], results["question"]["max_peak"]) = (10_000.into(), 1.25.into());
    let dir = Workdir::new().with("results", results.to_string());
    dir.ok("report results --out out");
    assert_has(
        &dir.read("out/report.md"),
        &["**Use rendezvous-table:slots=16777216", "never resizes"],
    );
}

#[test]
fn a_workload_that_changes_the_winner_is_said_beside_the_answer() {
    let published = std::fs::read(root().join("reports/results.json")).unwrap();
    let page = |time: f64| {
        let mut results: Value = serde_json::from_slice(&published).unwrap();
        for (name, cell) in results["sizes"][1]["cells"].as_object_mut().unwrap() {
            if let Some(times) = cell.pointer_mut("/workloads/long-keys") {
                *times = vec![if name == "rendezvous" { time } else { 50.0 }; 9].into();
            }
        }
        let dir = Workdir::new().with("results", results.to_string());
        dir.ok("report results --out out");
        dir.read("out/report.md")
    };
    assert_has(&page(20.0), &["- With 200-byte keys: 50 ns, against 20 ns for rendezvous."]);
    assert!(!page(49.0).contains("- With 200-byte keys"));
}

#[test]
fn a_folder_keeps_another_runs_results_and_the_page_links_only_to_what_is_there() {
    let published = std::fs::read_to_string(root().join("reports/results.json")).unwrap();
    let dir = Workdir::new().with("old", stored()).with("new", &published);
    dir.ok("report old --out out");
    let kept = dir.read("out/results.json");
    dir.ok("report new --out out");
    let page = dir.read("out/index.html");
    let links: Vec<&str> =
        page.split("<a href=\"").skip(1).map(|rest| rest.split('"').next().unwrap()).collect();
    // The scorecard was not beside `new`.
    assert_eq!(links[1..], ["instructions.csv", "report.md"]);
    assert!(
        dir.read("out/results.json") == kept && dir.read(&format!("out/{}", links[0])) == published
    );
}

#[test]
fn a_count_of_zero_is_not_shown() {
    let mut results: Value = serde_json::from_str(&stored()).unwrap();
    for size in results["sizes"].as_array_mut().unwrap() {
        for cell in size["cells"].as_object_mut().unwrap().values_mut() {
            cell["counts"] = serde_json::json!({"lookup": {"instructions": 0, "misses": 0}});
        }
    }
    let dir = Workdir::new().with("results", results.to_string());
    dir.ok("report results --out out");
    assert!(
        !dir.read("out/report.md").contains("Instructions |")
            && !dir.read("out/index.html").contains("instructions.csv")
    );
}

#[test]
fn absurd_figures_still_give_a_page() {
    let mut results: Value = serde_json::from_str(&stored()).unwrap();
    results["vnodes"][0]["spread"]["deviation"] = 1e308.into();
    results["vnodes"][1]["spread"]["deviation"] = 5e-324.into();
    let dir = Workdir::new().with("absurd", results.to_string());
    dir.ok("report absurd --out out");
    assert_has(&dir.read("out/index.html"), &["balance against its points"]);
}
