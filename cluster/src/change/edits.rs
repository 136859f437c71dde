//! Placing a file's nodes, and then adding and removing some.

use anyhow::{Context, bail};
use ringlab::{Change, Members, Node, Placement, Scheme};

use crate::input::{Cluster, Placed};
use crate::review;

/// Builds the scheme that is `asked` for, or else the file's own. If both name one scheme, the file's
/// options stay unless they are given again.
pub fn place(
    cluster: &Cluster,
    asked: Option<&str>,
    notes: &mut Vec<String>,
) -> anyhow::Result<Placed> {
    let own = cluster.scheme.clone().unwrap_or_default();
    let placed = place_as(cluster, asked.into_iter().try_fold(own, Scheme::amended)?, notes)?;
    let is_given = cluster.snapshot.is_some() || asked.is_some_and(|asked| asked.contains("rf="));
    let remark =
        review::assumed_replication(&placed, cluster.implied_rf.as_ref()).filter(|_| !is_given);
    notes.extend(remark.map(|remark| format!("{}: {remark}", cluster.label)));
    Ok(placed)
}

pub(super) fn place_as(
    cluster: &Cluster,
    scheme: Scheme,
    notes: &mut Vec<String>,
) -> anyhow::Result<Placed> {
    let placed = cluster.place(scheme).with_context(|| cluster.label.clone())?;
    notes.extend(
        review::remarks(&placed).iter().map(|remark| format!("{}: {remark}", cluster.label)),
    );
    placed.ensure_serving().with_context(|| cluster.label.clone())?;
    Ok(placed)
}

/// Nodes that leave and nodes that join, as one change.
#[derive(Default)]
pub struct Edits {
    /// The names that leave.
    pub remove: Vec<String>,
    /// The nodes that join, at the end of the list.
    pub add: Vec<Node>,
}

impl Edits {
    /// Whether nothing changes.
    pub fn is_empty(&self) -> bool {
        self.add.is_empty() && self.remove.is_empty()
    }

    /// The leaves, and then the joins.
    pub(super) fn changes(&self) -> impl Iterator<Item = Change> {
        let leaves = self.remove.iter().cloned().map(Change::Remove);
        leaves.chain(self.add.iter().cloned().map(Change::Insert))
    }

    /// The cluster as a running service would have it after these edits.
    pub(super) fn apply(&self, before: &Placed, notes: &mut Vec<String>) -> anyhow::Result<Placed> {
        if let Some(reason) = before.edit_obstacle {
            bail!(
                "{reason}, which this may change; make the change in a copy of the file, and give that"
            );
        }
        // A numbered scheme cannot just drop a node from the middle. Made one by one, such a leave is refused.
        let leaves_a_gap = before.scheme.is_system() || self.add.len() < self.remove.len();
        let must_try = leaves_a_gap && !before.placement.guarantees().any_removal;
        let mut trial = must_try.then(|| before.placement.clone());
        let mut members = Members::new(before.placement.listing())?;
        let mut nodes = members.to_vec();
        for change in self.changes() {
            let flag = if let Change::Insert(_) = change { "--add" } else { "--remove" };
            let made = trial.iter_mut().try_for_each(|trial| trial.apply(&change).map(drop));
            made.and_then(|()| members.apply(&change))
                .with_context(|| format!("{flag} {}", change.name()))?;
        }
        nodes.retain(|node| !self.remove.iter().any(|name| name == node.name()));
        let mut after =
            before.with_members(&[nodes, self.add.clone()].concat()).context("after the change")?;
        self.remove.iter().for_each(|name| _ = after.machines.remove(name));

        // A real system may give a node no slot or point although it has weight.
        let shares = after.scheme.is_system().then(|| after.placement.exact_shares()).flatten();
        let share = |index| {
            shares.as_ref().map_or(after.placement.effective_weight(index), |all| all[index])
        };
        for name in self.add.iter().map(Node::name) {
            if after.placement.members().index_of(name).is_some_and(|index| share(index) == 0.0) {
                notes.push(format!("--add {name}: in {} this node gets no keys", after.scheme));
            }
        }
        let [old, new] = [before, &after].map(review::remarks);
        let unsaid = new.iter().filter(|remark| new.len() > old.len() && !old.contains(remark));
        notes.extend(unsaid.map(|remark| format!("after the change, {remark}")));
        Ok(after)
    }
}
