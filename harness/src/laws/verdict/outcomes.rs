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
    /// It is declared, and some of its test cases were not played to their end. The others found no violation.
    CutShort(CutShort),
}

/// Why a test case was not played to its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CutShort {
    /// The whole test reached its time limit.
    TimeLimit,
    /// One answer for a large cluster took longer than any answer may.
    SlowAnswer,
}

impl CutShort {
    /// The reason, with the option that lifts it.
    pub fn reason(self) -> &'static str {
        match self {
            Self::TimeLimit => "the test reached its --time-limit",
            Self::SlowAnswer => "an answer for a large cluster took over --timeout",
        }
    }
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
            Self::CutShort(why) => write!(f, "not tested in full: {}", why.reason()),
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

    /// The declared laws that were cut short, each with the reason.
    pub fn cut_short(&self) -> impl Iterator<Item = (Law, CutShort)> {
        self.laws.iter().filter_map(|(law, outcome)| match outcome {
            Outcome::CutShort(why) => Some((*law, *why)),
            _ => None,
        })
    }

    /// Says why this is no pass, if it is none: the laws that are violated, or else those that were cut short.
    pub fn headline(&self) -> Option<String> {
        let named = |laws: Vec<String>| {
            format!("the law{} of {}", if laws.len() > 1 { "s" } else { "" }, list(&laws))
        };
        let violated =
            Vec::from_iter(self.violations().map(|(failure, _)| failure.law.to_string()));
        let scheme = &self.proof.scheme;
        if !violated.is_empty() {
            return Some(format!("{scheme} breaks {}", named(violated)));
        }
        let (_, why) = self.cut_short().next()?;
        let laws = named(self.cut_short().map(|(law, _)| law.to_string()).collect());
        Some(format!(
            "{scheme} was not tested in full for {laws}, since {}; raise that",
            why.reason()
        ))
    }
}

impl fmt::Display for Outcomes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let found = match self.violations().count() {
            0 if self.cut_short().next().is_some() => "not tested in full".to_owned(),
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
            write!(f, "\n  unfinished: {}", list(&self.unfinished))?;
        }
        self.remarks.iter().try_for_each(|remark| write!(f, "\n  note:       {remark}"))
    }
}
