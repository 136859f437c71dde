//! All schemes side by side, at the size that the reader chose.

use crate::report::axis::Axis;
use crate::report::chart::{Chart, Series, Style};
use crate::report::metric::{self, LEAST_DEVIATION, Metric};
use crate::report::svg::Pen;
use crate::report::{Entry, Figure, Section, Table, nodes};
use crate::results::Family;
use crate::results::Op;
use crate::results::{Interval, Results, Size};
use crate::text;

/// Every scheme at one size, fastest lookup first.
pub fn ranking_table(results: &Results, size: &Size) -> Table {
    let columns = [
        "Scheme",
        "Lookup",
        "Against best",
        "Latency",
        "Join",
        "Memory",
        "Deviation",
        "Peak",
        "Min",
        "Moved",
    ];
    let mut table = Table::new(format!("All schemes at {}", nodes(size.nodes)), columns);
    let lookup = |name: &str| {
        Metric::Time(Op::Lookup).of(size, name).map_or(f64::INFINITY, |time| time.middle)
    };
    let schemes = results.schemes.iter().filter(|profile| profile.family != Family::Floor);
    let best =
        schemes.map(|profile| profile.name.as_str()).min_by(|a, b| lookup(a).total_cmp(&lookup(b)));
    metric::fill(&mut table, results, |name| {
        let ratio = best.and_then(|best| size.ratio(Op::Lookup, name, best));
        let mut against = Entry::interval(ratio, text::times);
        if ratio.is_some_and(|ratio| ratio.is_tie()) {
            against.text = if Some(name) == best { "best" } else { "tie" }.to_owned();
        }
        // A sampled peak that is all noise would slander a scheme that is perfect.
        let spread = size.cells.get(name).and_then(|cell| cell.spread);
        let perfect =
            spread.is_some_and(|at| at.samples.is_some() && at.beyond_noise(size.nodes) == 0.0);
        let balance = |entry: Entry, ideal: f64, text: &str| match perfect {
            true => Entry { text: text.to_owned(), value: Some(ideal), ..entry },
            false => entry,
        };
        vec![
            Metric::Time(Op::Lookup).entry(size, name),
            against,
            Metric::Time(Op::Latency).entry(size, name),
            Metric::Time(Op::Add).entry(size, name),
            Metric::Bytes.entry(size, name),
            balance(Metric::Deviation.entry(size, name), 0.0, "~0"),
            balance(Entry::number(spread.map(|spread| spread.peak), text::figure), 1.0, "~1"),
            balance(Entry::number(spread.map(|spread| spread.minimum), text::figure), 1.0, "~1"),
            Metric::Moved.entry(size, name),
        ]
    });
    table.sort_by(1);
    table
}

pub(super) fn ranking(results: &Results) -> Section {
    let text = "Lookup is the time for a key among independent keys, and latency the time when each waits \
        for the last; both include hashing. Peak and min are the fullest and emptiest node over its due, \
        and ~ means that sampling could not tell them from perfect. Moved is what a join and a leave move, \
        over the least possible. Small figures are 95% intervals; a ratio whose interval spans 1 is a tie.";
    let sizes = results.sizes.iter().filter(|size| size.is_complete());
    let tables =
        sizes.map(|size| Table { only_at: Some(size.nodes), ..ranking_table(results, size) });
    Section { tables: tables.collect(), ..Section::new("Ranking", text) }
}

pub(super) fn trade_offs(results: &Results) -> anyhow::Result<Section> {
    let text = "Lower and further left is better. The dashed front joins the schemes that no other beats \
        on both counts; those that move keys freely, such as modulo, are drawn but kept off it.";
    let mut section = Section::new("Trade-offs", text);
    for size in results.sizes.iter().filter(|size| size.is_complete()) {
        section.figures.push(front(
            results,
            size,
            Metric::Deviation,
            "balance",
            "deviation of shares (0.1% or less at the left)",
        )?);
        section.figures.push(front(
            results,
            size,
            Metric::Bytes,
            "memory",
            "heap, names included",
        )?);
    }
    Ok(section)
}

fn front(
    results: &Results,
    size: &Size,
    across: Metric,
    topic: &str,
    unit: &str,
) -> anyhow::Result<Figure> {
    let mut dots: Vec<(Pen, f64, Interval, bool)> = Vec::new();
    for profile in &results.schemes {
        let [x, y, moved] =
            [across, Metric::Time(Op::Latency), Metric::Moved].map(|at| at.of(size, &profile.name));
        let consistent =
            moved.is_some_and(|moved| moved.middle < (size.nodes as f64 / 4.0).max(2.0));
        dots.extend(x.zip(y).map(|(x, y)| {
            (metric::pen(results, profile), x.middle.max(LEAST_DEVIATION), y, consistent)
        }));
    }
    let mut candidates: Vec<_> = dots.iter().filter(|dot| dot.3).collect();
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1).then(a.2.middle.total_cmp(&b.2.middle)));
    let mut lowest = f64::INFINITY;
    candidates.retain(|dot| {
        let lower = dot.2.middle < lowest;
        lowest = lowest.min(dot.2.middle);
        lower
    });
    let names: Vec<&str> = candidates.iter().map(|dot| dot.0.name.as_str()).collect();
    let mut finding = match names[..] {
        [only] => format!("The front is {only} alone."),
        _ => format!("From best {topic} to least latency, the front is {}.", text::list(&names)),
    };

    // A few slow ones would squeeze all the rest into the foot of the chart.
    let ceiling = 15.0 * dots.iter().map(|dot| dot.2.middle).fold(f64::INFINITY, f64::min);
    let (dots, slow): (Vec<_>, Vec<_>) = dots
        .iter()
        .partition(|dot| dot.2.middle <= ceiling || names.contains(&dot.0.name.as_str()));
    if !slow.is_empty() {
        let slow: Vec<String> = slow
            .iter()
            .map(|dot| {
                format!("{} ({})", dot.0.name, text::duration(dot.2.middle).replace(' ', "\u{a0}"))
            })
            .collect();
        finding += &format!(" Off the top: {}.", text::list(&slow));
    }

    let dot = |at: &(Pen, f64, Interval, bool)| Series {
        pen: at.0.clone(),
        style: Style::Dot,
        points: vec![(at.1, at.2)],
    };
    let mut series: Vec<Series> = dots.iter().copied().map(dot).collect();
    series.sort_by_key(|series| {
        series.pen.class != "c0" && !names.contains(&series.pen.name.as_str())
    });
    let points = candidates.iter().map(|dot| (dot.1, dot.2)).collect();
    series.push(Series { pen: Pen::muted("front"), style: Style::Reference, points });
    let x = Axis::log(unit, dots.iter().map(|dot| dot.1), across.format());
    let y = Axis::log("latency of a lookup", dots.iter().map(|dot| dot.2.middle), text::duration);
    let title = format!("Latency against {topic}, {}", nodes(size.nodes));
    Ok(Figure { only_at: Some(size.nodes), ..Chart { x, y, series }.figure(title, finding)? })
}
