//! The table that `Health` answers from while nodes are down, for Maglev and the slot table.
//!
//! A key's candidates there depend on its slot alone. So does its fallback node, if a short walk finds it. For
//! the other slots the table holds no answer, and a lookup searches.

use crate::Placement;
use crate::placement::outage_rows::AtomicRows;
use crate::placement::preference;

/// As `OutageRows::healthy`, given the owner of each slot.
pub(super) fn healthy(
    placement: &impl Placement,
    owners: impl ExactSizeIterator<Item = usize>,
) -> (AtomicRows, Vec<f64>) {
    (AtomicRows::new((owners.len(), 1), placement.members().len(), owners), Vec::new())
}

/// As `OutageRows::update`, given the owner of each slot.
pub(super) fn update(
    placement: &impl Placement,
    owners: impl ExactSizeIterator<Item = usize>,
    rows: &AtomicRows,
    is_down: &[bool],
    marked: &[usize],
) -> bool {
    let (width, any_came_up) =
        (u64::MAX / owners.len() as u64, marked.iter().any(|&index| !is_down[index]));
    for (slot, owner) in owners.enumerate() {
        let held = rows.cell(slot);
        if is_down.get(held).is_none_or(|&down| down) || any_came_up && held != owner {
            let hash = slot as u64 * width + width / 2;
            let found = preference::first_of_short_walk(placement, hash, |index| !is_down[index]);
            rows.store(slot, &[found.unwrap_or(is_down.len())]);
        }
    }
    true
}
