//! The cluster after the change that `plan` is asked about.

use std::collections::HashSet;

use anyhow::Context;
use ringlab::internal::text;
use ringlab::internal::{Quirk, rebalanced};
use ringlab::{Change, Node, Placement};

use super::edits::{Edits, place, place_as};
use crate::input::{Cluster, Placed};
use crate::review::Transfers;

/// A change of file, of scheme, of members, or of all three.
pub struct Resize<'a> {
    /// The file before the change.
    pub from: &'a Cluster,
    /// The file after it, if that is another.
    pub to: Option<&'a Cluster>,
    /// The scheme that was asked for on both sides.
    pub scheme: Option<&'a str>,
    /// The scheme that was asked for afterwards.
    pub to_scheme: Option<&'a str>,
    /// Leaves and joins, which are made last.
    pub edits: &'a Edits,
}

impl Resize<'_> {
    /// The cluster before and after.
    pub fn sides(&self, notes: &mut Vec<String>) -> anyhow::Result<(Placed, Placed)> {
        let (before, to) = (place(self.from, self.scheme, notes)?, self.to.unwrap_or(self.from));
        let mut next = match (self.to, self.to_scheme) {
            (None, None) => None,
            (Some(list), None) if list.scheme.is_none() => Some(follow_list(&before, list, notes)?),
            _ => Some(place(to, self.to_scheme.or(self.scheme), notes)?),
        };
        if let Some(next) = next
            .as_mut()
            .filter(|next| to.scheme.is_none() && next.scheme.name() == before.scheme.name())
        {
            next.key = before.key.clone();
        }
        let unedited = next.as_ref().unwrap_or(&before);
        let after = match self.rebalance(&before, unedited)? {
            Some(after) => {
                notes.push(
                    "slots move as one `redis-cli --cluster rebalance --cluster-use-empty-masters` moves them".to_owned(),
                );
                after
            }
            None if self.edits.is_empty() => next.unwrap_or_else(|| before.clone()),
            None => self.edits.apply(unedited, notes)?,
        };
        Ok((before, after))
    }

    /// Redis after an operator's rebalance, unless the user has said where its slots go.
    fn rebalance(&self, before: &Placed, next: &Placed) -> anyhow::Result<Option<Placed>> {
        let have_no_slots = |nodes: &[Node]| nodes.iter().all(|node| node.slots().is_empty());
        let only_names = |to: &Cluster| to.snapshot.is_none() && have_no_slots(&to.nodes);
        let follows = before.scheme == next.scheme && self.to.is_some_and(only_names);
        let is_resized = follows || !self.edits.is_empty();
        if !(next.scheme.has(Quirk::IsRebalanced) && have_no_slots(&self.edits.add) && is_resized) {
            return Ok(None);
        }
        let start = if follows { before } else { next };
        let [old, new] =
            [start, next].map(|side| HashSet::<&str>::from_iter(side.nodes.iter().map(Node::name)));
        let leaves = start.nodes.iter().filter(|node| !new.contains(node.name()));
        let joins = next.nodes.iter().filter(|node| !old.contains(node.name()));
        let changes = leaves.map(|node| Change::Remove(node.name().to_owned()));
        let changes: Vec<Change> =
            changes.chain(joins.cloned().map(Change::Insert)).chain(self.edits.changes()).collect();
        // redis-cli takes first the master that it asked.
        let mut listed = start.placement.listing();
        listed.sort_by_key(|node| Some(node.name()) != start.asked_master.as_deref());
        let nodes = rebalanced(&start.scheme.build(listed)?, &changes)?;
        Ok(Some(Placed { machines: Default::default(), ..start.with_members(&nodes)? }))
    }
}

/// The cluster once it has a plain list's members.
///
/// Where history matters, a running service and one that is built afresh from the list differ. Hosts
/// that share a snapshot, or must, carry the history on. Without one, the order of the list is all the
/// state that `jump` and its like have, and it is taken as written. A note gives the other figure.
fn follow_list(before: &Placed, list: &Cluster, notes: &mut Vec<String>) -> anyhow::Result<Placed> {
    let mut scheme = before.scheme.clone();
    let keeps_history = scheme.set("vacancies", "").is_ok() || scheme.has(Quirk::KeepsItsTable);
    let fresh = place_as(list, scheme, notes)?;
    if fresh.scheme.is_system() || fresh.placement.guarantees().agreement {
        return Ok(fresh);
    }
    let running = before.with_members(&list.nodes).with_context(|| list.label.clone())?;
    let running = Placed { machines: fresh.machines.clone(), ..running };
    let differ = running.placement.fingerprint() != fresh.placement.fingerprint();
    let (taken, other, how) = match keeps_history || before.epoch.is_some() {
        true => (
            running,
            fresh,
            "this keeps its history, as a running service does; one that is built afresh from",
        ),
        false => {
            (fresh, running, "this is built afresh, as on a restart; a running pool that is given")
        }
    };
    if differ {
        let (name, moved) =
            (taken.scheme.name(), text::percent(Transfers::of(before, &other, [1, 1]).total));
        notes.push(format!(
            "{name} depends on the order of changes, and {how} {} moves {moved} of the keys",
            list.label
        ));
    }
    Ok(taken)
}
