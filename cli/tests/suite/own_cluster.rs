//! Each figure in `compare`'s answer is true of the user's own cluster, as counting keys shows.

use ringlab::{AnyPlacement, Node, Placement, Scheme};

use crate::{Workdir, assert_has};

/// The numbers in the sentence of an answer that has these words, leaving out those within names.
fn figures(answer: &str, words: &str) -> Vec<f64> {
    let line = answer
        .lines()
        .find(|line| line.contains(words))
        .unwrap_or_else(|| panic!("{words}:\n{answer}"));
    line.split(' ')
        .filter_map(|word| word.trim_matches(['(', ')', '±', '%', '×', ',', '.']).parse().ok())
        .collect()
}

/// Each node's part of the copies of these keys.
fn counted(placement: &AnyPlacement, replicas: usize, keys: &[String]) -> Vec<f64> {
    let (mut parts, mut set) = (vec![0.0; placement.members().len()], vec![0; replicas]);
    for key in keys {
        placement
            .replicas(key, &mut set)
            .iter()
            .for_each(|&index| parts[index] += 1.0 / (replicas * keys.len()) as f64);
    }
    parts
}

/// How many percent the fullest node is over its fair share of those copies.
fn over(placement: &AnyPlacement, replicas: usize, keys: &[String]) -> f64 {
    let total: f64 = placement.members().iter().map(Node::weight).sum();
    let loads = counted(placement, replicas, keys).into_iter().zip(placement.members().iter());
    100.0 * loads.map(|(part, node)| part * total / node.weight() - 1.0).fold(0.0, f64::max)
}

fn check(zones: &[usize], weights: &[u8], replicas: usize, growth: usize, arguments: &str) {
    let zone_of =
        Vec::from_iter(zones.iter().zip('a'..).flat_map(|(&count, zone)| vec![zone; count]));
    let count = zone_of.len();
    let node = |name: String, like: usize| {
        Node::new(name)
            .with_weight(weights[like % weights.len()])
            .with_zone(zone_of[like].to_string())
    };
    let nodes = Vec::from_iter((0..count).map(|at| node(format!("db-{at}"), at)));
    let rows = nodes
        .iter()
        .map(|node| format!("{},{},{}\n", node.name(), node.weight(), node.zone().unwrap()));
    let requests =
        Vec::from_iter((1..=30_001).map(|at| format!("page-{}", if at % 7 == 0 { 0 } else { at })));
    let dir = Workdir::new()
        .with("own.csv", format!("name,weight,zone\n{}", String::from_iter(rows)))
        .with("requests", requests.join("\n"));
    let text = dir
        .ok(&format!("compare --nodes own.csv --keys requests --replicas {replicas} {arguments}"));
    let answer = text.split_once("Recommendation: ").unwrap().1;
    let scheme: Scheme = answer.lines().next().unwrap().parse().unwrap();
    let (built, keys) = (
        scheme.build(&nodes).unwrap(),
        Vec::from_iter((0..3_000_000).map(|key| format!("k{key}"))),
    );

    assert_eq!(
        figures(answer, "This assumes your"),
        [count, growth * count, replicas].map(|count| count as f64)
    );
    assert_has(
        answer,
        &[&format!("It holds {}.", ringlab_harness::text::bytes(built.heap_bytes() as f64))],
    );
    // The newcomers have the names that the run invents, and then others.
    let grown = |stem: &str| {
        let newcomer = |at: usize| node(format!("{stem}.0.{}:11211", at + 1), at / (growth - 1));
        scheme.build(nodes.iter().cloned().chain((0..(growth - 1) * count).map(newcomer))).unwrap()
    };
    let (as_run, renamed) = (grown("10.200"), grown("db"));
    let [now, later, _] = figures(answer, "fair share of the keys")[..] else { panic!("{answer}") };
    assert!(
        (now - over(&built, 1, &keys)).abs() < 1.5 && (later - over(&as_run, 1, &keys)).abs() < 3.0,
        "{answer}"
    );
    assert!(now.max(later) <= 10.0 && ringlab::analysis::Shares::of(&renamed, 0).peak() <= 1.1);

    let [now, error, later, later_error, _] = figures(answer, "fair share of the copies")[..]
    else {
        panic!("{answer}")
    };
    assert!((now - over(&built, replicas, &keys[..500_000])).abs() < error + 3.0, "{answer}");
    assert!(
        (later - over(&as_run, replicas, &keys[..500_000])).abs() < later_error + 5.0,
        "{answer}"
    );
    let last = zone_of[count - 1];
    let in_last =
        |parts: Vec<f64>| 100.0 * parts[count - zones[zones.len() - 1]..].iter().sum::<f64>();
    let total: f64 = nodes.iter().map(Node::weight).sum();
    let truth = [
        nodes.iter().map(|node| node.weight() / total).collect(),
        counted(&built, replicas, &keys[..100_000]),
    ];
    let said = figures(answer, &format!("The nodes of zone \"{last}\""));
    assert!(
        said.len() == 2
            && said.iter().zip(truth.map(in_last)).all(|(said, truth)| (said - truth).abs() < 1.0),
        "{answer}"
    );

    let busiest = 1.0 + over(&built, 1, &requests) / 100.0;
    assert!((figures(answer, "of your requests")[0] / busiest - 1.0).abs() < 0.005, "{answer}");
    let hottest = total / 7.0 / f64::from(*weights.iter().max().unwrap());
    assert!((figures(answer, "hottest key")[0] / hottest - 1.0).abs() < 0.005, "{answer}");

    let steps =
        Vec::from_iter(answer.lines().rev().map_while(|line| line.strip_prefix("  ringlab ")));
    assert!(
        steps.len() == 3
            && steps.iter().all(|step| step.contains(&format!("own.csv --scheme {scheme} ")))
    );
    steps.iter().for_each(|step| _ = dir.ok(step));
    assert_eq!(dir.owners("placement.json user:42"), built.locate("user:42").unwrap().name());
}

#[test]
fn uneven_zones_and_the_growth_that_is_assumed() {
    check(&[20, 12, 8], &[1], 3, 4, "--only rendezvous-table,simd-ring");
}

#[test]
fn weights_two_replicas_and_a_growth_that_is_given() {
    check(&[10, 4], &[1, 2, 4], 2, 3, "--only simd-ring,jump --grow-to 42");
}

#[test]
fn a_growth_or_a_number_of_replicas_that_cannot_be_is_refused() {
    let dir = Workdir::new();
    dir.refuses("compare --nodes 40 --grow-to 39", &["--grow-to 39", "40 nodes"]);
    dir.refuses("compare --nodes 2 --replicas 3", &["--replicas 3", "only 2 nodes"]);
    dir.refuses("compare --replicas 17", &["--replicas", "16"]);
    dir.refuses("compare --only jmup", &["jump"]);
}
