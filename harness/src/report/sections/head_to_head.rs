//! Our ratio to each other crate, from the same rounds as every other figure.

use crate::report::{Entry, Mark, Section, Table, cells, nodes};
use crate::results::{Family, Interval, Metric, Op, Profile, Results, Size};
use crate::text;

const METRICS: [Metric; 6] = [
    Metric::time(Op::Lookup),
    Metric::time(Op::Replicas),
    Metric::time(Op::Build),
    Metric::time(Op::Add),
    Metric::time(Op::Remove),
    Metric::Bytes,
];

/// Their cost over ours, in words.
fn outcome(size: &Size, metric: Metric, theirs: &Profile, ours: &Profile) -> Entry {
    let (ratio, words) = match metric {
        Metric::Time(race) => (size.ratio(race, &theirs.name, &ours.name), ["faster", "slower"]),
        _ => {
            let both = metric.of(size, theirs).zip(metric.of(size, ours));
            (both.map(|(a, b)| Interval::exact(a.middle / b.middle)), ["smaller", "larger"])
        }
    };
    let Some(ratio) = ratio.filter(|ratio| ratio.middle.is_normal()) else {
        return Entry::number(None, text::times);
    };
    let (word, mark, shown) = match ratio.middle > 1.0 {
        _ if metric.ties(size, theirs, ours) => {
            return Entry::number(ratio.middle, |_| "tie".to_owned());
        }
        true => (words[0], Mark::Good, ratio),
        false => {
            let Interval { low, middle, high } = ratio;
            let inverse = Interval { low: 1.0 / high, middle: 1.0 / middle, high: 1.0 / low };
            (words[1], Mark::Bad, inverse)
        }
    };
    let mut entry = Entry::interval(Some(shown), text::times).marked(mark);
    let star = if theirs.is_self_timed() { "*" } else { "" };
    (entry.text, entry.value) = (format!("{} {word}{star}", entry.text), Some(ratio.middle));
    entry
}

fn table(results: &Results, size: &Size) -> Table {
    let columns = std::iter::once("Ours".to_owned()).chain(METRICS.map(Metric::label));
    let mut table =
        cells::table(format!("How ours compares with each, at {}", nodes(size.nodes)), columns);
    let others = results.schemes.iter().filter(|profile| profile.family == Family::ThirdParty);
    cells::fill(&mut table, others, |theirs| {
        let counterpart = results.profile(theirs.counterpart.as_deref().unwrap_or("simd-ring"));
        let Some(ours) = counterpart else { return Vec::new() };
        let outcomes = METRICS.map(|metric| outcome(size, metric, theirs, ours));
        std::iter::once(Entry::text(&ours.name)).chain(outcomes).collect()
    });
    table
}

pub(super) fn section(results: &Results) -> Section {
    let mut text = "Each row sets another project's implementation against ours with the same algorithm, or against \
        simd-ring if we have none. Both have their default options, and hashing is included. ".to_owned();
    text += match results.crates_hold_names {
        true => {
            "Another crate keeps the same list of named nodes as ours do, and pays for it in memory and in changes."
        }
        false => {
            "In this run our memory and changes include the nodes' names, and other crates' do not."
        }
    };
    let tables = super::by_size(results, |size| table(results, size));
    let entries = tables.iter().flat_map(|table| &table.rows).flat_map(|row| &row.entries);
    let marks: Vec<Option<Mark>> =
        entries.filter(|entry| entry.value.is_some()).map(|entry| entry.mark).collect();
    let [wins, ties, losses] = [Some(Mark::Good), None, Some(Mark::Bad)]
        .map(|mark| marks.iter().filter(|&&other| other == mark).count());
    let gist = format!(
        "Against other projects, over all sizes, ours win {wins} comparisons, tie {ties} and lose {losses}."
    );
    Section::new("Head to head", text).with([], tables).folded(gist)
}
