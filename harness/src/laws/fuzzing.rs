//! What the fuzz targets call, and the count of what they have done.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use xxhash_rust::xxh3::xxh3_64;

use crate::laws::history::keys::scatter;
use crate::laws::{Failure, History, Trial};
use ringlab::Scheme;

static STEPS: AtomicU64 = AtomicU64::new(0);
static CHECKS: AtomicU64 = AtomicU64::new(0);

pub(crate) const PADDING: usize = 128;

/// Returns an input's digest, and the input padded with bytes that follow from the digest. libFuzzer's first
/// inputs are too short to hold a single step.
pub(crate) fn padded(input: &[u8]) -> (u64, Vec<u8>) {
    let digest = xxh3_64(input);
    let padding: [_; PADDING / 8] =
        std::array::from_fn(|word| scatter(digest, word as u64).to_le_bytes());
    (digest, [input, padding.as_flattened()].concat())
}

/// Adds to what [`work_done`] gives.
pub(crate) fn count(steps: u64, checks: u64) {
    STEPS.fetch_add(steps, Relaxed);
    CHECKS.fetch_add(checks, Relaxed);
}

/// The steps that this process has played, and the checks of laws that it has made in histories.
pub fn work_done() -> [u64; 2] {
    [STEPS.load(Relaxed), CHECKS.load(Relaxed)]
}

thread_local! {
    /// Each scheme of the registry, with small options and with its defaults.
    static TRIALS: Vec<[Trial<'static>; 2]> =
        Scheme::all().map(|scheme| [Trial::of(&scheme.small()), Trial::of(&scheme)]).collect();
}

/// Every scheme once, in the order in which they stand in for the one that `choice` picks. The stride is a prime
/// above their number. It keeps the costly schemes, which are neighbours, from all falling to the next cheap one.
fn substitutes(choice: u8, schemes: usize) -> impl Iterator<Item = usize> {
    let first = scatter(choice.into(), 0) as u32 as usize % schemes;
    (0..schemes).map(move |turn| (first + turn * 251) % schemes)
}

/// What the fuzz target `ring_ops` does: plays a history on the scheme of the registry that it picks.
/// A history that was written without one is played on them all.
///
/// # Errors
/// The first law that is broken, with a shrunk history that breaks it.
pub fn fuzz(history: &History) -> Result<(), Box<Failure>> {
    TRIALS.with(|trials| {
        let Some((first, full)) = history.scheme else {
            return trials.iter().try_for_each(|[small, _]| small.play(history));
        };
        // If the budget does not cover the chosen scheme, a cheaper one plays instead, so that no input is
        // wasted.
        let wanted = &trials[usize::from(first) % trials.len()][..=usize::from(full)];
        let others = substitutes(first, trials.len()).map(|scheme| &trials[scheme][0]);
        for trial in wanted.iter().rev().chain(others) {
            if trial.attempt(history)? {
                break;
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_scheme_can_stand_in_for_any() {
        for (choice, schemes) in (0..=u8::MAX).zip((1..60).cycle()) {
            let mut tried = Vec::from_iter(super::substitutes(choice, schemes));
            tried.sort_unstable();
            assert!(tried.into_iter().eq(0..schemes));
        }
    }
}
