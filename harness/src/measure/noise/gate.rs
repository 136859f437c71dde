//! Holds a sample back until a core is quiet, and takes it again if it was disturbed.

use std::time::{Duration, Instant};

use crate::measure::noise::cores;
use crate::measure::noise::probe::Reading;

/// How often one sample is tried. A sample that is still noisy then is left for a later process.
const TRIES: usize = 4;

/// Decides when a sample may be taken.
#[derive(Clone, Copy, Debug)]
pub struct NoiseGate {
    /// The noise probe's level on a quiet machine, as far as is known.
    pub(crate) level: f64,
    /// The time that may still be spent on waiting, and on samples that are thrown away.
    patience: Duration,
}

impl NoiseGate {
    /// `level` is the noise probe's level on a quiet machine, if an earlier process has found it.
    pub fn new(level: Option<f64>, patience: Duration) -> Self {
        Self { level: cores::quietest().min(level.unwrap_or(f64::INFINITY)), patience }
    }

    /// Reads the noise probe, and tells whether this core is quiet.
    pub fn is_quiet(&self) -> bool {
        Reading::take().is_quiet(self.level)
    }

    /// Returns once this thread is on a quiet core, or when patience has run out.
    pub fn wait(&mut self) {
        // A busy neighbour pauses now and then, so one quiet reading says little.
        if self.patience.is_zero() || (0..4).all(|_| self.is_quiet()) {
            return;
        }
        let start = Instant::now();
        let mut reading = cores::seek_quiet(self.level);
        while !reading.is_quiet(self.level) && start.elapsed() < self.patience {
            reading = cores::seek_quiet(self.level);
        }
        self.level = self.level.min(reading.crowding);
        self.patience = self.patience.saturating_sub(start.elapsed());
    }

    /// Takes a sample until the noise probe was quiet during it. `sample` is given the quiet level.
    pub(crate) fn take<T>(
        &mut self,
        mut sample: impl FnMut(f64) -> Option<(T, Reading)>,
    ) -> Option<(T, Reading)> {
        for _ in 1..TRIES {
            self.wait();
            let (start, (taken, reading)) = (Instant::now(), sample(self.level)?);
            if reading.is_quiet(self.level) || start.elapsed() >= self.patience {
                return Some((taken, reading));
            }
            self.patience = self.patience.saturating_sub(start.elapsed());
        }
        self.wait();
        sample(self.level)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_noisy_sample_is_taken_again_only_a_few_times_and_only_while_there_is_patience() {
        // Any real core is quiet by this level, and only the samples are made to look noisy.
        let tries = |noisy: usize, patience: u64| {
            let mut gate = NoiseGate { level: 1e6, patience: Duration::from_secs(patience) };
            let mut tried = 0;
            let taken = gate.take(|_| {
                tried += 1;
                Some((
                    tried,
                    Reading { clock: 1.0, crowding: if tried > noisy { 1e6 } else { 2e6 } },
                ))
            });
            taken.unwrap().0
        };
        assert_eq!([tries(0, 600), tries(2, 600), tries(99, 600), tries(2, 0)], [1, 3, TRIES, 1]);
    }
}
