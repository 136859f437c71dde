//! Time, instructions and memory.

use crate::report::metric::{self, Metric};
use crate::report::{Entry, Mark, Section, Table, nodes};
use crate::results::Op;
use crate::results::{Goal, Results, Size, Target};
use crate::text;

pub(super) fn lookups(results: &Results) -> anyhow::Result<Section> {
    let text = "Lookup is throughput: the time for a key when keys are independent. Latency is the time when \
        each key waits for the last answer. The floor is xxh3 and one load from a table. Points are medians \
        of interleaved rounds, with 95% intervals where those are wider than the mark.";
    let mut section = Section::new("Lookups", text);
    section.figures = Metric::Time(Op::Lookup).figures(results, "time for a key")?;
    section.figures.extend(Metric::Time(Op::Latency).figures(results, "time for a key")?);
    section.tables = [Metric::Time(Op::Lookup), Metric::Time(Op::Latency), Metric::OverFloor]
        .map(|at| at.table(results))
        .into();
    for size in results.sizes.iter().filter(|size| size.is_complete()) {
        let ways = [
            Op::Lookup,
            Op::HashLookup,
            Op::Latency,
            Op::HashLatency,
            Op::Batch,
            Op::HashBatch,
            Op::Replicas,
        ];
        let columns = std::iter::once("Scheme").chain(ways.map(|op| Metric::Time(op).label()));
        let mut table = Table::new(
            format!("With and without the hash, batches and replicas, at {}", nodes(size.nodes)),
            columns,
        );
        metric::fill(&mut table, results, |name| {
            ways.map(|op| Metric::Time(op).entry(size, name)).into()
        });
        section.tables.push(Table { only_at: Some(size.nodes), ..table.folded() });
    }
    section.tables.extend(results.sizes.iter().map(|size| threads(results, size)));
    Ok(section)
}

fn threads(results: &Results, size: &Size) -> Table {
    let caption = format!("Two threads against one, at {}", nodes(size.nodes));
    let mut table = Table::new(caption, ["Scheme", "One thread", "Two threads", "Gain"]);
    metric::fill(&mut table, results, |name| {
        let [one, two] = [Op::Lookup, Op::TwoThreads].map(|op| Metric::Time(op).entry(size, name));
        let gain = one.value.zip(two.value).map(|(one, two)| one / two);
        gain.map_or(Vec::new(), |gain| vec![one, two, Entry::number(gain, text::times)])
    });
    table.folded()
}

/// Each goal, its target, and what was measured.
pub fn goals_table(goals: &[Goal]) -> Table {
    let columns = ["Ours", "Against", "Our time", "Their time", "Measured", "Goal", "Result"];
    let mut table = Table::new("Goals", columns);
    for goal in goals {
        let (target, format, wanted): (f64, fn(f64) -> String, _) = match goal.target {
            Target::Faster(least) => (least, text::times, format!("≥ {least}× as fast")),
            Target::Within(most) => (most, text::times, format!("≤ {most}× cost")),
            Target::BytesAPoint(most) => (most, text::bytes, format!("≤ {most} B a point")),
            Target::Shown => (f64::NAN, text::times, "cost only".to_owned()),
        };
        let (measured, miss) = (goal.measured, (goal.measured.middle / target - 1.0).abs());
        let unsure =
            measured.low < measured.high && (measured.low..=measured.high).contains(&target);
        let result = match goal.is_met() {
            _ if unsure => Entry::text("tie with the goal"),
            None => Entry::text(""),
            Some(true) => Entry::text("met").marked(Mark::Good),
            Some(false) => {
                Entry::text(format!("missed by {}", text::percent(miss))).marked(Mark::Bad)
            }
        };
        let [ours, theirs] =
            [0, 1].map(|side| Entry::number(goal.times.map(|times| times[side]), text::duration));
        let names = [&goal.ours, &goal.against].map(Entry::text);
        table.push(names.into_iter().chain([
            ours,
            theirs,
            Entry::interval(Some(measured), format),
            Entry::text(wanted),
            result,
        ]));
    }
    table
}

pub(super) fn goals(results: &Results) -> Section {
    let text = format!(
        "Each row is its own interleaved race of two, on 16-byte keys with hashing included, built with \
        Cargo's default release profile. The median meets the goal in {} of {}.",
        results.goals.iter().filter(|goal| goal.is_met() == Some(true)).count(),
        results.goals.iter().filter_map(Goal::is_met).count()
    );
    Section { tables: vec![goals_table(&results.goals)], ..Section::new("Head to head", text) }
}

pub(super) fn instructions(results: &Results) -> Section {
    let text = "Counted by Callgrind, so they repeat from run to run and have no interval. Valgrind has no \
        AVX-512, so these are of the AVX2 path at most. Small figures are misses of its simulated first-level caches.";
    let mut section = Section::new("Instructions", text);
    for size in &results.sizes {
        let columns =
            std::iter::once("Scheme").chain(Op::BENCHED.map(|op| Metric::Time(op).label()));
        let mut table = Table::new(
            format!("Instructions for one operation, at {}", nodes(size.nodes)),
            columns,
        );
        metric::fill(&mut table, results, |name| {
            let entry = |op: Op| match size.cells.get(name).and_then(|cell| cell.counts.get(&op)) {
                Some(counts) => Entry::number(counts.instructions, text::figure)
                    .with_note(text::figure(counts.misses)),
                None => Entry::number(None, text::figure),
            };
            Op::BENCHED.map(entry).into()
        });
        table.sort_by(1);
        table.add_bars(&[1]);
        section.tables.push(if size.nodes == results.question.nodes {
            table
        } else {
            table.folded()
        });
    }
    section
}

pub(super) fn resizing(results: &Results) -> anyhow::Result<Section> {
    let text = "The time to take in one node. Schemes that cannot edit their structure build it again. \
        simd-ring does so too once it has grown by a seventh or shrunk by a third; its times are of the edits between.";
    let tables = [Op::Add, Op::Remove, Op::Build].map(|op| Metric::Time(op).table(results)).into();
    let figures = Metric::Time(Op::Add).figures(results, "time for one join")?;
    Ok(Section { figures, tables, ..Section::new("Resizing", text) })
}

pub(super) fn memory(results: &Results) -> anyhow::Result<Section> {
    let text = "Heap after a fresh build, which has no error. Ours include the nodes' names; other crates are \
        given 8-byte ids or socket addresses in place of names.";
    let figures = Metric::Bytes.figures(results, "heap")?;
    Ok(Section {
        figures,
        tables: vec![Metric::Bytes.table(results)],
        ..Section::new("Memory", text)
    })
}
