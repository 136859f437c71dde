//! A user's nodes under a scheme.

use std::collections::HashMap;

use ringlab::analysis::{Shares, sample_keys};
use ringlab::internal::Quirk;
use ringlab::{AnyPlacement, Error, Node, Placement, Scheme, Snapshot};

use super::request::Part;
use super::{Cluster, External, Failover, Key, at_line, text_keys};

/// A placement, with all that it takes to describe it or to build it again.
#[derive(Clone)]
pub struct Placed {
    /// The scheme. Its options follow the changes that are applied.
    pub scheme: Scheme,
    /// The program that answers in place of the scheme, if there is one.
    pub external: Option<External>,
    /// The scheme on these nodes.
    pub placement: AnyPlacement,
    /// The members by index, as their file has them: down ones are listed as down.
    pub nodes: Vec<Node>,
    /// The epoch, if it came from a snapshot.
    pub epoch: Option<u64>,
    /// What is hashed of a request.
    pub key: Key,
    /// What becomes of a failed node's keys.
    pub failover: Failover,
    /// In a plan, the names whose machines are new, and hold nothing yet.
    pub new_machines: Vec<String>,
    pub(crate) machines: HashMap<String, String>,
    pub(crate) edit_obstacle: Option<&'static str>,
    pub(crate) asked_master: Option<String>,
    pub(crate) standbys: HashMap<String, Vec<String>>,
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
            _ if scheme.has(Quirk::HashesTypedKeys) => Key::new("", Part::Text),
            _ if is_own => self.key.clone(),
            _ => Key::default(),
        };
        Ok(Placed {
            external: None,
            key,
            failover: if is_own { self.failover } else { Failover::Automatic },
            new_machines: Vec::new(),
            machines: self.machines.clone(),
            edit_obstacle: self.edit_obstacle.filter(|_| is_own),
            scheme,
            placement,
            nodes: self.nodes.clone(),
            epoch,
            asked_master: self.asked_master.clone(),
            standbys: if is_own { self.standbys.clone() } else { HashMap::new() },
        })
    }
}

impl Placed {
    /// The same scheme and history with these members, as a running service would have them.
    pub(crate) fn with_members(&self, nodes: &[Node]) -> anyhow::Result<Self> {
        let placement = self.placement.with_members(nodes)?;
        let nodes = (0..nodes.len()).map(|index| placement.listed(index)).collect();
        let (key, machines, asked_master) =
            (self.key.clone(), self.machines.clone(), self.asked_master.clone());
        let next = Self {
            external: None,
            scheme: placement.scheme(),
            placement,
            nodes,
            key,
            new_machines: Vec::new(),
            machines,
            asked_master,
            standbys: self.standbys.clone(),
            ..*self
        };
        next.ensure_serving().map(|()| next)
    }

    pub(crate) fn ensure_serving(&self) -> anyhow::Result<()> {
        let serves = self.placement.index_of("").is_some();
        serves
            .then_some(())
            .ok_or_else(|| anyhow::anyhow!("no node can serve: all are gone, down or drained"))
    }

    /// Prepares for finding this many replicas of all keys. A table that can store its replicas is built again
    /// with them, which moves no key and spares a scan of the nodes for each.
    pub(super) fn store_replicas(&mut self, replicas: usize) {
        let mut scheme = self.placement.scheme();
        let stored = scheme.option("replicas").and_then(|stored| stored.parse().ok());
        if stored.is_some_and(|stored: usize| stored < replicas)
            && scheme.set("replicas", replicas.to_string()).is_ok()
            && let Ok(storing) = scheme.build(&self.nodes)
        {
            self.placement = storing;
        }
    }

    /// How many keys to sample where a figure cannot be computed: as many as take about a second.
    pub fn samples(&self) -> usize {
        if let Some(external) = &self.external {
            return external.samples;
        }
        let nodes = self.nodes.len().max(1);
        let samples = (2000 * nodes).clamp(1 << 20, 1 << 25);
        match self.scheme.has(Quirk::ScoresEveryNode) {
            true => samples.min(u32::MAX as usize / nodes),
            false => samples,
        }
    }

    /// If so few nodes are up that a lookup searches long for one: the keys to sample in place of reading every
    /// range. They cost what [`Placed::samples`] do in health, and give each node that is up as many.
    pub fn samples_in_outage(&self) -> Option<usize> {
        /// A search among fewer nodes than this is never long.
        const MANY: usize = 256;
        let nodes = self.nodes.len();
        let up = (0..nodes).filter(|&index| self.placement.effective_weight(index) > 0.0).count();
        let searches =
            self.external.is_none() && ringlab::internal::all_up(&self.placement).is_some();
        (searches && nodes >= MANY && 8 * up < nodes).then(|| self.samples() / nodes * up)
    }

    /// Each node's share of the keys.
    pub fn shares(&self) -> Shares {
        match self.external {
            Some(_) => Shares::of_keys(self.answers(), text_keys(self.samples())),
            None => match self.samples_in_outage() {
                Some(samples) => Shares::of_keys(&self.placement, sample_keys(samples)),
                None => Shares::of(&self.placement, self.samples()),
            },
        }
    }

    /// Each node's share of all the copies, when each key has this many replicas.
    pub fn shares_of_copies(&self, replicas: usize) -> Shares {
        match self.external {
            Some(_) => {
                Shares::of_replicas_of_keys(self.answers(), replicas, text_keys(self.samples()))
            }
            None => Shares::of_replicas(&self.placement, replicas, self.samples() / replicas),
        }
    }

    /// Writes the index of each key's owner.
    pub fn owners(&self, keys: &[impl AsRef<[u8]>], owners: &mut [usize]) {
        match &self.external {
            Some(External { ring, .. }) => {
                let hashes: Vec<u64> = keys.iter().map(|key| ring.hash_key(key.as_ref())).collect();
                ring.index_hash_batch(&hashes, owners)
            }
            None => self.placement.index_batch(keys, owners),
        };
    }

    /// Where a node is: its address, or else its name.
    pub fn machine(&self, index: usize) -> &str {
        let node = &self.nodes[index];
        self.machines.get(node.name()).map(String::as_str).or(node.address()).unwrap_or(node.name())
    }

    /// The replicas of a Redis master, one of which takes its place if it fails.
    pub fn standbys(&self, index: usize) -> &[String] {
        self.standbys.get(self.name(Some(index))).map_or(&[], Vec::as_slice)
    }

    /// The name of the node at an index; empty for none.
    pub fn name(&self, index: Option<usize>) -> &str {
        index.and_then(|index| self.nodes.get(index)).map_or("", Node::name)
    }
}
