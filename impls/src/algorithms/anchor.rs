use std::hint::select_unpredictable;

use super::Weights;
use super::jumpback::Buckets;
use super::members_and_hash;
use super::shared::numbered;
use crate::hashing::mix;
use crate::limits::{self, MAX_NODES};
use crate::placement::internals::InternalsMut;
use crate::placement::{changes_to, own_internals, summary};
use crate::{Change, Error, Guarantees, KeyHash, Members, Node, Placement, bytes_of};

/// JumpBackAnchorHash: equal shares and minimal movement, and any node can leave.
///
/// [`JumpBack`](crate::JumpBack) picks a bucket. If its node has left, the key draws again among
/// the buckets that were working just after that removal (Mendelson et al., *AnchorHash*, 2020).
/// A newcomer takes the bucket vacated last, and there is no fixed capacity. Buckets are those of
/// hash4j 0.30.0 with SplitMix64.
///
/// **Costs.** With n nodes in a buckets, about 1 + ln(a/n) draws a lookup, and 16 bytes a bucket.
/// A draw follows a chain of vacated buckets, which is short when nodes leave at random. The worst
/// case is linear: if the first node leaves and then the others from the last down, one chain
/// holds all a − n vacancies. Joins shorten it again, and a fresh build has none, but moves keys.
///
/// **Guarantees.** Equal shares and minimal movement. There are no weights, and placement depends
/// on the order of joins and leaves: hosts must share that history, or a snapshot of it.
///
/// US patents 10,540,207 and 11,150,953 claim a method that resembles AnchorHash; whether they are
/// in force has not been checked.
///
/// ```
/// use ringlab::{Anchor, Placement};
///
/// let mut pool = Anchor::new(["a", "b", "c", "d"])?;
/// pool.remove("b")?;
/// let nodes = pool.build_order().into_iter().map(|index| &pool.members()[index]);
/// let copy = Anchor::restore(nodes, pool.vacancies(), Default::default())?;
/// assert_eq!(copy.locate("key"), pool.locate("key"));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Anchor {
    members: Members,
    hash: KeyHash,
    buckets: Vec<Bucket>,
    /// Their number, ready to draw from.
    first: Buckets,
    /// The bucket of each member.
    bucket_of: Vec<u32>,
    /// Vacated buckets, oldest first.
    vacancies: Vec<u32>,
    /// Whether each node's index is its bucket, as it is until a node other than the last leaves.
    is_in_order: bool,
}

summary!(Anchor, hash);

/// The plain version, which keeps the list of working buckets through each removal in turn.
#[cfg(test)]
pub(super) fn plain_bucket(
    buckets: u32,
    vacancies: &[u32],
    next_word: &mut impl FnMut() -> u64,
) -> u32 {
    let mut bucket = super::jumpback::plain_bucket(buckets, next_word);
    let mut working = Vec::from_iter(0..buckets);
    for vacated in vacancies {
        working.swap_remove(working.iter().position(|bucket| bucket == vacated).unwrap());
        while bucket == *vacated {
            let place = draw_below(working.len() as u32, next_word());
            bucket = place.map_or(bucket, |place| working[place as usize]);
        }
    }
    bucket
}

/// A uniform number below `size`, unless Lemire's method rejects this word.
#[inline(always)]
fn draw_below(size: u32, word: u64) -> Option<u32> {
    let product = u64::from(word as u32) * u64::from(size);
    // The first test spares the division.
    let low = product as u32;
    (low >= size || low >= size.wrapping_neg() % size).then_some((product >> 32) as u32)
}

#[derive(Clone, Copy, Debug)]
struct Bucket {
    /// The paper's A: 0 while it works; then the number of buckets that worked just after it was vacated.
    size: u32,
    /// While it works, its node's index; then the paper's K, the bucket that took its place.
    link: u32,
}

