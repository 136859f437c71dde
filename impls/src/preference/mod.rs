//! The preference order, written once over each scheme's own order of candidates.
//!
//! It runs in up to three stages. While a zone is missing, it takes only candidates from missing
//! zones. Then it starts the candidates again and takes any node not yet given. When they end, it
//! sweeps the members for those that they left out.

use crate::{Placement, mix};

/// Candidates that a scheme without an order of its own draws before the sweep takes over.
pub(crate) const REHASHES: u64 = 256;

/// Nodes that can be remembered without allocating.
const INLINE: usize = 8;

/// Steps of a walk that cost about as much as one call of [`Placement::distance`] on a ring.
const STEPS_PER_DISTANCE: u64 = 32;

/// A scheme's place in its own order of candidates: see [`Placement::candidate`].
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    step: u64,
    /// The scheme's to use. It starts at 0.
    pub state: u64,
    /// Candidates that a scheme has worked out ahead, the next one last.
    pub(crate) queue: Vec<u32>,
}

impl Cursor {
    /// How many candidates came before this one.
    #[inline]
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Counts a candidate that a wrapper drew and passed over.
    #[inline]
    pub(crate) fn skip(&mut self) {
        self.step += 1;
    }

    /// Draws a scheme's next candidate for a hash.
    #[inline(always)]
    pub fn advance<P: Placement + ?Sized>(&mut self, of: &P, hash: u64) -> Option<usize> {
        let candidate = of.candidate(hash, self)?;
        self.step += 1;
        Some(candidate)
    }
}

/// A set of indexes that stays on the stack while it is small.
#[derive(Clone, Debug, Default)]
pub(crate) struct Seen {
    len: usize,
    first: [u32; INLINE],
    rest: Vec<u64>,
}

impl Seen {
    #[inline]
    pub(crate) fn contains(&self, index: usize) -> bool {
        self.first[..self.len.min(INLINE)].contains(&(index as u32))
            || self.rest.get(index / 64).is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    /// Returns whether `index` is new.
    #[inline]
    pub(crate) fn insert(&mut self, index: usize) -> bool {
        if self.contains(index) {
            return false;
        }
        if let Some(slot) = self.first.get_mut(self.len) {
            *slot = index as u32;
        } else {
            self.rest.resize(self.rest.len().max(index / 64 + 1), 0);
            self.rest[index / 64] |= 1 << (index % 64);
        }
        self.len += 1;
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stage {
    Owner,
    Zones,
    Nodes,
    Sweep(usize),
}

/// The indexes of the nodes that a key should try, in order: see [`Placement::preference`].
#[derive(Debug)]
pub struct Preference<'a, P: ?Sized> {
    placement: &'a P,
    hash: u64,
    stage: Stage,
    cursor: Cursor,
    nodes: Seen,
    zones: Seen,
    /// The nodes of the zones not yet given.
    unreached: usize,
}

impl<'a, P: Placement + ?Sized> Preference<'a, P> {
    /// The preference order of a hash that the caller already has.
    #[inline]
    pub fn new(placement: &'a P, hash: u64) -> Self {
        Self {
            placement,
            hash,
            stage: Stage::Owner,
            cursor: Cursor::default(),
            nodes: Seen::default(),
            zones: Seen::default(),
            unreached: placement.members().len(),
        }
    }

    /// Returns whether the node's zone is new.
    #[inline]
    fn reach_zone_of(&mut self, index: usize) -> bool {
        let zones = self.placement.members().zones();
        let zone = zones.zone_of(index);
        let new = self.zones.insert(zone);
        if new {
            self.unreached -= zones.groups()[zone].len();
        }
        new
    }

    /// Walks while that is the cheaper way to meet a missing zone, and then asks its nodes.
    /// With one node of 1,000 missing, that is 64 steps and one distance in place of 1,000 steps.
    fn next_zone(&mut self) -> Option<usize> {
        if self.unreached == 0 {
            return None;
        }
        while self.cursor.step < STEPS_PER_DISTANCE * (self.unreached as u64 + 1)
            && let Some(index) = self.cursor.advance(self.placement, self.hash)
        {
            if self.reach_zone_of(index) {
                return Some(index);
            }
        }
        let (placement, members) = (self.placement, self.placement.members());
        let groups = members.zones().groups().iter().enumerate();
        let nearest = groups
            .filter(|(zone, _)| !self.zones.contains(*zone))
            .flat_map(|(_, group)| group.iter().map(|&index| index as usize))
            .filter(|&index| placement.effective_weight(index) > 0.0)
            .min_by_key(|&index| (placement.distance(self.hash, index), members[index].name()))?;
        self.reach_zone_of(nearest);
        Some(nearest)
    }

    /// Goes round the names from a place that the hash picks, so that hosts agree and keys spread.
    #[cold]
    fn sweep(&mut self, from: usize) -> Option<usize> {
        let by_name = self.placement.members().by_name();
        let start = mix::scale(mix::mix(self.hash), by_name.len());
        (from..by_name.len()).find_map(|step| {
            self.stage = Stage::Sweep(step + 1);
            let index = by_name[(start + step) % by_name.len()] as usize;
            (self.placement.effective_weight(index) > 0.0).then_some(index)
        })
    }
}

impl<P: Placement + ?Sized> Iterator for Preference<'_, P> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let members = self.placement.members();
        while self.nodes.len < members.len() {
            let found = match self.stage {
                Stage::Owner => {
                    let owner = self.cursor.advance(self.placement, self.hash)?;
                    self.stage = Stage::Nodes;
                    if spreads_over_zones(self.placement) {
                        self.stage = Stage::Zones;
                        self.reach_zone_of(owner);
                    }
                    Some(owner)
                }
                Stage::Zones => self.next_zone().or_else(|| {
                    (self.stage, self.cursor) = (Stage::Nodes, Cursor::default());
                    None
                }),
                Stage::Nodes => self.cursor.advance(self.placement, self.hash).or_else(|| {
                    self.stage = Stage::Sweep(0);
                    None
                }),
                Stage::Sweep(from) => Some(self.sweep(from)?),
            };
            if found.is_some_and(|index| self.nodes.insert(index)) {
                return found;
            }
        }
        None
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(self.placement.members().len() - self.nodes.len))
    }
}

