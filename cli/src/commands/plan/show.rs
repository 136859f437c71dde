//! A plan for a person: in the terminal, or as a page.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use ringlab::Placement;

use ringlab_cluster::input::Placed;
use ringlab_harness::report::{Entry, Figure, Page, Section, Table};
use ringlab_harness::text::{self, printable};

use super::Findings;
use crate::terminal;

pub(super) const MOST_ROWS: usize = 30;

/// The most rows of a table on a page.
const MOST_ON_A_PAGE: usize = 200;

/// Says in a table's caption how many rows there are in `all`, if it has only the first of them.
fn with_count(mut table: Table, all: usize, what: &str) -> Table {
    if all > table.rows.len() {
        table.caption +=
            &format!(": the largest {} of {} {what}", table.rows.len(), text::count(all));
    }
    table
}

impl Findings {
    pub(super) fn print(&self, page: Option<&Path>) -> anyhow::Result<()> {
        let mut out = terminal::stdout();
        writeln!(out, "{}", printable(&self.heading()))?;
        terminal::report(&mut out, &self.tables(MOST_ROWS), &self.summary(), page)
    }

    pub(super) fn page(&self) -> Page {
        let mut page = Page::new(
            format!("{} of the keys move", text::percent(self.owners.total)),
            self.heading(),
        );
        let rings = [
            Figure::ring("Before", &self.before.placement, None),
            Figure::ring("After", &self.after.placement, Some(&self.before.placement)),
        ];
        // A program's ring cannot be seen.
        let rings = rings
            .into_iter()
            .filter(|_| self.before.external.is_none() && self.after.external.is_none());
        let tables = self.tables(MOST_ON_A_PAGE).into_iter().chain([self.shares()]);
        page.sections
            .push(Section::new("The change", self.summary().join(" ")).with(rings, tables));
        page
    }

    fn heading(&self) -> String {
        let side = |of: &Placed| format!("{} on {}", of.label(false), text::nodes(of.nodes.len()));
        let [before, after] = [&self.before, &self.after].map(side);
        format!("From {before} to {after}; figures are {}.", terminal::basis(self.owners.samples))
    }

    fn amount(&self, share: f64) -> String {
        let bytes = self.bytes.map(|bytes| format!(" ({})", text::bytes(bytes * share)));
        text::percent(share) + &bytes.unwrap_or_default()
    }

    fn summary(&self) -> Vec<String> {
        let (owners, least) = (&self.owners, self.owners.minimum.unwrap_or_default());
        let error = owners
            .samples
            .map(|_| format!(", give or take {}", text::percent(1.96 * owners.error())));
        let (moved, error) = (self.amount(owners.total), error.unwrap_or_default());
        let mut lines = vec![
            format!("Moved: {moved} of the keys{error}."),
            format!("The least that keeps shares in line with weights: {}.", self.amount(least)),
        ];
        if least > 0.0 {
            lines[1] += &format!(" This plan moves {} that.", text::times(owners.total / least));
        }
        lines.extend(self.copies.as_ref().map(|(replicas, copies)| {
            format!(
                "Copies to stream for {replicas} replicas: {} of one full copy, which is {} of all that is stored ({}).",
                self.amount(copies.total),
                text::percent(copies.total / *replicas as f64),
                terminal::basis(copies.samples)
            )
        }));
        lines.extend(self.keys.as_ref().map(|keys| {
            let share = text::percent(keys.moved as f64 / keys.count as f64);
            let [count, moved] = [keys.count, keys.moved].map(text::count);
            format!("Of your {count} keys, {moved} change owner ({share}).")
        }));
        let ranges = self.streamed().ranges.len();
        if ranges > 0 && self.keys.is_none() {
            let with =
                self.copies.as_ref().map(|(replicas, _)| format!(" with --replicas {replicas}"));
            let (with, ranges) = (with.unwrap_or_default(), text::count(ranges));
            lines.push(format!("--format csv{with} lists the ranges, {ranges} in all."));
        }
        lines
    }

