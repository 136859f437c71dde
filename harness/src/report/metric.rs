//! One figure for each scheme and size, and the charts and tables that any such figure gets.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::svg::{Pen, SHADES};
use super::{Entry, Figure, Table, nodes};
use crate::results::Family;
use crate::results::Op;
use crate::results::{Interval, Profile, Results, Size};
use crate::text;

const GROUPS: [(Family, &str); 4] = [
    (Family::Ring, "rings"),
    (Family::Formula, "tables and formulas"),
    (Family::System, "real systems"),
    (Family::Peer, "other crates"),
];

/// The first scheme appears in every group's chart and keeps the first shade to itself.
/// The others take theirs by their place in their group.
pub(super) fn pen(results: &Results, profile: &Profile) -> Pen {
    let names = results.schemes.iter().map(|other| (other.name.as_str(), other.family));
    match profile.family {
        Family::Floor => Pen::muted(&profile.name),
        _ => Pen::shade(&profile.name, shade(names, &profile.name).unwrap_or(0)),
    }
}

/// The shade of `name` among these schemes, if it is one of them.
pub(super) fn shade<'a>(
    schemes: impl Iterator<Item = (&'a str, Family)> + Clone,
    name: &str,
) -> Option<usize> {
    let family = schemes.clone().find(|scheme| scheme.0 == name)?.1;
    let place =
        schemes.skip(1).filter(|scheme| scheme.1 == family).position(|scheme| scheme.0 == name);
    Some(place.map_or(0, |place| 1 + place % (SHADES - 1)))
}

/// Lower is better for all of them.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Metric {
    Time(Op),
    OverFloor,
    Bytes,
    Deviation,
    Moved,
}

/// A logarithmic axis cannot show a deviation of zero, so it is drawn as this.
pub(super) const LEAST_DEVIATION: f64 = 0.001;

impl Metric {
    pub(super) fn of(self, size: &Size, name: &str) -> Option<Interval> {
        let cell = size.cells.get(name)?;
        match self {
            Self::Time(op) => cell.time(op),
            Self::OverFloor => size.ratio(Op::Lookup, name, "floor").filter(|_| name != "floor"),
            Self::Bytes => Some(Interval::exact(cell.bytes as f64)).filter(|_| name != "floor"),
            Self::Deviation => Some(Interval::exact(cell.spread?.beyond_noise(size.nodes))),
            Self::Moved => Some(cell.moved()?.over_least()),
        }
    }

