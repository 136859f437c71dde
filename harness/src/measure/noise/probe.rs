//! The noise probe: two loops that share no code with the schemes, and whose times show the machine's state.
//!
//! Each step of the first loop depends on the one before, so its time follows only the clock speed. The
//! second loop keeps all of the core's units busy, so it slows by half when another thread, perhaps another
//! tenant's, shares that core.

use std::hint::black_box;
use std::time::Instant;

use serde::{Deserialize, Serialize};

const STEPS: u32 = 4096;

/// The machine counts as quiet while `crowding` is within this factor of its quiet level.
const TOLERANCE: f64 = 1.08;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Reading {
    /// Nanoseconds for a step of the loop that waits.
    pub(crate) clock: f64,
    /// The time of the second loop divided by that of the first. It rises when a neighbour shares the core.
    pub(crate) crowding: f64,
}

impl Reading {
    /// Takes some 40 µs. The first try of each loop also wakes the units that it uses.
    pub(crate) fn take() -> Self {
        let least = |work: fn(u64) -> u64| {
            let time = |_| {
                let start = Instant::now();
                black_box(work(black_box(1)));
                start.elapsed().as_nanos().max(1) as f64 / f64::from(STEPS)
            };
            (0..3).map(time).fold(f64::INFINITY, f64::min)
        };
        let clock = least(waiting);
        Self { clock, crowding: least(filling) / clock }
    }

    pub(crate) fn is_quiet(self, level: f64) -> bool {
        self.crowding <= TOLERANCE * level
    }

    pub(crate) fn worse(self, other: Self) -> Self {
        if other.crowding > self.crowding { other } else { self }
    }
}

/// The level of `crowding` on a quiet machine: the 2nd percentile of these readings, since the very lowest
/// may be a fluke.
pub(crate) fn quiet_level(readings: impl Iterator<Item = Reading>) -> Option<f64> {
    let mut levels: Vec<f64> = readings.map(|reading| reading.crowding).collect();
    levels.sort_unstable_by(f64::total_cmp);
    levels.get(levels.len() / 50).copied()
}

#[inline(never)]
fn waiting(seed: u64) -> u64 {
    (0..STEPS).fold(seed, |word, _| (word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

#[inline(never)]
fn filling(seed: u64) -> u64 {
    let [mut a, mut b, mut c, mut d, mut e, mut f, mut g, mut h] = black_box([seed; 8]);
    // Mixed operations, which no compiler packs into vectors.
    for _ in 0..STEPS {
        (a, b) = (a.wrapping_add(b), b.rotate_left(7) ^ a);
        (c, d) = (c ^ d, d.rotate_left(11).wrapping_add(c));
        (e, f) = (e.wrapping_sub(f), f.rotate_left(17) ^ e);
        (g, h) = (g ^ h, h.rotate_left(23).wrapping_sub(g));
    }
    a ^ b ^ c ^ d ^ e ^ f ^ g ^ h
}
