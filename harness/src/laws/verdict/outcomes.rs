//! The verdict on every law of one scheme.

use std::fmt;

use ringlab::internal::text::{count, list, percent};

use crate::laws::{Counterexample, Failure, Law, Proof};

/// What was found about one law.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// It is declared, and no violation was found.
    NoViolation,
    /// It is declared, and this violates it.
    Violated(Box<Failure>, Box<Counterexample>),
    /// It is not declared. If it was tested all the same, this is whether no violation was found.
    NotOffered(Option<bool>),
    /// It could not be tested, for this reason.
    NotTested(&'static str),
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoViolation => f.write_str("no violation found"),
            Self::Violated(..) => f.write_str("VIOLATED"),
            Self::NotOffered(None) => f.write_str("not offered"),
            Self::NotOffered(Some(true)) => f.write_str("not declared, but no violation found"),
            Self::NotOffered(Some(false)) => f.write_str("not offered, and seen not to hold"),
            Self::NotTested(reason) => write!(f, "not tested: {reason}"),
        }
    }
}

/// What was found about every law. It prints as a few lines for people, without the counterexamples.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcomes {
    /// Each law, in the order of [`Law::all`].
    pub laws: Vec<(Law, Outcome)>,
    /// What was done.
    pub proof: Proof,
    /// The kinds of test case that the time limit cut short, or that the scheme was too slow for.
    pub unfinished: Vec<&'static str>,
    /// What else its author should know, in sentences.
    pub remarks: Vec<String>,
}

impl Outcomes {
    /// The declared laws that were violated.
    pub fn violations(&self) -> impl Iterator<Item = (&Failure, &Counterexample)> {
        self.laws.iter().filter_map(|(_, outcome)| match outcome {
            Outcome::Violated(failure, example) => Some((&**failure, &**example)),
            _ => None,
        })
    }

    /// The first violation, or else what was done.
    pub(crate) fn into_result(self) -> Result<Proof, Box<Failure>> {
        let first = self.violations().next().map(|(failure, _)| Box::new(failure.clone()));
        first.map_or(Ok(self.proof), Err)
    }

    /// How far the shares of equal nodes were from even, and what the declared theory gives.
    pub fn deviation(&self) -> Option<(f64, Option<f64>)> {
        self.proof.deviation.figures()
    }

    /// Names the violated laws, if there are any.
    pub fn headline(&self) -> Option<String> {
        let laws: Vec<String> =
            self.violations().map(|(failure, _)| failure.law.to_string()).collect();
        let plural = if laws.len() > 1 { "s" } else { "" };
        (!laws.is_empty())
            .then(|| format!("{} breaks the law{plural} of {}", self.proof.scheme, list(&laws)))
    }
}

impl fmt::Display for Outcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = match self.violations().count() {
            0 => "no violation found".to_owned(),
            1 => "1 law is violated".to_owned(),
            laws => format!("{laws} laws are violated"),
        };
        write!(f, "{}: {found}", self.proof.scheme)?;
        self.laws.iter().try_for_each(|(law, outcome)| write!(f, "\n  {law:18} {outcome}"))?;
        let [checks, histories] = [self.proof.checks.iter().sum(), self.proof.histories]
            .map(|number| count(number as usize));
        let noun = if histories == "1" { "history" } else { "histories" };
        write!(f, "\n\n  played:     {histories} {noun}, with {checks} checks")?;
        self.proof.write_reach(f)?;
        if let Some((seen, expected)) = self.deviation() {
            let theory =
                expected.map(|expected| format!(", where theory gives {}", percent(expected)));
            let (seen, theory) = (percent(seen), theory.unwrap_or_default());
            write!(f, "\n  deviation:  {seen} among equal nodes{theory}")?;
        }
        if !self.unfinished.is_empty() {
            write!(f, "\n  unfinished: {}, for want of time", list(&self.unfinished))?;
        }
        self.remarks.iter().try_for_each(|remark| write!(f, "\n  note:       {remark}"))
    }
}
