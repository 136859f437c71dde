//! `report --baseline`: what is marked, what is not, and what cannot be said.

use ringlab_harness::baseline;
use ringlab_harness::laws::Law;
use ringlab_harness::results::{Cell, Metric, Need, Op, Profile, Race, Results};
use serde_json::{Value, json};

use crate::published::published;
use crate::{Workdir, assert_has, root};

fn read(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(root().join(path)).unwrap()).unwrap()
}

/// Two runs of one binary, back to back, on a machine whose state changed for seconds at a time.
fn reruns() -> [Value; 2] {
    ["first", "second"].map(|run| read(&format!("corpora/reruns/{run}.json")))
}

/// A run whose noise probe was quiet throughout.
fn probed() -> Value {
    let [mut results, _] = reruns();
    results["conditions"] = json!({"passes": 9, "clock": 1.6, "crowding": 0.65, "disturbed": 0.0});
    results
}

/// The cells at 100 nodes.
fn cells(results: &mut Value) -> &mut serde_json::Map<String, Value> {
    results["sizes"][1]["cells"].as_object_mut().unwrap()
}

fn slowed(results: &Value, factor: impl Fn(&str, &str) -> f64) -> Value {
    let mut results = results.clone();
    for (name, cell) in cells(&mut results) {
        for (op, times) in cell["times"].as_object_mut().unwrap() {
            for time in times.as_array_mut().unwrap() {
                *time = (time.as_f64().unwrap() * factor(name, op)).into();
            }
        }
    }
    results
}

fn lookups_of(names: &'static [&str], factor: f64) -> impl Fn(&str, &str) -> f64 {
    move |name, op| if names.contains(&name) && op == "lookup" { factor } else { 1.0 }
}

/// What is printed, the figures that are marked and those that are compared.
fn compare(new: &Value, old: &Value) -> (String, usize, usize) {
    let dir = Workdir::new().with("new", new.to_string()).with("old", old.to_string());
    let text = dir.ok("report new --baseline old");
    let counts = text.split(" figures changed").next().unwrap().rsplit(": ").next().unwrap();
    let (marked, all) = counts.split_once(" of ").unwrap();
    let [marked, all] = [marked, all].map(|count| count.replace(',', "").parse().unwrap());
    dir.run("report new --baseline old --fail-if-worse", text.contains("worse: ").into());
    (text, marked, all)
}

#[test]
fn a_rerun_on_a_restless_machine_marks_under_one_figure_in_a_hundred_and_says_why() {
    let [first, second] = reruns();
    for (text, marked, all) in [compare(&second, &first), compare(&first, &second)] {
        assert!(all > 700 && 100 * marked <= all, "{text}");
        assert_has(&text, &["times cannot be compared"]);
    }
}

#[test]
fn a_lookup_that_is_half_as_slow_again_is_marked_even_there() {
    let [first, second] = reruns();
    for names in [&["simd-ring"][..], &["jump"], &["simd-ring", "nginx", "haproxy"]] {
        let (text, ..) = compare(&slowed(&second, lookups_of(names, 1.5)), &first);
        for name in names {
            let is_marked = |line: &str| line.starts_with(name) && line.contains("worse: 1.");
            assert!(text.lines().any(is_marked), "{name} in\n{text}");
        }
    }
}

#[test]
fn a_slower_machine_is_not_marked_and_a_mark_shows_the_time_that_was_expected() {
    let [mut old, _] = reruns();
    cells(&mut old)["maglev"]["times"]["lookup"] = json!(vec![5.0; 9]);
    let new = slowed(&slowed(&old, |_, _| 2.0), lookups_of(&["maglev"], 4.0));
    let (text, marked, _) = compare(&new, &old);
    let row = text.lines().find(|line| line.starts_with("maglev")).unwrap();
    let row = row.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(marked == 1 && row.ends_with("5.0 ns 10 ns 40 ns worse: 4.0×"), "{text}");
}

#[test]
fn times_from_two_processors_are_not_compared_and_only_counts_can_pass_the_check() {
    let [mut old, _] = reruns();
    let mut new = slowed(&old, lookups_of(&["maglev"], 4.0));
    new["machine"]["processor"] = "Abacus".into();
    let report = |old: &Value, new: &Value, status: i32| {
        let dir = Workdir::new().with("old", old.to_string()).with("new", new.to_string());
        let (changes, errors) = dir.run("report new --baseline old --fail-if-worse", status);
        changes + &errors
    };
    assert_has(
        &report(&old, &new, 1),
        &[": 0 of ", "processors differ", "Abacus", "speed was not checked"],
    );
    for (count, status, words) in
        [(40.0, 0, ": 0 of "), (50.0, 1, "worse: 1.25×"), (0.0, 1, "speed was not checked")]
    {
        for (run, count) in [(&mut old, 40.0), (&mut new, count)] {
            cells(run)["maglev"]["counts"] =
                json!({"lookup": {"instructions": count, "misses": 0}});
        }
        assert_has(&report(&old, &new, status), &[words]);
    }
}

