//! A weighted rendezvous, with faults that are slight, rare, or show only on unusual input.

use ringlab::{
    Balance, Change, Cursor, Error, Guarantees, KeyHash, Members, Movement, Node, Placement,
    Preference,
};
use ringlab_harness::laws::Law::{self, *};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    WeightsFlattened,
    HeaviestFivePercentOver,
    WeightsRounded,
    TinyWeightsRaised,
    StrayKeyInTenThousand,
    IndexInAByte,
    ScanStopsAtAThousand,
    ReseededAfterManyChanges,
    LongNamesCut,
    NamesLowerCased,
    LongKeysCut,
    KeysReadAsText,
    KeysTrimmed,
    EmptyKeyHasNoOwner,
    BatchEndsAfterOneChunk,
    FailoverToNeighbour,
    FailoverToNeighbourWithOnlyEvenShares,
    CandidatesRepeat,
    DownNodeAsReplica,
}

/// Each fault, and the laws that it breaks.
pub const FAULTS: [(Fault, &[Law]); 19] = [
    (Fault::WeightsFlattened, &[Law::Balance, EvenFailover]),
    (Fault::HeaviestFivePercentOver, &[Law::Balance]),
    (Fault::WeightsRounded, &[Law::Balance, EvenFailover]),
    (Fault::TinyWeightsRaised, &[Law::Balance, EvenFailover]),
    (Fault::StrayKeyInTenThousand, &[MinimalMovement]),
    (Fault::IndexInAByte, &[Agreement, Law::Balance, Membership, MinimalMovement]),
    (Fault::ScanStopsAtAThousand, &[Agreement, Law::Balance, MinimalMovement]),
    (Fault::ReseededAfterManyChanges, &[Agreement, MinimalMovement]),
    (Fault::LongNamesCut, &[EveryByte, Law::Balance, EvenFailover, BoundedWork]),
    (Fault::NamesLowerCased, &[EveryByte, Law::Balance, EvenFailover, BoundedWork]),
    (Fault::LongKeysCut, &[EveryByte]),
    (Fault::KeysReadAsText, &[EveryByte, Law::Balance]),
    (Fault::KeysTrimmed, &[EveryByte]),
    (Fault::EmptyKeyHasNoOwner, &[SameAnswers]),
    (Fault::BatchEndsAfterOneChunk, &[SameAnswers]),
    (Fault::FailoverToNeighbour, &[EvenFailover, BoundedWork]),
    (Fault::FailoverToNeighbourWithOnlyEvenShares, &[EvenFailover]),
    (Fault::CandidatesRepeat, &[BoundedWork]),
    (Fault::DownNodeAsReplica, &[DistinctReplicas]),
];

pub struct Faulty {
    members: Members,
    hash: KeyHash,
    fault: Option<Fault>,
    changes: u64,
    /// The index, seed and weight of each node that can serve, in the order of their indexes.
    scorers: Vec<(usize, u64, f64)>,
}

fn mix(first: u64, second: u64) -> u64 {
    KeyHash::XXH3.hash([first, second].map(u64::to_le_bytes).as_flattened())
}

impl Faulty {
    pub fn new(nodes: Vec<Node>, hash: KeyHash, fault: Option<Fault>) -> Result<Self, Error> {
        let members = Members::new(nodes)?;
        let mut this = Self { members, hash, fault, changes: 0, scorers: Vec::new() };
        this.place();
        Ok(this)
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn place(&mut self) {
        let scorer = |index: usize| {
            let (name, weight) = (self.members[index].name(), self.members[index].weight());
            let seed = match self.fault {
                Some(Fault::LongNamesCut) => self.hash.hash(&name.as_bytes()[..name.len().min(64)]),
                Some(Fault::NamesLowerCased) => self.hash.hash(name.to_lowercase().as_bytes()),
                Some(Fault::ReseededAfterManyChanges) => {
                    self.hash.hash(name.as_bytes()) ^ self.changes >> 8
                }
                _ => self.hash.hash(name.as_bytes()),
            };
            let weight = match self.fault {
                Some(Fault::WeightsFlattened) => weight.powf(0.8),
                // Beside weights of 1 and 2, that is 52.4% of the keys for a fair share of 50%.
                Some(Fault::HeaviestFivePercentOver) if weight >= 3.0 => weight * 1.1,
                Some(Fault::WeightsRounded) => weight.round().max(1.0),
                Some(Fault::TinyWeightsRaised) => weight.max(0.01),
                _ => weight,
            };
            (index, seed, weight)
        };
        let scanned = if self.has(Fault::ScanStopsAtAThousand) { 1024 } else { usize::MAX };
        let serving = (0..self.members.len()).filter(|&index| self.effective_weight(index) > 0.0);
        self.scorers = serving.take(scanned).map(scorer).collect();
    }

    fn name(&self, index: usize) -> &str {
        self.members[index].name()
    }

    fn by_name(&self) -> Vec<usize> {
        let mut indexes: Vec<usize> = self.scorers.iter().map(|scorer| scorer.0).collect();
        indexes.sort_by_key(|&index| self.name(index));
        indexes
    }
}

impl Placement for Faulty {
    fn members(&self) -> &Members {
        &self.members
    }

