use super::shares::{ideal_shares, standard_error};
use super::{Overlap, Space, sample_keys};
use crate::Placement;
use crate::hashing::mix::WordMap;
use crate::placement::internals::range_stream;

/// What moves when one placement gives way to another. Nodes are matched by name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Migration {
    /// The fraction of the keys that change owner.
    pub moved: f64,
    /// The least that must move if shares are to follow weights both before and after.
    /// A scheme with uneven shares can move less, by giving a newcomer less than its fair share.
    pub minimum: f64,
    /// The keys that move, from node to node, largest flow first.
    pub flows: Vec<Flow>,
    /// The ranges that change owner, in order, if both placements have layouts in one space.
    pub ranges: Option<(Space, Vec<Overlap>)>,
    /// The number of keys counted, or `None` if the figures are exact.
    pub samples: Option<usize>,
}

/// Keys that pass from one node to another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// The old owner's index in the old placement; `None` if no node could serve.
    pub from: Option<usize>,
    /// The new owner's index in the new placement; `None` if no node can serve.
    pub to: Option<usize>,
    /// The fraction of all keys.
    pub share: f64,
}

/// Matches the nodes of two placements. Two nodes that are the same server get the same number.
#[derive(Clone, Debug)]
pub struct Identities {
    /// The number of each old node, by index.
    pub old: Vec<usize>,
    /// The number of each new node.
    pub new: Vec<usize>,
}

impl Identities {
    /// Nodes of one name are the same.
    pub fn by_name(before: &(impl Placement + ?Sized), after: &(impl Placement + ?Sized)) -> Self {
        let members = after.members();
        let old = before.members().iter().zip(members.len()..);
        let old = old.map(|(node, own)| members.index_of(node.name()).unwrap_or(own));
        Self { old: old.collect(), new: (0..members.len()).collect() }
    }

    /// As [`Migration::between`], with nodes matched in this way.
    pub fn migration<A, B>(self, before: &A, after: &B, samples: usize) -> Migration
    where
        A: Placement + ?Sized,
        B: Placement + ?Sized,
    {
        Migration::exact(before, after, FlowTotals::new(self.clone())).unwrap_or_else(|| {
            Migration::counted(before, after, sample_keys(samples), FlowTotals::new(self))
        })
    }

    /// The share that can stay where it is, when shares by index go from `old` to `new`.
    fn kept(&self, old: &[f64], new: &[f64]) -> f64 {
        let count = self.old.iter().chain(&self.new).max().map_or(0, |most| most + 1);
        let mut room = vec![0.0; count];
        self.new.iter().zip(new).for_each(|(&number, share)| room[number] += share);
        let keep = |(&number, share): (&usize, &f64)| {
            let kept = share.min(room[number]);
            room[number] -= kept;
            kept
        };
        self.old.iter().zip(old).map(keep).sum()
    }
}

/// Sums the keys that pass between each pair of nodes.
pub struct FlowTotals {
    identities: Identities,
    /// By both ends in one word, each as its index plus one, or 0 for none.
    flows: WordMap<f64>,
}

impl FlowTotals {
    /// Starts with none.
    pub fn new(identities: Identities) -> Self {
        Self { identities, flows: WordMap::default() }
    }

    /// Returns whether this is a move.
    pub fn add(&mut self, from: Option<usize>, to: Option<usize>, amount: f64) -> bool {
        let Identities { old, new } = &self.identities;
        let stays = from.map(|index| old.get(index)) == to.map(|index| new.get(index));
        if !stays {
            let [from, to] = [from, to].map(|end| end.map_or(0, |index| index as u64 + 1));
            *self.flows.entry(from << 32 | to).or_default() += amount;
        }
        !stays
    }

    /// The flows as fractions of `total`, largest first.
    pub fn flows(&self, total: f64) -> Vec<Flow> {
        let flow = |(&ends, &amount): (&u64, &f64)| {
            let [from, to] =
                [ends >> 32, ends & 0xffff_ffff].map(|end| (end as usize).checked_sub(1));
            Flow { from, to, share: amount / total }
        };
        let mut flows: Vec<Flow> = self.flows.iter().map(flow).collect();
        flows.sort_unstable_by(|a, b| {
            b.share.total_cmp(&a.share).then((a.from, a.to).cmp(&(b.from, b.to)))
        });
        flows
    }

    fn finish(self, old: &[f64], new: &[f64], samples: Option<usize>) -> Migration {
        let flows = self.flows(samples.map_or(1.0, |samples| samples as f64));
        let whole = old.iter().sum::<f64>().max(new.iter().sum());
        let minimum = Some(whole - self.identities.kept(old, new))
            .filter(|&least| least > 1e-12)
            .unwrap_or(0.0);
        let moved = flows.iter().fold(0.0, |sum, flow| sum + flow.share).min(1.0);
        Migration { moved, minimum, flows, ranges: None, samples }
    }
}

impl Migration {
    /// Exact if both placements have layouts in one space, and otherwise from `samples` keys.
    pub fn between<A, B>(before: &A, after: &B, samples: usize) -> Self
    where
        A: Placement + ?Sized,
        B: Placement + ?Sized,
    {
        Identities::by_name(before, after).migration(before, after, samples)
    }

    fn exact(
        before: &(impl Placement + ?Sized),
        after: &(impl Placement + ?Sized),
        mut totals: FlowTotals,
    ) -> Option<Self> {
        let (old, new) = (range_stream(before)?, range_stream(after)?);
        let space = old.space.clone();
        let mut ranges: Vec<Overlap> = Vec::new();
        for next in old.overlay(new)? {
            if !totals.add(Some(next.from), Some(next.to), space.share(&next.range)) {
                continue;
            }
            match ranges.last_mut() {
                Some(last)
                    if (last.from, last.to) == (next.from, next.to)
                        && last.range.end() + 1 == *next.range.start() =>
                {
                    last.range = *last.range.start()..=*next.range.end();
                }
                _ => ranges.push(next),
            }
        }
        let migration = totals.finish(&ideal_shares(before), &ideal_shares(after), None);
        Some(Self { ranges: Some((space, ranges)), ..migration })
    }

    /// What moves of these keys. A key counts as often as it comes.
    pub fn of_keys<A, B>(before: &A, after: &B, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Self
    where
        A: Placement + ?Sized,
        B: Placement + ?Sized,
    {
        Self::counted(before, after, keys, FlowTotals::new(Identities::by_name(before, after)))
    }

    fn counted(
        before: &(impl Placement + ?Sized),
        after: &(impl Placement + ?Sized),
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        mut totals: FlowTotals,
    ) -> Self {
        let mut samples = 0;
        for key in keys {
            let from = before.index_of_hash(before.hash_key(key.as_ref()));
            totals.add(from, after.index_of_hash(after.hash_key(key.as_ref())), 1.0);
            samples += 1;
        }
        totals.finish(&ideal_shares(before), &ideal_shares(after), Some(samples))
    }

    /// The standard error of `moved`; 0 if it is exact.
    pub fn error(&self) -> f64 {
        standard_error(self.moved, self.samples)
    }
}
