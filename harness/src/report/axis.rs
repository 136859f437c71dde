//! A chart's axis, linear or logarithmic, with ticks at round numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

/// Values that can set a range. No run measures others, and a damaged file's would have no end of ticks.
const DRAWN: Range<f64> = 1e-12..1e18;

#[derive(Clone)]
pub(super) struct Axis {
    pub(super) label: String,
    range: Range<f64>,
    logarithmic: bool,
    format: fn(f64) -> String,
}

impl Axis {
    /// A logarithmic axis with a little room on both sides of the positive values.
    pub(super) fn log(
        label: &str,
        values: impl Iterator<Item = f64>,
        format: fn(f64) -> String,
    ) -> Self {
        let values = values.filter(|value| DRAWN.contains(value)).map(|value| (value, value));
        let (low, high) = values.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 10.0));
        let room = (high / low).powf(0.03).max(if high < 2.0 * low { 1.6 } else { 1.1 });
        Self { label: label.to_owned(), range: low / room..high * room, logarithmic: true, format }
    }

    /// A linear axis from zero.
    pub(super) fn linear(
        label: &str,
        values: impl Iterator<Item = f64>,
        format: fn(f64) -> String,
    ) -> Self {
        let high = values.filter(|value| DRAWN.contains(value)).fold(1e-9, f64::max);
        Self { label: label.to_owned(), range: 0.0..high * 1.03, logarithmic: false, format }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let scaled = |value: f64| if self.logarithmic { value.ln() } else { value };
        let (start, end) = (scaled(self.range.start), scaled(self.range.end));
        let along = ((scaled(value.max(self.range.start)) - start) / (end - start)).clamp(0.0, 1.0);
        from + (along * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if !self.logarithmic || hint.max_num_points() == 0 {
            return RangedCoordf64::from(self.range.clone()).key_points(hint);
        }
        let decades =
            self.range.start.log10().floor() as i32..=self.range.end.log10().ceil() as i32;
        let ticks = |multiples: &[f64], stride: usize| -> Vec<f64> {
            let powers = decades.clone().step_by(stride).map(|decade| 10_f64.powi(decade));
            let ticks = powers.flat_map(|power| multiples.iter().map(move |times| times * power));
            ticks.filter(|tick| self.range.contains(tick)).collect()
        };
        let choices =
            [ticks(&[1.0, 2.0, 5.0], 1), ticks(&[1.0, 3.0], 1), ticks(&[1.0], 1), ticks(&[1.0], 2)];
        choices.into_iter().find(|ticks| ticks.len() <= hint.max_num_points()).unwrap_or_default()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Axis {
    /// Ticks are round, so they do without the zeros that pad a figure to three digits.
    fn format_ext(&self, value: &f64) -> String {
        let text = (self.format)(*value);
        let (number, unit) = crate::text::split_unit(&text);
        let number = if number.contains('.') {
            number.trim_end_matches('0').trim_end_matches('.')
        } else {
            number
        };
        format!("{number}{unit}")
    }
}
