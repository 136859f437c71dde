//! How evenly keys are shared: by scheme, by a ring's points, and by hash.

use crate::report::axis::Axis;
use crate::report::chart::{Chart, Series, Style};

use crate::report::svg::Pen;
use crate::report::{Entry, Figure, Section, Table, cells, nodes};
use crate::results::{HashRecord, Interval, Metric, Results, Spread, VnodeRecord};
use crate::text;

const BALANCE: [Metric; 3] = [Metric::Deviation, Metric::Fullest, Metric::Emptiest];

fn basis(spread: Spread) -> Entry {
    let keys = spread.samples.map(|samples| format!("{} keys each", text::count(samples)));
    Entry::number(spread.sets() as f64, |sets| text::count(sets as usize))
        .with_note(keys.unwrap_or_else(|| "exact".to_owned()))
}

pub(super) fn section(results: &Results) -> anyhow::Result<Section> {
    let text = "A node's share depends on the nodes' names, so several sets of names were tried. Each figure is the mean \
        over the sets, and the small one is the worst. The shares of rings and tables are computed exactly. \
        The others are sampled, and the sample's own noise is taken out of the deviation.";
    let mut section = Section::new("Balance", text);
    section.figures = by_vnodes(&results.vnodes)?;
    section.tables = super::by_size(results, |size| {
        let columns = ["Deviation", "Fullest node", "Emptiest node", "Sets of names"];
        let mut table =
            cells::table(format!("Distance from the fair share at {}", nodes(size.nodes)), columns);
        cells::fill(&mut table, &results.schemes, |of| {
            let Some(spread) = size.cells.get(&of.name).and_then(|cell| cell.spread) else {
                return Vec::new();
            };
            BALANCE
                .map(|by| cells::entry(by, size, of))
                .into_iter()
                .chain([basis(spread)])
                .collect()
        });
        table.sort_by(1);
        table.add_bars(&[1]);
        table
    });

    Ok(section.folded("The fullest and emptiest node, over many sets of names."))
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
    let x = Axis::log(
        "points for each node (vnodes)",
        records.iter().map(|at| f64::from(at.vnodes)),
        text::figure,
    );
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
            series(
                Pen::shade("simd-ring", cells::shade("simd-ring").unwrap_or(0)),
                Style::Line,
                &|at| at.spread.deviation,
            ),
        ],
    };
    let extremes = Chart {
        x,
        y: Axis::linear(
            "share over fair share, exact",
            records.iter().map(|at| at.spread.peak),
            text::times,
        ),
        series: vec![
            series(Pen::shade("fullest node", 7), Style::Line, &|at| at.spread.peak),
            series(Pen::shade("emptiest node", 6), Style::Line, &|at| at.spread.minimum),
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
            format!("Over its fair share, the fullest node has {}.", text::list(&peaks)),
        )?,
    ])
}

pub(super) fn hashes(results: &Results) -> Section {
    let mut table = Table::new(
        "Hashes",
        ["Hash", "Time for a key", "Deviation", "Fullest node", "Emptiest node"],
    );
    for hash in &results.hashes {
        let note = if hash.process_local { "process-local: hosts disagree" } else { "" };
        let time = Entry::interval(Interval::of_times(&hash.times), text::duration);
        let (spread, extremes) = (hash.spread, Some(hash.spread).filter(Spread::has_extremes));
        let figures = [
            spread.resolved(HashRecord::NODES),
            extremes.map(|spread| spread.peak - 1.0),
            extremes.map(|spread| 1.0 - spread.minimum),
        ];
        let balance =
            figures.into_iter().zip(BALANCE).map(|(figure, by)| Entry::number(figure, by.format()));
        table.push([Entry::text(&hash.name).with_note(note), time].into_iter().chain(balance));
    }
    table.sort_by(1);
    table.add_bars(&[1]);
    table.add_bars(&[2]);
    let resolved =
        results.hashes.iter().filter_map(|at| Some((at, at.spread.resolved(HashRecord::NODES)?)));
    let gist = resolved.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hash, deviation)| {
        format!(
            "The worst balance is from {}: a deviation of {}.",
            hash.name,
            text::percent(deviation)
        )
    });
    let text = "Balance is of one ring of 100 nodes named 10.0.0.1:80 onwards, under keys from key-0 onwards, so \
        a percentage point either way is chance. ringlab scrambles the output of CRC32 and FNV-1a once more, and \
        the unmixed rows use them as they are, like a textbook ring.";
    Section { tables: vec![table], ..Section::new("Hashes", text) }.folded(gist.unwrap_or_default())
}
