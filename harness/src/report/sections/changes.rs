//! One run against an earlier one.

use crate::baseline::{self, Comparison, Measure, Verdict};
use crate::report::metric::{self, Metric};
use crate::report::{Entry, Mark, Section, Table, nodes};
use crate::results::{Machine, Race, Results};
use crate::text;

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

/// A measure's name, and how its figures are written.
fn named(measure: Measure) -> (String, fn(f64) -> String) {
    let metric = match measure {
        Measure::Instructions(op) => {
            return (format!("{}, instructions", metric::time(op).label()), text::figure);
        }
        Measure::Time(Race::Workload(workload)) => {
            return (format!("Lookup, {}", workload.phrase()), text::duration);
        }
        Measure::Time(race) => Metric::Time(race),
        Measure::Bytes => Metric::Bytes,
        Measure::Deviation => Metric::Deviation,
        Measure::Moved => Metric::Moved,
    };
    (metric.label().to_owned(), metric.format())
}

fn row(comparison: &Comparison<'_>) -> Option<[Entry; 5]> {
    let Verdict::Changed(ratio) = comparison.verdict else { return None };
    let (word, mark) =
        if comparison.is_worse() { ("worse", Mark::Bad) } else { ("better", Mark::Good) };
    let verdict =
        if ratio.is_finite() { format!("{word}: {}", text::times(ratio)) } else { word.to_owned() };
    let (measure, format) = named(comparison.measure);
    let [old, new] = comparison.figures.map(|figure| Entry::interval(Some(figure), format));
    let [at, measure] = [nodes(comparison.nodes), measure].map(Entry::text);
    Some([at, measure, old, new, Entry::text(verdict).marked(mark)])
}

/// What changed beyond noise since `baseline`.
pub(in crate::report) fn since(results: &Results, baseline: &Results) -> Section {
    let columns = ["Scheme", "At", "Measure", "Before", "After", "Change"];
    let mut table = Table::new("Changed beyond noise", columns);
    let comparisons = baseline::compare(results, baseline);
    for (comparison, row) in comparisons.iter().filter_map(|at| Some((at, row(at)?))) {
        table.push_scheme(metric::pen(results, comparison.profile), row);
    }
    let mut text = format!(
        "Against the run of {} at commit {}: {} of {} figures changed beyond noise. ",
        baseline.machine.date,
        baseline.machine.commit.as_deref().unwrap_or("unknown"),
        text::count(table.rows.len()),
        text::count(comparisons.len())
    );
    text += match baseline::steady_clock(results, baseline) {
        Some(_) => "The gauge found the machine alike in both runs.",
        None => {
            "No gauge found the machine alike in both runs, so each time is judged against the others \
            of its race, and a change that slowed them all cannot be seen."
        }
    };
    let doubtful = comparisons.iter().filter(|at| at.verdict == Verdict::InDoubt).count();
    if doubtful > 0 {
        text += &format!(
            " The machine's state changed so much that {} times cannot be compared; run it again.",
            text::count(doubtful)
        );
    }
    if results.conditions.is_some() != baseline.conditions.is_some() {
        text += " Joins, leaves, balance and movement were measured in different ways, and are left out.";
    }
    for (which, of, other) in [("this run", results, baseline), ("the baseline", baseline, results)]
    {
        let only = metric::standing(of).map(|at| &at.name).filter(|at| other.profile(at).is_none());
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
