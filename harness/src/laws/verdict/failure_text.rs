//! A failure in plain words: the law, and what was done to the cluster.

use ringlab::internal::text::count;
use ringlab::{Change, Guarantees, Node};

use crate::laws::Law;
use crate::laws::checks::restart;
use crate::laws::history::CostlyCheck;
use crate::laws::history::population::Population;

/// The most nodes, and the most changes, that are told one by one.
const MOST_LISTED: usize = 12;

#[derive(Default)]
pub(crate) struct FailureText {
    pub(crate) start: Vec<Node>,
    /// Each with how it was sent, if that was not as one request of its own.
    pub(crate) changes: Vec<(Change, &'static str)>,
    /// The check that came last, if no step followed it, and what the scheme promises.
    pub(crate) check: Option<(CostlyCheck, Guarantees)>,
}

fn describe(node: &Node) -> String {
    let weight = (node.weight() != 1.0).then(|| format!(" of weight {}", node.weight()));
    let down = if node.is_down() { " (down)" } else { "" };
    format!("{:?}{}{down}", node.name(), weight.unwrap_or_default())
}

impl FailureText {
    pub(crate) fn lines(&self) -> Vec<String> {
        let of = |(start, changes): (Vec<Node>, Vec<Change>)| {
            Self {
                start,
                changes: changes.into_iter().map(|change| (change, "")).collect(),
                check: None,
            }
            .lines()
        };
        let counted = |keys: usize, style: &str| format!("look up {} {style} keys", count(keys));
        // Some checks build clusters of their own.
        match self.check {
            Some((CostlyCheck::Restart, _)) => of((restart::nodes(), Vec::new())),
            Some((CostlyCheck::Weights(case), _)) => of(case.cluster(0)),
            Some((CostlyCheck::SimilarNames(_), _)) => {
                vec!["start with \"~other\" and one more node".to_owned()]
            }
            Some((CostlyCheck::Distribution(population, first), promised)) => {
                let (size, keys) = Population::size(promised.balance);
                let [low, high] = [1, size].map(|node| population.name(first % (1 << 16), node));
                let how = match population {
                    Population::Weighted => ", of weights 2, 3 and 1 in turn",
                    Population::Changed if promised.weights => {
                        ", of which the last tenth are added later and every tenth changes weight"
                    }
                    Population::Changed => ", of which the last tenth are added later",
                    _ => "",
                };
                vec![
                    format!("start with {size} nodes, from {low:?} to {high:?}{how}"),
                    counted(keys, "random"),
                ]
            }
            Some((CostlyCheck::Count(keys, style), _)) => {
                [self.changes(), vec![counted(keys as usize, &style.to_string())]].concat()
            }
            Some((CostlyCheck::Rebuild, _)) => [
                self.changes(),
                vec![format!("build that list again, up to {} times", restart::REBUILDS)],
            ]
            .concat(),
            _ => self.changes(),
        }
    }

    fn changes(&self) -> Vec<String> {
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
        lines.extend(self.changes[unlisted..].iter().map(|(change, how)| match change {
            Change::Insert(node) => format!("add {}{how}", describe(node)),
            Change::SetWeight(name, weight) => {
                format!("set the weight of {name:?} to {weight}{how}")
            }
            other => format!("remove {:?}{how}", other.name()),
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
                "Every key goes to a current member, and nothing valid is refused, crashes or hangs."
            }
            Self::MinimalMovement => "A change moves keys only to or from the node that changed.",
            Self::Agreement => {
                "The same nodes give the same answers, whatever their order or history."
            }
            Self::DistinctReplicas => {
                "A key's replicas are all different nodes, and its owner is the first."
            }
            Self::StableReplicas => {
                "A join or a leave changes at most one of a key's replicas, and only to take in or replace that node."
            }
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
            Self::Repeatability => {
                "The same list of nodes gives the same answers in a new process."
            }
            Self::Weights => "A light node gets some keys, and a heavy one gets most.",
        }
    }
}