impl Anchor {
    /// Gives the nodes buckets in the order given, and hashes keys by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that differ or are 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_hash(nodes, KeyHash::XXH3)
    }

    /// The same with another hash.
    ///
    /// # Errors
    /// As [`Anchor::new`].
    pub fn with_hash(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        Self::restore(nodes, &[], hash)
    }

    /// Rebuilds an `Anchor` from its nodes, in [`build_order`](Placement::build_order), and its
    /// [`vacancies`](Placement::vacancies): the buckets that nodes have left, oldest first.
    ///
    /// # Errors
    /// Refuses what [`Anchor::new`] does, and a vacancy that is repeated or is no bucket.
    pub fn restore(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        vacancies: &[u32],
        hash: KeyHash,
    ) -> Result<Self, Error> {
        let members = Weights::Equal.members(nodes)?;
        let count = limits::check("buckets", (members.len() + vacancies.len()) as f64, MAX_NODES)?;
        let buckets = vec![Bucket { size: 0, link: 0 }; count];
        let first = Buckets::new(count as u32);
        let (bucket_of, is_in_order) = (Vec::new(), vacancies.is_empty());
        let mut this =
            Self { members, hash, buckets, first, bucket_of, vacancies: Vec::new(), is_in_order };
        for &bucket in vacancies {
            let works = this.buckets.get(bucket as usize).is_some_and(|bucket| bucket.size == 0);
            if !works || this.members.is_empty() {
                let reason = format!("bucket {bucket} is repeated, or not one of {count} in use");
                return Err(Error::option("vacancies", reason));
            }
            this.vacate(bucket);
        }
        this.bucket_of.reserve_exact(this.members.len());
        for (number, bucket) in (0..).zip(&mut this.buckets).filter(|(_, bucket)| bucket.size == 0)
        {
            bucket.link = this.bucket_of.len() as u32;
            this.bucket_of.push(number);
        }
        Ok(this)
    }

    /// Entry `place` of the list of buckets that worked when `size` of them did.
    #[inline]
    fn in_view(&self, place: u32, size: u32) -> (u32, Bucket) {
        let mut found = (place, self.buckets[place as usize]);
        while found.1.size >= size {
            found = (found.1.link, self.buckets[found.1.link as usize]);
        }
        found
    }

    fn vacate(&mut self, bucket: u32) {
        let size = (self.buckets.len() - self.vacancies.len() - 1) as u32;
        let successor = self.in_view(size, size + 1).0;
        self.buckets[bucket as usize] = Bucket { size, link: successor };
        self.vacancies.push(bucket);
    }

    /// Draws on from word `words` of the hash's stream until a working bucket comes up.
    #[inline]
    fn follow(&self, hash: u64, mut words: u64, mut bucket: Bucket) -> usize {
        while bucket.size > 0 {
            if let Some(place) = draw_below(bucket.size, mix::word(hash, words)) {
                bucket = self.in_view(place, bucket.size).1;
            }
            words += 1;
        }
        bucket.link as usize
    }

    /// Does one iteration of [`Anchor::follow`] without a branch. It does nothing if the bucket is in use,
    /// or if the iteration would have to follow a chain.
    #[inline(always)]
    fn step_without_branch(&self, hash: u64, (words, bucket): (u64, Bucket)) -> (u64, Bucket) {
        let product = u64::from(mix::word(hash, words) as u32) * u64::from(bucket.size);
        let place = (product >> 32) as u32;
        let drawn = self.buckets[place as usize];
        let found = self.buckets
            [select_unpredictable(drawn.size >= bucket.size, drawn.link, place) as usize];
        let settled = (found.size < bucket.size) & (product as u32 >= bucket.size);
        select_unpredictable(settled, (words + 1, found), (words, bucket))
    }

    /// Updates the buckets after the members have changed at an index.
    fn follow_change(&mut self, change: &Change, index: usize) {
        match change {
            Change::Insert(_) => self.join(index),
            Change::Remove(_) => self.leave(index),
            Change::SetWeight(..) => {}
        }
        self.first = Buckets::new(self.buckets.len() as u32);
    }

    fn join(&mut self, index: usize) {
        let working = Bucket { size: 0, link: index as u32 };
        let bucket = self.vacancies.pop().unwrap_or(self.buckets.len() as u32);
        match self.buckets.get_mut(bucket as usize) {
            Some(vacant) => *vacant = working,
            None => self.buckets.push(working),
        }
        self.bucket_of.push(bucket);
    }

    fn leave(&mut self, index: usize) {
        let bucket = self.bucket_of.swap_remove(index);
        if let Some(&moved) = self.bucket_of.get(index) {
            self.buckets[moved as usize].link = index as u32;
        }
        if self.bucket_of.is_empty() {
            (self.buckets, self.vacancies) = Default::default();
        } else if self.vacancies.is_empty() && bucket as usize + 1 == self.buckets.len() {
            self.buckets.pop();
        } else {
            self.is_in_order = false;
            self.vacate(bucket);
        }
    }
}

impl Placement for Anchor {
    members_and_hash!(hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        Guarantees { any_removal: true, ..numbered::GUARANTEES }
    }

    #[inline(always)]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let (first, words) = self.first.draw(hash)?;
        if self.is_in_order {
            return Some(first as usize);
        } else if self.vacancies.is_empty() {
            return Some(self.buckets.get(first as usize)?.link as usize);
        }
        let mut at = (words, self.buckets[first as usize]);
        // With many vacancies, a branch predictor cannot guess whether a key draws again.
        if self.vacancies.len() > self.buckets.len() / 4 {
            at = self.step_without_branch(hash, at);
        }
        Some(self.follow(hash, at.0, at.1))
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        let index = Weights::Equal.apply(&mut self.members, change)?;
        self.follow_change(change, index);
        debug_assert_eq!(self.buckets.len(), self.members.len() + self.vacancies.len());
        debug_assert!(self.bucket_of.get(index).is_none_or(|&bucket| {
            matches!(self.buckets[bucket as usize], Bucket { size: 0, link } if link as usize == index)
        }));
        Ok(index)
    }

    fn heap_bytes(&self) -> usize {
        let own = bytes_of(&self.buckets) + bytes_of(&self.bucket_of) + bytes_of(&self.vacancies);
        self.members.heap_bytes() + own
    }

    fn build_order(&self) -> Vec<usize> {
        let working = self.buckets.iter().filter(|bucket| bucket.size == 0);
        working.map(|bucket| bucket.link as usize).collect()
    }

    fn vacancies(&self) -> &[u32] {
        &self.vacancies
    }
}

impl InternalsMut for Anchor {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        let changes = changes_to(self, wanted)?;
        let (members, indexes) =
            self.members.after_all(&changes, |nodes, node| Weights::Equal.admit(nodes, node))?;
        self.members = members;
        changes.iter().zip(indexes).for_each(|(change, index)| self.follow_change(change, index));
        Ok(())
    }
}
