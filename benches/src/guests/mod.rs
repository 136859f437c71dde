//! Crates that enter as any author's scheme does: a `Placement` each, given to `Race::enter`.

mod choose_k;
mod conhash;

use ringlab::{Change, Error, Node};
use ringlab_harness::measure::Entrant;
use ringlab_harness::race::Race;

/// Both crates. `allocated` tells the bytes in use.
pub fn all(allocated: fn() -> usize) -> impl Iterator<Item = Entrant> {
    let race = Race::new().enter("consistent-choose-k", choose_k::SUMMARY, choose_k::ChooseK::new);
    let race = race.enter("conhash", conhash::SUMMARY, move |nodes, _| {
        conhash::ConHash::new(nodes, allocated)
    });
    race.into_guests()
        .into_iter()
        .zip(["anchor", "simd-ring"])
        .map(|(guest, ours)| guest.like(ours))
}

/// Refuses a weight that is not whole or is over `most`, and a node that is down.
fn admit(node: &Node, most: f64) -> Result<(), Error> {
    let (name, weight) = (node.name().to_owned(), node.weight());
    match () {
        () if node.is_down() => {
            Err(Error::InvalidNode { node: name, reason: "it is down".to_owned() })
        }
        () if (1.0..=most).contains(&weight) && weight.fract() == 0.0 => Ok(()),
        () => Err(Error::WeightsUnsupported { node: name, weight }),
    }
}

fn admit_change(change: &Change, most: f64) -> Result<(), Error> {
    match change {
        Change::Insert(node) => admit(node, most),
        Change::SetWeight(name, weight) => admit(&Node::new(name).with_weight(*weight), most),
        _ => Ok(()),
    }
}

/// A crate names a node by a slot that it keeps for good, and a member's index changes when another leaves.
#[derive(Default)]
struct Slots {
    of_index: Vec<usize>,
    to_index: Vec<usize>,
}

impl Slots {
    fn push(&mut self, slot: usize) {
        self.to_index.resize(self.to_index.len().max(slot + 1), 0);
        self.to_index[slot] = self.of_index.len();
        self.of_index.push(slot);
    }

    /// Returns the slot of the member that leaves.
    fn swap_remove(&mut self, index: usize) -> usize {
        let slot = self.of_index.swap_remove(index);
        self.of_index.get(index).into_iter().for_each(|&moved| self.to_index[moved] = index);
        slot
    }

    fn heap_bytes(&self) -> usize {
        (self.of_index.capacity() + self.to_index.capacity()) * size_of::<usize>()
    }
}
