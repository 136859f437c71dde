//! One run against an earlier one.

use crate::baseline::{self, Comparison, Verdict};
use crate::report::chart::Pen;
use crate::report::{Entry, Mark, Section, Table, cells, nodes};
use crate::results::{METHOD, Machine, Metric, Results};
use crate::text;

/// Says how the two runs' conditions differ, if they do.
pub(in crate::report) fn warning(results: &Results, baseline: &Results) -> Option<String> {
    let facts = |of: &Results| {
        let Machine { processor, cores, system, compiler, optimised, vector_path, .. } =
            of.machine.clone();
        let profile = if optimised { "release" } else { "debug" }.to_owned();
        let cores = format!("{cores} cores");
        [processor, cores, system, vector_path, compiler, profile, of.workload.clone()]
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

fn row(comparison: &Comparison) -> Option<[Entry; 6]> {
    let Verdict::Changed(ratio) = comparison.verdict else { return None };
    let (word, mark) =
        if comparison.is_worse() { ("worse", Mark::Bad) } else { ("better", Mark::Good) };
    let (metric, [before, after]) = (comparison.metric, comparison.figures);
    let is_time = matches!(metric, Metric::Time(_) | Metric::Slowest(_));
    let written = |value: f64, format| {
        if is_time { text::to_digits(value, 2, format) } else { format(value) }
    };
    let verdict = match ratio.is_normal() {
        true => format!("{word}: {}", written(ratio, text::times)),
        false => word.to_owned(),
    };
    let expected = if is_time { after.middle / ratio } else { before.middle };
    let [before, after] =
        [before, after].map(|figure| Entry::interval(Some(figure), metric.format()));
    let at = Entry::number(comparison.nodes as f64, |count| nodes(count as usize));
    let name = Entry::text(metric.label());
    let expected = Entry::number(expected, |value| written(value, metric.format()));
    Some([at, name, before, expected, after, Entry::text(verdict).marked(mark)])
}

/// What changed beyond noise since `baseline`.
pub(in crate::report) fn since(results: &Results, baseline: &Results) -> Section {
    let columns = ["At", "Figure", "Before", "Expected", "After", "After over expected"];
    let mut table = cells::table("Changed beyond noise", columns);
    let comparisons = baseline::compare(results, baseline);
    for (comparison, row) in
        comparisons.iter().filter_map(|comparison| Some((comparison, row(comparison)?)))
    {
        table.push_scheme(Pen::plain(&comparison.name), row);
    }
    let (date, commit) =
        (&baseline.machine.date, baseline.machine.commit.as_deref().unwrap_or("unknown"));
    let [changed, all] = [table.rows.len(), comparisons.len()].map(text::count);
    let mut text = format!(
        "Against the run of {date} at commit {commit}: {changed} of {all} figures changed beyond noise. "
    );
    let same_processor = results.machine.processor == baseline.machine.processor;
    text += match baseline::steady_clock(results, baseline) {
        _ if !same_processor => "The processors differ, so no time is compared.",
        Some(_) => {
            "The machine was equally quiet in both runs. An expected time is the earlier one, corrected for \
            the processor's clock speed."
        }
        None => {
            "The machine was not known to be equally quiet in both runs. An expected time is the earlier one, \
            changed as the other implementations' times did, so a change that slowed them all cannot be seen."
        }
    };
    let doubtful =
        comparisons.iter().filter(|comparison| comparison.verdict == Verdict::InDoubt).count();
    if doubtful > 0 && same_processor {
        text += &format!(
            " Some samples were so noisy that {} times cannot be compared.",
            text::count(doubtful)
        );
    }
    let [older, newer] = [u8::min, u8::max].map(|pick| pick(results.method(), baseline.method()));
    if older == 0 && newer > 0 {
        text += " Joins, leaves, balance and movement were measured in different ways, and are left out.";
    }
    if older < METHOD && newer >= METHOD {
        text += " Times were taken in different ways, and are left out.";
    }
    if results.crates_hold_names != baseline.crates_hold_names
        && results.implementations().any(|profile| profile.is_crate())
    {
        text += " Other crates' memory and changes are left out, since only one run counts their nodes' names.";
    }
    let added = results.implementations().map(|of| &of.name);
    let added: Vec<&String> = added.filter(|name| baseline.profile(name).is_none()).collect();
    if !added.is_empty() {
        text += &format!(" Only in this run: {}.", text::list(&added));
    }
    let mut setbacks = Table::new("Other changes for the worse", ["What changed"]);
    for setback in baseline::setbacks(results, baseline) {
        setbacks.push([Entry::text(setback.what)]);
    }
    let tables = [table, setbacks].into_iter().filter(|table| !table.rows.is_empty());
    Section { leads: true, ..Section::new("Changes", text).with([], tables) }
}
