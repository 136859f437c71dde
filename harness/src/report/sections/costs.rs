//! Time and memory, against the cluster's size.

use crate::report::metric::{self, Metric, time};
use crate::report::{Entry, Section, Table, nodes};
use crate::results::{Op, Results, Size};
use crate::text;

/// The lowest and the highest of ringlab's own schemes that bound movement, at the size first asked about.
fn gist(results: &Results, metric: Metric) -> String {
    let own = metric::standing(results).filter(|at| at.family.is_own() && at.bounds_movement());
    let size = results.at(results.question.nodes);
    size.map(|size| metric.finding(size, &own.collect::<Vec<_>>())).unwrap_or_default()
}

pub(super) fn lookups(results: &Results) -> anyhow::Result<Section> {
    let text = "With default options. Lookup is throughput: the time for a key when keys are independent. \
        Latency is the time when each key waits for the last answer. The floor is xxh3 and one load from a table.";
    let mut section = Section::new("Lookups", text);
    section.figures = time(Op::Lookup).figures(results, "time for a key")?;
    section.tables =
        [time(Op::Lookup), time(Op::Latency), Metric::OverFloor].map(|at| at.table(results)).into();
    section.tables.extend(super::by_size(results, |size| {
        let ways =
            [Op::HashLookup, Op::HashLatency, Op::Batch, Op::HashBatch, Op::Replicas].map(time);
        let caption = format!("Ready hashes, batches and replicas, at {}", nodes(size.nodes));
        let mut table = Table::new(caption, ["Scheme"].into_iter().chain(ways.map(Metric::label)));
        metric::fill(&mut table, results, |of| ways.map(|way| way.entry(size, of)).into());
        table.folded()
    }));
    section.tables.extend(results.sizes.iter().map(|size| threads(results, size)));
    Ok(section.folded(gist(results, time(Op::Lookup))))
}

fn threads(results: &Results, size: &Size) -> Table {
    let caption = format!("Two threads against one, at {}", nodes(size.nodes));
    let mut table = Table::new(caption, ["Scheme", "One thread", "Two threads", "Gain"]);
    metric::fill(&mut table, results, |of| {
        let [one, two] = [Op::Lookup, Op::TwoThreads].map(|op| time(op).entry(size, of));
        let gain = one.value.zip(two.value).map(|(one, two)| one / two);
        gain.map_or(Vec::new(), |gain| vec![one, two, Entry::number(gain, text::times)])
    });
    table.folded()
}

pub(super) fn resizing(results: &Results) -> anyhow::Result<Section> {
    let text = match results.conditions {
        Some(_) => {
            "The mean of a run of joins that grows the cluster by a sixth, or of leaves that shrinks it \
            by two fifths. That includes each rebuild that a scheme puts off, and the slowest of the run \
            stands beside it. Schemes that cannot edit their structure build it again each time."
        }
        None => {
            "The time to take in one node. Schemes that cannot edit their structure build it again. \
            This run left out the rebuilds that the others put off."
        }
    };
    let mut section = Section::new("Resizing", text);
    section.figures = time(Op::Add).figures(results, "time for one join")?;
    section.tables = super::by_size(results, |size| {
        let columns = ["Scheme", "Join", "Slowest join", "Leave", "Slowest leave", "Build"];
        let mut table = Table::new(format!("Changes at {}", nodes(size.nodes)), columns);
        metric::fill_with(&mut table, results, results.schemes.iter(), |of| {
            let slowest = |op: Op| size.cells.get(&of.name)?.slowest.get(&op).copied();
            let both = |op| [time(op).entry(size, of), Entry::number(slowest(op), text::duration)];
            let changes = [Op::Add, Op::Remove].into_iter().flat_map(both);
            changes.chain([time(Op::Build).entry(size, of)]).collect()
        });
        table.sort_by(1);
        table
    });
    section.tables.extend([Op::Add, Op::Remove, Op::Build].map(|op| time(op).table(results)));
    Ok(section.folded(gist(results, time(Op::Add))))
}

pub(super) fn memory(results: &Results) -> anyhow::Result<Section> {
    let text = "Heap after a fresh build, with default options. Ours include the nodes' names; other crates \
        are given 8-byte ids or socket addresses in place of names.";
    let section = Section::new("Memory", text)
        .with(Metric::Bytes.figures(results, "heap")?, [Metric::Bytes.table(results)]);
    Ok(section.folded(gist(results, Metric::Bytes)))
}