impl<P: Placement + ?Sized> std::iter::FusedIterator for Preference<'_, P> {}

#[inline(always)]
fn spreads_over_zones<P: Placement + ?Sized>(placement: &P) -> bool {
    placement.members().zones().groups().len() > 1 && placement.guarantees().zones
}

/// Writes the start of the preference order to `indexes`, and returns how many it wrote.
#[inline(always)]
pub(crate) fn fill<P: Placement + ?Sized>(
    placement: &P,
    hash: u64,
    indexes: &mut [usize],
) -> usize {
    // Nearly always a few candidates are all it takes, and `indexes` can serve as the set of
    // nodes seen. No shortcut goes past the least number of steps that `next_zone` walks.
    let zones = spreads_over_zones(placement).then(|| placement.members().zones());
    let group = |index: usize| zones.map_or(index, |zones| zones.zone_of(index));
    let groups = zones.map_or(placement.members().len(), |zones| zones.groups().len());
    if indexes.len() <= INLINE.min(groups) {
        let (mut cursor, mut found) = (Cursor::default(), 0);
        while found < indexes.len()
            && cursor.step < STEPS_PER_DISTANCE
            && let Some(index) = cursor.advance(placement, hash)
        {
            indexes[found] = index;
            found += usize::from(indexes[..found].iter().all(|&seen| group(seen) != group(index)));
        }
        if found == indexes.len() {
            return found;
        }
    }
    fill_in_full(placement, hash, indexes)
}

#[inline(never)]
fn fill_in_full<P: Placement + ?Sized>(placement: &P, hash: u64, indexes: &mut [usize]) -> usize {
    let slots = indexes.iter_mut().zip(Preference::new(placement, hash));
    slots.map(|(slot, index)| *slot = index).count()
}
