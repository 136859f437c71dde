//! What the members should be after each change, and which changes a scheme may not refuse.

use ringlab::{Change, Error, Guarantees, Node};

use crate::laws::history::keys::scatter;
use crate::laws::history::{Bulk, History, Member, Names, Step};
use crate::laws::{Verdict, require};

/// Every scheme must accept this many nodes. It may have a limit of its own above that.
const FEWEST_NODES: usize = 40;

/// The members, in the order of their indexes.
pub(crate) struct Model(pub(crate) Vec<Node>);

/// Whether a correct scheme may give this error for valid nodes. It may have limits on sizes, weights and
/// names, but it may not mistake one name for another.
pub(crate) fn is_valid_refusal(error: &Error) -> bool {
    !matches!(error, Error::DuplicateName(_) | Error::UnknownNode(_) | Error::EmptyName)
}

fn is_plain(node: &Node) -> bool {
    [1.0, 2.0, 3.0, 7.0].contains(&node.weight()) && !node.is_down()
}

/// Whether every scheme must take these nodes.
pub(crate) fn is_ordinary(history: &History, nodes: &[Node]) -> bool {
    history.names == Names::Tidy && nodes.len() <= FEWEST_NODES && nodes.iter().all(is_plain)
}

impl Model {
    fn name(&self, index: u32) -> String {
        let node = self.0.get(index as usize % self.0.len().max(1));
        node.map_or("nobody", Node::name).to_owned()
    }

    /// The change that a step makes, if it is one change.
    pub(crate) fn change(&self, step: Step, node: impl Fn(Member) -> Node) -> Option<Change> {
        Some(match step {
            Step::Join(newcomer) => Change::Insert(node(newcomer)),
            Step::Leave(index) => Change::Remove(self.name(index)),
            Step::Pop => Change::Remove(self.name(self.0.len().saturating_sub(1) as u32)),
            Step::Remove(name) => Change::Remove(node(Member::new(name, 1.0)).name().to_owned()),
            Step::SetWeight(name, weight) => {
                Change::SetWeight(node(Member::new(name, 1.0)).name().to_owned(), weight)
            }
            Step::RemoveUnknown => Change::Remove("nobody".to_owned()),
            Step::Weigh(index, weight) => Change::SetWeight(self.name(index), weight),
            _ => return None,
        })
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.0.iter().rposition(|node| node.name() == name)
    }

    /// Whether every scheme with these guarantees must accept this change.
    fn must_accept(
        &self,
        history: &History,
        change: &Change,
        index: Option<usize>,
        promised: &Guarantees,
    ) -> bool {
        let plain = |weight: f64| match promised.weights {
            true => {
                [1.0, 2.0, 3.0].contains(&weight) && self.0.iter().all(|node| node.weight() < 1e3)
            }
            false => weight == 1.0 && self.0.iter().all(|node| node.weight() == 1.0),
        };
        match (change, index) {
            (Change::Insert(node), None) => {
                let room = history.names == Names::Tidy && self.0.len() < FEWEST_NODES;
                room && plain(node.weight()) && !node.is_down()
            }
            (Change::SetWeight(_, weight), Some(_)) => {
                self.0.len() <= FEWEST_NODES && plain(*weight)
            }
            (Change::Remove(_), Some(index)) => promised.any_removal || index + 1 == self.0.len(),
            _ => false,
        }
    }

    /// Checks the outcome of a change. `index` is that of the member concerned, if it is a member.
    pub(crate) fn judge(
        &self,
        history: &History,
        promised: &Guarantees,
        (change, index): (&Change, Option<usize>),
        outcome: &Result<usize, Error>,
    ) -> Verdict {
        match outcome {
            Ok(found) => {
                let expected = index.unwrap_or(self.0.len());
                require!(*found == expected, "{change:?} gives index {found}, not {expected}");
            }
            Err(error) => {
                let names_right = matches!(change, Change::Insert(_)) == index.is_none();
                let may_refuse = !self.must_accept(history, change, index, promised);
                let is_fit_error = is_valid_refusal(error) || !names_right;
                require!(may_refuse && is_fit_error, "{change:?} is refused: {error}");
            }
        }
        Ok(())
    }

    pub(crate) fn apply(&mut self, change: &Change, index: Option<usize>) {
        match (change, index) {
            (Change::Insert(node), None) => self.0.push(node.clone()),
            (Change::Remove(_), Some(index)) => drop(self.0.swap_remove(index)),
            (Change::SetWeight(_, weight), Some(index)) => {
                self.0[index] = self.0[index].clone().with_weight(*weight);
            }
            _ => {}
        }
    }
}

/// One step of a bulk. `newcomer` is a member that has never joined.
pub(crate) fn in_bulk(bulk: Bulk, turn: u32, newcomer: Member, promised: &Guarantees) -> Step {
    match bulk {
        Bulk::Grow => Step::Join(newcomer),
        Bulk::Churn if turn.is_multiple_of(2) => Step::Join(newcomer),
        _ if promised.any_removal => Step::Leave(scatter(turn.into(), newcomer.name.into()) as u32),
        _ => Step::Pop,
    }
}
