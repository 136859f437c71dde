//! Making one side of an epoch: a placement, with a value for each of its nodes.

use std::sync::Arc;

use super::epoch::Side;
use super::pick::Member;
use crate::placement::internals;
use crate::policy::BoundedLoads;
use crate::{Error, Members, Node, Placement};

impl<T, P: Placement> Side<T, P> {
    pub(super) fn new(
        loads: BoundedLoads<P>,
        is_bounded: bool,
        mut value: impl FnMut(&Node) -> T,
    ) -> Self {
        let nodes = (0..loads.health().members().len()).map(|index| loads.health().node(index));
        let members = nodes.map(|node| Member::new(&node, value(&node))).collect();
        Self { members, loads: Arc::new(loads), is_bounded }
    }

    /// Its nodes as they were given, in the order that builds it again.
    fn listing(&self) -> impl Iterator<Item = &Node> {
        self.health().build_order().into_iter().map(|index| &self.members[index].node)
    }

    /// Its nodes that were given as down.
    pub(super) fn listed_as_down(&self) -> impl Iterator<Item = Node> {
        self.members.iter().map(|member| &member.node).filter(|node| node.is_down()).cloned()
    }

    fn follows_a_system(&self) -> bool {
        internals::serving_counts(self.health().inner()).follows_a_system()
    }

    /// Whether giving it this list would change nothing.
    pub(super) fn already_has(&self, wanted: &Members) -> bool {
        let is_same = |node: &Node| {
            self.index_of(node.name()).is_some_and(|index| self.members[index].node == *node)
        };
        self.members.len() == wanted.len()
            && wanted.iter().all(is_same)
            && (!self.follows_a_system() || self.listing().eq(wanted))
    }

    /// The side that has these members, with the least movement that the scheme allows.
    pub(super) fn with_members(
        &self,
        wanted: &Members,
        value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error>
    where
        P: Clone,
    {
        let mut placement = self.health().inner().clone();
        internals::set_members(&mut placement, wanted)?;
        Ok(self.followed_by(placement, Some(wanted), &[self], value))
    }

    /// This side as the old one of a migration to `wanted`. A node that stays is listed as up or down as it is
    /// there, so that abandoning the migration does not bring back an older listing.
    pub(super) fn before(
        &self,
        wanted: &Members,
        value: impl FnMut(&Node) -> T,
    ) -> Result<Self, Error>
    where
        P: Clone,
    {
        let nodes = Vec::from_iter(self.listing().map(|node| node.listed_as_in(wanted)));
        // A real system may place keys differently when a node is down.
        match self.follows_a_system() || self.listing().eq(&nodes) {
            true => Ok(self.clone()),
            false => self.with_members(&Members::new(nodes)?, value),
        }
    }

    /// Makes a side of the next epoch, which shares this one's loads, and the values of the `known` sides.
    /// `listed` has its nodes as the user gave them, if they came as a list.
    pub(super) fn followed_by(
        &self,
        placement: P,
        listed: Option<&Members>,
        known: &[&Self],
        mut value: impl FnMut(&Node) -> T,
    ) -> Self {
        let loads = self.loads.on(placement);
        let member = |index: usize| {
            let own = loads.health().node(index);
            let node =
                listed.and_then(|listed| listed.get(listed.index_of(own.name())?)).unwrap_or(&own);
            match known.iter().find_map(|side| side.members.get(side.index_of_machine(node)?)) {
                Some(old) => old.as_node(node),
                None => Member::new(node, value(node)),
            }
        };
        let members = (0..loads.health().members().len()).map(member).collect();
        Self { loads: Arc::new(loads), members, ..*self }
    }
}
