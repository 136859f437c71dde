//! What a run will measure: its settings, its nodes and keys, and its benchmark groups.

pub(super) mod group;
pub(super) mod keys;
pub(super) mod settings;
pub(super) mod workload;
