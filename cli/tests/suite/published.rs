//! The run in `reports/` is one that a reader can rely on, and a run that is not says so.

use std::collections::BTreeSet;

use ringlab_harness::results::{CORE, CrossCheck, Metric, Op, Race, Results, Workload};
use ringlab_harness::{recommend, report};

use crate::{Workdir, assert_has, root};

pub fn published() -> Results {
    Results::from_json(&std::fs::read_to_string(root().join("reports/results.json")).unwrap())
        .unwrap()
}

/// The report in Markdown, and what the command said on standard error.
fn drawn(results: &Results) -> (String, String) {
    let dir = Workdir::new().with("results", results.to_json().unwrap());
    let notes = dir.notes("report results --out out");
    (dir.read("out/report.md"), notes)
}

#[test]
fn it_passes_its_cross_check_and_comes_from_a_commit() {
    let results = published();
    let CrossCheck { cases: [near, all], core_lookups } = CrossCheck::of(&results).unwrap();
    assert!(all >= 100 && 10 * near >= 9 * all, "criterion confirms {near} of {all} cases");
    assert!(core_lookups[0] >= 18 && core_lookups[1] == 20, "{core_lookups:?}");
    assert!(
        results.machine.optimised && !results.machine.commit.as_ref().unwrap().contains("edits")
    );
    assert_eq!(drawn(&results).1, "");
}

#[test]
fn whatever_it_can_recommend_has_nine_quiet_rounds_and_an_instruction_count() {
    let results = published();
    let mut rows = BTreeSet::from_iter(
        [10, 100, 1000, 10_000]
            .into_iter()
            .flat_map(|nodes| CORE.map(|name| (nodes, name.to_owned()))),
    );
    for question in report::questions(&results) {
        let (answer, size) =
            (recommend::answer(&results, &question), results.at(question.nodes).unwrap());
        if let Some(name) = &answer.scheme {
            let count = Metric::Instructions(Op::Lookup).of(size, results.profile(name).unwrap());
            assert!(count.is_some(), "{name} has no count at {} nodes", size.nodes);
        }
        let runner_up =
            answer.reasons.iter().find_map(|reason| reason.strip_prefix("The runner-up is "));
        let runner_up = runner_up.map(|rest| rest.split(' ').next().unwrap().to_owned());
        rows.extend(answer.scheme.into_iter().chain(runner_up).map(|name| (size.nodes, name)));
    }
    assert!(rows.len() > 60);
    for (nodes, name) in rows {
        let cell = &results.at(nodes).unwrap().cells[&name];
        let of_ops = [Op::Lookup, Op::Add, Op::Remove].map(|op| (Race::Op(op), &cell.times[&op]));
        let of_zones = cell.workloads.get(&Workload::ZoneReplicas);
        let of_zones = of_zones.map(|times| (Workload::ZoneReplicas.into(), times));
        for (race, times) in of_ops.into_iter().chain(of_zones) {
            let rounds = times.len();
            assert!(
                rounds >= 9 && !cell.disturbed.contains(&race),
                "{race:?} of {name} at {nodes} nodes has {rounds} rounds"
            );
        }
    }
}

#[test]
fn a_run_that_fails_its_cross_check_says_so_first() {
    let mut results = published();
    for size in &mut results.sizes[..3] {
        *size.cells.get_mut("maglev").unwrap().criterion.get_mut(&Op::Lookup).unwrap() *= 2.0;
    }
    let (page, notes) = drawn(&results);
    assert_has(
        page.split("**Use ").next().unwrap(),
        &["fails its cross-check", "of the 20 lookups"],
    );
    assert_has(&notes, &["fails its cross-check"]);
}

#[test]
fn criterions_plot_leaves_out_a_point_that_would_rank_a_pair_the_other_way() {
    let mut results = published();
    let cell = results.sizes[1].cells.get_mut("sorted-ring").unwrap();
    cell.criterion.insert(Op::Lookup, 1000.0);
    let is_left_out = |results: &Results| {
        let (page, start) = (drawn(results).0, "- **Lookup.** Left out");
        page.lines()
            .any(|line| line.starts_with(start) && line.contains("sorted-ring at 100 nodes"))
    };
    assert!(is_left_out(&results) && !is_left_out(&published()));
}
