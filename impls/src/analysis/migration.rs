use super::{Overlap, Space, ideal_shares, sample_keys, standard_error};
use crate::Placement;
use crate::mix::WordMap;

/// What moves when one placement gives way to another. Nodes are matched by name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Migration {
    /// The fraction of the keys that change owner.
    pub moved: f64,
    /// The least that must move if shares are to follow weights both before and after.
    /// A scheme with uneven shares can move less, by giving a newcomer less than its due.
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

/// The new index of each old node that stays.
pub fn successors(
    before: &(impl Placement + ?Sized),
    after: &(impl Placement + ?Sized),
) -> Vec<Option<usize>> {
    before.members().iter().map(|node| after.members().index_of(node.name())).collect()
}

/// The flows found so far.
pub struct Tally {
    stays_as: Vec<Option<usize>>,
    /// By both ends in one word, each as its index plus one, or 0 for none.
    flows: WordMap<f64>,
}

impl Tally {
    /// Starts with none.
    pub fn new(before: &(impl Placement + ?Sized), after: &(impl Placement + ?Sized)) -> Self {
        Self { stays_as: successors(before, after), flows: WordMap::default() }
    }

    /// Returns whether this is a move.
    pub fn add(&mut self, from: Option<usize>, to: Option<usize>, amount: f64) -> bool {
        let stays = match from {
            Some(from) => to.is_some() && self.stays_as.get(from) == Some(&to),
            None => to.is_none(),
        };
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
        let kept =
            self.stays_as.iter().zip(old).map(|(at, old)| at.map_or(0.0, |at| old.min(new[at])));
        let whole = old.iter().sum::<f64>().max(new.iter().sum());
        let minimum = Some(whole - kept.sum::<f64>()).filter(|&least| least > 1e-12).unwrap_or(0.0);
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
        Self::exact(before, after)
            .unwrap_or_else(|| Self::of_keys(before, after, sample_keys(samples)))
    }

    fn exact(
        before: &(impl Placement + ?Sized),
        after: &(impl Placement + ?Sized),
    ) -> Option<Self> {
        let (old, new) = (before.sweep()?, after.sweep()?);
        let space = old.space.clone();
        let mut tally = Tally::new(before, after);
        let mut ranges: Vec<Overlap> = Vec::new();
        for next in old.overlay(new)? {
            if !tally.add(Some(next.from), Some(next.to), space.share(&next.range)) {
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
        let migration = tally.finish(&ideal_shares(before), &ideal_shares(after), None);
        Some(Self { ranges: Some((space, ranges)), ..migration })
    }

    /// What moves of these keys. A key counts as often as it comes.
    pub fn of_keys<A, B>(before: &A, after: &B, keys: impl IntoIterator<Item: AsRef<[u8]>>) -> Self
    where
        A: Placement + ?Sized,
        B: Placement + ?Sized,
    {
        let (mut tally, mut samples) = (Tally::new(before, after), 0);
        for key in keys {
            let from = before.index_of_hash(before.hash_key(key.as_ref()));
            tally.add(from, after.index_of_hash(after.hash_key(key.as_ref())), 1.0);
            samples += 1;
        }
        tally.finish(&ideal_shares(before), &ideal_shares(after), Some(samples))
    }

    /// The standard error of `moved`; 0 if it is exact.
    pub fn error(&self) -> f64 {
        standard_error(self.moved, self.samples)
    }
}
