//! A picture of who owns which part of the hash space.

use std::f64::consts::TAU;
use std::fmt::Write;

use minijinja::HtmlEscape;
use ringlab::internal::range_stream;
use ringlab::{AnyPlacement, Placement};

use super::chart::Pen;
use super::{Entry, Figure, Table};
use crate::text;

/// Slices of the circle: about one for each unit of its length on the page.
const SLICES: usize = 1440;

/// The owner in the middle of each slice. A scheme without a layout has its hashes laid round it.
fn owners(placed: &AnyPlacement) -> Vec<Option<usize>> {
    let size = u128::from(range_stream(placed).map_or(u64::MAX, |stream| stream.space.last)) + 1;
    let middle = |slice: usize| (size * (2 * slice as u128 + 1) / (2 * SLICES as u128)) as u64;
    (0..SLICES).map(|slice| placed.index_of_hash(middle(slice))).collect()
}

fn name(of: &AnyPlacement, index: Option<usize>) -> Option<&str> {
    Some(of.members().get(index?)?.name())
}

/// A path of the runs of slices that `wanted` accepts, clockwise from the top.
fn arcs(radius: f64, wanted: impl Fn(usize) -> bool) -> String {
    let point = |slice: usize| {
        let (sine, cosine) = (TAU * slice as f64 / SLICES as f64).sin_cos();
        format!("{:.2} {:.2}", 240.0 + radius * sine, 160.0 - radius * cosine)
    };
    let (slices, mut path) = ((0..SLICES).collect::<Vec<_>>(), String::new());
    // An arc of over half the circle would need other flags, so runs are cut into quarters.
    let runs =
        slices.chunk_by(|&a, &b| wanted(a) == wanted(b)).flat_map(|run| run.chunks(SLICES / 4));
    for run in runs.filter(|run| wanted(run[0])) {
        let [from, to] = [run[0], run[0] + run.len()].map(point);
        _ = write!(path, "M{from}A{radius} {radius} 0 0 1 {to}");
    }
    path
}

/// A node keeps the shade of its place in `first`; newcomers take those after.
fn pen(first: &AnyPlacement, of: &AnyPlacement, index: usize) -> Pen {
    let known = |index: usize| first.members().index_of(of.members()[index].name());
    let earlier = || (0..index).rev().take(64).filter(|&other| known(other).is_none()).count();
    Pen::shade(
        of.members()[index].name(),
        known(index).unwrap_or_else(|| first.members().len() + earlier()),
    )
}

impl Figure {
    /// The ring of `placed`. If it follows another, an outer band marks what changed owner.
    pub fn ring(title: &str, placed: &AnyPlacement, before: Option<&AnyPlacement>) -> Self {
        let (now, mut body) = (owners(placed), String::new());
        let mut shown: Vec<usize> = now.iter().copied().flatten().collect();
        shown.sort_unstable();
        shown.dedup();
        for index in shown {
            let Pen { name, class } = pen(before.unwrap_or(placed), placed, index);
            let (name, path) = (HtmlEscape(&name), arcs(116.0, |slice| now[slice] == Some(index)));
            _ = write!(
                body,
                r#"<path class="{class} arc" data-scheme="{name}" d="{path}"><title>{name}</title></path>"#
            );
        }
        let space = |of: &AnyPlacement| range_stream(of).map(|stream| stream.space);
        let (ours, count) = (space(placed), text::count(SLICES));
        let mut finding = match &ours {
            Some(space) => {
                format!("The space of {}, clockwise from the top, in {count} slices.", space.name)
            }
            None => format!(
                "This scheme has no ring: these are the owners of {count} evenly spaced hashes."
            ),
        };
        let same_hash = |before: &&AnyPlacement| before.hash_key(b"key") == placed.hash_key(b"key");
        if let Some(before) = before.filter(same_hash).filter(|before| space(before) == ours) {
            let then = owners(before);
            let path = arcs(148.0, |slice| name(before, then[slice]) != name(placed, now[slice]));
            _ = write!(body, r#"<path class="moved" d="{path}"/>"#);
            finding += " The outer marks changed owner.";
        }
        let label = HtmlEscape(&format!("{title}. {finding}")).to_string();
        let nodes = super::nodes(placed.members().len());
        let svg = format!(
            r#"<svg viewBox="0 0 480 320" role="img" aria-label="{label}">{body}<text class="centre" x="240" y="158">{nodes}</text><text class="centre muted" x="240" y="180">{}</text></svg>"#,
            placed.scheme().name()
        );
        Self { title: title.to_owned(), finding, chart: None, svg: Some(svg) }
    }
}

impl Table {
    /// Adds a row about a node of `of`, in the shade that it has in the pictures.
    pub fn push_node(
        &mut self,
        first: &AnyPlacement,
        of: &AnyPlacement,
        index: usize,
        entries: impl IntoIterator<Item = Entry>,
    ) {
        self.push_scheme(pen(first, of, index), entries);
    }
}
