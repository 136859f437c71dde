//! The findings for a person: a table or a page.

use std::io::Write;
use std::path::Path;

use ringlab::analysis::Shares;
use ringlab_cluster::input::Placed;
use ringlab_harness::report::{Entry, Figure, Page, Section, Table};
use ringlab_harness::text::{self, printable};

use super::Findings;
use crate::output::Format;
use crate::terminal;

/// Rows in a table for a person. Past that it has the fullest and emptiest nodes.
const MOST_ROWS: usize = 200;
const MOST_HOT_KEYS: usize = 20;

impl Findings {
    pub(super) fn print(&self, format: Format, page: Option<&Path>) -> anyhow::Result<()> {
        match format {
            Format::Csv => self.csv(),
            Format::Json => self.json(),
            Format::Table => {
                let mut out = terminal::stdout();
                writeln!(out, "{}", printable(&self.heading()))?;
                terminal::report(&mut out, &self.tables(), &self.summary(), page)
            }
        }
    }

    pub(super) fn page(&self) -> Page {
        let mut page = Page::new("How even is this cluster?", self.heading());
        let Placed { placement, external, .. } = &self.placed;
        let ring = external.is_none().then(|| Figure::ring("Who owns what", placement, None));
        let mut tables = self.tables();
        tables.iter_mut().for_each(|table| table.lead_with(&["Real load", "Copy load", "Load"]));
        page.sections.push(Section::new("Balance", self.summary().join(" ")).with(ring, tables));
        page
    }

    fn heading(&self) -> String {
        let (scheme, nodes) = (self.placed.label(true), text::nodes(self.placed.nodes.len()));
        format!("{scheme} on {nodes}; shares are {}.", terminal::basis(self.shares.samples))
    }

    pub(super) fn real(&self) -> Option<&Shares> {
        self.traffic.as_ref().map(|(_, shares)| shares)
    }

    /// The fraction of the keys of which a node holds a copy, and that over its fair share.
    pub(super) fn copies_of(&self, index: usize) -> Option<(f64, Option<f64>)> {
        let (replicas, copies) = self.copies.as_ref()?;
        Some((copies.shares[index] * *replicas as f64, copies.load(index)))
    }

    pub(super) fn successors_of(&self, index: usize) -> &[(usize, f64)] {
        self.successors.as_ref().map_or(&[], |successors| &successors[index].largest)
    }

    fn tables(&self) -> Vec<Table> {
        let placed = &self.placed;
        let shown =
            self.real().or(self.copies.as_ref().map(|(_, copies)| copies)).unwrap_or(&self.shares);
        let mut order: Vec<usize> = (0..placed.nodes.len()).collect();
        let mut caption =
            "Each node's share of the keys, its fair share by weight, and their ratio".to_owned();
        if order.len() > MOST_ROWS {
            let load = |index: usize| shown.load(index).unwrap_or(0.0);
            order.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
            order.drain(20..order.len() - 20);
            caption = "The 20 fullest and 20 emptiest nodes; CSV and JSON have them all".to_owned();
        }
        let columns = ["Node", "Weight", "Fair", "Share", "Load"].into_iter();
        let columns = columns.chain(self.copies.iter().flat_map(|_| ["Keys held", "Copy load"]));
        let columns =
            columns.chain(self.real().map(|_| ["Your keys", "Real load"]).into_iter().flatten());
        let mut table = Table::new(caption, columns.chain(["If it fails, most goes to"]));
        for index in order {
            let of = |shares: &Shares| {
                [
                    Entry::number(shares.shares[index], text::percent),
                    Entry::number(shares.load(index), |load| format!("{load:.3}")),
                ]
            };
            let copies = self.copies_of(index).map(|(held, load)| {
                [
                    Entry::number(held, text::percent),
                    Entry::number(load, |load| format!("{load:.3}")),
                ]
            });
            let weight = Entry::number(placed.nodes[index].weight(), |weight| weight.to_string());
            let entries =
                [weight, Entry::number(self.shares.ideal[index], text::percent)].into_iter();
            let entries = entries
                .chain(of(&self.shares))
                .chain(copies.into_iter().flatten())
                .chain(self.real().into_iter().flat_map(of));
            let entries = entries.chain([Entry::text(self.successors_text(index))]);
            table.push_node(&placed.placement, &placed.placement, index, entries);
        }
        table.add_bars(&[table.columns.len() - 2]);

        let mut hot = Table::new("Hot keys", ["Key", "Share of requests", "Node"]);
        for (key, share) in self.hot_keys().into_iter().take(MOST_HOT_KEYS) {
            let shown: String = String::from_utf8_lossy(key).chars().take(80).collect();
            let share = Entry::number(share, text::percent);
            hot.push([Entry::text(shown), share, Entry::text(self.owner(key))]);
        }
        [table, hot].into_iter().filter(|table| !table.rows.is_empty()).collect()
    }

    fn successors_text(&self, index: usize) -> String {
        let count = self.successors.as_ref().map(|successors| successors[index].count);
        match (count, self.successors_of(index).first()) {
            _ if !self.placed.standbys(index).is_empty() => {
                format!("its replica {}", self.placed.standbys(index).join(" or "))
            }
            (Some(count), Some(&(successor, part))) => {
                let rest =
                    if count > 1 { format!("; {count} nodes share it") } else { String::new() };
                let is_beside = self.placed.machine(successor) == self.placed.machine(index);
                let beside = if is_beside { ", at the same address" } else { "" };
                let name = self.placed.name(Some(successor));
                format!("{name} ({}{rest}){beside}", text::percent(part))
            }
            _ if self.shares.ideal[index] == 0.0 && self.placed.nodes[index].is_down() => {
                "it is down".into()
            }
            (Some(_), None) if self.shares.shares[index] > 0.0 => "no other node".to_owned(),
            _ => "–".to_owned(),
        }
    }

    pub(super) fn hot_keys(&self) -> Vec<(&[u8], f64)> {
        self.traffic.as_ref().map(|(traffic, _)| traffic.hot.hottest()).unwrap_or_default()
    }

    pub(super) fn owner(&self, key: &[u8]) -> &str {
        let answers = self.placed.answers();
        self.placed.name(answers.index_of_hash(answers.hash_key(key)))
    }
}
