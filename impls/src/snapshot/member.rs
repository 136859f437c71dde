//! A node as a snapshot writes it, and as its fingerprint counts it.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::Node;
use crate::support::text::{slot_range, whole};

/// Tokens are text, because many readers of JSON would round them.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub(super) name: String,
    weight: f64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    down: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    zone: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    region: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    address: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tokens: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    slots: Vec<String>,
}

impl Member {
    /// All that a node has.
    pub fn of(node: &Node) -> Self {
        Self {
            name: node.name().to_owned(),
            weight: node.weight(),
            down: node.is_down(),
            zone: node.zone().map(str::to_owned),
            region: node.region().map(str::to_owned),
            address: node.address().map(str::to_owned),
            id: node.id(),
            tokens: node.tokens().iter().map(i64::to_string).collect(),
            slots: node
                .slots()
                .iter()
                .map(|range| format!("{}-{}", range.start(), range.end()))
                .collect(),
        }
    }

    /// The node.
    ///
    /// # Errors
    /// Says which token or slot cannot be read.
    pub fn node(&self) -> Result<Node, String> {
        let mut node = Node::new(&self.name).with_weight(self.weight).with_down(self.down);
        node = self.zone.iter().fold(node, Node::with_zone);
        node = self.region.iter().fold(node, Node::with_region);
        node = self.address.iter().fold(node, Node::with_address);
        node = self.id.into_iter().fold(node, Node::with_id);
        if !self.tokens.is_empty() {
            let tokens = self.tokens.iter().map(|token| whole(token, "token"));
            node = node.with_tokens(tokens.collect::<Result<Vec<_>, _>>()?);
        }
        if !self.slots.is_empty() {
            let slots = self.slots.iter().map(|range| slot_range(range));
            node = node.with_slots(slots.collect::<Result<Vec<_>, _>>()?);
        }
        Ok(node)
    }

    /// Every field, each ended by a byte that UTF-8 never has. This does not go through a JSON
    /// writer, whose spelling of a number could change.
    pub(super) fn digest(&self, sum: &mut Xxh3) {
        let (weight, id) = (self.weight.to_bits(), self.id.map_or(-1, i64::from));
        let numbers = format!("{weight:016x} {} {id}", self.down);
        let labels =
            [&self.zone, &self.region, &self.address].map(|label| label.as_deref().unwrap_or(""));
        let lists = [self.tokens.join(" "), self.slots.join(" ")];
        let fields = [&self.name, &numbers, &lists[0], &lists[1]].map(String::as_str);
        fields.into_iter().chain(labels).for_each(|text| field(sum, text));
    }
}

pub(super) fn field(sum: &mut Xxh3, text: &str) {
    sum.update(text.as_bytes());
    sum.update(&[0xff]);
}
