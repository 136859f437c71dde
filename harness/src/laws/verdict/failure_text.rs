//! A failure in plain words: the law, and what was done to the cluster.

use ringlab::internal::text::count;
use ringlab::{Change, Node};

use crate::laws::Law;

/// The most nodes, and the most changes, that are told one by one.
const MOST_LISTED: usize = 12;

#[derive(Default)]
pub(crate) struct FailureText {
    pub(crate) start: Vec<Node>,
    pub(crate) changes: Vec<Change>,
}

fn describe(node: &Node) -> String {
    let weight = (node.weight() != 1.0).then(|| format!(" of weight {}", node.weight()));
    let down = if node.is_down() { " (down)" } else { "" };
    format!("{:?}{}{down}", node.name(), weight.unwrap_or_default())
}

impl FailureText {
    pub(crate) fn lines(&self) -> Vec<String> {
        let mut nodes: Vec<String> = self.start.iter().take(MOST_LISTED).map(describe).collect();
        nodes.extend(
            (self.start.len() > MOST_LISTED)
                .then(|| format!("{} more", count(self.start.len() - MOST_LISTED))),
        );
        let mut lines = vec![match nodes.len() {
            0 => "start with no nodes".to_owned(),
            _ => format!("start with {}", ringlab::internal::text::list(&nodes)),
        }];
        let unlisted = self.changes.len().saturating_sub(MOST_LISTED);
        lines.extend((unlisted > 0).then(|| format!("make {} changes", count(unlisted))));
        lines.extend(self.changes[unlisted..].iter().map(|change| match change {
            Change::Insert(node) => format!("add {}", describe(node)),
            Change::SetWeight(name, weight) => format!("set the weight of {name:?} to {weight}"),
            other => format!("remove {:?}", other.name()),
        }));
        lines
    }
}

impl Law {
    /// The law as one plain sentence.
    #[doc(hidden)]
    pub fn statement(self) -> &'static str {
        match self {
            Self::Membership => {
                "Every key goes to a current member, and sound nodes are not refused."
            }
            Self::MinimalMovement => "A change moves keys only to or from the node that changed.",
            Self::Agreement => {
                "The same nodes give the same answers, whatever their order or history."
            }
            Self::DistinctReplicas => {
                "A key's replicas are all different nodes, and its owner is the first."
            }
            Self::StableReplicas => "A join or a leave changes at most one of a key's replicas.",
            Self::Balance => "Each node's share of the keys follows its weight.",
            Self::SameAnswers => "Every way of looking up a key gives the same answer.",
            Self::AtomicChange => {
                "A change that cannot be right is refused, and then nothing changes."
            }
            Self::EveryByte => "Every byte of a key, and of a node's name, counts.",
            Self::EvenFailover => {
                "The keys of a node that is down spread over the others by weight."
            }
            Self::BoundedWork => "A lookup stays cheap while nodes are down.",
        }
    }
}
