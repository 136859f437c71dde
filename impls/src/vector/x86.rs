//! The kernels for x86-64, and the checks that allow them.

use std::arch::asm;
use std::arch::x86_64::{
    __m256i, _mm256_cmpgt_epi32, _mm256_movemask_epi8, _mm256_packs_epi32, _mm256_set1_epi32,
};

use super::{Isa, LANES, Line, VectorPath};

pub(super) fn has_avx2() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("fma")
        && is_x86_feature_detected!("pclmulqdq")
        && is_x86_feature_detected!("popcnt")
}

/// VBMI2 is not used. It tells the processors that run 512-bit integer code at full speed
/// from the first generation, which slows the whole core down for it.
pub(super) fn has_avx512() -> bool {
    has_avx2()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512dq")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vbmi2")
        && is_x86_feature_detected!("f16c")
}

#[target_feature(enable = "avx2,bmi2,fma,popcnt")]
pub(super) fn with_avx2<R>(kernel: impl FnOnce(VectorPath) -> R) -> R {
    kernel(VectorPath(Isa::Avx2))
}

#[target_feature(enable = "avx2,bmi2,fma,popcnt,avx512f,avx512dq,avx512vl")]
pub(super) fn with_avx512<R>(kernel: impl FnOnce(VectorPath) -> R) -> R {
    kernel(VectorPath(Isa::Avx512))
}

#[inline]
#[target_feature(enable = "avx2,popcnt")]
pub(super) fn count_below_avx2(line: &Line, key: i32) -> usize {
    // SAFETY: both types are 64 bytes, and every bit pattern is a valid vector.
    let [low, high] = unsafe { std::mem::transmute::<Line, [__m256i; 2]>(*line) };
    let key = _mm256_set1_epi32(key);
    // Packing shuffles the lanes, which a count does not mind, and leaves two mask bits each.
    let below = _mm256_packs_epi32(_mm256_cmpgt_epi32(key, low), _mm256_cmpgt_epi32(key, high));
    _mm256_movemask_epi8(below).count_ones() as usize / 2
}

/// Assembly, for the reason given at `count_below_avx512`. It keeps to 128-bit halves, so that
/// the caller's SSE code is owed no `vzeroupper`.
///
/// # Safety
/// The processor must have AVX2 and POPCNT.
#[inline(always)]
pub(super) unsafe fn count_below_avx2_once(line: &Line, key: i32) -> usize {
    let count: usize;
    // SAFETY: the caller vouches for the instructions. They read the 64 bytes of `line`, and
    // write only the registers named here and the flags.
    unsafe {
        asm!(
            "vmovd {keys}, {key:e}",
            "vpbroadcastd {keys}, {keys}",
            "vpcmpgtd {low}, {keys}, [{line}]",
            "vpcmpgtd {next}, {keys}, [{line} + 16]",
            "vpackssdw {low}, {low}, {next}",
            "vpcmpgtd {next}, {keys}, [{line} + 32]",
            "vpcmpgtd {keys}, {keys}, [{line} + 48]",
            "vpackssdw {next}, {next}, {keys}",
            "vpacksswb {low}, {low}, {next}",
            "vpmovmskb {count:e}, {low}",
            "popcnt {count:e}, {count:e}",
            key = in(reg) key,
            line = in(reg) line,
            count = lateout(reg) count,
            keys = out(xmm_reg) _,
            low = out(xmm_reg) _,
            next = out(xmm_reg) _,
            options(pure, readonly, nostack),
        );
    }
    count
}

/// Assembly, because a `target_feature` function cannot inline into a caller built without that
/// feature, and the call would cost as much as these four instructions. Registers above 15 do
/// not alias the SSE ones, so no `vzeroupper` is owed.
///
/// # Safety
/// The processor must have AVX-512F and POPCNT.
#[inline(always)]
pub(super) unsafe fn count_below_avx512(line: &Line, key: i32) -> usize {
    let count: usize;
    // SAFETY: the caller vouches for the instructions. They read the 64 bytes of `line`, and
    // write only the registers named here and the flags.
    unsafe {
        asm!(
            "vpbroadcastd zmm31, {key:e}",
            "vpcmpgtd k1, zmm31, zmmword ptr [{line}]",
            "kmovw {count:e}, k1",
            "popcnt {count:e}, {count:e}",
            key = in(reg) key,
            line = in(reg) line,
            count = lateout(reg) count,
            out("zmm31") _,
            out("k1") _,
            options(pure, readonly, nostack),
        );
    }
    count
}

