//! A ring in a sorted `Vec`, with a hash of its own, no weights, and leaves that scan every point. Its faults do not show
//! in a key's owner on a small, healthy cluster.

use ringlab::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Movement, Node, Placement,
};
use ringlab_harness::laws::Law::{self, Agreement, EvenFailover, MinimalMovement, StableReplicas};

const VNODES: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    SlowLeaveTakesSharedPoint,
    CandidatesDoNotWrap,
    DownNodesKeysGoToNextName,
    ListedDownNodesKeysGoToNextName,
}

/// Each fault, and the laws that it breaks.
pub const FAULTS: [(Fault, &[Law]); 4] = [
    (Fault::SlowLeaveTakesSharedPoint, &[Agreement, MinimalMovement]),
    (Fault::CandidatesDoNotWrap, &[StableReplicas]),
    (Fault::DownNodesKeysGoToNextName, &[EvenFailover]),
    (Fault::ListedDownNodesKeysGoToNextName, &[Law::Balance, EvenFailover]),
];

pub struct Faulty {
    members: Members,
    fault: Option<Fault>,
    /// Position and owner, in order of position and then of the owner's name.
    points: Vec<(u32, usize)>,
}

fn positions(node: &Node) -> impl Iterator<Item = u32> {
    let seed = KeyHash::XXH3.hash(node.name().as_bytes());
    (0..u64::from(VNODES)).map(move |index| {
        KeyHash::XXH3.hash([seed, index].map(u64::to_le_bytes).as_flattened()) as u32
    })
}

impl Faulty {
    pub fn new(nodes: Vec<Node>, fault: Option<Fault>) -> Result<Self, Error> {
        let mut ring = Self { members: Members::new(nodes)?, fault, points: Vec::new() };
        ring.members.iter().try_for_each(|node| ring.admit(node))?;
        ring.place(0);
        Ok(ring)
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn admit(&self, node: &Node) -> Result<(), Error> {
        let is_taken = node.weight() == 1.0
            && (!node.is_down() || self.has(Fault::ListedDownNodesKeysGoToNextName));
        is_taken.then_some(()).ok_or(Error::WeightsUnsupported {
            node: node.name().to_owned(),
            weight: node.weight(),
        })
    }

    /// Adds the points of the members from this index on.
    fn place(&mut self, first: usize) {
        let Self { members, points, .. } = self;
        points.extend(
            (first..members.len())
                .flat_map(|index| positions(&members[index]).map(move |at| (at, index))),
        );
        points.sort_by(|a, b| {
            a.0.cmp(&b.0).then_with(|| members[a.1].name().cmp(members[b.1].name()))
        });
    }

    fn find(&self, hash: u64) -> Option<usize> {
        self.points.partition_point(|point| point.0 < hash as u32).checked_rem(self.points.len())
    }

    /// The nodes that are up, by name, from this one on and round to it again.
    fn by_name_from(&self, index: usize) -> Vec<usize> {
        let mut up =
            Vec::from_iter((0..self.members.len()).filter(|&other| !self.members[other].is_down()));
        up.sort_by_key(|&other| {
            (self.members[other].name() < self.members[index].name(), self.members[other].name())
        });
        up
    }
}

impl Placement for Faulty {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut all = Guarantees::default();
        (all.any_removal, all.agreement, all.even_failover) = (true, true, true);
        all.stable_replicas = self.fault.is_none() || self.has(Fault::CandidatesDoNotWrap);
        let has_down = self.members.iter().any(Node::is_down);
        (all.movement, all.balance) = (
            if has_down { Movement::Unbounded } else { Movement::Minimal },
            Balance::Points(VNODES),
        );
        all
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        KeyHash::XXH3.hash(key)
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let owner = self.points[self.find(hash)?].1;
        if self.members[owner].is_down() {
            self.by_name_from(owner).first().copied()
        } else {
            Some(owner)
        }
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let old = self.members.index_of(change.name()).map(|index| self.members[index].clone());
        match (change, &old) {
            (Change::Insert(node), None) => self.admit(node)?,
            (Change::SetWeight(_, weight), Some(node)) => {
                self.admit(&node.clone().with_weight(*weight))?
            }
            _ => {}
        }
        let index = self.members.apply(change)?;
        match (change, old) {
            (Change::Remove(_), Some(node)) => {
                let (own, last) = (Vec::from_iter(positions(&node)), self.members.len());
                let takes_all = self.has(Fault::SlowLeaveTakesSharedPoint);
                self.points.retain(|point| {
                    if takes_all { !own.contains(&point.0) } else { point.1 != index }
                });
                self.points
                    .iter_mut()
                    .filter(|point| point.1 == last)
                    .for_each(|point| point.1 = index);
            }
            (Change::Insert(_), _) => self.place(index),
            _ => {}
        }
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + size_of_val(&self.points[..])
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        let (step, start) = (cursor.step() as usize, self.find(hash)?);
        match self.fault {
            _ if step == 0 => self.index_of_hash(hash),
            Some(Fault::DownNodesKeysGoToNextName) => {
                self.by_name_from(self.points[start].1).get(step).copied()
            }
            Some(Fault::CandidatesDoNotWrap) => self.points.get(start + step).map(|point| point.1),
            _ => {
                let owner = self.points[(start + step) % self.points.len()].1;
                let up = if self.members[owner].is_down() {
                    self.index_of_hash(hash)
                } else {
                    Some(owner)
                };
                up.filter(|_| step < self.points.len())
            }
        }
    }
}
