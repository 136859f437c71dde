//! A user's nodes under a scheme.

use ringlab::internal::Quirk;
use ringlab::{AnyPlacement, Change, Error, Node, Placement, Scheme, Snapshot};

use super::{Cluster, at_line};

/// A placement, with all that it takes to describe it or to build it again.
pub struct Placed {
    /// The scheme. Its options follow the changes that are applied.
    pub scheme: Scheme,
    /// What answers lookups.
    pub placement: AnyPlacement,
    /// The members by index, as their file has them: down ones are listed as down.
    pub nodes: Vec<Node>,
    /// The epoch, if it came from a snapshot.
    pub epoch: Option<u64>,
}

impl Cluster {
    /// Builds a scheme on these nodes. An error about one node names its line.
    pub fn place(&self, scheme: Scheme) -> anyhow::Result<Placed> {
        let built = match &self.snapshot {
            Some(snapshot) => snapshot.build_as(&scheme),
            None => scheme.build(&self.nodes),
        };
        let placement = built.map_err(|error| {
            let line = match &error {
                Error::InvalidWeight { node, .. }
                | Error::WeightsUnsupported { node, .. }
                | Error::InvalidNode { node, .. } => self.lines.get(node).copied(),
                Error::InvalidSnapshot(_) => return error.into(),
                _ => None,
            };
            at_line(line.unwrap_or(0), anyhow::Error::new(error).context(scheme.name()))
        })?;
        let epoch = self.snapshot.as_ref().map(Snapshot::epoch);
        Ok(Placed { scheme, placement, nodes: self.nodes.clone(), epoch })
    }
}

impl Placed {
    /// Adds or removes a node, as a running program would: history counts.
    pub fn apply(&mut self, change: &Change) -> anyhow::Result<()> {
        let index = self.placement.apply(change)?;
        match change {
            Change::Insert(node) => self.nodes.push(node.clone()),
            Change::Remove(_) => drop(self.nodes.swap_remove(index)),
            _ => drop(self.nodes.splice(index..=index, self.placement.listed(index))),
        }
        self.scheme = self.placement.scheme();
        Ok(())
    }

    /// How many keys to sample where a figure cannot be computed: as many as take about a second.
    pub fn samples(&self) -> usize {
        let nodes = self.nodes.len().max(1);
        let samples = (2000 * nodes).clamp(1 << 20, 1 << 25);
        match self.scheme.has(Quirk::ScoresEveryNode) {
            true => samples.min(u32::MAX as usize / nodes),
            false => samples,
        }
    }

    /// The name of the node at an index; empty for none.
    pub fn name(&self, index: Option<usize>) -> &str {
        index.and_then(|index| self.nodes.get(index)).map_or("", Node::name)
    }
}
