//! A pool's one record of which nodes are down.
//!
//! Marks and lists of members both write it, and both sides of a migration follow it. The flags in each
//! side's `Health` are only its copy by index, for lookups to read.

use std::collections::HashMap;

use super::Epoch;
use super::epoch::Side;
use crate::{Node, Placement};

/// Why each name is down.
#[derive(Clone, Default)]
pub(super) struct DownNodes(HashMap<Box<str>, Causes>);

/// The causes are kept apart since a list that has a node as up must not undo a health check's mark.
#[derive(Clone, Default)]
struct Causes {
    is_marked: bool,
    /// The addresses at which it is listed as down. While a migration replaces a name's machine, the old one
    /// may be down and the new one up.
    listed_at: Vec<Option<String>>,
}

impl DownNodes {
    /// Marks a name down, or brings it up whatever took it down.
    pub(super) fn mark(&mut self, name: &str, is_down: bool) {
        match is_down {
            true => self.0.entry(name.into()).or_default().is_marked = true,
            false => _ = self.0.remove(name),
        }
    }

    /// Takes in a change of members. `listed` has the nodes that the change lists as down. A name that has
    /// left is forgotten, and so is a listing that `epoch` no longer has.
    pub(super) fn enter<T, P: Placement>(&mut self, epoch: &Epoch<T, P>, listed: &[Node]) {
        for node in listed {
            let listed_at = &mut self.0.entry(node.name().into()).or_default().listed_at;
            listed_at.retain(|address| address.as_deref() != node.address());
            listed_at.push(node.address().map(str::to_owned));
        }
        self.0.retain(|name, causes| {
            let namesakes =
                || epoch.sides().filter_map(|side| Some(&side.members[side.index_of(name)?].node));
            causes.listed_at.retain(|address| {
                namesakes()
                    .find(|node| node.address() == address.as_deref())
                    .is_some_and(Node::is_down)
            });
            namesakes().next().is_some() && (causes.is_marked || !causes.listed_at.is_empty())
        });
    }

    /// Sets a side's flags at these indexes.
    pub(super) fn copy_to<T, P: Placement>(
        &self,
        side: &Side<T, P>,
        indexes: impl Iterator<Item = usize>,
    ) {
        let is_down = |index: usize| {
            let node = &side.members[index].node;
            self.0.get(node.name()).is_some_and(|causes| {
                let is_listed =
                    causes.listed_at.iter().any(|address| address.as_deref() == node.address());
                // A real system that was built with the node down has its own rule for it.
                causes.is_marked || is_listed && !side.health().members()[index].is_down()
            })
        };
        side.health().set_marks(indexes.map(|index| (index, is_down(index))));
    }
}
