//! Times and memory that the comparison has no room for.

use crate::report::{Entry, Section, Table, cells, nodes};
use crate::results::{Interval, METHOD, Metric, Op, Results, Size};

pub(super) fn lookups(results: &Results) -> Section {
    let text = "A ready hash is one that the caller has already made. A batch looks up many keys in one call, \
        and its time is for each key. The lower bound is one xxh3 hash and one read from a table, which no \
        lookup can do without.";
    let mut tables = super::by_size(results, |size| {
        let ways = [Op::Lookup, Op::HashLookup, Op::HashLatency, Op::Batch, Op::HashBatch]
            .map(Metric::time);
        let caption =
            format!("Ready hashes and batches at {}, with default options", nodes(size.nodes));
        let mut table = cells::table(caption, ways.map(Metric::label));
        cells::fill(&mut table, cells::untuned(results), |of| {
            ways.map(|by| cells::entry(by, size, of)).into()
        });
        table.sort_by(1);
        table
    });
    let metrics = [Metric::time(Op::Lookup), Metric::time(Op::Latency), Metric::Bytes];
    tables.extend(metrics.map(|metric| cells::over_sizes(metric, results)));
    tables.extend(results.sizes.iter().map(|size| threads(results, size)));
    Section::new("Lookups", text)
        .with([], tables)
        .folded("Batches, ready hashes, and every size that was measured.")
}

fn threads(results: &Results, size: &Size) -> Table {
    let caption = format!("Two threads against one, at {}", nodes(size.nodes));
    let mut table = cells::table(caption, ["One thread", "Two threads", "Gain"]);
    cells::fill(&mut table, cells::untuned(results), |of| {
        let [one, two] =
            [Op::Lookup, Op::TwoThreads].map(|op| cells::entry(Metric::time(op), size, of));
        let times = |op| size.cells.get(&of.name)?.times.get(&op);
        let both = times(Op::Lookup).zip(times(Op::TwoThreads));
        let gain = both.and_then(|(one, two)| Interval::of_ratio(one, two));
        gain.map_or(Vec::new(), |gain| {
            vec![one, two, Entry::number(gain.middle, |_| gain.ratio_text())]
        })
    });
    table.folded()
}

pub(super) fn resizing(results: &Results) -> Section {
    let mut text = "An implementation may put off a rebuild for many changes. Its join and leave are then the \
        means of a series that grows the cluster by a sixth, or shrinks it by two fifths, so that the rebuild \
        counts. The slowest of the series is shown here."
        .to_owned();
    text += match results.method() {
        METHOD.. => " Any other implementation's changes are timed one at a time.",
        _ => " In this run every implementation was timed so.",
    };
    let metrics = [Op::Add, Op::Remove].map(|op| [Metric::time(op), Metric::Slowest(op)]).concat();
    let tables = super::by_size(results, |size| {
        let columns = metrics.iter().map(|metric| metric.label());
        let mut table = cells::table(format!("Changes at {}", nodes(size.nodes)), columns);
        let in_series = results.schemes.iter().filter(|of| metrics[1].of(size, of).is_some());
        cells::fill(&mut table, in_series, |of| {
            metrics.iter().map(|&by| cells::entry(by, size, of).with_note("")).collect()
        });
        table.sort_by(1);
        table
    });
    Section::new("Resizing", text)
        .with([], tables)
        .folded("The slowest join and leave, beside the mean.")
}
