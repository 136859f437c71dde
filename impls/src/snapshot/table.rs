//! The owners of a table's slots, as a snapshot writes them.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::member::field;
use crate::placement::internals::range_stream;
use crate::registry::Quirk;
use crate::{AnyPlacement, Node, Placement, Scheme};

/// An owner is its place among the members' names, so the order of the members plays no part.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Table {
    /// A digest of those names. A member added, dropped or renamed by hand would shift the places.
    names: String,
    /// Base64 of the places, each in the fewest bits that hold them all, lowest bit first.
    pub(super) owners: String,
}

fn width(members: usize) -> usize {
    members.max(2).next_power_of_two().ilog2() as usize
}

fn digest<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut sum = Xxh3::new();
    names.for_each(|name| field(&mut sum, name));
    format!("{:016x}", sum.digest())
}

impl Table {
    /// `None` for a scheme that keeps no table, or if no node can serve.
    pub(super) fn of(placement: &AnyPlacement) -> Option<Self> {
        let keeps = placement.scheme().has(Quirk::KeepsItsTable);
        let stream = keeps.then(|| range_stream(placement.all_up()))??;
        let by_name = placement.members().by_name();
        let mut places = vec![0; by_name.len()];
        (0_u64..).zip(by_name).for_each(|(place, &index)| places[index as usize] = place);

        let (mut bytes, mut pending, mut bits) = (Vec::new(), 0, 0);
        for (_, owner) in stream.points() {
            (pending, bits) = (pending | places[owner] << bits, bits + width(places.len()));
            while bits >= 8 {
                bytes.push(pending as u8);
                (pending, bits) = (pending >> 8, bits - 8);
            }
        }
        bytes.extend((bits > 0).then_some(pending as u8));
        let names = digest(by_name.iter().map(|&index| placement.members()[index as usize].name()));
        Some(Self { names, owners: BASE64_STANDARD.encode(bytes) })
    }

    /// The index in `nodes` of each slot's owner.
    pub(super) fn owners(&self, nodes: &[Node], scheme: &Scheme) -> Result<Vec<u32>, String> {
        let mut by_name: Vec<u32> = (0..nodes.len() as u32).collect();
        by_name.sort_unstable_by_key(|&index| nodes[index as usize].name());
        if self.names != digest(by_name.iter().map(|&index| nodes[index as usize].name())) {
            return Err("its table is for members of other names; restore them, and make the \
                        change with `ringlab snapshot --add` or `--remove`"
                .to_owned());
        }
        let damaged = |how: String| format!("its table is damaged: {how}");
        let bytes = BASE64_STANDARD.decode(&self.owners).map_err(|how| damaged(how.to_string()))?;
        let (slots, width) = (scheme.number("slots").unwrap_or(0), width(nodes.len()));
        if slots > crate::limits::MAX_POINTS || bytes.len() != (slots * width).div_ceil(8) {
            return Err(damaged(format!("{} bytes do not fit {scheme:#}", bytes.len())));
        }
        let owner = |slot: usize| {
            let (first, skipped) = (slot * width / 8, slot * width % 8);
            let word =
                bytes[first..].iter().take(4).rfold(0, |word, &byte| word << 8 | usize::from(byte));
            let place = word >> skipped & ((1 << width) - 1);
            by_name.get(place).copied().ok_or_else(|| damaged(format!("slot {slot} has no owner")))
        };
        (0..slots).map(owner).collect()
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("names", &self.names).finish_non_exhaustive()
    }
}
