//! Times and memory that the comparison has no room for.

use crate::report::{Entry, Section, Table, cells, nodes};
use crate::results::{Metric, Op, Results, Size};
use crate::text;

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
        let gain = one.value.zip(two.value).map(|(one, two)| one / two);
        gain.map_or(Vec::new(), |gain| vec![one, two, Entry::number(gain, text::times)])
    });
    table.folded()
}

pub(super) fn resizing(results: &Results) -> Section {
    let text = "Join and leave are the means of a series that grows the cluster by a sixth, or shrinks it by \
        two fifths. Some implementations put off a rebuild for many changes, so the slowest of the series \
        is shown too. One that cannot edit its structure builds it again each time.";
    let tables = super::by_size(results, |size| {
        let columns = ["Join", "Slowest join", "Leave", "Slowest leave"];
        let mut table = cells::table(format!("Changes at {}", nodes(size.nodes)), columns);
        cells::fill(&mut table, &results.schemes, |of| {
            let both = |op: Op| {
                let slowest = *size.cells.get(&of.name)?.slowest.get(&op)?;
                let mean = cells::entry(Metric::time(op), size, of).with_note("");
                Some([mean, Entry::number(slowest, text::duration)])
            };
            both(Op::Add)
                .zip(both(Op::Remove))
                .map_or(Vec::new(), |(add, remove)| [add, remove].concat())
        });
        table.sort_by(1);
        table
    });
    Section::new("Resizing", text)
        .with([], tables)
        .folded("The slowest join and leave, beside the mean.")
}