/// Folds blocks of zlib's CRC32 into one, and reduces that by Barrett's method. The constants are
/// powers of x modulo the polynomial, its reciprocal and the polynomial itself, all bit-reflected.
///
/// # Safety
/// The processor must have AVX and PCLMULQDQ.
#[cfg(feature = "systems")]
#[inline(always)]
pub(super) unsafe fn crc32(first: &[u8; 16], rest: &[[u8; 16]]) -> u32 {
    use std::arch::x86_64::{
        __m128i, _mm_cvtsi32_si128, _mm_cvtsi128_si32, _mm_loadu_si128, _mm_set_epi64x,
        _mm_srli_si128, _mm_xor_si128,
    };

    /// `$halves` picks a half of each operand. Assembly, so that it inlines.
    macro_rules! multiply {
        ($a:expr, $b:expr, $halves:literal) => {{
            let (a, b, product): (__m128i, __m128i, __m128i);
            (a, b) = ($a, $b);
            asm!(
                concat!("vpclmulqdq {}, {}, {}, ", $halves),
                lateout(xmm_reg) product,
                in(xmm_reg) a,
                in(xmm_reg) b,
                options(pure, nomem, nostack, preserves_flags),
            );
            product
        }};
    }
    // SAFETY: the caller vouches for the multiplication, which touches only the registers named.
    // The rest is SSE2, which is part of x86-64, and each load is of one whole block.
    unsafe {
        let fold = _mm_set_epi64x(0xccaa_009e, 0xae68_9191);
        let barrett = _mm_set_epi64x(0x1_db71_0641, 0xb4e5_b025_f701_1641_u64 as i64);
        let mut sum = _mm_xor_si128(_mm_loadu_si128(first.as_ptr().cast()), _mm_cvtsi32_si128(!0));
        for block in rest {
            let folded = _mm_xor_si128(multiply!(sum, fold, 0x00), multiply!(sum, fold, 0x11));
            sum = _mm_xor_si128(folded, _mm_loadu_si128(block.as_ptr().cast()));
        }
        let sum = _mm_xor_si128(multiply!(sum, fold, 0x10), _mm_srli_si128::<8>(sum));
        let multiple = multiply!(multiply!(sum, barrett, 0x00), barrett, 0x10);
        _mm_cvtsi128_si32(_mm_srli_si128::<8>(_mm_xor_si128(sum, multiple))) as u32
    }
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn first_highest(scores: &[u32; LANES], starts: &[u32; LANES]) -> (u32, u32) {
    use std::arch::x86_64::{
        _mm256_and_si256, _mm256_cmpeq_epi32, _mm256_cvtsi256_si32, _mm256_max_epu32,
        _mm256_permute2x128_si256, _mm256_shuffle_epi32, _mm256_sub_epi32,
    };

    /// The greatest lane, in every lane.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn greatest(low: __m256i, high: __m256i) -> __m256i {
        let all = _mm256_max_epu32(low, high);
        let all = _mm256_max_epu32(all, _mm256_permute2x128_si256::<1>(all, all));
        let all = _mm256_max_epu32(all, _mm256_shuffle_epi32::<0b0100_1110>(all));
        _mm256_max_epu32(all, _mm256_shuffle_epi32::<0b1011_0001>(all))
    }
    // SAFETY: both types are 64 bytes of integers, for which any bits are valid.
    let halves =
        |lanes: &[u32; LANES]| unsafe { std::mem::transmute::<[u32; LANES], [__m256i; 2]>(*lanes) };
    let (scores, starts) = (halves(scores), halves(starts));
    let (best, lanes) =
        (greatest(scores[0], scores[1]), halves(&std::array::from_fn(|lane| !(lane as u32))));
    // !lane − start is !(start + lane), so the greatest of these is the first.
    let place = |half: usize| {
        _mm256_and_si256(
            _mm256_cmpeq_epi32(scores[half], best),
            _mm256_sub_epi32(lanes[half], starts[half]),
        )
    };
    (_mm256_cvtsi256_si32(best) as u32, !_mm256_cvtsi256_si32(greatest(place(0), place(1))) as u32)
}
