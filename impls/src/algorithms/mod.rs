//! ringlab's own algorithms. The five core implementations are in `core`.
//!
//! An algorithm's file has its idea and its paper, then its plain version, then the tuned version, and last the
//! lines that make it a `Placement`. The plain version is compiled only for the tests, as their oracle.

pub(crate) mod core;

pub(crate) mod anchor;
pub(crate) mod jumpback;
pub(crate) mod modulo;
pub(crate) mod multi_probe;
pub(crate) mod rendezvous;
pub(crate) mod rendezvous_table;
pub(crate) mod slot_table;

pub(crate) mod shared;
#[cfg(test)]
mod tests;

use crate::placement::changes_to;
use crate::{Balance, Change, Error, Guarantees, Members, Movement, Node, Placement};

/// Whether one of ringlab's own schemes supports weights. None of them takes a node that is listed as down.
#[derive(Clone, Copy, PartialEq)]
enum Weights {
    Honoured,
    Equal,
}

impl Weights {
    /// Checks the nodes of a fresh build.
    fn members(self, nodes: impl IntoIterator<Item = impl Into<Node>>) -> Result<Members, Error> {
        let members = Members::new(nodes)?;
        members.ensure_some_weight()?;
        members.iter().try_for_each(|node| self.admit(&members, node))?;
        Ok(members)
    }

    /// Checks a change without making it, and returns the index of the node concerned.
    fn check(self, members: &Members, change: &Change) -> Result<usize, Error> {
        let index = members.check(change)?;
        match change {
            Change::Insert(node) => self.admit(members, node)?,
            Change::SetWeight(_, to) => {
                self.admit(members, &members[index].clone().with_weight(*to))?
            }
            Change::Remove(_) => {}
        }
        Ok(index)
    }

    /// Checks a change and makes it. A leave, or the join of a fit node, takes no second search for its name.
    fn apply(self, members: &mut Members, change: &Change) -> Result<usize, Error> {
        match change {
            Change::Remove(_) => {}
            Change::Insert(node) if self.admit(members, node).is_ok() => {}
            _ => _ = self.check(members, change)?,
        }
        members.apply(change)
    }

    /// The members after several changes.
    fn changed(self, members: &Members, changes: &[Change]) -> Result<Members, Error> {
        Ok(members.after_all(changes, |nodes, node| self.admit(nodes, node))?.0)
    }

    /// Starts on `set_members`. It makes a few changes one by one. For more it changes nothing,
    /// and gives the members on which the caller is to build again.
    fn set_few(
        self,
        placement: &mut impl Placement,
        wanted: &Members,
    ) -> Result<Option<Members>, Error> {
        let changes = changes_to(placement, wanted)?;
        if changes.len() > 8 {
            return self.changed(placement.members(), &changes).map(Some);
        }
        changes.iter().try_for_each(|change| placement.apply(change).map(drop)).map(|()| None)
    }

    fn admit(self, members: &[Node], node: &Node) -> Result<(), Error> {
        let weight = node.weight();
        if node.is_down() {
            Err(Error::node(
                node,
                "this scheme has no down nodes; mark it down in `Health` instead",
            ))
        } else if self == Self::Equal
            && (weight == 0.0 || members.first().is_some_and(|first| first.weight() != weight))
        {
            Err(Error::WeightsUnsupported { node: node.name().to_owned(), weight })
        } else {
            Ok(())
        }
    }
}

/// Weights are multiplied by this before they divide anything, so that no quotient overflows.
/// It is 2^100, and so changes no order.
const WEIGHT_SCALE: f64 = (1_u128 << 100) as f64;

fn at_least_one(option: &'static str, value: u32) -> Result<(), Error> {
    if value == 0 { Err(Error::option(option, "must be at least 1")) } else { Ok(()) }
}

/// Every guarantee, as rendezvous hashing has them. Each scheme states where it differs.
const ALL_GUARANTEES: Guarantees = Guarantees {
    weights: true,
    any_removal: true,
    agreement: true,
    zones: true,
    stable_replicas: true,
    even_failover: true,
    movement: Movement::Minimal,
    balance: Balance::Exact,
};

/// The methods of `Placement` that read only the field `members`, and the field that holds the hash.
macro_rules! members_and_hash {
    ($($hash:ident).+) => {
        #[inline]
        fn members(&self) -> &$crate::Members {
            &self.members
        }

        #[inline(always)]
        fn hash_key(&self, key: &[u8]) -> u64 {
            self.$($hash).+.hash(key)
        }
    };
}
use members_and_hash;
