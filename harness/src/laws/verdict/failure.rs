//! What is said when a history breaks a law.

use std::fmt;

use crate::laws::trial::REPLAY;
use crate::laws::{History, Law};

/// A broken law, with the smallest history found that breaks it.
#[derive(Clone)]
#[non_exhaustive]
#[doc(alias("Violation", "Counterexample"))]
pub struct Failure {
    /// The scheme's name.
    pub scheme: String,
    /// The law. A panic counts against [`Law::Membership`]: it is a lookup or change without an answer.
    pub law: Law,
    /// What was seen.
    pub detail: String,
    /// quickcheck's seed, unless the history came from elsewhere.
    pub seed: Option<u64>,
    /// The history.
    pub history: History,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scheme, law, detail, seed, history } = self;
        writeln!(f, "{scheme} breaks the law of {law}: {detail}")?;
        if let Some(seed) = seed {
            writeln!(f, "  seed:    {seed}")?;
        }
        // The test runner names each thread after its test.
        let thread = std::thread::current();
        let test = thread.name().filter(|&name| name != "main").unwrap_or("laws");
        writeln!(f, "  history: {history}")?;
        write!(f, "  replay:  {REPLAY}='{scheme} {history}' cargo test {test}")
    }
}

// `unwrap` prints this form, and it should be the readable one.
impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Failure {}