#[test]
fn the_noise_probe_tells_a_slower_hash_from_a_busier_machine() {
    let old = probed();
    let mut new = slowed(&old, |_, op| if op == "lookup" { 1.6 } else { 1.0 });
    assert!(compare(&new, &old).1 >= 18);

    let mut crowded = new.clone();
    crowded["conditions"]["crowding"] = 0.95.into();
    assert_eq!(compare(&crowded, &old).1, 0);
    cells(&mut new).values_mut().for_each(|cell| cell["disturbed"] = json!(["lookup"]));
    assert_eq!(compare(&new, &old).1, 0);
}

#[test]
fn instructions_confirm_a_small_change_and_acquit_a_middling_one() {
    let marks = |factor: f64, instructions: Option<f64>| {
        let mut old = probed();
        cells(&mut old)["maglev"]["times"]["lookup"] = json!(vec![5.0; 9]);
        let mut new = slowed(&old, lookups_of(&["maglev"], factor));
        for (run, count) in
            [&mut old, &mut new].into_iter().zip([instructions.map(|_| 40.0), instructions])
        {
            if let Some(count) = count {
                cells(run)["maglev"]["counts"] =
                    json!({"lookup": {"instructions": count, "misses": 0}});
            }
        }
        let (text, ..) = compare(&new, &old);
        text.lines().any(|line| line.contains("worse: ") && line.contains(" ns"))
    };
    assert_eq!([marks(1.15, None), marks(1.15, Some(46.0))], [false, true]);
    assert_eq!([marks(1.3, None), marks(1.3, Some(40.0))], [true, false]);
    assert!(marks(1.5, Some(40.0)));
}

#[test]
fn a_check_that_could_compare_nothing_fails() {
    let [old, mut new] = reruns();
    new["sizes"] = json!([new["sizes"][0]]);
    (new["sizes"][0]["nodes"], new["question"]["nodes"]) = (7.into(), 7.into());
    let dir = Workdir::new().with("old", old.to_string()).with("new", new.to_string());
    assert_has(&dir.run("report new --baseline old --fail-if-worse", 1).1, &["in common"]);
    dir.refuses("report new --fail-if-worse", &["--baseline"]);
}

fn cell<'a>(results: &'a mut Results, name: &str) -> &'a mut Cell {
    results.sizes[1].cells.get_mut(name).unwrap()
}

fn profile<'a>(results: &'a mut Results, name: &str) -> &'a mut Profile {
    results.schemes.iter_mut().find(|profile| profile.name == name).unwrap()
}

/// Makes one figure of a cell worse. The match has no wildcard, so a new kind of figure must be added here.
fn worsen(cell: &mut Cell, metric: Metric) {
    let (spread, join) = (cell.spread.as_mut().unwrap(), cell.join.as_mut().unwrap());
    let double = |times: &mut Vec<f64>| times.iter_mut().for_each(|time| *time *= 2.0);
    match metric {
        Metric::JoinAndLeave => unreachable!("its two parts are compared"),
        Metric::Time(Race::Op(op)) => double(cell.times.get_mut(&op).unwrap()),
        Metric::Time(Race::Workload(workload)) => {
            double(cell.workloads.get_mut(&workload).unwrap())
        }
        Metric::Slowest(op) => *cell.slowest.get_mut(&op).unwrap() *= 2.0,
        Metric::Instructions(op) => cell.counts.get_mut(&op).unwrap().instructions *= 1.03,
        Metric::Bytes => cell.bytes += cell.bytes / 30,
        Metric::Fullest => spread.peak += 0.02,
        Metric::Emptiest => spread.minimum -= 0.02,
        Metric::WorstFullest => spread.worst.as_mut().unwrap().peak += 0.02,
        Metric::WorstEmptiest => spread.worst.as_mut().unwrap().minimum -= 0.02,
        Metric::Deviation => spread.deviation *= 1.03,
        Metric::Moved | Metric::Needless(Op::Add) => join.needless += 0.001,
        Metric::Needless(_) => cell.leave.as_mut().unwrap().needless += 0.001,
        Metric::WorstMoved => join.worst.as_mut().unwrap().needless += 0.03,
        Metric::ChangedNode => join.moved *= 1.5,
        Metric::WorstChangedNode => join.worst.as_mut().unwrap().luck[1] += 0.5,
    }
}

