//! What a trial reports: a violation with its counterexample, or what was tested.

pub(super) mod counterexample;
pub(super) mod failure;
pub(super) mod failure_text;
pub(super) mod outcomes;
pub(super) mod proof;
