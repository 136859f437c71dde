//! Vector paths: the only unsafe code in the crate.
//!
//! A [`VectorPath`] other than the portable one is made only by [`VectorPath::available`], after the
//! processor has reported every feature that the path uses. Holding one is therefore the proof
//! that each unsafe block here needs.
#![allow(unsafe_code)]

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod arm;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::fmt;

/// Lanes in a [`Line`].
pub(crate) const LANES: usize = 16;

/// One cache line of lanes.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(crate) [i32; LANES]);

/// The lanes of some lines, one after another.
#[inline(always)]
pub(crate) fn lanes_of(lines: &[Line]) -> &[i32] {
    // SAFETY: a line is `repr(C)` and holds only its lanes, which fill its 64 bytes.
    unsafe { std::slice::from_raw_parts(lines.as_ptr().cast(), lines.len() * LANES) }
}

/// An instruction set that this processor can run. All paths give the same answers.
///
/// Schemes start on [`VectorPath::best`]; there is no need to choose, except to test or measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VectorPath(Isa);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Isa {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    Neon,
}

impl VectorPath {
    /// Safe Rust that the compiler vectorises for the target's baseline.
    pub const PORTABLE: Self = Self(Isa::Portable);

    /// Every path that this processor offers, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let faster = [(Isa::Avx2, x86::has_avx2()), (Isa::Avx512, x86::has_avx512())];
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        let faster = [(Isa::Neon, true)];
        #[cfg(not(any(
            target_arch = "x86_64",
            all(target_arch = "aarch64", target_feature = "neon")
        )))]
        let faster: [(Isa, bool); 0] = [];
        let faster = faster.into_iter().filter_map(|(isa, offered)| offered.then_some(Self(isa)));
        std::iter::once(Self::PORTABLE).chain(faster)
    }

    /// The fastest path that this processor offers.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// Runs `kernel` compiled for this path. Mark the closure `#[inline(always)]`: it is then built
    /// once for each path, and inside it the path is a constant.
    #[inline(always)]
    pub(crate) fn run<R>(self, kernel: impl FnOnce(Self) -> R) -> R {
        match self.0 {
            Isa::Portable => portable(kernel),
            // SAFETY: this value exists only if `has_avx2` was true.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { x86::with_avx2(kernel) },
            // SAFETY: this value exists only if `has_avx512` was true.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { x86::with_avx512(kernel) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Isa::Neon => neon(kernel),
        }
    }

    /// The number of lanes that are less than `key`.
    #[inline(always)]
    pub(crate) fn count_below(self, line: &Line, key: i32) -> usize {
        match self.0 {
            // SAFETY: this value exists only if `has_avx512` was true.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => unsafe { x86::count_below_avx512(line, key) },
            // SAFETY: this value exists only if `has_avx2` was true.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { x86::count_below_avx2(line, key) },
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Isa::Neon => arm::count_below(line, key),
            Isa::Portable => line.0.iter().map(|&lane| u32::from(lane < key)).sum::<u32>() as usize,
        }
    }

    /// The same for a caller outside [`VectorPath::run`], into which this inlines whole.
    #[inline(always)]
    pub(crate) fn count_below_once(self, line: &Line, key: i32) -> usize {
        match self.0 {
            // SAFETY: this value exists only if `has_avx2` was true.
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => unsafe { x86::count_below_avx2_once(line, key) },
            _ => self.count_below(line, key),
        }
    }

    /// The highest score, and the least start + lane among the lanes that have it. The compiler
    /// makes a chain of branches of this.
    #[inline(always)]
    pub(crate) fn first_highest(self, scores: &[u32; LANES], starts: &[u32; LANES]) -> (u32, u32) {
        #[cfg(target_arch = "x86_64")]
        if let Isa::Avx2 | Isa::Avx512 = self.0 {
            // SAFETY: these values exist only if `has_avx2` was true.
            return unsafe { x86::first_highest(scores, starts) };
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        if self.0 == Isa::Neon {
            return arm::first_highest(scores, starts);
        }
        let ranked = (0..LANES)
            .map(|lane| u64::from(scores[lane]) << 32 | u64::from(!(starts[lane] + lane as u32)));
        let best = ranked.fold(0, u64::max);
        ((best >> 32) as u32, !(best as u32))
    }
}

#[cfg(feature = "systems")]
impl VectorPath {
    /// The register of zlib's CRC32 after some blocks, if this path multiplies without carries.
    #[inline(always)]
    pub(crate) fn crc32(self, _blocks: &[[u8; 16]]) -> Option<u32> {
        #[cfg(target_arch = "x86_64")]
        if let (Isa::Avx2 | Isa::Avx512, [first, rest @ ..]) = (self.0, _blocks) {
            // SAFETY: these values exist only if `has_avx2` was true.
            return Some(unsafe { x86::crc32(first, rest) });
        }
        None
    }
}

impl fmt::Display for VectorPath {
    /// Writes `portable`, `avx2`, `avx512` or `neon`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self.0 {
            Isa::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2 => "avx2",
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512 => "avx512",
            #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
            Isa::Neon => "neon",
        })
    }
}

// Out of line like its siblings, so that a caller of `run` holds three calls and no kernel.
#[inline(never)]
fn portable<R>(kernel: impl FnOnce(VectorPath) -> R) -> R {
    kernel(VectorPath::PORTABLE)
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
#[inline(never)]
fn neon<R>(kernel: impl FnOnce(VectorPath) -> R) -> R {
    kernel(VectorPath(Isa::Neon))
}

/// Asks for a line to be fetched into the cache.
#[inline(always)]
pub(crate) fn prefetch(lines: &[Line], at: usize) {
    let line = lines.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: SSE is part of x86-64, and a prefetch of any address neither faults nor is seen.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(line.cast());
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
    arm::prefetch(line);
    let _ = line;
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn every_offered_path_finds_the_first_highest_lane() {
        for seed in 0..500 {
            let draw = |number: usize| crate::hashing::mix::word(seed, number as u64);
            let scores = std::array::from_fn(|lane| (draw(lane) % 5) as u32 * (u32::MAX / 4));
            let starts = std::array::from_fn(|lane| (draw(lane) >> 60) as u32);
            let ranked = (0..LANES).map(|lane| (!scores[lane], starts[lane] + lane as u32));
            let (lowest, first) = ranked.min().unwrap();
            for path in VectorPath::available() {
                assert_eq!(path.first_highest(&scores, &starts), (!lowest, first), "{path}");
            }
        }
    }

    #[test]
    fn every_offered_path_counts_like_a_scan() {
        let line = Line(std::array::from_fn(|lane| (lane as i32 - 8) * (1 << 28)));
        let near_lanes = line.0.into_iter().flat_map(|lane| [lane.wrapping_sub(1), lane, lane + 1]);
        for key in near_lanes {
            let expected = line.0.iter().filter(|&&lane| lane < key).count();
            for path in VectorPath::available() {
                assert_eq!(path.count_below_once(&line, key), expected, "{path}");
                assert_eq!(path.run(|path| path.count_below(&line, key)), expected, "{path}");
            }
        }
        assert!(!cfg!(target_arch = "aarch64") || VectorPath::best().to_string() == "neon");
        for name in ["avx2", "avx512"].into_iter().filter(|_| cfg!(target_arch = "x86_64")) {
            if VectorPath::available().all(|path| path.to_string() != name) {
                // Written past the test runner's capture, so that a passing run shows it too.
                writeln!(std::io::stderr(), "not tested: this processor has no {name}").unwrap();
            }
        }
    }
}
