//! Why a key goes where it does.

use std::ops::RangeInclusive;

use ringlab::analysis::Space;
use ringlab::{AnyPlacement, Cursor, Node, Placement};

use super::position;
use super::quirks::{fails_over_in_order, unfiltered};
use crate::input::Placed;
use ringlab::internal::text;

/// Candidates that are listed before the rest of a walk is left out.
const MOST_STEPS: usize = 48;

/// Explains keys, as headed lines.
pub struct Explainer<'a> {
    placed: &'a Placed,
    /// The same ring or table, with the nodes that `placed` passes over. Its members are in the
    /// order of a fresh build, so they are matched by name.
    unfiltered: AnyPlacement,
    ranges: Option<(Space, Vec<(u64, usize)>)>,
    /// What to say of the nodes that the scheme was built without, if there are any.
    left_out: Option<String>,
}

impl<'a> Explainer<'a> {
    /// Lays the ring out once.
    pub fn new(placed: &'a Placed) -> anyhow::Result<Self> {
        let unfiltered = unfiltered(placed)?;
        let ranges = ringlab::internal::range_stream(&unfiltered)
            .map(|stream| (stream.space.clone(), stream.points().collect()));
        let down = placed.nodes.iter().enumerate();
        let down = down.filter(|(index, node)| {
            node.is_down() && placed.placement.effective_weight(*index) == 0.0
        });
        let down: Vec<&str> = down.map(|(_, node)| node.name()).collect();
        let left_out = (!fails_over_in_order(&placed.scheme) && !down.is_empty())
            .then(|| format!("{}: down, and so left out of the build", text::some(&down)));
        Ok(Self { placed, unfiltered, ranges, left_out })
    }

    /// The hash, the position and its neighbours, and what became of each node met on the way to
    /// `chosen`, the key's replicas.
    pub fn explain(&self, key: &[u8], chosen: &[usize]) -> Vec<(&'static str, String)> {
        let hash = self.placed.placement.hash_key(key);
        let mut lines = vec![
            ("scheme", format!("{:#}", self.placed.scheme)),
            ("hash", format!("{hash:#018x}")),
        ];
        lines.extend(self.neighbours(hash));
        lines.extend(self.left_out.clone().map(|line| ("skipped", line)));
        lines.extend(self.walk(hash, chosen));
        lines
    }

    fn neighbours(&self, hash: u64) -> Vec<(&'static str, String)> {
        let Some((space, points)) = &self.ranges else {
            return vec![(
                "position",
                "none: this scheme computes the node from the hash".to_owned(),
            )];
        };
        let (here, count) = (space.position(hash), points.len());
        let next = points.partition_point(|point| point.0 < here) % count;
        let along = text::percent(space.share(&RangeInclusive::new(0, here)));
        let describe = |place: usize| {
            let (end, owner) = points[place % count];
            format!("{}, of {}", position(space, end), self.unfiltered.members()[owner].name())
        };
        let place = format!("{} ({}), {along} of the way round", position(space, here), space.name);
        vec![
            ("position", place),
            ("point before", describe(next + count - 1)),
            ("its point", describe(next)),
            ("point after", describe(next + 1)),
        ]
    }

    fn walk(&self, hash: u64, chosen: &[usize]) -> Vec<(&'static str, String)> {
        let (nodes, members) = (&self.placed.nodes, self.placed.placement.members());
        let (mut cursor, mut met, mut lines) = (Cursor::default(), Vec::new(), Vec::new());
        let taken = |index: usize| {
            let place = chosen.iter().position(|&replica| replica == index).unwrap_or_default();
            let role =
                if place == 0 { "the owner".to_owned() } else { format!("replica {}", place + 1) };
            format!("{}: {role}", nodes[index].name())
        };
        while met.len() < chosen.len() && lines.len() < MOST_STEPS {
            let candidate = cursor.advance(&self.unfiltered, hash);
            let name = candidate.map(|index| self.unfiltered.members()[index].name());
            let Some(index) = name.and_then(|name| members.index_of(name)) else { break };
            if chosen.contains(&index) && !met.contains(&index) {
                met.push(index);
                lines.push(("taken", taken(index)));
            } else {
                lines.push((
                    "skipped",
                    format!("{}: {}", nodes[index].name(), self.reason(index, &met, chosen)),
                ));
            }
        }
        let rest = chosen.iter().filter(|index| !met.contains(index));
        lines.extend(rest.map(|&index| ("taken", format!("{}, further on", taken(index)))));
        lines
    }

    fn reason(&self, index: usize, met: &[usize], chosen: &[usize]) -> String {
        let nodes = &self.placed.nodes;
        let (node, serves) = (&nodes[index], self.placed.placement.effective_weight(index) > 0.0);
        let site = |node: &'a Node| (node.region(), node.zone());
        let neighbour = met.iter().find(|&&other| site(&nodes[other]) == site(node));
        let awaited = chosen
            .iter()
            .any(|replica| !met.contains(replica) && nodes[*replica].region() == node.region());
        match (neighbour, node.zone()) {
            _ if met.contains(&index) => "already a replica".to_owned(),
            _ if !serves && node.is_down() => "down".to_owned(),
            _ if !serves => "its region holds no replicas".to_owned(),
            _ if !awaited && self.placed.scheme.is_system() => {
                "its region has all its replicas".to_owned()
            }
            (Some(&other), Some(zone)) => {
                format!("zone {zone} already has {}", nodes[other].name())
            }
            _ => "a node of another zone comes first".to_owned(),
        }
    }
}
