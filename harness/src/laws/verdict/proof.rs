//! What a trial tested, and how small a fault it could have detected.

use std::fmt;

use crate::laws::Law;
use crate::laws::checks::distribution::Deviation;
use ringlab::internal::text::{count, list};

/// The record of a trial that found no violation. It is evidence and no proof. It prints as a few lines for
/// people.
#[derive(Clone, Debug, Default)]
#[doc(alias("TestSummary"))]
pub struct Proof {
    pub(crate) scheme: String,
    pub(crate) histories: u64,
    pub(crate) steps: u64,
    /// Changes that the scheme took.
    pub(crate) changes: u64,
    pub(crate) checks: [u64; Law::EVERY.len()],
    /// The most nodes at once.
    pub(crate) largest: usize,
    /// The most changes in one history.
    pub(crate) longest: u64,
    /// The most keys that were watched through one change for any needless move.
    pub(crate) watched: usize,
    /// The smallest excess over a node's fair share that one count would have detected.
    pub(crate) resolution: Option<f64>,
    /// How far shares were from fair shares in clusters of equal nodes.
    pub(crate) deviation: Deviation,
    /// Whether its answers were compared with another process's.
    pub(crate) restarted: bool,
    /// Whether it was given nodes that are listed as down, or cannot be given any.
    pub(crate) tried_down: bool,
    /// Laws that have no meaning for it.
    pub(crate) exempt: Vec<Law>,
    /// The part of the budget that was used.
    pub(crate) spent: f64,
}

impl Proof {
    /// How often a law was checked: 0 if the scheme does not declare it.
    pub fn checks(&self, law: Law) -> u64 {
        self.checks[law as usize]
    }

    pub(crate) fn resolve(&mut self, resolution: Option<f64>) {
        self.resolution = self.resolution.into_iter().chain(resolution).reduce(f64::min);
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.histories += other.histories;
        self.steps += other.steps;
        self.changes += other.changes;
        self.checks.iter_mut().zip(other.checks).for_each(|(sum, checks)| *sum += checks);
        self.largest = self.largest.max(other.largest);
        self.longest = self.longest.max(other.longest);
        self.watched = self.watched.max(other.watched);
        self.resolve(other.resolution);
        self.deviation.add(other.deviation);
        self.restarted |= other.restarted;
    }

    /// Writes what was reached and how small a fault could have been seen, each after a line break.
    pub(crate) fn write_reach(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [largest, changes, longest] =
            [self.largest, self.changes as usize, self.longest as usize].map(count);
        write!(f, "\n  reached:    {largest} nodes; {changes} changes, up to {longest} in a row")?;
        let mut seen = Vec::new();
        seen.extend(
            self.resolution
                .map(|excess| format!("a node {:.1}% over its fair share", 100.0 * excess)),
        );
        // A fault at this rate escapes all the keys with a chance of exp(−4.61), or 1 in 100.
        let rate = (self.watched as f64 / 4.61) as usize;
        seen.extend((rate > 0).then(|| format!("one stray key in {}", count(rate))));
        if !seen.is_empty() {
            write!(f, "\n  could see:  {}, 99 times in 100, in a small cluster", list(&seen))?;
        }
        Ok(())
    }
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scheme, checks) = (&self.scheme, count(self.checks.iter().sum::<u64>() as usize));
        // One history is a replay, which asks only what it was written to.
        let (histories, reason) = match self.histories {
            1 => ("one history".to_owned(), ""),
            many => {
                (format!("{} histories", count(many as usize)), ", since it does not declare them")
            }
        };
        write!(f, "{scheme}: no violation found in {checks} checks over {histories}")?;
        self.write_reach(f)?;

        let untried = Law::EVERY
            .into_iter()
            .filter(|&law| self.checks(law) == 0 && !self.exempt.contains(&law));
        let mut untried: Vec<String> = untried.map(|law| law.to_string()).collect();
        untried.extend((!self.tried_down).then(|| "nodes listed as down".to_owned()));
        if !untried.is_empty() {
            write!(f, "\n  not tried:  {}{reason}", list(&untried))?;
        }
        Ok(())
    }
}
