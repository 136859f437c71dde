//! Weights that do not suit a ring, and clusters that do not fit their table.

use ringlab::internal::Kind;
use ringlab::internal::text::{count, figure, some};
use ringlab::limits::MAX_POINTS;
use ringlab::{Node, Scheme};

use super::tuning::{USUAL_PEAK, affordable, cost_of_change};

/// With fewer points a node's share deviates by over a sixth.
const FEWEST_POINTS: f64 = 36.0;

/// With fewer slots a node's share deviates by over a sixth in any table.
const FEWEST_SLOTS: f64 = 6.0;

const BYTES_A_POINT: f64 = 8.0;

const TABLE: &str = "use rendezvous-table, which takes weights at any scale";

/// Warnings about a scheme whose size does not suit these weights, each with a remedy.
pub fn sizing<'a>(scheme: &'a Scheme, nodes: impl Iterator<Item = &'a Node>) -> Vec<String> {
    let nodes: Vec<&Node> = nodes.filter(|node| node.weight() > 0.0).collect();
    let weights = Weights {
        scheme,
        total: nodes.iter().map(|node| node.weight()).sum(),
        lightest: nodes.iter().map(|node| node.weight()).fold(f64::INFINITY, f64::min),
        nodes,
    };
    match (scheme.entry().kind, scheme.number("vnodes"), scheme.number("slots")) {
        (Kind::Ring, Some(vnodes), _) => {
            let notes = [weights.few_points(vnodes as f64), weights.many_points(vnodes as f64)];
            notes.into_iter().flatten().map(|note| format!("in {scheme} {note}")).collect()
        }
        (Kind::Table, _, Some(slots)) => {
            Vec::from_iter(weights.few_slots(slots).map(|note| format!("in {scheme} {note}")))
        }
        _ => Vec::new(),
    }
}

/// The nodes that can serve.
struct Weights<'a> {
    scheme: &'a Scheme,
    nodes: Vec<&'a Node>,
    total: f64,
    lightest: f64,
}

impl Weights<'_> {
    fn names_under(&self, weight: f64) -> Option<String> {
        let light = self.nodes.iter().filter(|node| node.weight() < weight);
        let names: Vec<&str> = light.map(|node| node.name()).collect();
        (!names.is_empty()).then(|| some(&names))
    }

    fn in_units_of(&self, unit: f64) -> Vec<Node> {
        self.nodes.iter().map(|&node| node.clone().with_weight(node.weight() / unit)).collect()
    }

    /// The remedy: to scale the weights, unless they span too wide a range for any scale.
    fn remedy(&self, vnodes: f64) -> String {
        let scaled = self.total / self.lightest * vnodes;
        if scaled > 100.0 * vnodes * self.nodes.len() as f64 || scaled > MAX_POINTS as f64 {
            return format!(
                "no scale suits all these weights, so {TABLE} and moves nearly every key"
            );
        }
        let scale = match self.lightest < 1.0 {
            true => format!("multiply the weights by {}", figure(1.0 / self.lightest)),
            false => format!("divide the weights by {}", figure(self.lightest)),
        };
        let [before, after] = [1.0, self.lightest].map(|unit| self.in_units_of(unit));
        let cost = cost_of_change((self.scheme, &before), (self.scheme, &after));
        format!("{scale}, which {cost}, or {TABLE} and moves nearly every key")
    }

    fn few_points(&self, vnodes: f64) -> Option<String> {
        // At a weight of 1 it is `vnodes` that is low, and that was asked for.
        let names = self.names_under((FEWEST_POINTS / vnodes).min(1.0))?;
        let points = (self.lightest * vnodes).round().max(1.0);
        Some(format!(
            "a weight of 1 is {vnodes} points, so these weights leave too few for an even share \
             to {names} (down to {points}); {}",
            self.remedy(vnodes)
        ))
    }

    fn many_points(&self, vnodes: f64) -> Option<String> {
        let (points, mean) = (self.total * vnodes, self.total / self.nodes.len() as f64);
        let megabytes = points * BYTES_A_POINT / 1e6;
        (megabytes >= 2.0 && mean >= 5.0).then(|| {
            format!(
                "a weight of 1 is {vnodes} points, so these weights take {} points and about {} MB; {}",
                count(points as usize),
                count(megabytes.round() as usize),
                self.remedy(vnodes)
            )
        })
    }

    fn few_slots(&self, slots: usize) -> Option<String> {
        let names = self.names_under(FEWEST_SLOTS * self.total / slots as f64)?;
        let (scheme, nodes) = (self.scheme, self.in_units_of(1.0));
        let remedy = match affordable(scheme, &nodes, USUAL_PEAK) {
            Some(tuning) => format!(
                "slots={} would keep the peak within {USUAL_PEAK}, and that change {}",
                tuning.value,
                cost_of_change((scheme, &nodes), (&tuning.scheme, &nodes))
            ),
            None => "no table is large enough, but rendezvous needs none; changing to it moves nearly every key".to_owned(),
        };
        Some(format!(
            "the table is too small for {names}: the fair share is under {FEWEST_SLOTS} slots; {remedy}"
        ))
    }
}
