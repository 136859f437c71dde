//! Changing a user's cluster: what `plan` predicts, and what `snapshot` writes.
//!
//! Members change only through [`AnyPlacement::with_members`](ringlab::AnyPlacement::with_members), as
//! they do in a running pool. Each function adds what the user should be told to `notes`.

mod edits;
mod resize;
mod snapshot;

pub use edits::{Edits, place};
pub use resize::Resize;
pub use snapshot::{MigrationStep, SnapshotRequest};
