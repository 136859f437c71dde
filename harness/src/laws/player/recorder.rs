//! Decides which laws apply, and records their checks and violations while a history is played.

use std::ops::ControlFlow;

use ringlab::Guarantees;

use crate::laws::verdict::failure_text::FailureText;
use crate::laws::{History, Law, Proof, Verdict};

/// Which laws a playthrough tests.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Those that the scheme declares, up to the first violation.
    Declared,
    /// Every law, to the end of the history.
    All,
    /// One law, declared or not, up to its first violation.
    One(Law),
    /// The same for minimal movement, without the excess that a scheme such as Maglev declares.
    StrictMovement,
}

impl Scope {
    fn covers(self, law: Law) -> bool {
        match self {
            Self::Declared | Self::All => true,
            Self::One(only) => law == only,
            Self::StrictMovement => law == Law::MinimalMovement,
        }
    }
}

/// The record of one playthrough. It is kept apart from the player so that it survives a panic in the
/// scheme.
pub(crate) struct LawRecorder<'a> {
    exempt: &'a [Law],
    pub(super) scope: Scope,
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
    pub(crate) fn new(exempt: &'a [Law], usual: Guarantees, scope: Scope) -> Self {
        let (played, proof) = (History::EMPTY, Proof::default());
        Self { exempt, scope, usual, played, broken: Vec::new(), proof, failure_text: None }
    }

    pub(super) fn applies(&self, law: Law, promised: &Guarantees) -> bool {
        let is_surveyed = self.scope != Scope::Declared && !law.is_declared(&self.usual);
        let is_wanted = self.scope.covers(law) && !self.exempt.contains(&law);
        is_wanted && (is_surveyed || law.is_declared(promised))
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
        if self.scope == Scope::All || !self.scope.covers(law) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
