//! The findings as a table, CSV, JSON or a page.

use std::io::Write;
use std::path::Path;

use ringlab::Placement;
use ringlab::analysis::Shares;
use ringlab_harness::report::{Entry, Figure, Page, Section, Table};
use ringlab_harness::text::{self, printable};
use serde_json::{Value, json};

use super::Findings;
use crate::output::{self, Cell, Csv, Format};
use crate::terminal;

/// Rows in a table for a person. Past that it has the fullest and emptiest nodes.
const MOST_ROWS: usize = 200;
const MOST_HOT_KEYS: usize = 20;

impl Findings {
    pub(super) fn print(&self, format: Format, page: Option<&Path>) -> anyhow::Result<()> {
        match format {
            Format::Csv => self.csv(),
            Format::Json => output::json(&self.json()),
            Format::Table => {
                let mut out = terminal::stdout();
                writeln!(out, "{}", printable(&self.heading()))?;
                terminal::report(&mut out, &self.tables(), &self.summary(), page)
            }
        }
    }

    pub(super) fn page(&self) -> Page {
        let mut page = Page::new("How even is this cluster?", self.heading());
        let ring = Figure::ring("Who owns what", &self.placed.placement, None);
        page.sections
            .push(Section::new("Balance", self.summary().join(" ")).with([ring], self.tables()));
        page
    }

    fn heading(&self) -> String {
        let (scheme, nodes) = (&self.placed.scheme, text::nodes(self.placed.nodes.len()));
        format!("{scheme:#} on {nodes}; shares are {}.", terminal::basis(self.shares.samples))
    }

    fn real(&self) -> Option<&Shares> {
        self.traffic.as_ref().map(|traffic| &traffic.shares)
    }

    fn heirs_of(&self, index: usize) -> &[(usize, f64)] {
        self.heirs.as_ref().map_or(&[], |heirs| &heirs[index].largest)
    }

    fn tables(&self) -> Vec<Table> {
        let (placed, shown) = (&self.placed, self.real().unwrap_or(&self.shares));
        let mut order: Vec<usize> = (0..placed.nodes.len()).collect();
        let mut caption =
            "Each node's share, and its load: that share over what its weight is due".to_owned();
        if order.len() > MOST_ROWS {
            let load = |index: usize| shown.load(index).unwrap_or(0.0);
            order.sort_by(|&a, &b| load(b).total_cmp(&load(a)));
            order.drain(20..order.len() - 20);
            caption = "The 20 fullest and 20 emptiest nodes; CSV and JSON have them all".to_owned();
        }
        let columns = ["Node", "Weight", "Due", "Share", "Load"].into_iter();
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
            let weight = Entry::number(placed.nodes[index].weight(), |weight| weight.to_string());
            let entries =
                [weight, Entry::number(self.shares.ideal[index], text::percent)].into_iter();
            let entries =
                entries.chain(of(&self.shares)).chain(self.real().into_iter().flat_map(of));
            table.push_node(
                &placed.placement,
                &placed.placement,
                index,
                entries.chain([Entry::text(self.fate(index))]),
            );
        }
        table.add_bars(&[table.columns.len() - 2]);

        let mut hot = Table::new("Hot keys", ["Key", "Share of requests", "Node"]);
        for (key, share) in self.hot_keys().into_iter().take(MOST_HOT_KEYS) {
            let shown: String = String::from_utf8_lossy(key).chars().take(80).collect();
            hot.push([
                Entry::text(shown),
                Entry::number(share, text::percent),
                Entry::text(self.owner(key)),
            ]);
        }
        [table, hot].into_iter().filter(|table| !table.rows.is_empty()).collect()
    }

    fn fate(&self, index: usize) -> String {
        match (self.heirs.as_ref().map(|heirs| heirs[index].count), self.heirs_of(index).first()) {
            (Some(count), Some(&(heir, part))) => {
                let rest =
                    if count > 1 { format!("; {count} nodes share it") } else { String::new() };
                format!("{} ({}{rest})", self.placed.name(Some(heir)), text::percent(part))
            }
            _ if self.shares.ideal[index] == 0.0 && self.placed.nodes[index].is_down() => {
                "it is down".into()
            }
            (Some(_), None) if self.shares.shares[index] > 0.0 => "no other node".to_owned(),
            _ => "–".to_owned(),
        }
    }

    fn hot_keys(&self) -> Vec<(&[u8], f64)> {
        self.traffic.as_ref().map(|traffic| traffic.hot.hottest()).unwrap_or_default()
    }

    fn owner(&self, key: &[u8]) -> &str {
        self.placed.name(self.placed.placement.index_of(key))
    }

    fn csv(&self) -> anyhow::Result<()> {
        let mut csv = Csv::new(&[
            "name",
            "weight",
            "due",
            "share",
            "load",
            "keys_share",
            "keys_load",
            "heir",
            "heir_part",
        ])?;
        for (index, node) in self.placed.nodes.iter().enumerate() {
            let (shares, real, heir) = (&self.shares, self.real(), self.heirs_of(index).first());
            let figures = [
                Some(node.weight()),
                Some(shares.ideal[index]),
                Some(shares.shares[index]),
                shares.load(index),
                real.map(|real| real.shares[index]),
                real.and_then(|real| real.load(index)),
            ];
            let heir = [
                self.placed.name(heir.map(|heir| heir.0)).into(),
                Cell::figure(heir.map(|heir| heir.1)),
            ];
            csv.row([node.name().into()].into_iter().chain(figures.map(Cell::figure)).chain(heir))?;
        }
        Ok(csv.finish()?)
    }

    fn json(&self) -> Value {
        let (placed, shares) = (&self.placed, &self.shares);
        let node = |index: usize| {
            let heirs = self.heirs_of(index).iter();
            let heirs =
                heirs.map(|&(heir, part)| json!({"name": placed.name(Some(heir)), "part": part}));
            json!({
                "name": placed.nodes[index].name(),
                "weight": placed.nodes[index].weight(),
                "due": shares.ideal[index],
                "share": shares.shares[index],
                "load": shares.load(index),
                "keys_share": self.real().map(|real| real.shares[index]),
                "keys_load": self.real().and_then(|real| real.load(index)),
                "heirs": heirs.collect::<Value>(),
            })
        };
        let hot = self.hot_keys().into_iter();
        let hot: Value = hot.map(|(key, share)| json!({"key": output::json_key(key), "share": share, "node": self.owner(key)})).collect();
        json!({
            "version": 1,
            "scheme": format!("{:#}", placed.scheme),
            "samples": shares.samples,
            "peak": shares.peak(),
            "minimum": shares.minimum(),
            "deviation": shares.deviation(),
            "noise": shares.noise(),
            "largest_gap": self.gap.map(|(share, owner)| json!({"share": share, "node": placed.name(Some(owner))})),
            "tuning": self.tuning.as_ref().map(|at| {
                json!({"target": self.target, "scheme": at.scheme.to_string(), "vnodes": at.vnodes, "peak": at.peak})
            }),
            "keys": self.real().map(|real| {
                json!({"count": real.samples, "peak": real.peak(), "minimum": real.minimum(), "deviation": real.deviation(), "hot": hot})
            }),
            "nodes": (0..placed.nodes.len()).map(node).collect::<Value>(),
        })
    }
}