    pub(super) fn format(self) -> fn(f64) -> String {
        match self {
            Self::Time(_) => text::duration,
            Self::OverFloor | Self::Moved => text::times,
            Self::Bytes => text::bytes,
            Self::Deviation => text::percent,
        }
    }

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Time(Op::Lookup) => "Lookup",
            Self::Time(Op::Latency) => "Latency",
            Self::Time(Op::HashLookup) => "Lookup, ready hash",
            Self::Time(Op::HashLatency) => "Latency, ready hash",
            Self::Time(Op::Batch) => "Batch",
            Self::Time(Op::HashBatch) => "Batch, ready hashes",
            Self::Time(Op::Replicas) => "Three replicas",
            Self::Time(Op::TwoThreads) => "Two threads",
            Self::Time(Op::Build) => "Build",
            Self::Time(Op::Add) => "Join",
            Self::Time(Op::Remove) => "Leave",
            Self::OverFloor => "Lookup over the floor",
            Self::Bytes => "Memory",
            Self::Deviation => "Deviation",
            Self::Moved => "Moved over least",
        }
    }

    pub(super) fn entry(self, size: &Size, name: &str) -> Entry {
        Entry::interval(self.of(size, name), self.format())
    }

    fn ties(self, size: &Size, a: &str, b: &str) -> bool {
        match (self, self.of(size, a).zip(self.of(size, b))) {
            (Self::Time(op), _) => size.ratio(op, a, b).is_some_and(|ratio| ratio.is_tie()),
            (_, both) => {
                both.is_some_and(|(a, b)| a.low <= b.high * 1.005 && b.low <= a.high * 1.005)
            }
        }
    }

    /// Who is lowest and who highest among `names`, with ties.
    pub(super) fn finding(self, size: &Size, names: &[&str]) -> String {
        let mut ranked: Vec<(&str, f64)> =
            names.iter().filter_map(|&name| Some((name, self.of(size, name)?.middle))).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some((&(best, least), &(worst, most))) = ranked.first().zip(ranked.last()) else {
            return "Nothing was measured.".to_owned();
        };
        let tied: Vec<&str> = ranked
            .iter()
            .map(|at| at.0)
            .filter(|name| *name == best || self.ties(size, name, best))
            .collect();
        let verb = if tied.len() > 1 { "tie for lowest" } else { "is lowest" };
        let [least, most] = [least, most].map(|value| self.format()(value).replace(' ', "\u{a0}"));
        let rest = if tied.contains(&worst) {
            String::new()
        } else {
            format!("; {worst} is highest, at {most}")
        };
        format!("At {}, {} {verb}, at {least}{rest}.", nodes(size.nodes), text::list(&tied))
    }

    fn sizes(self, results: &Results) -> Vec<&Size> {
        let measured = |size: &&Size| size.cells.keys().any(|name| self.of(size, name).is_some());
        results.sizes.iter().filter(measured).collect()
    }

    /// A chart against cluster size for each group. The first scheme and the floor link their scales.
    pub(super) fn figures(self, results: &Results, unit: &str) -> anyhow::Result<Vec<Figure>> {
        // Sizes a hair apart, such as 1,024 and 1,025, would draw a cliff. The tables have them.
        let mut sizes = self.sizes(results);
        sizes.dedup_by(|next, last| (next.nodes as f64) < 1.2 * last.nodes as f64);
        if sizes.len() < 2 {
            return Ok(Vec::new());
        }
        let series = |profile: &Profile| Series {
            pen: pen(results, profile),
            style: if profile.family == Family::Floor { Style::Reference } else { Style::Line },
            points: sizes
                .iter()
                .filter_map(|at| Some((at.nodes as f64, self.of(at, &profile.name)?)))
                .collect(),
        };
        let x = Axis::log("nodes", sizes.iter().map(|size| size.nodes as f64), text::figure);

        let mut figures = Vec::new();
        for (family, group) in GROUPS {
            let members = results.schemes.iter().filter(|profile| profile.family == family);
            let names: Vec<&str> = members.map(|profile| profile.name.as_str()).collect();
            let ran =
                |size: &&&Size| names.iter().filter(|name| self.of(size, name).is_some()).count();
            let Some(fullest) = sizes.iter().max_by_key(ran).filter(|size| ran(size) > 0) else {
                continue;
            };
            let shown = results.schemes.iter().enumerate();
            let shown = shown.filter(|(at, profile)| {
                *at == 0 || [family, Family::Floor].contains(&profile.family)
            });
            let series: Vec<Series> = shown.map(|(_, at)| series(at)).collect();
            let values = series.iter().flat_map(|series| &series.points).map(|(_, y)| y.middle);
            let chart = Chart { x: x.clone(), y: Axis::log(unit, values, self.format()), series };
            figures.push(
                chart
                    .figure(format!("{}: {group}", self.label()), self.finding(fullest, &names))?,
            );
        }
        Ok(figures)
    }

    /// A row for each scheme and a column for each size.
    pub(super) fn table(self, results: &Results) -> Table {
        let sizes = self.sizes(results);
        let columns =
            std::iter::once("Scheme".to_owned()).chain(sizes.iter().map(|size| nodes(size.nodes)));
        let mut table = Table::new(format!("{} by cluster size", self.label()), columns);
        fill(&mut table, results, |name| sizes.iter().map(|size| self.entry(size, name)).collect());
        table.folded()
    }
}

/// Adds a row for each scheme that has a value among its entries.
pub(super) fn fill(table: &mut Table, results: &Results, entries: impl Fn(&str) -> Vec<Entry>) {
    for profile in &results.schemes {
        let entries = entries(&profile.name);
        if entries.iter().any(|entry| entry.value.is_some()) {
            table.push_scheme(pen(results, profile), entries);
        }
    }
}