#[test]
fn every_figure_that_a_page_can_show_fails_the_check_by_name() {
    let mut old = published();
    // Only the full run has two threads.
    cell(&mut old, "simd-ring").times.insert(Op::TwoThreads, vec![2.5; 9]);
    assert_eq!(baseline::failure(&old, &old, false), None);
    for metric in Metric::all() {
        let mut new = old.clone();
        worsen(cell(&mut new, "simd-ring"), metric);
        let failure = baseline::failure(&new, &old, false).unwrap_or_default();
        assert_has(&failure, &[&format!("{:?} of simd-ring at 100 nodes", metric.label())]);
    }
}

#[test]
fn a_loss_of_any_other_kind_fails_by_name_and_only_what_is_missing_can_be_excused() {
    fn remove_maglev(results: &mut Results) {
        results.schemes.retain(|profile| profile.name != "maglev");
        results.sizes.iter_mut().for_each(|size| _ = size.cells.remove("maglev"));
    }
    type Edit = fn(&mut Results);
    #[rustfmt::skip]
    let edits: [(Edit, &str, bool); 15] = [
        (|run| cell(run, "jump").spread.as_mut().unwrap().deviation = 0.5, "\"Deviation\" of jump", false),
        (|run| cell(run, "jumpback").join.as_mut().unwrap().needless = 0.4, "\"Keys moved\" of jumpback", false),
        (|run| profile(run, "jump").laws.get_mut(&Law::Balance).unwrap().held = Some(false), "jump now violates the law of balance", false),
        (|run| profile(run, "maglev").further_laws.get_mut(&Law::Weights).unwrap().held = Some(false), "maglev now violates the law of weights", false),
        (|run| profile(run, "jump").laws.get_mut(&Law::Balance).unwrap().held = None, "jump is no longer tested for", false),
        (|run| profile(run, "jump").laws.get_mut(&Law::Balance).unwrap().declared = false, "jump no longer offers", false),
        (|run| _ = profile(run, "maglev").meets.remove(&Need::Weights), "maglev now lacks weights", false),
        (|run| run.hashes[0].times.iter_mut().for_each(|time| *time *= 2.0), "\"Lookup\" of the hash xxh3", false),
        (|run| run.vnodes[2].spread.deviation *= 1.1, "\"Deviation\" of a ring of 10 points", false),
        (|run| run.simulations[0].runs[0].busiest.iter_mut().for_each(|load| *load *= 1.1), "\"Busiest node\" of", false),
        (|run| run.sizes[1].cells.values_mut().flat_map(|cell| cell.criterion.values_mut()).for_each(|time| *time *= 2.0), "fails its cross-check", false),
        (remove_maglev, "lacks maglev", true),
        (|run| _ = run.sizes.pop(), "lacks the cluster of 10,000 nodes", true),
        (|run| cell(run, "jump").counts.clear(), "lacks \"Instructions\" of jump at 100 nodes", true),
        (|run| _ = run.simulations.pop(), "lacks the simulation", true),
    ];
    let mut old = published();
    // With criterion in full agreement, the cross-check passes however many cases are removed.
    for cell in old.sizes.iter_mut().flat_map(|size| size.cells.values_mut()) {
        cell.criterion =
            cell.criterion.keys().map(|&op| (op, cell.time(op).unwrap().middle)).collect();
    }
    let dir = Workdir::new().with("old", old.to_json().unwrap());
    for (edit, words, is_missing) in edits {
        let mut new = old.clone();
        edit(&mut new);
        assert_has(&baseline::failure(&new, &old, false).unwrap_or_default(), &[words]);
        assert_eq!(baseline::failure(&new, &old, true).is_none(), is_missing, "{words}");
    }
    let mut new = old.clone();
    remove_maglev(&mut new);
    dir.write("new", new.to_json().unwrap());
    let (changes, failure) = dir.run("report new --baseline old --fail-if-worse", 1);
    assert_has(&changes, &["lacks maglev"]);
    assert_has(&failure, &["lacks maglev", "--narrowed"]);
    dir.ok("report new --baseline old --fail-if-worse --narrowed");
}

#[test]
fn times_that_were_taken_by_an_earlier_method_are_left_out() {
    let old =
        Results::from_json(&read("corpora/formats/0f3baa1/results.json").to_string()).unwrap();
    let compared = baseline::compare(&published(), &old);
    assert!(compared.iter().all(|figure| !matches!(figure.metric, Metric::Time(_))));
    assert!(compared.iter().any(|figure| figure.metric == Metric::Instructions(Op::Lookup)));
}
