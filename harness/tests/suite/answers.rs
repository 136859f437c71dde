//! The recommendation in every state of the report's form, for this release's results and each earlier one's.

use std::collections::BTreeSet;

use ringlab_harness::recommend::{self, Answer};
use ringlab_harness::results::{
    Family, Metric, Need, Op, Priority, Question, Results, Size, Workload,
};

fn read(path: &str) -> Results {
    let text = std::fs::read_to_string(format!("{}/../{path}", env!("CARGO_MANIFEST_DIR")));
    Results::from_json(&text.unwrap()).unwrap()
}

fn questions(results: &Results, size: &Size) -> Vec<Question> {
    let mut all = Vec::new();
    for limit in size.limits().into_iter().map(Some).chain([None]) {
        let mut question = Question::default();
        (question.nodes, question.max_peak) = (size.nodes, limit.map(|limit| limit.peak));
        question.growth = limit.map_or(1.0, |limit| limit.growth);
        for (bits, priority) in (0..32).flat_map(|bits| Priority::ALL.map(|by| (bits, by))) {
            question.needs =
                (0..5).filter(|bit| bits >> bit & 1 == 1).map(|bit| Need::ALL[bit]).collect();
            question.priority = priority;
            all.push(question.clone());
        }
        for system in results.implementations().filter(|at| at.family == Family::System) {
            question.system = Some(system.name.clone());
            all.push(question.clone());
        }
    }
    all
}

fn check(results: &Results, size: &Size, question: &Question, answer: &Answer) {
    let judged: Vec<&String> =
        answer.fits.iter().chain(answer.excluded.iter().map(|at| &at.0)).collect();
    assert_eq!(judged.len(), BTreeSet::from_iter(&judged).len(), "one was judged twice");
    assert!(results.implementations().all(|at| judged.contains(&&at.name)), "one was not judged");
    assert_eq!(answer.scheme.as_ref(), answer.fits.first());
    let fits: Vec<_> = answer.fits.iter().map(|name| results.profile(name).unwrap()).collect();
    if let Some(system) = &question.system {
        return assert!(answer.fits.iter().all(|name| name == system));
    }
    for fit in &fits {
        assert!(
            question.needs.is_subset(&fit.meets) && fit.broken_laws().count() == 0,
            "{}",
            fit.name
        );
        let over = Metric::Fullest.of(size, fit).map_or(0.0, |over| over.middle);
        let is_exact = size.cells[&fit.name].spread.is_some_and(|spread| spread.samples.is_none());
        assert!(
            !is_exact || question.max_peak.is_none_or(|peak| 1.0 + over <= peak),
            "{}: {over}",
            fit.name
        );
    }
    let Some(winner) = fits.first() else { return };
    let workloads = Workload::ALL.map(|workload| Metric::Time(workload.into()));
    let runner_up = answer.reasons.iter().filter(|reason| reason.starts_with("The runner-up "));
    assert_eq!(runner_up.count(), 1);
    for by in Metric::COMPARED.into_iter().chain(workloads).chain([Metric::JoinAndLeave]) {
        let loses =
            by.of(size, winner).is_some() && fits.iter().any(|at| by.beats(size, at, winner));
        let told = answer.losses.iter().any(|loss| loss.starts_with(&format!("{}: ", by.label())));
        assert!(told == loses || by == Metric::JoinAndLeave, "{by:?}");
        let is_priority = match question.priority {
            Priority::Speed => {
                by == Metric::time(Op::Lookup) && !question.needs.contains(&Need::Replicas)
            }
            Priority::Memory => by == Metric::Bytes,
            Priority::Balance => by == Metric::Deviation,
            _ => by == Metric::JoinAndLeave,
        };
        let least =
            fits.iter().min_by(|a, b| by.cost(size, a).total_cmp(&by.cost(size, b))).unwrap();
        assert!(!is_priority || by.ties(size, winner, least), "{by:?}");
    }
}

#[test]
fn every_implementation_fits_or_says_why_not_and_every_loss_is_told() {
    for path in [
        "reports/results.json",
        "corpora/formats/d5cb262/results.json",
        "corpora/formats/results-1.json",
    ] {
        let (results, mut winners) = (read(path), BTreeSet::new());
        for size in results.askable_sizes() {
            for question in questions(&results, size) {
                let answer = recommend::answer(&results, &question);
                let checked =
                    std::panic::catch_unwind(|| check(&results, size, &question, &answer));
                assert!(checked.is_ok(), "{path}: {question:?}");
                winners.extend(answer.scheme);
            }
        }
        assert!(winners.len() > 10, "{path}: {winners:?}");
    }
}

#[test]
fn every_violation_in_the_published_results_has_a_counterexample() {
    let (results, mut violations) = (read("reports/results.json"), 0);
    for profile in results.implementations() {
        for law in profile.broken_laws() {
            let example = &profile.counterexamples[&law];
            assert!(
                !example.steps.is_empty() && !example.detail.is_empty(),
                "{}: {law}",
                profile.name
            );
            violations += 1;
        }
    }
    assert!(violations > 0);
}

#[test]
fn a_recommended_size_keeps_the_limit_under_other_names_counts_and_weights() {
    let (results, mut tried) = (read("reports/results.json"), BTreeSet::new());
    for question in ringlab_harness::report::questions(&results) {
        let (most, peak) = (question.grown_nodes(), question.max_peak.unwrap());
        let winner =
            recommend::answer(&results, &question).scheme.filter(|_| question.system.is_none());
        let winner = winner.map(|name| results.profile(&name).unwrap());
        let Some(winner) = winner.filter(|winner| winner.size_option().is_some()) else { continue };
        let (scheme, size) = (winner.split_replicas().0, winner.size_option().unwrap().1);
        if size > 1 << 21
            || winner.base_name() == "multi-probe"
            || !tried.insert((scheme, most, peak.to_bits()))
        {
            continue;
        }
        // Each cluster's total weight is within what the answer allows.
        for (set, weights) in [&[1_u8][..], &[1, 2, 4], &[1, 8]].into_iter().enumerate() {
            let mut total = 0;
            let weights = weights.iter().cycle().take_while(|&&weight| {
                total += usize::from(weight);
                total <= most - 7 * most / 100
            });
            let node =
                |(at, &weight)| ringlab::Node::new(format!("db{set}-{at}")).with_weight(weight);
            let built =
                scheme.parse::<ringlab::Scheme>().unwrap().build(weights.enumerate().map(node));
            let found = ringlab::analysis::Shares::of(&built.unwrap(), 0).peak();
            assert!(found <= peak, "{scheme} for {most} nodes, set {set}: {found}");
        }
    }
    assert!(tried.len() > 30, "{tried:?}");
}
