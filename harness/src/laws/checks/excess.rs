//! A stated excess of movement is a claim about most names, not all.
//!
//! Maglev has no useful worst case: nodes whose strides are in a small ratio prefer the same slots.
//! So a change that passes the excess is made again under other names, and breaks the law only if it
//! does so for most of them.

use ringlab::{Change, Movement, Node};

use crate::laws::checks;
use crate::laws::checks::answers::Answers;
use crate::laws::player::subject::Build;

/// If one renaming in 20 is unlucky, over half of this many are so once in 10^13.
const RENAMINGS: usize = 31;

/// Whether the change keeps within `limit` for most renamings of the nodes that gave `old`.
pub(crate) fn is_rare(build: &Build<'_>, old: &Answers, change: &Change, limit: Movement) -> bool {
    let keeps = |salt: usize| {
        let name = |name: &str| format!("{name}~{salt}");
        let node = |node: &Node| {
            Node::new(name(node.name())).with_weight(node.weight()).with_down(node.is_down())
        };
        let change = match change {
            Change::Insert(newcomer) => Change::Insert(node(newcomer)),
            Change::SetWeight(of, weight) => Change::SetWeight(name(of), *weight),
            other => Change::Remove(name(other.name())),
        };
        let mut placement = build(old.nodes.iter().map(node).collect()).ok()?;
        let before = Answers::of(&placement, old.hashes.clone(), 0, placement.layout());
        placement.apply(&change).ok()?;
        let after = before.again(&placement, placement.layout());
        checks::minimal_movement(&before, &after, change.name(), limit).ok()
    };
    2 * (0..RENAMINGS).filter_map(keeps).count() > RENAMINGS
}

#[cfg(test)]
mod tests {
    use ringlab::{Maglev, MaglevOptions};

    use super::*;

    #[test]
    fn an_excess_that_is_usually_passed_is_not_excused() {
        let build =
            |nodes| {
                Ok(Box::new(Maglev::with_options(
                    nodes,
                    MaglevOptions::default().with_table_size(251),
                )?) as _)
            };
        let nodes = (1..=12).map(|number| format!("10.0.0.{number}:11211").into()).collect();
        let (old, change) =
            (Answers::of(&build(nodes).unwrap(), vec![0], 0, None), Change::Insert("new".into()));
        assert!(is_rare(&build, &old, &change, Movement::Excess((13.0_f64 / 251.0).sqrt())));
        assert!(!is_rare(&build, &old, &change, Movement::Excess(0.01)));
    }
}
