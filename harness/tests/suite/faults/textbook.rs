//! A ring as an article would teach it: a map of 32-bit points, changed in place. It has a hash of its own, so
//! the laws cannot force collisions on it, and must find its faults from outside.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};

use ringlab::{
    Balance, Change, Error, Guarantees, KeyHash, Members, Movement, Node, Placement, Preference,
};
use ringlab_harness::laws::Law::{
    self, Agreement, DistinctReplicas, MinimalMovement, Repeatability, Weights,
};

const VNODES: u32 = 160;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    LastNodeKeepsSharedPoint,
    LeaveTakesSharedPoint,
    QuarterOfPointsRepeated,
    PointsInPairs,
    NameThenIndex,
    IndexThenName,
    LongNamesTenPercentLight,
    EverySecondNodeTenPercentLight,
    FractionsDropped,
    WeightsCappedAtHundred,
    ChangedWeightIgnored,
    SeededForEachBuild,
    SpareReplicasRepeat,
}

/// Each fault, and the laws that it breaks.
pub const FAULTS: [(Fault, &[Law]); 13] = [
    (Fault::LastNodeKeepsSharedPoint, &[Agreement, MinimalMovement]),
    (Fault::LeaveTakesSharedPoint, &[Agreement, MinimalMovement]),
    (Fault::QuarterOfPointsRepeated, &[Law::Balance]),
    (Fault::PointsInPairs, &[Law::Balance]),
    (Fault::NameThenIndex, &[Law::Balance]),
    (Fault::IndexThenName, &[Law::Balance]),
    (Fault::LongNamesTenPercentLight, &[Law::Balance]),
    (Fault::EverySecondNodeTenPercentLight, &[Law::Balance]),
    (
        Fault::FractionsDropped,
        &[Weights, Law::Balance, Law::Membership, DistinctReplicas, Law::BoundedWork],
    ),
    (Fault::WeightsCappedAtHundred, &[Law::Balance]),
    (Fault::ChangedWeightIgnored, &[Weights, Law::Balance, Agreement, Law::Membership]),
    (Fault::SeededForEachBuild, &[Repeatability, Agreement]),
    (Fault::SpareReplicasRepeat, &[DistinctReplicas]),
];

pub struct Faulty {
    members: Members,
    fault: Option<Fault>,
    seed: u64,
    /// The nodes that have a point at each position. The first by name owns it.
    points: BTreeMap<u32, BTreeSet<String>>,
}

impl Faulty {
    /// Each `seed` gives another sound hash.
    pub fn new(nodes: Vec<Node>, seed: u64, fault: Option<Fault>) -> Result<Self, Error> {
        let seed = if fault == Some(Fault::SeededForEachBuild) {
            RandomState::new().hash_one(0)
        } else {
            seed
        };
        let mut ring =
            Self { members: Members::new(&nodes)?, fault, seed, points: BTreeMap::new() };
        nodes.iter().try_for_each(admit)?;
        nodes.iter().for_each(|node| ring.join(node));
        Ok(ring)
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn positions(&self, node: &Node) -> Vec<u32> {
        let (name, weight) = (node.name(), node.weight());
        let weight = match self.fault {
            Some(Fault::FractionsDropped) => weight.floor(),
            Some(Fault::WeightsCappedAtHundred) => weight.min(100.0),
            Some(Fault::LongNamesTenPercentLight) if name.len() > 32 => 0.9 * weight,
            Some(Fault::EverySecondNodeTenPercentLight)
                if name.ends_with(['1', '3', '5', '7', '9']) =>
            {
                0.9 * weight
            }
            _ => weight,
        };
        let hash = |label: String| self.hash_key(label.as_bytes()) as u32;
        let position = |index: u32| match self.fault {
            Some(Fault::QuarterOfPointsRepeated) if index % 4 == 3 => {
                hash(format!("{name}\t{}", index - 1))
            }
            Some(Fault::PointsInPairs) => hash(format!("{name}\t{}", index / 2)) ^ (index % 2),
            Some(Fault::NameThenIndex) => hash(format!("{name}{index}")),
            Some(Fault::IndexThenName) => hash(format!("{index}{name}")),
            _ => hash(format!("{name}\t{index}")),
        };
        let count = if weight > 0.0 { (weight * f64::from(VNODES)).round().max(1.0) } else { 0.0 };
        (0..count as u32).map(position).collect()
    }

    fn join(&mut self, node: &Node) {
        let replaces = self.has(Fault::LastNodeKeepsSharedPoint);
        for position in self.positions(node) {
            let names = self.points.entry(position).or_default();
            names.retain(|_| !replaces);
            names.insert(node.name().to_owned());
        }
    }

    fn leave(&mut self, node: &Node) {
        let takes_all =
            self.has(Fault::LastNodeKeepsSharedPoint) || self.has(Fault::LeaveTakesSharedPoint);
        for position in self.positions(node) {
            let names = self.points.entry(position).or_default();
            names.remove(node.name());
            if names.is_empty() || takes_all {
                self.points.remove(&position);
            }
        }
    }
}

fn admit(node: &Node) -> Result<(), Error> {
    let reason = "it is down, or its weight is over 1,000".to_owned();
    match node.is_down() || node.weight() > 1000.0 {
        true => Err(Error::InvalidNode { node: node.name().to_owned(), reason }),
        false => Ok(()),
    }
}

impl Placement for Faulty {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut all = Guarantees::default();
        (all.weights, all.any_removal, all.agreement) = (true, true, true);
        (all.movement, all.balance) = (Movement::Minimal, Balance::Points(VNODES));
        all
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        KeyHash::XXH3.hash(&(KeyHash::XXH3.hash(key) ^ self.seed).to_le_bytes())
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let (_, names) =
            self.points.range(hash as u32..).next().or(self.points.first_key_value())?;
        Some(self.members.index_of(names.first()?).unwrap_or(usize::MAX))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let old = self.members.index_of(change.name()).map(|index| self.members[index].clone());
        match (change, &old) {
            (Change::Insert(node), None) => admit(node)?,
            (Change::SetWeight(_, weight), Some(node)) => {
                admit(&node.clone().with_weight(*weight))?
            }
            _ => {}
        }
        let index = self.members.apply(change)?;
        if !(matches!(change, Change::SetWeight(..)) && self.has(Fault::ChangedWeightIgnored)) {
            old.iter().for_each(|node| self.leave(node));
            if !matches!(change, Change::Remove(_)) {
                self.join(&self.members[index].clone());
            }
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let order: Vec<usize> = Preference::new(self, hash).take(indexes.len()).collect();
        let most = if self.has(Fault::SpareReplicasRepeat) { usize::MAX } else { order.len() };
        indexes
            .iter_mut()
            .zip(order.into_iter().cycle().take(most))
            .map(|(slot, index)| *slot = index)
            .count()
    }
}
