//! Checks that two runs of one commit agree, and that a slower lookup would not be lost in their noise.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use clap::Parser;
use ringlab_harness::baseline::{self, Comparison, Verdict};
use ringlab_harness::recommend;
use ringlab_harness::report::questions;
use ringlab_harness::results::{Interval, Metric, Op, Results};
use ringlab_harness::text::percent;

/// Compare two results files of one commit, as `ringlab report --baseline` does
#[derive(Parser)]
struct Arguments {
    /// The earlier run
    first: PathBuf,
    /// The later run
    second: PathBuf,
}

fn read(path: &Path) -> anyhow::Result<Results> {
    let text = std::fs::read_to_string(path).map_err(anyhow::Error::new);
    text.and_then(|text| Results::from_json(&text)).with_context(|| path.display().to_string())
}

/// For each size, what is said of a scheme's lookup once it takes half as long again.
fn planted(first: &Results, second: &Results, name: &str) -> Vec<Verdict> {
    let mut slower = second.clone();
    let cells = slower.sizes.iter_mut().filter_map(|size| size.cells.get_mut(name));
    for cell in cells {
        cell.times.get_mut(&Op::Lookup).into_iter().flatten().for_each(|time| *time *= 1.5);
        // The change is to be found from its time alone.
        cell.counts.clear();
    }
    let lookups = baseline::compare(&slower, first).into_iter();
    let lookups =
        lookups.filter(|figure| figure.name == name && figure.metric == Metric::time(Op::Lookup));
    lookups.map(|comparison| comparison.verdict).collect()
}

/// Two implementations in one race, and the ratio of their times in each run.
struct Pair {
    name: String,
    ratios: [Interval; 2],
}

impl Pair {
    fn is_reversed(&self) -> bool {
        let [first, second] = self.ratios;
        !first.is_tie() && !second.is_tie() && (first.middle > 1.0) != (second.middle > 1.0)
    }
}

/// Every pair of implementations in every race that both runs have.
fn pairs(first: &Results, second: &Results) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for sizes in first.sizes.iter().filter_map(|size| Some([size, second.at(size.nodes)?])) {
        for (a, cell) in &sizes[0].cells {
            for (race, b) in
                cell.races().flat_map(|race| sizes[0].cells.keys().map(move |b| (race, b)))
            {
                if let ([Some(first), Some(second)], true) =
                    (sizes.map(|size| size.ratio(race, a, b)), a < b)
                {
                    let (figure, nodes) = (Metric::Time(race).label(), sizes[0].nodes);
                    let name = format!("{a} over {b}: {figure} at {nodes} nodes");
                    pairs.push(Pair { name, ratios: [first, second] });
                }
            }
        }
    }
    pairs
}

fn main() -> anyhow::Result<()> {
    let arguments = Arguments::parse();
    let (first, second) = (read(&arguments.first)?, read(&arguments.second)?);
    let all = baseline::compare(&second, &first);
    let count =
        |wanted: fn(&Comparison) -> bool| all.iter().filter(|figure| wanted(figure)).count();
    let say = |what: &str, part: usize, whole: usize| {
        println!("{what}: {part} of {whole} ({})", percent(part as f64 / whole.max(1) as f64));
    };
    let marked =
        Vec::from_iter(all.iter().filter(|figure| matches!(figure.verdict, Verdict::Changed(_))));
    let times = count(|figure| matches!(figure.metric, Metric::Time(_)));
    let doubtful = count(|figure| figure.verdict == Verdict::InDoubt);
    let held = count(|Comparison { metric, figures: [old, new], verdict, .. }| {
        let compared = matches!(metric, Metric::Time(_)) && *verdict != Verdict::InDoubt;
        compared && (old.low..=old.high).contains(&new.middle)
    });
    say("figures marked as changed", marked.len(), all.len());
    for comparison in &marked {
        let [old, new] = comparison.figures.map(|figure| figure.text(comparison.metric.format()));
        println!("  {}: {old}, then {new}", comparison.title());
    }
    say("times that cannot be compared", doubtful, times);
    say("the others, within the first run's interval", held, times - doubtful);

    let pairs = pairs(&first, &second);
    let reversed: Vec<&Pair> = pairs.iter().filter(|pair| pair.is_reversed()).collect();
    let apart = pairs
        .iter()
        .flat_map(|pair| pair.ratios)
        .filter(|ratio| ratio.middle.max(1.0 / ratio.middle) > 1.3);
    say("pairs that the runs rank both ways", reversed.len(), pairs.len());
    for Pair { name, ratios: [first, second] } in &reversed {
        println!("  {name}: {:.2}, then {:.2}", first.middle, second.middle);
    }
    let ties = apart.clone().filter(|ratio| ratio.is_tie()).count();
    say("ties among ratios over 1.3×", ties, apart.count());

    let questions = questions(&first);
    let mut changed = BTreeMap::<String, usize>::new();
    for question in &questions {
        let [old, new] = [&first, &second]
            .map(|run| recommend::answer(run, question).scheme.unwrap_or_default());
        if old != new {
            let asked = format!("{} at {} nodes", question.priority, question.nodes);
            *changed.entry(format!("{asked}: {old}, then {new}")).or_default() += 1;
        }
    }
    let answers = changed.values().sum();
    say("questions of the form that get another recommendation", answers, questions.len());
    changed.iter().for_each(|(change, count)| println!("  {count} about {change}"));

    let setbacks = baseline::setbacks(&second, &first);
    setbacks.iter().for_each(|setback| println!("{}", setback.what));

    let found: Vec<Verdict> = second
        .implementations()
        .flat_map(|profile| planted(&first, &second, &profile.name))
        .collect();
    let caught = found
        .iter()
        .filter(|verdict| matches!(verdict, Verdict::Changed(ratio) if *ratio > 1.0))
        .count();
    let judged = found.iter().filter(|&&verdict| verdict != Verdict::InDoubt).count();
    say("lookups marked when made 1.5× slower", caught, found.len());
    say("the same, of those that can be compared", caught, judged);

    ensure!(
        !all.is_empty() && 100 * marked.len() <= all.len(),
        "over 1% of the figures were marked"
    );
    ensure!(reversed.is_empty(), "the runs rank a pair both ways");
    ensure!(setbacks.is_empty(), "the second run has lost something of the first");
    ensure!(changed.is_empty(), "the runs recommend different implementations");
    ensure!(20 * caught >= 19 * judged, "over one slower lookup in 20 was passed as unchanged");
    ensure!(2 * judged > found.len(), "the machine was too noisy to tell; run it again");
    Ok(())
}
