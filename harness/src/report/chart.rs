//! The data of a line chart. `assets/chart.js` draws every chart of a page.

use serde::Serialize;

use super::Figure;

/// The shades `c0` to `c9` of the style sheet.
pub(super) const SHADES: usize = 10;

/// What something is drawn as: a name, and its shade wherever it appears.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(super) struct Pen {
    pub(super) name: String,
    pub(super) class: String,
}

impl Pen {
    pub(super) fn shade(name: &str, shade: usize) -> Self {
        Self {
            name: crate::text::printable(name).into_owned(),
            class: format!("c{}", shade % SHADES),
        }
    }

    /// A name without a colour.
    pub(super) fn plain(name: &str) -> Self {
        Self { class: String::new(), ..Self::shade(name, 0) }
    }

    /// For what is only a reference, such as a theory or an event. Its lines are dashed.
    pub(super) fn muted(name: &str) -> Self {
        Self { class: "muted dashed".to_owned(), ..Self::shade(name, 0) }
    }
}

/// How an axis writes its ticks. The script has the same names.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Unit {
    Time,
    Bytes,
    Count,
    Fraction,
    /// A fraction by which something is over its fair share.
    Excess,
    Ratio,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Axis {
    label: &'static str,
    unit: Unit,
    /// If not, it is linear from zero.
    is_logarithmic: bool,
}

impl Axis {
    pub(super) fn log(label: &'static str, unit: Unit) -> Self {
        Self { label, unit, is_logarithmic: true }
    }

    pub(super) fn linear(label: &'static str, unit: Unit) -> Self {
        Self { label, unit, is_logarithmic: false }
    }
}

/// A line, with the x and y of each of its points.
pub(super) type Series = (Pen, Vec<(f64, f64)>);

#[derive(Serialize)]
pub(super) struct Chart {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    /// Upright lines, each with its x and its label.
    pub(super) events: Vec<(f64, String)>,
}

impl Chart {
    pub(super) fn figure(self, title: impl Into<String>, finding: String) -> Figure {
        Figure { title: title.into(), finding, chart: Some(self), svg: None }
    }
}
