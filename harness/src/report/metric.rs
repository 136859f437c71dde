//! One figure for each scheme and size, and the charts and tables that any such figure gets.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::svg::{Pen, SHADES};
use super::{Entry, Figure, Table, nodes};
use crate::results::{Family, Interval, Op, Profile, Race, Results, Size, Spread};
use crate::text;

const GROUPS: [(Family, &str); 4] = [
    (Family::Ring, "rings"),
    (Family::Formula, "tables and formulas"),
    (Family::System, "real systems"),
    (Family::ThirdParty, "other people's"),
];

/// The first scheme appears in every group's chart and keeps the first shade to itself.
/// The others take theirs by their place in their group.
pub(super) fn pen(results: &Results, profile: &Profile) -> Pen {
    let names = results.schemes.iter().map(|other| (other.name.as_str(), other.family));
    let scheme = profile.variant_of.as_ref().unwrap_or(&profile.name);
    match profile.family {
        Family::LowerBound => Pen::muted(&profile.name),
        _ => Pen::shade(&profile.name, shade(names, scheme).unwrap_or(0)),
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
    Time(Race),
    OverFloor,
    Bytes,
    Deviation,
    Moved,
}

pub(super) const fn time(op: Op) -> Metric {
    Metric::Time(Race::Op(op))
}

impl Metric {
    pub(super) fn of(self, size: &Size, profile: &Profile) -> Option<Interval> {
        let (cell, is_scheme) =
            (size.cells.get(&profile.name)?, profile.family != Family::LowerBound);
        match self {
            Self::Time(race) => cell.time(race),
            Self::OverFloor => size.ratio(Op::Lookup, &profile.name, "floor").filter(|_| is_scheme),
            Self::Bytes => profile.bytes(size).filter(|_| is_scheme).map(Interval::exact),
            Self::Deviation => profile.deviation(size).map(Interval::exact),
            Self::Moved => Some(Interval::exact(cell.moved()?.over_least())),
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
            Self::Time(Race::Op(op)) => match op {
                Op::Lookup => "Lookup",
                Op::Latency => "Latency",
                Op::HashLookup => "Lookup, ready hash",
                Op::HashLatency => "Latency, ready hash",
                Op::Batch => "Batch",
                Op::HashBatch => "Batch, ready hashes",
                Op::Replicas => "Three replicas",
                Op::TwoThreads => "Two threads",
                Op::Build => "Build",
                Op::Add => "Join",
                Op::Remove => "Leave",
            },
            Self::Time(Race::Workload(workload)) => workload.phrase(),
            Self::OverFloor => "Lookup over the floor",
            Self::Bytes => "Memory",
            Self::Deviation => "Deviation",
            Self::Moved => "Moved",
        }
    }

    pub(super) fn entry(self, size: &Size, profile: &Profile) -> Entry {
        let mut entry = Entry::interval(self.of(size, profile), self.format());
        let Some(cell) = size.cells.get(&profile.name) else { return entry };
        match (self, cell.spread) {
            (Self::Time(race), _) if cell.disturbed.contains(&race) => entry.note += ", disturbed",
            (Self::Deviation, Some(spread)) if spread.resolved(size.nodes).is_none() => {
                let words = if entry.value.is_some() { "even" } else { "not resolved" };
                entry.text = words.to_owned();
                entry.note = format!("under {}", text::percent(spread.at_most(size.nodes)));
            }
            _ => {}
        }
        if matches!(self, Self::Time(_)) && profile.is_self_timed() && entry.value.is_some() {
            entry.text += "*";
        }
        entry
    }

    fn ties(self, size: &Size, a: &Profile, b: &Profile) -> bool {
        match (self, self.of(size, a).zip(self.of(size, b))) {
            (Self::Time(race), _) => {
                size.ratio(race, &a.name, &b.name).is_some_and(|at| at.is_tie())
            }
            (_, both) => {
                both.is_some_and(|(a, b)| a.low <= b.high * 1.005 && b.low <= a.high * 1.005)
            }
        }
    }

    /// Who is lowest and who highest among these, with ties.
    pub(super) fn finding(self, size: &Size, among: &[&Profile]) -> String {
        let mut ranked: Vec<(&Profile, f64)> =
            among.iter().filter_map(|&at| Some((at, self.of(size, at)?.middle))).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some((&(best, least), &(worst, most))) = ranked.first().zip(ranked.last()) else {
            return "Nothing was measured.".to_owned();
        };
        let tied = ranked.iter().filter(|at| at.0.name == best.name || self.ties(size, at.0, best));
        let tied: Vec<&String> = tied.map(|at| &at.0.name).collect();
        let verb = if tied.len() > 1 { "tie for lowest" } else { "is lowest" };
        let [least, most] = [least, most].map(|value| self.format()(value).replace(' ', "\u{a0}"));
        let rest = if tied.contains(&&worst.name) {
            String::new()
        } else {
            format!("; {} is highest, at {most}", worst.name)
        };
        format!("At {}, {} {verb}, at {least}{rest}.", nodes(size.nodes), text::some(&tied))
    }

    fn sizes(self, results: &Results) -> Vec<&Size> {
        let measured = |size: &&Size| standing(results).any(|at| self.of(size, at).is_some());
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
            style: if profile.family == Family::LowerBound {
                Style::Reference
            } else {
                Style::Line
            },
            points: sizes
                .iter()
                .filter_map(|at| Some((at.nodes as f64, self.of(at, profile)?)))
                .collect(),
        };
        let x = Axis::log("nodes", sizes.iter().map(|size| size.nodes as f64), text::figure);

        let mut figures = Vec::new();
        for (family, group) in GROUPS {
            // One that moves keys freely, such as modulo, is drawn, but is no finding.
            let counts = |at: &&Profile| !family.is_own() || at.bounds_movement();
            let members = standing(results).filter(|profile| profile.family == family);
            let members: Vec<&Profile> = members.filter(counts).collect();
            let ran = |size: &&&Size| members.iter().filter_map(|at| self.of(size, at)).count();
            let Some(fullest) = sizes.iter().max_by_key(ran).filter(|size| ran(size) > 0) else {
                continue;
            };
            let shown = standing(results).enumerate();
            let shown = shown.filter(|(at, profile)| {
                *at == 0 || [family, Family::LowerBound].contains(&profile.family)
            });
            let series: Vec<Series> = shown.map(|(_, at)| series(at)).collect();
            let values = series.iter().flat_map(|series| &series.points).map(|(_, y)| y.middle);
            let chart = Chart { x: x.clone(), y: Axis::log(unit, values, self.format()), series };
            figures.push(
                chart.figure(
                    format!("{}: {group}", self.label()),
                    self.finding(fullest, &members),
                )?,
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
        fill(&mut table, results, |of| sizes.iter().map(|size| self.entry(size, of)).collect());
        table.folded()
    }
}

/// The fullest and the emptiest node over its due, with the worst of any set of names as the note.
pub(super) fn extremes(spread: Option<Spread>, is_even: bool) -> [Entry; 2] {
    let Some(spread) = spread else {
        return [None; 2].map(|none| Entry::number(none, text::figure));
    };
    if !spread.has_extremes() {
        let even = Entry::number(1.0, |_| "even".to_owned());
        return [(); 2]
            .map(|()| if is_even { even.clone() } else { Entry::unranked("not resolved") });
    }
    let worst = spread.worst.map(|worst| [worst.peak, worst.minimum]);
    [(0, spread.peak), (1, spread.minimum)].map(|(end, mean)| {
        let note = worst.map(|worst| format!("worst {}", text::figure(worst[end])));
        Entry::number(mean, text::figure).with_note(note.unwrap_or_default())
    })
}

/// The same for a scheme at a size.
pub(super) fn extremes_of(size: &Size, profile: &Profile) -> [Entry; 2] {
    let spread = size.cells.get(&profile.name).and_then(|cell| cell.spread);
    extremes(spread, profile.deviation(size) == Some(0.0))
}

/// The entrants that the run was given, without the variants that it tuned.
pub(super) fn standing(results: &Results) -> impl Iterator<Item = &Profile> + Clone {
    results.schemes.iter().filter(|profile| profile.variant_of.is_none())
}

/// Adds a row for each standing entrant that has a value among its entries.
pub(super) fn fill(table: &mut Table, results: &Results, entries: impl Fn(&Profile) -> Vec<Entry>) {
    fill_with(table, results, standing(results), entries);
}

/// The same for some entrants.
pub(super) fn fill_with<'a>(
    table: &mut Table,
    results: &Results,
    profiles: impl Iterator<Item = &'a Profile>,
    entries: impl Fn(&Profile) -> Vec<Entry>,
) {
    for profile in profiles {
        let entries = entries(profile);
        if entries.iter().any(|entry| entry.value.is_some()) {
            table.push_scheme(pen(results, profile), entries);
        }
    }
}
