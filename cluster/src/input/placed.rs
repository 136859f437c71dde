//! A user's nodes under a scheme.

use std::collections::{HashMap, HashSet};

use ringlab::internal::{Quirk, rebalanced};
use ringlab::{AnyPlacement, Change, Error, Node, Placement, Scheme, Snapshot};

use super::key::Part;
use super::{Cluster, Key, at_line};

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
    /// What is hashed of a request.
    pub key: Key,
    machines: HashMap<String, String>,
    contingency: Option<&'static str>,
    myself: Option<String>,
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
        let is_own = self.scheme.as_ref().is_some_and(|own| own.name() == scheme.name());
        let key = match scheme.option("hash") {
            // A snapshot or --scheme may ask for this too.
            Some("source") => Key::new("balance source", Part::Address { strict: true }),
            _ if is_own => self.key.clone(),
            _ => Key::default(),
        };
        Ok(Placed {
            key,
            machines: self.machines.clone(),
            contingency: self.contingency.filter(|_| is_own),
            scheme,
            placement,
            nodes: self.nodes.clone(),
            epoch,
            myself: self.myself.clone(),
        })
    }

    /// Whether what `--scheme` asks for, if anything, is its own scheme.
    pub fn continues_under(&self, asked: Option<&str>) -> bool {
        let own = self.scheme.clone().unwrap_or_default();
        asked.is_none_or(|asked| own.clone().amended(asked).is_ok_and(|scheme| scheme == own))
    }

    /// Whether it only names its nodes, and says nothing of which Redis slots they have.
    pub fn leaves_slots_open(&self) -> bool {
        self.snapshot.is_none() && self.nodes.iter().all(|node| node.slots().is_empty())
    }
}

impl Placed {
    /// Adds or removes a node, as a running program would: history counts.
    pub fn apply(&mut self, change: &Change) -> anyhow::Result<()> {
        if let Some(reason) = self.contingency {
            anyhow::bail!(
                "{reason}, which this may change; make the change in a copy of the file, and give that"
            );
        }
        let index = self.placement.apply(change)?;
        match change {
            Change::Insert(node) => self.nodes.push(node.clone()),
            Change::Remove(name) => {
                drop((self.nodes.swap_remove(index), self.machines.remove(name)))
            }
            _ => drop(self.nodes.splice(index..=index, self.placement.listed(index))),
        }
        self.scheme = self.placement.scheme();
        Ok(())
    }

    /// The same scheme and history with these members, and no epoch.
    pub fn with_members(self, nodes: &[Node]) -> anyhow::Result<Self> {
        let placement = self.placement.with_members(nodes)?;
        let nodes = (0..nodes.len()).filter_map(|index| placement.listed(index)).collect();
        Ok(Self { scheme: placement.scheme(), placement, nodes, epoch: None, ..self })
    }

    /// The changes that make its members these.
    pub fn changes_to(&self, nodes: &[Node]) -> Vec<Change> {
        let staying: HashSet<&str> = nodes.iter().map(Node::name).collect();
        let leavers = self.nodes.iter().map(Node::name).filter(|name| !staying.contains(name));
        let members = self.placement.members();
        let joiners = nodes.iter().filter(|node| members.index_of(node.name()).is_none());
        let leaves = leavers.map(|name| Change::Remove(name.to_owned()));
        leaves.chain(joiners.cloned().map(Change::Insert)).collect()
    }

    /// What one `redis-cli --cluster rebalance` leaves, for a scheme that [is so resized](Quirk::IsRebalanced).
    pub fn rebalanced(&self, changes: &[Change]) -> anyhow::Result<Self> {
        let mut listed = self.placement.listing();
        listed.sort_by_key(|node| Some(node.name()) != self.myself.as_deref());
        let nodes = rebalanced(&self.scheme.build(listed)?, changes)?;
        let (scheme, myself) = (self.scheme.clone(), self.myself.clone());
        let (key, machines, contingency) = Default::default();
        Ok(Self {
            placement: scheme.build(&nodes)?,
            scheme,
            nodes,
            epoch: None,
            key,
            machines,
            contingency,
            myself,
        })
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

    /// Where a node is: its address, or else its name.
    pub fn machine(&self, index: usize) -> &str {
        let node = &self.nodes[index];
        self.machines.get(node.name()).map(String::as_str).or(node.address()).unwrap_or(node.name())
    }

    /// The name of the node at an index; empty for none.
    pub fn name(&self, index: Option<usize>) -> &str {
        index.and_then(|index| self.nodes.get(index)).map_or("", Node::name)
    }
}
