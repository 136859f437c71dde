//! Tables in which a key's slot names its owner, and a change moves only the slots that it must.

mod owners;
mod quotas;
mod rendezvous;
mod shuffle;
mod slot_table;

pub use rendezvous::{RendezvousTable, RendezvousTableOptions};
pub use slot_table::{SlotTable, SlotTableOptions};

/// Weights are multiplied by this before they divide anything, so that no quotient overflows.
/// It is 2^100, and so changes no order.
const WEIGHT_SCALE: f64 = (1_u128 << 100) as f64;
