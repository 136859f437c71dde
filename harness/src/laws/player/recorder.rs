//! Decides which laws apply, and records their checks and violations while a history is played.

use std::ops::ControlFlow;

use ringlab::Guarantees;

use crate::laws::checks::answers::Answers;
use crate::laws::verdict::failure_text::FailureText;
use crate::laws::{History, Law, Proof, Verdict};

/// Which laws a playthrough tests.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scope {
    /// Those that the scheme declares, up to the first violation.
    Declared,
    /// The same, to the end of the history.
    AllDeclared,
    /// Every law, to the end of the history.
    All,
    /// One law, declared or not, up to its first violation.
    One(Law),
    /// The same for minimal movement, without the excess that a scheme such as Maglev declares.
    StrictMovement,
}

impl Scope {
    /// The scope in which a violation that was found in this one is shrunk. A crash may come from the lookups
    /// of any law, so for membership they must all still be made. A playthrough that stops at its first
    /// violation must still meet the same one first.
    pub(crate) fn narrowed_to(self, law: Law) -> Self {
        if law == Law::Membership || self == Self::Declared { self } else { Self::One(law) }
    }

    fn covers(self, law: Law) -> bool {
        match self {
            // The other laws mean nothing once a key has gone to no member.
            _ if law == Law::Membership => true,
            Self::Declared | Self::AllDeclared | Self::All => true,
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
    /// The same with every node listed and every change by name, unless that would be long.
    pub(crate) explicit: Option<History>,
    /// Small histories that a search found to be suspect.
    pub(crate) leads: Vec<History>,
    pub(crate) broken: Vec<(Law, String)>,
    /// The fraction of the keys that the last violation concerns. It is found only with `failure_text`.
    pub(crate) share: Option<f64>,
    pub(crate) proof: Proof,
    /// The starting nodes and each change, recorded only if a failure is to be described.
    pub(crate) failure_text: Option<FailureText>,
}

impl<'a> LawRecorder<'a> {
    pub(crate) fn new(exempt: &'a [Law], usual: Guarantees, scope: Scope) -> Self {
        let (played, proof) = (History::EMPTY, Proof::default());
        Self {
            exempt,
            scope,
            usual,
            played,
            explicit: None,
            leads: Vec::new(),
            broken: Vec::new(),
            share: None,
            proof,
            failure_text: None,
        }
    }

    pub(super) fn applies(&self, law: Law, promised: &Guarantees) -> bool {
        let is_surveyed = !matches!(self.scope, Scope::Declared | Scope::AllDeclared)
            && !law.is_declared(&self.usual);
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

    /// The same for a law that each key keeps or not. `verdict` is given the answers to judge: those of all
    /// keys, and for a failure's description those of each key in turn.
    pub(super) fn check_keys<const N: usize>(
        &mut self,
        law: Law,
        promised: &Guarantees,
        answers: [&Answers; N],
        verdict: impl Fn([&Answers; N]) -> Verdict,
    ) -> ControlFlow<()> {
        let before = self.broken.len();
        let flow = self.check(law, promised, || verdict(answers));
        if self.failure_text.is_some() && self.broken.len() > before {
            let of_replicas = self.broken[before].1.contains(" replicas ");
            let keys =
                if of_replicas { answers[0].replicas().count() } else { answers[0].hashes.len() };
            let violates =
                |&key: &usize| verdict(answers.map(|all| all.only(key)).each_ref()).is_err();
            self.share = Some((0..keys).filter(violates).count() as f64 / keys as f64);
        }
        flow
    }

    pub(super) fn record(&mut self, law: Law, verdict: Verdict) -> ControlFlow<()> {
        self.proof.checks[law as usize] += 1;
        let Err(how) = verdict else { return ControlFlow::Continue(()) };
        self.broken.push((law, how));
        if law != Law::Membership && matches!(self.scope, Scope::AllDeclared | Scope::All) {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
