//! The kernels for 64-bit ARM. They are compiled only for a target that has NEON throughout, so nothing is
//! detected at run time, and they inline into any caller.

use std::arch::aarch64::{
    int32x4_t, uint32x4_t, vaddq_u32, vaddvq_u32, vceqq_u32, vcltq_s32, vdupq_n_s32, vdupq_n_u32,
    vmaxq_u32, vmaxvq_u32, vminq_u32, vminvq_u32, vornq_u32,
};
use std::arch::asm;
use std::mem::transmute;

use super::{LANES, Line};

#[inline(always)]
pub(super) fn count_below(line: &Line, key: i32) -> usize {
    // SAFETY: the target has NEON. Both types are 64 bytes of integers, for which any bits are valid.
    unsafe {
        let key = vdupq_n_s32(key);
        let [a, b, c, d] =
            transmute::<Line, [int32x4_t; 4]>(*line).map(|quarter| vcltq_s32(quarter, key));
        // A lane that is below is all ones, which is −1.
        vaddvq_u32(vaddq_u32(vaddq_u32(a, b), vaddq_u32(c, d))).wrapping_neg() as usize
    }
}

#[inline(always)]
pub(super) fn first_highest(scores: &[u32; LANES], starts: &[u32; LANES]) -> (u32, u32) {
    // SAFETY: as in `count_below`.
    unsafe {
        let quarters = |lanes: [u32; LANES]| transmute::<[u32; LANES], [uint32x4_t; 4]>(lanes);
        let (scores, starts) = (quarters(*scores), quarters(*starts));
        let lanes = quarters(std::array::from_fn(|lane| lane as u32));
        let best =
            vmaxvq_u32(vmaxq_u32(vmaxq_u32(scores[0], scores[1]), vmaxq_u32(scores[2], scores[3])));
        // A lane with a lower score gets the greatest place.
        let [a, b, c, d] = [0, 1, 2, 3].map(|quarter: usize| {
            vornq_u32(
                vaddq_u32(starts[quarter], lanes[quarter]),
                vceqq_u32(scores[quarter], vdupq_n_u32(best)),
            )
        });
        (best, vminvq_u32(vminq_u32(vminq_u32(a, b), vminq_u32(c, d))))
    }
}

#[inline(always)]
pub(super) fn prefetch(line: *const Line) {
    // SAFETY: a prefetch of any address neither faults nor is seen.
    unsafe {
        asm!("prfm pldl1keep, [{}]", in(reg) line, options(nostack, readonly, preserves_flags))
    }
}