    /// What each node sends and receives in all, the busiest first.
    fn totals(&self, what: &str, most: usize) -> Table {
        let mut totals = BTreeMap::<&str, [f64; 2]>::new();
        for &(route, share) in &self.streamed().flows {
            for (end, name) in
                self.names(route).into_iter().enumerate().filter(|(_, name)| !name.is_empty())
            {
                totals.entry(name).or_default()[end] += share;
            }
        }
        let mut totals = Vec::from_iter(totals);
        totals.sort_by(|(_, a), (_, b)| (b[0] + b[1]).total_cmp(&(a[0] + a[1])));
        let mut table = Table::new(format!("{what} for each node"), ["Node", "Sends", "Receives"]);
        for &(name, shares) in totals.iter().take(most) {
            let amounts = shares.map(|share| match self.bytes {
                Some(bytes) => Entry::number(bytes * share, text::bytes),
                None => Entry::number(share, text::percent),
            });
            table.push([Entry::text(name)].into_iter().chain(amounts));
        }
        with_count(table, totals.len(), "nodes")
    }

    fn tables(&self, most: usize) -> Vec<Table> {
        let flows = &self.streamed().flows;
        let what = if self.copies.is_some() { "Copies" } else { "Keys" };
        let caption = format!("{what} from node to node");
        let mut table = Table::new(
            caption,
            ["From", "To", "Share"].into_iter().chain(self.bytes.map(|_| "Data")),
        );
        for &(route, share) in flows.iter().take(most) {
            let bytes = self.bytes.map(|bytes| Entry::number(bytes * share, text::bytes));
            let entries = self.names(route).map(Entry::text).into_iter();
            table.push(entries.chain([Entry::number(share, text::percent)]).chain(bytes));
        }
        table.add_bars(&[2]);

        let listed = self.keys.as_ref().map_or(&[][..], |keys| &keys.listed);
        let more =
            if listed.len() >= MOST_ROWS { ": the first few; --format csv lists all" } else { "" };
        let mut keys = Table::new(format!("Your keys that move{more}"), ["Key", "From", "To"]);
        for (key, route) in listed.iter().take(MOST_ROWS) {
            let key: String = String::from_utf8_lossy(key).chars().take(80).collect();
            keys.push([key.as_str()].into_iter().chain(self.names(*route)).map(Entry::text));
        }
        [self.totals(what, most), with_count(table, flows.len(), "flows"), keys]
            .into_iter()
            .filter(|table| !table.rows.is_empty())
            .collect()
    }

    /// The key to the pictures: the nodes whose share changes most.
    fn shares(&self) -> Table {
        let sides = [&self.before, &self.after];
        let shares = sides.map(|side| side.shares().shares);
        let find = |side: usize, name: &str| sides[side].placement.members().index_of(name);
        let nodes = [0, 1]
            .into_iter()
            .flat_map(|side| (0..sides[side].nodes.len()).map(move |index| (side, index)));
        let nodes = nodes
            .filter(|&(side, index)| side == 0 || find(0, sides[1].nodes[index].name()).is_none());
        let with_shares = |(side, index): (usize, usize)| {
            let name = sides[side].nodes[index].name();
            (side, index, [0, 1].map(|of| find(of, name).map(|index| shares[of][index])))
        };
        let mut rows: Vec<_> = nodes.map(with_shares).collect();
        let change = |[old, new]: [Option<f64>; 2]| (new.unwrap_or(0.0) - old.unwrap_or(0.0)).abs();
        rows.sort_by(|a, b| change(b.2).total_cmp(&change(a.2)));
        let mut table = Table::new("Shares, by their change", ["Node", "Before", "After"]);
        for &(side, index, shares) in rows.iter().take(MOST_ON_A_PAGE) {
            let entries = shares.map(|share| Entry::number(share, text::percent));
            table.push_node(&self.before.placement, &sides[side].placement, index, entries);
        }
        table.add_bars(&[1, 2]);
        with_count(table, rows.len(), "changes")
    }
}
