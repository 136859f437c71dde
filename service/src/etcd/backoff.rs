//! How long to wait before asking etcd again.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// A pause that starts at `first`, doubles with each round of failures, and stays within `most`. It is
/// shortened at random by up to half, so that hosts which failed together do not come back together.
pub(super) fn pause(first: Duration, most: Duration, rounds: usize) -> Duration {
    let jitter = RandomState::new().hash_one(rounds) as f64 / u64::MAX as f64;
    first.saturating_mul(1 << rounds.min(20)).min(most).mul_f64(1.0 - jitter / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pauses_double_up_to_their_limit_and_differ() {
        let second = Duration::from_secs(1);
        for (rounds, full) in [(0, 1), (1, 2), (2, 4), (3, 5), (usize::MAX, 5)] {
            let pauses = [0; 20].map(|_| pause(second, 5 * second, rounds));
            assert!(pauses.iter().all(|pause| (full * second / 2..=full * second).contains(pause)));
            assert!(pauses.iter().any(|pause| *pause != pauses[0]));
        }
    }
}
