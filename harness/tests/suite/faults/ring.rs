//! A ring, with faults in ties, replicas and changes.

use ringlab::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Movement, Node, Placement,
    Preference,
};
use ringlab_harness::laws::Law;

const VNODES: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    TieByOrder,
    RemovalTakesCollidingPoint,
    NoWrapAround,
    DrainedNodeServes,
    RepeatedReplica,
    ReplicaWalkStopsShort,
    ZonesIgnored,
    ReplicasFromNodeList,
    WeightsIgnored,
    ClumpingHash,
    RescaledPoints,
    DuplicateAccepted,
    RefusalLosesPoints,
    BatchSkipsEqualPoint,
}

/// Each fault, and the laws that it breaks.
pub const FAULTS: [(Fault, &[Law]); 14] = [
    (Fault::TieByOrder, &[Law::Agreement]),
    (Fault::RemovalTakesCollidingPoint, &[Law::Agreement, Law::MinimalMovement]),
    (Fault::NoWrapAround, &[Law::Membership]),
    (Fault::DrainedNodeServes, &[Law::Membership, Law::DistinctReplicas]),
    (Fault::RepeatedReplica, &[Law::DistinctReplicas, Law::StableReplicas]),
    (Fault::ReplicaWalkStopsShort, &[Law::DistinctReplicas]),
    (Fault::ZonesIgnored, &[Law::DistinctReplicas]),
    (Fault::ReplicasFromNodeList, &[Law::StableReplicas]),
    (Fault::WeightsIgnored, &[Law::Balance]),
    (Fault::ClumpingHash, &[Law::Balance]),
    (Fault::RescaledPoints, &[Law::MinimalMovement]),
    (Fault::DuplicateAccepted, &[Law::AtomicChange]),
    (Fault::RefusalLosesPoints, &[Law::AtomicChange]),
    (Fault::BatchSkipsEqualPoint, &[Law::SameAnswers]),
];

pub struct Faulty {
    members: Members,
    hash: KeyHash,
    fault: Option<Fault>,
    /// Position and owner.
    points: Vec<(u64, usize)>,
}

impl Faulty {
    pub fn new(nodes: Vec<Node>, hash: KeyHash, fault: Option<Fault>) -> Result<Self, Error> {
        let mut ring = Self { members: Members::new(nodes)?, hash, fault, points: Vec::new() };
        ring.place();
        Ok(ring)
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn positions(&self, node: &Node) -> Vec<u64> {
        let mean = self.members.iter().map(Node::weight).sum::<f64>() / self.members.len() as f64;
        let weight = match self.fault {
            _ if node.weight() == 0.0 && !self.has(Fault::DrainedNodeServes) => return Vec::new(),
            Some(Fault::WeightsIgnored) => 1.0,
            Some(Fault::RescaledPoints) => node.weight() / mean,
            _ => node.weight(),
        };
        let position = |index: u32| match self.fault {
            // As with FNV, the last bytes of a label hardly reach the high bits.
            Some(Fault::ClumpingHash) => {
                self.hash.hash(node.name().as_bytes()) ^ u64::from(index) << 40
            }
            _ => self.hash.hash(&[node.name().as_bytes(), &index.to_le_bytes()].concat()),
        };
        (0..(weight * f64::from(VNODES)).round().max(1.0) as u32).map(position).collect()
    }

    fn place(&mut self) {
        let of = |(index, node)| self.positions(node).into_iter().map(move |at| (at, index));
        let mut points: Vec<(u64, usize)> = self.members.iter().enumerate().flat_map(of).collect();
        let name =
            |owner: usize| (!self.has(Fault::TieByOrder)).then(|| self.members[owner].name());
        points.sort_unstable_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| (name(a.1), a.1).cmp(&(name(b.1), b.1)))
        });
        self.points = points;
    }

    fn find(&self, hash: u64) -> usize {
        self.points.partition_point(|point| point.0 < hash)
    }

    fn owner_at(&self, at: usize) -> Option<usize> {
        Some(self.points[at.checked_rem(self.points.len())?].1)
    }
}

impl Placement for Faulty {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut all = Guarantees::default();
        (all.weights, all.any_removal, all.agreement) = (true, true, true);
        (all.zones, all.stable_replicas) = (true, true);
        (all.movement, all.balance) = (Movement::Minimal, Balance::Points(VNODES));
        all
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        self.hash.hash(key)
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let at = self.find(hash);
        self.owner_at(at).filter(|_| at < self.points.len() || !self.has(Fault::NoWrapAround))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = self.members.index_of(change.name());
        let mut lost = Vec::new();
        match (change, index) {
            (Change::Insert(_), Some(index)) if self.has(Fault::DuplicateAccepted) => {
                return Ok(index);
            }
            (Change::SetWeight(..), Some(index)) if self.has(Fault::RefusalLosesPoints) => {
                self.points.retain(|point| point.1 != index);
            }
            (Change::Remove(_), Some(index)) if self.has(Fault::RemovalTakesCollidingPoint) => {
                lost = self.positions(&self.members[index]);
            }
            _ => {}
        }
        let mut members = self.members.clone();
        let index = members.apply(change)?;
        if members.iter().any(|node| node.weight() > 100.0) {
            return Err(Error::TooLarge { what: "units of weight", requested: 101, limit: 100 });
        }
        self.members = members;
        self.place();
        // A map keyed by position loses the others too. One is spared so that the ring never empties.
        let spared = self.points.first().map(|point| point.0);
        self.points.retain(|point| Some(point.0) == spared || !lost.contains(&point.0));
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + size_of_val(&self.points[..])
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let step = cursor.step() as usize;
        if self.has(Fault::ReplicasFromNodeList) && step > 0 {
            // Neighbours in the list, from a place that shifts when its length changes.
            let mut list: Vec<usize> =
                (0..self.members.len()).filter(|&at| self.effective_weight(at) > 0.0).collect();
            list.sort_by_key(|&at| self.members[at].name());
            return (step <= list.len())
                .then(|| list[(hash as usize % list.len() + step) % list.len()]);
        }
        if step == 0 {
            cursor.state = self.find(hash) as u64;
        }
        self.owner_at(cursor.state as usize + step).filter(|_| step < self.points.len())
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let past = u64::from(self.has(Fault::BatchSkipsEqualPoint));
        let found = hashes.iter().map_while(|hash| self.index_of_hash(hash.wrapping_add(past)));
        owners.iter_mut().zip(found).map(|(slot, owner)| *slot = owner).count()
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let (start, points) = (self.find(hash), self.points.len());
        let walk = |steps: usize| (start..start + steps).filter_map(|at| self.owner_at(at));
        let distinct = |steps: usize| {
            let mut seen = vec![false; self.members.len()];
            walk(steps).filter(move |&owner| !std::mem::replace(&mut seen[owner], true))
        };
        let order: Box<dyn Iterator<Item = usize>> = match self.fault {
            Some(Fault::RepeatedReplica) => Box::new(walk(distinct(points).count())),
            Some(Fault::ZonesIgnored) => Box::new(distinct(points)),
            Some(Fault::ReplicaWalkStopsShort) => {
                Box::new(Preference::new(self, hash).take(distinct(points - start).count().max(1)))
            }
            _ => Box::new(Preference::new(self, hash)),
        };
        indexes.iter_mut().zip(order).map(|(slot, owner)| *slot = owner).count()
    }
}
