//! Line charts. Series are labelled in place, so that no reader depends on colour.

use plotters::coord::Shift;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::Figure;
use super::axis::Axis;
use super::svg::{self, GRID, Pen, TEXT, ink};
use crate::results::Interval;

const SIZE: (u32, u32) = (480, 310);

/// plotters' size for type of 13 units, and the room that a line and a letter of it need.
const FONT: f64 = 16.0;
const LINE: i32 = 14;
const LETTER: i32 = 7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    /// A line through marked points, labelled at the right.
    Line,
    /// The same without marks, for many points.
    Curve,
    /// A thin line, labelled at the right.
    Reference,
    /// An upright line at one time, labelled at the end that the curves are further from.
    Event,
}

pub(super) struct Series {
    pub(super) pen: Pen,
    pub(super) style: Style,
    pub(super) points: Vec<(f64, Interval)>,
}

pub(super) struct Chart {
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// A series' index, and the pixel of its last point.
type End = (usize, (i32, i32));

impl Chart {
    pub(super) fn figure(
        &self,
        title: impl Into<String>,
        finding: String,
    ) -> anyhow::Result<Figure> {
        let mut drawn = String::new();
        self.draw(&SVGBackend::with_string(&mut drawn, SIZE).into_drawing_area())?;
        let (title, pens) = (title.into(), self.series.iter().map(|series| series.pen.clone()));
        let svg =
            svg::themed(&drawn, &pens.collect::<Vec<_>>(), &format!("{title}. {finding}"), SIZE);
        Ok(Figure { title, finding, svg })
    }

    /// Whether the curves spend much of their time in the lowest quarter of the chart.
    fn runs_low(&self) -> bool {
        let curves = self.series.iter().filter(|series| series.style == Style::Curve);
        let values = curves.flat_map(|series| &series.points).map(|(_, y)| y.middle);
        2 * values.clone().filter(|&y| y < self.y.range().end / 4.0).count() > values.count()
    }

    fn label_width(&self, series: usize) -> i32 {
        LETTER * self.series[series].pen.name.chars().count() as i32
    }

    fn draw(&self, area: &Area<'_>) -> anyhow::Result<()> {
        let at_right = (0..self.series.len()).filter(|&at| self.series[at].style != Style::Event);
        let widest = at_right.map(|series| self.label_width(series)).max().unwrap_or(0);
        let margin = (widest + 12).clamp(108, 190);
        let mut plot = ChartBuilder::on(area)
            .margin_top(26)
            .margin_right(margin)
            .x_label_area_size(42)
            .y_label_area_size(54)
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let font = ("sans-serif", FONT).into_font().color(&TEXT);
        plot.configure_mesh()
            .max_light_lines(0)
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .axis_style(GRID)
            .set_all_tick_mark_size(3)
            .x_labels(6)
            .y_labels(7)
            .x_desc(&self.x.label)
            .label_style(font.clone())
            .axis_desc_style(font.clone())
            .draw()?;
        area.draw_text(&self.y.label, &font, (0, 2))?;

        let mut ends: Vec<End> = Vec::new();
        for (index, series) in self.series.iter().enumerate().rev() {
            let pixel = |x: f64, y: f64| plot.backend_coord(&(x, y));
            let path: Vec<(i32, i32)> =
                series.points.iter().map(|(x, y)| pixel(*x, y.middle)).collect();
            let colour = ink(index);
            ends.extend(
                path.last().filter(|_| series.style != Style::Event).map(|&end| (index, end)),
            );
            match series.style {
                Style::Reference => area.draw(&PathElement::new(path.clone(), colour))?,
                Style::Line | Style::Curve => {
                    area.draw(&PathElement::new(path.clone(), colour.stroke_width(2)))?
                }
                Style::Event => {
                    for &(x, foot) in &path {
                        area.draw(&PathElement::new([(x, foot), (x, 26)], colour))?;
                        // Neighbouring labels take turns at two heights.
                        let inset = 10 + LINE * (index as i32 % 2);
                        let level = if self.runs_low() { 26 + inset } else { foot - inset };
                        self.label(area, index, (x + 4, level))?;
                    }
                }
            }
            let marked = series.style == Style::Line;
            for (&(x, y), &centre) in series.points.iter().zip(&path).filter(|_| marked) {
                let (low, high) = (pixel(x, y.low), pixel(x, y.high));
                if low.1 - high.1 > 4 {
                    area.draw(&PathElement::new([low, high], colour))?;
                }
                area.draw(&Circle::new(centre, 3, colour.filled()))?;
            }
        }
        self.label_lines(area, ends, SIZE.0 as i32 - margin)
    }

    fn label(&self, area: &Area<'_>, series: usize, at: (i32, i32)) -> anyhow::Result<()> {
        let colour = ink(series);
        let font =
            ("sans-serif", FONT).into_font().color(&colour).pos(Pos::new(HPos::Left, VPos::Center));
        Ok(area.draw_text(&self.series[series].pen.name, &font, at)?)
    }

    /// Puts each label level with its line's end, or as near as the others allow.
    fn label_lines(&self, area: &Area<'_>, mut ends: Vec<End>, edge: i32) -> anyhow::Result<()> {
        ends.sort_by_key(|(_, (_, y))| *y);
        let mut levels: Vec<i32> = ends.iter().map(|(_, (_, y))| *y).collect();
        for _ in 0..200 {
            for at in 1..levels.len() {
                if levels[at] - levels[at - 1] < LINE {
                    levels[at - 1] = (levels[at - 1] - 1).max(LINE + 10);
                    levels[at] = (levels[at] + 1).min(SIZE.1 as i32 - 46);
                }
            }
        }
        // Against the foot of the chart, nudging can jam; what still overlaps is stacked upwards.
        for at in (1..levels.len()).rev() {
            levels[at - 1] = levels[at - 1].min(levels[at] - LINE + 1);
        }
        for ((series, end), level) in ends.into_iter().zip(levels) {
            let leader = ink(series).mix(0.3);
            area.draw(&PathElement::new(
                [(end.0 + 4, end.1), (edge - 2, end.1), (edge + 5, level)],
                leader,
            ))?;
            self.label(area, series, (edge + 8, level))?;
        }
        Ok(())
    }
}
