//! How evenly keys are shared: by scheme, by a ring's points, and by hash.

use crate::report::chart::{Axis, Chart, Pen, Unit};
use crate::report::{Entry, Figure, Section, Table, cells, nodes};
use crate::results::{HashRecord, Interval, Metric, Results, Spread, VnodeRecord};
use crate::text;

const BALANCE: [Metric; 3] = [Metric::Deviation, Metric::Fullest, Metric::Emptiest];

fn basis(spread: Spread) -> Entry {
    let keys = spread.samples.map(|samples| format!("{} keys each", text::count(samples)));
    Entry::number(spread.sets() as f64, |sets| text::count(sets as usize))
        .with_note(keys.unwrap_or_else(|| "exact".to_owned()))
}

pub(super) fn section(results: &Results) -> Section {
    let text = "A node's share depends on the nodes' names, so several sets of names were tried. Each figure is the mean \
        over the sets, and the small one is the worst. The shares of rings and tables are computed exactly. \
        The others are sampled, and the sample's own noise is taken out of the deviation.";
    let mut section = Section::new("Balance", text);
    section.figures = by_vnodes(&results.vnodes);
    section.tables = super::by_size(results, |size| {
        let columns = ["Deviation", "Fullest node", "Emptiest node", "Sets of names"];
        let mut table =
            cells::table(format!("Distance from the fair share at {}", nodes(size.nodes)), columns);
        cells::fill(&mut table, &results.schemes, |of| {
            let Some(spread) = size.cells.get(&of.name).and_then(|cell| cell.spread) else {
                return Vec::new();
            };
            let figures = BALANCE.map(|by| cells::entry(by, size, of));
            figures.into_iter().chain([basis(spread)]).collect()
        });
        table.sort_by(1);
        table.add_bars(&[1]);
        table
    });
    section.folded("The fullest and emptiest node, over many sets of names.")
}

fn by_vnodes(records: &[VnodeRecord]) -> Vec<Figure> {
    let Some(last) = records.last() else { return Vec::new() };
    let theory = |ring: &VnodeRecord| {
        ((ring.nodes as f64 - 1.0) / (f64::from(ring.vnodes) * ring.nodes as f64 + 1.0)).sqrt()
    };
    let series = |pen: Pen, value: fn(&VnodeRecord) -> f64| {
        (pen, Vec::from_iter(records.iter().map(|ring| (f64::from(ring.vnodes), value(ring)))))
    };
    let x = Axis::log("points for each node (vnodes)", Unit::Count);
    let chart = |y: Axis, series: Vec<_>| Chart { x, y, series, events: Vec::new() };
    let ring = Pen::shade("simd-ring", cells::shade("simd-ring").unwrap_or(0));
    let deviation =
        vec![series(Pen::muted("theory"), theory), series(ring, |ring| ring.spread.deviation)];
    let extremes = vec![
        series(Pen::shade("fullest node", 7), |ring| ring.spread.peak),
        series(Pen::shade("emptiest node", 6), |ring| ring.spread.minimum),
        series(Pen::muted("even"), |_| 1.0),
    ];
    let gaps = records.iter().map(|ring| (ring.spread.deviation / theory(ring) - 1.0).abs());
    let gap = text::percent(gaps.fold(0.0, f64::max));
    let usual = records.iter().find(|ring| ring.vnodes == 160).unwrap_or(last);
    let peaks = [usual, last].map(|ring| {
        format!("{} at {} points", text::times(ring.spread.peak), text::count(ring.vnodes as usize))
    });
    vec![
        chart(Axis::log("deviation of shares, exact", Unit::Fraction), deviation).figure(
            format!("A ring's balance against its points, {}", nodes(last.nodes)),
            format!("The ring is never more than {gap} from theory, which is about 1/√points."),
        ),
        chart(Axis::linear("share over fair share, exact", Unit::Ratio), extremes).figure(
            "Its fullest and emptiest node",
            format!("Over its fair share, the fullest node has {}.", text::list(&peaks)),
        ),
    ]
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
    let resolved = results
        .hashes
        .iter()
        .filter_map(|hash| Some((hash, hash.spread.resolved(HashRecord::NODES)?)));
    let gist = resolved.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(hash, deviation)| {
        let deviation = text::percent(deviation);
        format!("The worst balance is from {}: a deviation of {deviation}.", hash.name)
    });
    let text = "Balance is of one ring of 100 nodes named 10.0.0.1:80 onwards, under keys from key-0 onwards, so \
        a percentage point either way is chance. ringlab scrambles the output of CRC32 and FNV-1a once more, and \
        the unmixed rows use them as they are, like a textbook ring.";
    Section { tables: vec![table], ..Section::new("Hashes", text) }.folded(gist.unwrap_or_default())
}
