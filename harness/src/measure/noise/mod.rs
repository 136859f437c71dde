//! Telling when the machine is noisy, waiting for it to be quiet, and keeping the samples for which it was.

pub(super) mod cores;
pub(super) mod gate;
pub(super) mod probe;
pub(super) mod round_log;
