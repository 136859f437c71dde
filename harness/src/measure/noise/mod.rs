//! Telling when the machine is noisy, and keeping the rounds in which it was quiet.

pub(super) mod cores;
pub(super) mod probe;
pub(super) mod round_log;
