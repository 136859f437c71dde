//! One run against an earlier one.

use crate::report::metric::{self, Metric};
use crate::report::{Entry, Mark, Section, Table, nodes};
use crate::results::Op;
use crate::results::{Interval, Machine, Results, Size};
use crate::text;

/// What two runs of one program differ by anyway: lookups, and the slower changes.
const LOOKUP_NOISE: f64 = 1.15;
const CHANGE_NOISE: f64 = 1.3;

/// Counts repeat, but for the odd allocation.
const COUNT_NOISE: f64 = 1.02;

/// Says how the two runs' conditions differ, if they do.
pub(in crate::report) fn warning(results: &Results, baseline: &Results) -> Option<String> {
    let facts = |of: &Results| {
        let Machine { processor, cores, system, compiler, optimised, vector_path, .. } =
            of.machine.clone();
        let profile = if optimised { "release" } else { "debug" }.to_owned();
        [
            processor,
            format!("{cores} cores"),
            system,
            vector_path,
            compiler,
            profile,
            of.workload.clone(),
        ]
    };
    let pairs = facts(results).into_iter().zip(facts(baseline)).filter(|(now, then)| now != then);
    let differences: Vec<String> =
        pairs.map(|(now, then)| format!("{now} against {then}")).collect();
    (!differences.is_empty()).then(|| {
        format!(
            "The machines or workloads differ, so a changed time may not be the code's doing: {}.",
            differences.join("; ")
        )
    })
}

/// A time in units of the floor's lookup, which takes out the machine's speed on the day.
fn over_floor(size: &Size, name: &str, op: Op) -> Option<Interval> {
    size.ratio(op, name, "floor").or_else(|| {
        let (time, floor) =
            (size.cells.get(name)?.time(op)?, size.cells.get("floor")?.time(Op::Lookup)?);
        Some(Interval {
            low: time.low / floor.high,
            middle: time.middle / floor.middle,
            high: time.high / floor.low,
        })
    })
}

/// A name, the figure in each run, the ratio that noise explains, and how it is written.
type Comparison = (String, [Option<Interval>; 2], f64, fn(f64) -> String);

fn comparisons(sizes: [&Size; 2], name: &str) -> Vec<Comparison> {
    let mut all: Vec<Comparison> = Vec::new();
    let ops = sizes[1].cells.get(name).into_iter().flat_map(|cell| cell.times.keys());
    for &op in ops.filter(|&&op| op != Op::TwoThreads) {
        let (label, noise) =
            (Metric::Time(op).label(), if op.is_change() { CHANGE_NOISE } else { LOOKUP_NOISE });
        all.push((
            format!("{label}, over the floor"),
            sizes.map(|size| over_floor(size, name, op)),
            noise,
            text::times,
        ));
        let count = |size: &Size| {
            Some(Interval::exact(size.cells.get(name)?.counts.get(&op)?.instructions))
        };
        all.push((format!("{label}, instructions"), sizes.map(count), COUNT_NOISE, text::figure));
    }
    for metric in [Metric::Bytes, Metric::Deviation, Metric::Moved] {
        all.push((
            metric.label().to_owned(),
            sizes.map(|size| metric.of(size, name)),
            COUNT_NOISE,
            metric.format(),
        ));
    }
    all
}

/// What changed beyond noise since `baseline`.
pub(in crate::report) fn since(results: &Results, baseline: &Results) -> Section {
    let mut table = Table::new(
        "Changed beyond noise",
        ["Scheme", "At", "Measure", "Before", "After", "Change"],
    );
    let mut compared = 0;
    let sizes = results.sizes.iter().filter_map(|size| Some([baseline.at(size.nodes)?, size]));
    for sizes in sizes {
        for profile in results.schemes.iter().filter(|profile| profile.name != "floor") {
            for (measure, figures, noise, format) in comparisons(sizes, &profile.name) {
                let [Some(old), Some(new)] = figures else { continue };
                compared += 1;
                let beyond =
                    |a: Interval, b: Interval| a.low > b.high && a.middle > noise * b.middle;
                let (word, mark) = match (beyond(new, old), beyond(old, new)) {
                    (true, _) => ("worse", Mark::Bad),
                    (_, true) => ("better", Mark::Good),
                    _ => continue,
                };
                let ratio = Some(new.middle / old.middle).filter(|ratio| ratio.is_finite());
                let verdict = ratio
                    .map_or(word.to_owned(), |ratio| format!("{word}: {}", text::times(ratio)));
                let names = [nodes(sizes[1].nodes), measure].map(Entry::text).into_iter();
                let figures = [old, new].map(|figure| Entry::interval(Some(figure), format));
                table.push_scheme(
                    metric::pen(results, profile),
                    names.chain(figures).chain([Entry::text(verdict).marked(mark)]),
                );
            }
        }
    }
    let mut text = format!(
        "Against the run of {} at commit {}: {} of {} figures changed beyond noise. Times are compared as \
        multiples of each run's own floor. One counts as changed if the intervals do not overlap and it \
        differs by over 15%, or 30% for a build, join or leave; any other figure by over 2%.",
        baseline.machine.date,
        baseline.machine.commit.as_deref().unwrap_or("unknown"),
        text::count(table.rows.len()),
        text::count(compared)
    );
    for (which, of, other) in [("this run", results, baseline), ("the baseline", baseline, results)]
    {
        let only = of
            .schemes
            .iter()
            .map(|profile| &profile.name)
            .filter(|name| other.profile(name).is_none());
        let only: Vec<&String> = only.collect();
        if !only.is_empty() {
            text += &format!(" Only in {which}: {}.", text::list(&only));
        }
    }
    Section {
        tables: Vec::from_iter((!table.rows.is_empty()).then_some(table)),
        ..Section::new("Changes", text)
    }
}
