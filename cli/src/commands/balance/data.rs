//! The findings for a program: CSV and JSON.

use serde::Serialize;
use serde_json::{Value, json};

use super::Findings;
use crate::output::{self, Cell, Csv};

/// Nodes have types of their own, because a tree of values takes kilobytes for each.
#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    summary: Value,
    nodes: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    name: &'a str,
    weight: f64,
    #[serde(rename = "due")]
    fair_share: f64,
    share: f64,
    load: Option<f64>,
    keys_share: Option<f64>,
    keys_load: Option<f64>,
    copies_share: Option<f64>,
    copies_load: Option<f64>,
    #[serde(rename = "heirs")]
    successors: Vec<Successor<'a>>,
}

#[derive(Serialize)]
struct Successor<'a> {
    name: &'a str,
    part: f64,
}

impl Findings {
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let successor =
            |&(index, part): &(usize, f64)| Successor { name: self.placed.name(Some(index)), part };
        self.placed.nodes.iter().enumerate().map(move |(index, node)| Row {
            name: node.name(),
            weight: node.weight(),
            fair_share: self.shares.ideal[index],
            share: self.shares.shares[index],
            load: self.shares.load(index),
            keys_share: self.real().map(|real| real.shares[index]),
            keys_load: self.real().and_then(|real| real.load(index)),
            copies_share: self.copies_of(index).map(|(held, _)| held),
            copies_load: self.copies_of(index).and_then(|(_, load)| load),
            successors: match self.placed.standbys(index).first() {
                Some(name) => vec![Successor { name, part: 1.0 }],
                None => self.successors_of(index).iter().map(successor).collect(),
            },
        })
    }

    pub(super) fn csv(&self) -> anyhow::Result<()> {
        let headings = "name,weight,due,share,load,keys_share,keys_load,heir,heir_part,copies_share,copies_load";
        let mut csv = Csv::new(&Vec::from_iter(headings.split(',')))?;
        for Row {
            name,
            weight,
            fair_share,
            share,
            load,
            keys_share,
            keys_load,
            copies_share,
            copies_load,
            successors,
        } in self.rows()
        {
            let figures =
                [Some(weight), Some(fair_share), Some(share), load, keys_share, keys_load];
            let successor = [
                successors.first().map_or("", |successor| successor.name).into(),
                Cell::figure(successors.first().map(|successor| successor.part)),
            ];
            let cells = [name.into()].into_iter().chain(figures.map(Cell::figure)).chain(successor);
            csv.row(cells.chain([copies_share, copies_load].map(Cell::figure)))?;
        }
        Ok(csv.finish()?)
    }

    pub(super) fn json(&self) -> anyhow::Result<()> {
        let (placed, shares) = (&self.placed, &self.shares);
        let hot = self.hot_keys().into_iter();
        let hot: Value = hot.map(|(key, share)| json!({"key": output::json_key(key), "share": share, "node": self.owner(key)})).collect();
        let summary = json!({
            "version": 1,
            "scheme": placed.label(true),
            "samples": shares.samples,
            "peak": shares.peak(),
            "minimum": shares.minimum(),
            "deviation": shares.deviation(),
            "noise": shares.noise(),
            "largest_gap": self.gap.map(|(share, owner)| json!({"share": share, "node": placed.name(Some(owner))})),
            "tuning": self.tuning.as_ref().map(|tuning| {
                json!({"target": self.target, "scheme": tuning.scheme.to_string(), tuning.option: tuning.value, "peak": tuning.peak})
            }),
            "replication": self.copies.as_ref().map(|(replicas, copies)| {
                json!({"replicas": replicas, "samples": copies.samples, "peak": copies.peak(), "minimum": copies.minimum(), "deviation": copies.deviation()})
            }),
            "keys": self.real().map(|real| {
                json!({"count": real.samples, "peak": real.peak(), "minimum": real.minimum(), "deviation": real.deviation(), "hot": hot})
            }),
        });
        output::json(&Document { summary, nodes: self.rows().collect() })
    }
}
