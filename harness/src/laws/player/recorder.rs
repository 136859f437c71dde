//! Decides which laws apply, and records their checks and violations while a history is played.

use std::ops::ControlFlow;

use ringlab::Guarantees;

use crate::laws::verdict::failure_text::FailureText;
use crate::laws::{History, Law, Proof, Verdict};

/// The record of one playthrough. It is kept apart from the player so that it survives a panic in the
/// scheme.
pub(crate) struct LawRecorder<'a> {
    exempt: &'a [Law],
    /// Whether to try laws that the scheme does not declare, and to play on when one is broken.
    pub(super) surveying: bool,
    /// What the scheme promises with every node up. Some schemes waive a law while nodes are down.
    usual: Guarantees,
    /// The history as it was played, which needs no budget to play the same again.
    pub(crate) played: History,
    pub(crate) broken: Vec<(Law, String)>,
    pub(crate) proof: Proof,
    /// The starting nodes and each change, recorded only if a failure is to be described.
    pub(crate) failure_text: Option<FailureText>,
}

impl<'a> LawRecorder<'a> {
    pub(crate) fn new(exempt: &'a [Law], usual: Guarantees, surveying: bool) -> Self {
        let (played, proof) = (History::EMPTY, Proof::default());
        Self { exempt, surveying, usual, played, broken: Vec::new(), proof, failure_text: None }
    }

    pub(super) fn applies(&self, law: Law, promised: &Guarantees) -> bool {
        let is_surveyed = self.surveying && !law.is_declared(&self.usual);
        (is_surveyed || law.is_declared(promised)) && !self.exempt.contains(&law)
    }

    pub(super) fn check(
        &mut self,
        law: Law,
        promised: &Guarantees,
        verdict: impl FnOnce() -> Verdict,
    ) -> ControlFlow<()> {
        match self.applies(law, promised) {
            true => self.record(law, verdict()),
            false => ControlFlow::Continue(()),
        }
    }

    pub(super) fn record(&mut self, law: Law, verdict: Verdict) -> ControlFlow<()> {
        self.proof.checks[law as usize] += 1;
        let Err(how) = verdict else { return ControlFlow::Continue(()) };
        self.broken.push((law, how));
        if self.surveying { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}