    fn guarantees(&self) -> Guarantees {
        let mut all = Guarantees::default();
        (all.weights, all.any_removal, all.agreement) = (true, true, true);
        (all.zones, all.even_failover) =
            (true, !self.has(Fault::FailoverToNeighbourWithOnlyEvenShares));
        (all.movement, all.balance) = (Movement::Minimal, Balance::Exact);
        all
    }

    fn hash_key(&self, key: &[u8]) -> u64 {
        match self.fault {
            Some(Fault::LongKeysCut) => self.hash.hash(&key[..key.len().min(250)]),
            Some(Fault::KeysReadAsText) => self.hash.hash(String::from_utf8_lossy(key).as_bytes()),
            Some(Fault::KeysTrimmed) => self.hash.hash(key.trim_ascii()),
            _ => self.hash.hash(key),
        }
    }

    fn index_of(&self, key: impl AsRef<[u8]>) -> Option<usize> {
        let lost = key.as_ref().is_empty() && self.has(Fault::EmptyKeyHasNoOwner);
        self.index_of_hash(self.hash_key(key.as_ref())).filter(|_| !lost)
    }

    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        if self.has(Fault::StrayKeyInTenThousand) && mix(hash, 0).is_multiple_of(10_000) {
            return Some(self.by_name()[(hash as usize).checked_rem(self.scorers.len())?]);
        }
        let cost = |&(index, seed, weight): &(usize, u64, f64)| {
            (-(mix(seed, hash) as f64 / u64::MAX as f64).ln() / weight, index)
        };
        let costs = self.scorers.iter().map(cost);
        let (_, index) = costs
            .min_by(|a, b| a.0.total_cmp(&b.0).then_with(|| self.name(a.1).cmp(self.name(b.1))))?;
        Some(if self.has(Fault::IndexInAByte) { usize::from(index as u8) } else { index })
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = self.members.apply(change)?;
        self.changes += 1;
        self.place();
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes() + size_of_val(&self.scorers[..])
    }

    fn candidate(&self, hash: u64, cursor: &mut Cursor) -> Option<usize> {
        match (cursor.step(), self.fault) {
            (0, _) => self.index_of_hash(hash),
            (
                step,
                Some(Fault::FailoverToNeighbour | Fault::FailoverToNeighbourWithOnlyEvenShares),
            ) => {
                let (list, owner) = (self.by_name(), self.index_of_hash(hash)?);
                let at = list.iter().position(|&index| index == owner)? + step as usize;
                ((step as usize) < list.len()).then(|| list[at % list.len()])
            }
            // The counter goes in the bits that are then shifted out.
            (step @ ..2000, Some(Fault::CandidatesRepeat)) => {
                self.index_of_hash(mix(hash, step >> 9))
            }
            (step @ ..256, _) => self.index_of_hash(mix(hash, step)),
            _ => None,
        }
    }

    fn index_hash_batch(&self, hashes: &[u64], owners: &mut [usize]) -> usize {
        let most = if self.has(Fault::BatchEndsAfterOneChunk) { 256 } else { usize::MAX };
        let found = hashes.iter().take(most).map_while(|&hash| self.index_of_hash(hash));
        owners.iter_mut().zip(found).map(|(slot, owner)| *slot = owner).count()
    }

    fn replicas_of_hash(&self, hash: u64, indexes: &mut [usize]) -> usize {
        let down = (0..self.members.len()).filter(|&index| self.members[index].is_down());
        let spare = down.take(usize::from(self.has(Fault::DownNodeAsReplica)));
        let order = Preference::new(self, hash).chain(spare);
        indexes.iter_mut().zip(order).map(|(slot, owner)| *slot = owner).count()
    }
}
