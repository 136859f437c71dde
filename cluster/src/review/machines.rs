//! Which nodes of two files are one machine. A key has moved if it reaches another, whatever that is called.

use std::collections::{BTreeMap, HashMap};
use std::net::SocketAddr;

use ringlab::Placement;
use ringlab::internal::Identities;
use ringlab::internal::text;

use crate::input::Placed;

/// Whether an address is one process for certain. Several nodes may share a host, or a DNS name.
fn is_exact(address: &str) -> bool {
    address.parse::<SocketAddr>().is_ok() || address.starts_with('/')
}

/// The first node at each address that names one machine.
fn by_address(placed: &Placed) -> HashMap<&str, Option<usize>> {
    let mut found = HashMap::new();
    for index in 0..placed.nodes.len() {
        let address = placed.machine(index);
        let shared = |first: &mut Option<usize>| *first = first.filter(|_| is_exact(address));
        found.entry(address).and_modify(shared).or_insert(Some(index));
    }
    found
}

/// Nodes at one address are the same. So is a name that has only been given a new address, which no other node had,
/// unless the user says that its machine is new.
pub(super) fn identities(before: &Placed, after: &Placed) -> Identities {
    let mut identities = by_name_and_address(before, after);
    for index in
        after.new_machines.iter().filter_map(|name| before.placement.members().index_of(name))
    {
        identities.old[index] = after.nodes.len() + index;
    }
    identities
}

fn by_name_and_address(before: &Placed, after: &Placed) -> Identities {
    let mut identities = Identities::by_name(&before.placement, &after.placement);
    let is_plain = |side: &Placed| {
        side.nodes.iter().enumerate().all(|(index, node)| side.machine(index) == node.name())
    };
    if is_plain(before) && is_plain(after) {
        return identities;
    }
    let (old, new, count) = (by_address(before), by_address(after), after.nodes.len());
    let is_known = |address: &str| {
        matches!((old.get(address), new.get(address)), (Some(Some(_)), Some(Some(_))))
    };
    for (index, number) in identities.new.iter_mut().enumerate() {
        *number = new[after.machine(index)].unwrap_or(index);
    }
    for (index, number) in identities.old.iter_mut().enumerate() {
        let (address, namesake) =
            (before.machine(index), Some(*number).filter(|&known| known < count));
        *number = match namesake {
            _ if is_known(address) => new[address].unwrap_or(*number),
            Some(at) if !is_known(after.machine(at)) => identities.new[at],
            _ => count + index,
        };
    }
    identities
}

/// What to say if several nodes are one process, so that a successor or a replica may fail with the owner.
pub fn shared_addresses(placed: &Placed) -> Option<String> {
    let mut names = BTreeMap::<&str, Vec<&str>>::new();
    for (index, node) in placed.nodes.iter().enumerate().filter(|(_, node)| node.weight() > 0.0) {
        names.entry(placed.machine(index)).or_default().push(node.name());
    }
    let shared = names.iter().filter(|(address, names)| names.len() > 1 && is_exact(address));
    let shared: Vec<String> =
        shared.map(|(address, names)| format!("{} are at {address}", text::some(names))).collect();
    (!shared.is_empty()).then(|| {
        format!("names at one address fail together, though one may be another's successor or replica: {}", shared[..shared.len().min(4)].join("; "))
    })
}

/// What to say if some names now stand for other machines, or some machines go by other names.
pub fn readdressed(before: &Placed, after: &Placed) -> Vec<String> {
    let (Identities { old, new }, members) = (identities(before, after), after.placement.members());
    let (mut changed, mut kept) = (Vec::new(), Vec::new());
    for (index, node) in before.nodes.iter().enumerate() {
        let (name, was) = (node.name(), before.machine(index));
        match members.index_of(name).map(|same| (old[index] == new[same], after.machine(same))) {
            Some((_, now)) if now == was => {}
            Some((true, _)) => kept.push(name),
            Some((false, now)) => changed.push(format!("{name} is {now} and was {was}")),
            None => changed.extend(
                after
                    .nodes
                    .get(old[index])
                    .map(|now| format!("{name} is now called {}", now.name())),
            ),
        }
    }
    let mut notes = Vec::new();
    if !changed.is_empty() {
        let changed = text::some(&changed);
        notes.push(format!(
            "a key moves if it reaches another machine, whatever its name: {changed}"
        ));
    }
    if !kept.is_empty() {
        notes.push(format!(
            "a name with a new address is taken to keep its data ({}); a new machine needs all of that \
            name's data, which --new-machine NAME plans",
            text::some(&kept)
        ));
    }
    notes
}
