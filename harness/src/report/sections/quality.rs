//! Balance, movement, hashes and guarantees.

use crate::laws::Law;
use crate::report::axis::Axis;
use crate::report::chart::{Chart, Series, Style};
use crate::report::metric::{self, Metric};
use crate::report::svg::Pen;
use crate::report::{Entry, Figure, Mark, Section, Table, nodes};
use crate::results::{Interval, LawRecord, Results, Spread, VnodeRecord};
use crate::text;

const SPREAD: [&str; 4] = ["Deviation", "Peak", "Min", "Sampling noise"];

fn spread_entries(spread: Spread) -> [Entry; 4] {
    let noise = Entry::number(spread.noise, text::percent);
    [
        Entry::number(spread.deviation, text::percent),
        Entry::number(spread.peak, text::figure),
        Entry::number(spread.minimum, text::figure),
        match spread.samples {
            Some(samples) => noise.with_note(format!("{} keys", text::count(samples))),
            None => Entry { text: "exact".to_owned(), ..noise },
        },
    ]
}

pub(super) fn balance(results: &Results) -> anyhow::Result<Section> {
    let text = "A node's load is its share of the keys over its due. Shares of rings and tables are computed \
        exactly. The others are counted over sampled keys, and a deviation equal to the noise is the sample's \
        and not the scheme's. Look at the minimum as well as the peak.";
    let mut section = Section::new("Balance", text);
    section.figures = by_vnodes(&results.vnodes)?;
    for size in results.sizes.iter().filter(|size| size.is_complete()) {
        let mut table = Table::new(
            format!("Load at {}", nodes(size.nodes)),
            ["Scheme"].into_iter().chain(SPREAD),
        );
        let spread = |name: &str| size.cells.get(name).and_then(|cell| cell.spread);
        metric::fill(&mut table, results, |name| {
            spread(name).map_or(Vec::new(), |at| spread_entries(at).into())
        });
        table.sort_by(1);
        table.add_bars(&[1]);
        section.tables.push(Table { only_at: Some(size.nodes), ..table });
    }
    section.tables.push(Metric::Deviation.table(results));
    Ok(section)
}

fn by_vnodes(records: &[VnodeRecord]) -> anyhow::Result<Vec<Figure>> {
    let Some(last) = records.last() else { return Ok(Vec::new()) };
    let theory = |at: &VnodeRecord| {
        ((at.nodes as f64 - 1.0) / (f64::from(at.vnodes) * at.nodes as f64 + 1.0)).sqrt()
    };
    let series = |pen: Pen, style: Style, value: &dyn Fn(&VnodeRecord) -> f64| {
        let points = records.iter().map(|at| (f64::from(at.vnodes), Interval::exact(value(at))));
        Series { pen, style, points: points.collect() }
    };
    let x = Axis::log("points a node", records.iter().map(|at| f64::from(at.vnodes)), text::figure);
    let gap =
        records.iter().map(|at| (at.spread.deviation / theory(at) - 1.0).abs()).fold(0.0, f64::max);
    let deviation = Chart {
        x: x.clone(),
        y: Axis::log(
            "deviation of shares, exact",
            records.iter().map(|at| at.spread.deviation),
            text::percent,
        ),
        series: vec![
            series(Pen::muted("theory"), Style::Reference, &theory),
            series(Pen::shade("simd-ring", 0), Style::Line, &|at| at.spread.deviation),
        ],
    };
    let extremes = Chart {
        x,
        y: Axis::linear(
            "load over due, exact",
            records.iter().map(|at| at.spread.peak),
            text::times,
        ),
        series: vec![
            series(Pen::shade("fullest node", 1), Style::Line, &|at| at.spread.peak),
            series(Pen::shade("emptiest node", 2), Style::Line, &|at| at.spread.minimum),
            series(Pen::muted("even"), Style::Reference, &|_| 1.0),
        ],
    };
    let usual = records.iter().find(|at| at.vnodes == 160).unwrap_or(last);
    let peaks = [usual, last].map(|at| {
        format!("{} at {} points", text::times(at.spread.peak), text::count(at.vnodes as usize))
    });
    Ok(vec![
        deviation.figure(
            format!("A ring's balance against its points, {}", nodes(last.nodes)),
            format!(
                "The ring is never more than {} from theory, which is about 1/√points.",
                text::percent(gap)
            ),
        )?,
        extremes.figure(
            "Its fullest and emptiest node",
            format!("The peak is {}.", text::list(&peaks)),
        )?,
    ])
}

