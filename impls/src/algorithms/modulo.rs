use super::shared::numbered;
use super::{Weights, members_and_hash};
use crate::placement::internals::InternalsMut;
use crate::placement::{own_internals, summary};
use crate::{Change, Error, Guarantees, KeyHash, Members, Movement, Node, Placement};

/// `hash % n`: not consistent hashing, but the baseline that shows why it matters.
///
/// **Costs.** One division a lookup, and no memory beyond the names.
///
/// **Guarantees.** Equal shares, and nothing else: a join or a leave moves all keys but about one
/// in n. There are no weights, and hosts must make the same changes in the same order.
///
/// ```
/// use ringlab::{Modulo, Placement};
///
/// assert_eq!(Modulo::new(["a", "b", "c"])?.index_of_hash(7), Some(1));
/// # Ok::<(), ringlab::Error>(())
/// ```
#[derive(Clone)]
pub struct Modulo {
    members: Members,
    hash: KeyHash,
}

summary!(Modulo, hash);

impl Modulo {
    /// Numbers the nodes in the order given, and hashes keys by xxh3.
    ///
    /// # Errors
    /// Refuses what [`Members::new`] does, a node that is down, and weights that differ or are 0.
    pub fn new(nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Self, Error> {
        Self::with_hash(nodes, KeyHash::XXH3)
    }

    /// The same with another hash.
    ///
    /// # Errors
    /// As [`Modulo::new`].
    pub fn with_hash(
        nodes: impl IntoIterator<Item = impl Into<Node>>,
        hash: KeyHash,
    ) -> Result<Self, Error> {
        Ok(Self { members: Weights::Equal.members(nodes)?, hash })
    }
}

impl Placement for Modulo {
    members_and_hash!(hash);
    own_internals!(members);

    fn guarantees(&self) -> Guarantees {
        Guarantees { any_removal: true, movement: Movement::Unbounded, ..numbered::GUARANTEES }
    }

    #[inline]
    fn index_of_hash(&self, hash: u64) -> Option<usize> {
        let listed = self.members.listed();
        hash.checked_rem(listed.len() as u64).map(|place| listed[place as usize] as usize)
    }

    fn apply(&mut self, change: &Change) -> Result<usize, Error> {
        Weights::Equal.check(&self.members, change)?;
        self.members.apply(change)
    }

    fn heap_bytes(&self) -> usize {
        self.members.heap_bytes()
    }
}

impl InternalsMut for Modulo {
    fn set_members(&mut self, wanted: &Members) -> Result<(), Error> {
        if let Some(members) = Weights::Equal.set_few(self, wanted)? {
            self.members = members;
        }
        Ok(())
    }
}
