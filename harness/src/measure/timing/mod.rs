//! Taking times: the loops, and the rounds in which implementations take turns.

pub(super) mod case;
pub(super) mod changes;
pub(super) mod loops;
pub(super) mod race;
pub(super) mod servers;