pub(super) fn movement(results: &Results) -> anyhow::Result<Section> {
    let text = "Keys moved by one join and one leave, over the least that keeps shares even. A ring can land \
        on either side of 1, as its newcomer happens to get more or less than its due. Needless keys pass \
        between two nodes that did not change.";
    let mut section = Section::new("Keys moved", text);
    section.figures = Metric::Moved.figures(results, "keys moved over the least possible")?;
    for size in results.sizes.iter().filter(|size| size.is_complete()) {
        let columns = [
            "Scheme",
            "A join moves",
            "needlessly",
            "A leave moves",
            "needlessly",
            "Over the least",
        ];
        let mut table =
            Table::new(format!("Share of all keys moved at {}", nodes(size.nodes)), columns);
        metric::fill(&mut table, results, |name| {
            let changes = size.cells.get(name).into_iter().flat_map(|cell| [cell.join, cell.leave]);
            let shares = changes
                .flat_map(|change| [change.map(|at| at.moved), change.map(|at| at.needless)]);
            shares
                .map(|share| Entry::number(share, text::percent))
                .chain([Metric::Moved.entry(size, name)])
                .collect()
        });
        table.sort_by(5);
        section.tables.push(Table { only_at: Some(size.nodes), ..table.folded() });
    }
    Ok(section)
}

pub(super) fn hashes(results: &Results) -> Section {
    let mut table = Table::new("Hashes", ["Hash", "Time for a key"].into_iter().chain(SPREAD));
    for hash in &results.hashes {
        let name = Entry::text(&hash.name).with_note(if hash.process_local {
            "process-local: hosts disagree"
        } else {
            ""
        });
        let time = Entry::interval(Interval::of_median(&hash.times), text::duration);
        table.push([name, time].into_iter().chain(spread_entries(hash.spread)));
    }
    table.sort_by(1);
    table.add_bars(&[1]);
    table.add_bars(&[2]);
    let worst =
        results.hashes.iter().max_by(|a, b| a.spread.deviation.total_cmp(&b.spread.deviation));
    let finding = worst.map(|at| {
        format!(
            " The worst balance is from {}, at {}.",
            at.name,
            text::percent(at.spread.deviation)
        )
    });
    let text = format!(
        "Balance is of a ring of 100 nodes named 10.0.0.1:80 onwards, under keys from key-0 onwards. ringlab \
        passes CRC32 and FNV-1a through a mixer; the unmixed rows use them as a textbook ring would.{}",
        finding.unwrap_or_default()
    );
    Section { tables: vec![table], ..Section::new("Hashes", text) }
}

pub(super) fn guarantees(results: &Results) -> Section {
    let laws = Law::all().filter(|&law| results.schemes.iter().any(|at| at.law(law).is_some()));
    let columns =
        std::iter::once("Scheme".to_owned()).chain(laws.clone().map(|law| law.to_string()));
    let mut table = Table::new("Laws: observed, and declared", columns);
    let entry = |record: Option<&LawRecord>| match record
        .map(|record| (record.declared, record.held))
    {
        Some((true, Some(true))) => Entry::text("✓ held").with_note("declared").marked(Mark::Good),
        Some((true, Some(false))) => {
            Entry::text("✗ broken").with_note("declared").marked(Mark::Bad)
        }
        Some((false, Some(true))) => Entry::text("held").with_note("no promise"),
        Some((false, Some(false))) => Entry::text("✗ fails").with_note("no promise"),
        Some((_, None)) | None => Entry::text("–").with_note("not tried"),
    };
    for profile in results.schemes.iter().filter(|profile| !profile.laws.is_empty()) {
        table.push_scheme(
            metric::pen(results, profile),
            laws.clone().map(|law| entry(profile.law(law))),
        );
    }
    let broken = results
        .schemes
        .iter()
        .flat_map(|profile| profile.broken_laws().map(|law| format!("{} ({law})", profile.name)));
    let broken: Vec<String> = broken.collect();
    let text = format!(
        "Each scheme played {} seeded histories of joins, leaves and changes of weight, with every law tried \
        whether declared or not. Held is no proof. Maglev declares movement up to a stated excess. For \
        another crate, declared is what its algorithm's paper gives. {}",
        results.histories,
        match &broken[..] {
            [] => "No declared law was broken.".to_owned(),
            _ => format!("Declared but broken: {}.", text::list(&broken)),
        }
    );
    Section { tables: vec![table], ..Section::new("Guarantees", text) }
}
