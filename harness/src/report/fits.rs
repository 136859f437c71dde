//! What stands under the answer: a table of the schemes that fit, and a chart of their trade-off.

use super::axis::Axis;
use super::chart::{Chart, Series, Style};
use super::metric::{self, Metric, time};
use super::svg::Pen;
use super::{Figure, Table, nodes};
use crate::results::{Family, Interval, Op, Priority, Profile, Question, Results, Size};
use crate::text;

/// A logarithmic axis cannot show a deviation of zero, so it is drawn as this.
const LEAST_DEVIATION: f64 = 0.001;

/// The schemes that `wanted` accepts, as they were raced, fastest lookup first.
pub fn fits_table(results: &Results, size: &Size, wanted: impl Fn(&String) -> bool) -> Table {
    let columns = ["Scheme", "Lookup", "Join", "Memory", "Peak", "Moved"];
    let mut table = Table::new(format!("The schemes that fit, at {}", nodes(size.nodes)), columns);
    let profiles = results.schemes.iter().filter(|profile| wanted(&profile.name));
    metric::fill_with(&mut table, results, profiles, |of| {
        let [peak, _] = metric::extremes_of(size, of);
        let costs = [time(Op::Lookup), time(Op::Add), Metric::Bytes].map(|at| at.entry(size, of));
        costs.into_iter().chain([peak, Metric::Moved.entry(size, of)]).collect()
    });
    table.sort_by(1);
    table
}

/// Lookup time against what a question weighs it with, for each scheme that competes.
pub(super) struct TradeOff<'a> {
    results: &'a Results,
    /// Names the chart: questions with the same key have the same dots.
    pub(super) key: String,
    across: Metric,
    topic: &'static str,
    unit: &'static str,
    title: String,
    dots: Vec<Dot<'a>>,
}

struct Dot<'a> {
    profile: &'a Profile,
    x: f64,
    y: Interval,
}

impl<'a> TradeOff<'a> {
    pub(super) fn new(results: &'a Results, size: &Size, question: &Question) -> Self {
        let (across, topic, unit) = match question.priority {
            Priority::Balance => {
                (Metric::Deviation, "balance", "deviation (0.1% or less at the left)")
            }
            Priority::Resize => (time(Op::Add), "time for a join", "time for a join"),
            _ => (Metric::Bytes, "memory", "heap, names included"),
        };
        let tunings = || size.tunings.iter().filter(|at| Some(at.peak) == question.max_peak);
        let is_drawn = |profile: &&Profile| {
            let replaced =
                tunings().any(|at| at.scheme == profile.name && size.cells.contains_key(&at.tuned));
            let stands = profile.variant_of.is_none() && (!replaced || across == Metric::Deviation);
            profile.competes() && (stands || tunings().any(|at| at.tuned == profile.name))
        };
        let dot = |profile: &'a Profile| {
            let x = across.of(size, profile)?.middle.max(LEAST_DEVIATION);
            Some(Dot { profile, x, y: time(Op::Lookup).of(size, profile)? })
        };
        let mut dots: Vec<Dot<'a>> =
            results.schemes.iter().filter(is_drawn).filter_map(dot).collect();
        dots.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.middle.total_cmp(&b.y.middle)));
        let key = format!("{}/{}/{topic}", size.nodes, question.max_peak.unwrap_or_default());
        let title = format!("Lookup against {topic}, at {}", nodes(size.nodes));
        Self { results, key, across, topic, unit, title, dots }
    }

    /// Those that fit and that no other that fits beats on both counts, from left to right.
    fn front_dots(&self, fits: &[String]) -> impl Iterator<Item = &Dot<'a>> {
        let mut lowest = f64::INFINITY;
        let fitting = self.dots.iter().filter(|dot| fits.contains(&dot.profile.name));
        fitting.filter(move |dot| {
            let lower = dot.y.middle < lowest;
            lowest = lowest.min(dot.y.middle);
            lower
        })
    }

    pub(super) fn front(&self, fits: &[String]) -> Vec<String> {
        self.front_dots(fits).map(|dot| dot.profile.name.clone()).collect()
    }

    pub(super) fn finding(&self, fits: &[String]) -> String {
        match &self.front(fits)[..] {
            [] => "None of these fits.".to_owned(),
            [only] => format!("Of those that fit, {only} is best on both counts."),
            front => {
                format!("From best {} to fastest, the front is {}.", self.topic, text::list(front))
            }
        }
    }

    pub(super) fn figure(&self, fits: &[String]) -> anyhow::Result<Figure> {
        let is_fit = |dot: &Dot<'_>| fits.contains(&dot.profile.name);
        // The first get the room for their labels. The ring's slower structures need it least.
        let mut dots: Vec<&Dot<'_>> = self.dots.iter().collect();
        dots.sort_by_key(|dot| (!is_fit(dot), dot.profile.family == Family::Ring));
        let series = |dot: &&Dot<'_>| {
            let pen = metric::pen(self.results, dot.profile);
            let pen = if is_fit(dot) { pen } else { pen.and("unfit") };
            Series { pen, style: Style::Dot, points: vec![(dot.x, dot.y)] }
        };
        let points = self.front_dots(fits).map(|dot| (dot.x, dot.y)).collect();
        let front = Series { pen: Pen::muted("front").and("front"), style: Style::Front, points };
        let chart = Chart {
            x: Axis::log(self.unit, dots.iter().map(|dot| dot.x), self.across.format()),
            y: Axis::log("time for a lookup", dots.iter().map(|dot| dot.y.middle), text::duration),
            series: dots.iter().map(series).chain([front]).collect(),
        };
        chart.figure(
            &self.title,
            "Lower and further left is better; hollow dots do not fit.".to_owned(),
        )
    }
}
