//! Our ratio to each other crate, from the same heats as every other figure.

use crate::recommend;
use crate::report::metric::{self, Metric, time};
use crate::report::{Entry, Mark, Section, Table, nodes};
use crate::results::{Family, Interval, Op, Profile, Question, Results, Size};
use crate::text;

const METRICS: [Metric; 6] = [
    time(Op::Lookup),
    time(Op::Replicas),
    time(Op::Build),
    time(Op::Add),
    time(Op::Remove),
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
        _ if ratio.is_tie() => return Entry::number(ratio.middle, |_| "tie".to_owned()),
        true => (words[0], Mark::Good, ratio),
        false => {
            let Interval { low, middle, high } = ratio;
            (
                words[1],
                Mark::Bad,
                Interval { low: 1.0 / high, middle: 1.0 / middle, high: 1.0 / low },
            )
        }
    };
    let mut entry = Entry::interval(Some(shown), text::times).marked(mark);
    let star = if theirs.is_self_timed() { "*" } else { "" };
    (entry.text, entry.value) = (format!("{} {word}{star}", entry.text), Some(ratio.middle));
    entry
}

fn table(results: &Results, size: &Size) -> Table {
    let question = Question { nodes: size.nodes, ..results.question.clone() };
    let answer =
        recommend::answer(results, &question).scheme.and_then(|name| results.profile(&name));
    let columns = ["Crate", "Ours"].into_iter().chain(METRICS.map(Metric::label));
    let caption = format!("Ours against each crate, at {}", nodes(size.nodes));
    let mut table = Table::new(caption, columns.chain(["Lookup of the recommended"]));
    let crates = results.schemes.iter().filter(|profile| profile.family == Family::ThirdParty);
    metric::fill_with(&mut table, results, crates, |theirs| {
        let counterpart = theirs.counterpart.as_ref().and_then(|name| results.profile(name));
        let ours =
            counterpart.or(answer).filter(|ours| ours.family.is_own()).or(results.schemes.first());
        let Some(ours) = ours else { return Vec::new() };
        let last =
            answer.map_or(Entry::text(""), |answer| outcome(size, METRICS[0], theirs, answer));
        let outcomes = METRICS.map(|metric| outcome(size, metric, theirs, ours));
        [Entry::text(&ours.name)].into_iter().chain(outcomes).chain([last]).collect()
    });
    table.finding = answer.map(|at| format!("The recommended is {}.", at.name)).unwrap_or_default();
    table
}

pub(super) fn section(results: &Results) -> Section {
    let text = "Each crate against our scheme with the same algorithm, if we have one, with default sizes and \
        hashing included. Our memory includes the nodes' names, and theirs does not.";
    let tables = super::by_size(results, |size| table(results, size));
    let asked = tables.iter().filter(|table| table.only_at == Some(results.question.nodes));
    let entries =
        asked.flat_map(|table| &table.rows).flat_map(|row| &row.entries[2..][..METRICS.len()]);
    let marks: Vec<Option<Mark>> =
        entries.filter(|at| at.value.is_some()).map(|at| at.mark).collect();
    let [wins, ties, losses] = [Some(Mark::Good), None, Some(Mark::Bad)]
        .map(|mark| marks.iter().filter(|&&other| other == mark).count());
    let at = nodes(results.question.nodes);
    let gist = format!("Against other crates at {at}: {wins} won, {ties} tied and {losses} lost.");
    Section::new("Head to head", text).with([], tables).folded(gist)
}
