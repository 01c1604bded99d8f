//! The kernels for AVX2 and AVX-512.

use core::arch::x86_64::*;
use core::mem::transmute;
use core::sync::atomic::{AtomicU8, Ordering::Relaxed};

pub use super::portable::{as_batch, store_shifted, to_be_bytes};
use super::shuffle::{CONTROLS, INVERTED, Place, source_byte, source_mask};
use super::{LIMIT_VARIABLE, Lanes, Map, Shuffle, compose_with, portable, widening};
use crate::contract::checked::mark;
use crate::sys;

const AVX2: u8 = 1;
const AVX512: u8 = 2;

static VECTORS: AtomicU8 = AtomicU8::new(0);

pub fn choose() {
    let has = |word: u32, bits: &[u32]| bits.iter().all(|bit| word >> bit & 1 == 1);
    let (highest, basic) = (__cpuid(0), __cpuid(1));
    // A system that saves the wide registers, and AVX.
    if highest.eax < 7
        || !has(basic.ecx, &[27, 28])
        || sys::variable_is(LIMIT_VARIABLE, b"baseline")
    {
        return;
    }
    // SAFETY: the system was just found to allow this instruction.
    let (more, saved) = (__cpuid_count(7, 0), unsafe { _xgetbv(0) } as u32);
    // BMI1, AVX2 and BMI2; MOVBE and POPCNT.
    if !has(more.ebx, &[3, 5, 8]) || !has(basic.ecx, &[22, 23]) || !has(saved, &[1, 2]) {
        return;
    }
    // The foundation, bytes and words, and VBMI.
    let has_avx512 = has(more.ebx, &[16, 30]) && has(more.ecx, &[1]) && has(saved, &[5, 6, 7]);
    VECTORS.store(
        if has_avx512 && !sys::variable_is(LIMIT_VARIABLE, b"avx2") { AVX512 } else { AVX2 },
        Relaxed,
    );
}

/// Runs portable code, compiled once for each set of instructions. It must be `#[inline(always)]`.
#[inline(always)]
pub fn at_best<R>(work: impl FnOnce() -> R) -> R {
    #[target_feature(enable = "avx2,bmi1,bmi2,movbe,popcnt")]
    fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,bmi1,bmi2,movbe,popcnt")]
    fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
    // SAFETY: `choose` found the features.
    unsafe {
        match VECTORS.load(Relaxed) {
            AVX512 => with_avx512(work),
            AVX2 => with_avx2(work),
            _ => work(),
        }
    }
}

pub fn lanes() -> Option<Lanes> {
    match VECTORS.load(Relaxed) {
        AVX512 => Some(Lanes { count: 1, bytes: 64 }),
        AVX2 => Some(Lanes { count: 2, bytes: 16 }),
        _ => None,
    }
}

/// # Safety
/// Both sides must have room for so many rounds, for the sources that the last one has in the
/// next, and for `OVERRUN` bytes more.
pub unsafe fn shuffle(plan: &Shuffle, input: *const u8, output: *mut u8, rounds: usize) {
    // SAFETY: there are lanes only if `choose` found the features.
    unsafe {
        match VECTORS.load(Relaxed) {
            AVX512 => shuffle_avx512(plan, input, output, rounds),
            _ => shuffle_avx2(plan, input, output, rounds),
        }
    }
}

/// # Safety
/// As for the portable form.
pub unsafe fn unpack(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    // SAFETY: `choose` found the features, and the caller vouches for the room.
    unsafe {
        match VECTORS.load(Relaxed) {
            AVX512 => unpack_avx512(packed, skipped, characters, groups),
            AVX2 => unpack_avx2(packed, skipped, characters, groups),
            _ => portable::unpack(packed, skipped, characters, groups),
        }
    }
}

/// # Safety
/// As for the portable form.
pub unsafe fn pack(characters: *const u8, packed: *mut u8, groups: usize) {
    // SAFETY: as above. Wider vectors gain nothing here, since the input is read only once.
    unsafe {
        match VECTORS.load(Relaxed) {
            AVX512 | AVX2 => pack_avx2(characters, packed, groups),
            _ => portable::pack(characters, packed, groups),
        }
    }
}

/// The order of bytes that makes each group a big-endian word, in vectors with lanes of `lane` bytes.
const fn as_words<const N: usize>(lane: usize) -> [u8; N] {
    let (mut order, mut at) = ([0; N], 0);
    while at < N {
        order[at] = (at % lane / 8 * 7 + 7 - at % 8) as u8;
        at += 1;
    }
    order
}

/// # Safety
/// As for `unpack`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
unsafe fn unpack_avx512(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    mark!(output_is_unpacked_with_avx512);
    // Where in its word each character starts, the first in the lowest byte.
    let starts = _mm512_set1_epi64(0x080F_161D_242B_3239 - 0x0101_0101_0101_0101 * skipped as i64);
    // SAFETY: the caller vouches for the room.
    unsafe {
        let order = transmute::<[u8; 64], __m512i>(const { as_words(64) });
        for group in (0..groups).step_by(8) {
            let words =
                _mm512_permutexvar_epi8(order, _mm512_loadu_si512(packed.add(7 * group).cast()));
            let bytes = _mm512_and_si512(
                _mm512_multishift_epi64_epi8(starts, words),
                _mm512_set1_epi8(0x7F),
            );
            _mm512_storeu_si512(characters.add(8 * group).cast(), bytes);
        }
    }
}

/// # Safety
/// As for `unpack`.
#[target_feature(enable = "avx2")]
unsafe fn unpack_avx2(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    mark!(output_is_unpacked_with_avx2);
    let (pairs, factors) = widening(skipped);
    // SAFETY: the caller vouches for the room.
    unsafe {
        let [first, factors] = [pairs.as_ptr().cast(), factors.as_ptr().cast()]
            .map(|lane| _mm256_broadcastsi128_si256(_mm_loadu_si128(lane)));
        let second = _mm256_add_epi8(first, _mm256_set1_epi8(7));
        for group in (0..groups).step_by(4) {
            let loaded = _mm256_loadu2_m128i(
                packed.add(7 * group + 14).cast(),
                packed.add(7 * group).cast(),
            );
            let widened = |pairs| {
                _mm256_srli_epi16::<9>(_mm256_mullo_epi16(
                    _mm256_shuffle_epi8(loaded, pairs),
                    factors,
                ))
            };
            let bytes = _mm256_packus_epi16(widened(first), widened(second));
            _mm256_storeu_si256(characters.add(8 * group).cast(), bytes);
        }
    }
}

/// # Safety
/// As for `pack`.
#[target_feature(enable = "avx2")]
unsafe fn pack_avx2(characters: *const u8, packed: *mut u8, groups: usize) {
    mark!(input_is_packed_with_avx2);
    let order = _mm256_broadcastsi128_si256(_mm_setr_epi8(
        6, 5, 4, 3, 2, 1, 0, 14, 13, 12, 11, 10, 9, 8, -1, -1,
    ));
    for group in (0..groups).step_by(4) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            let bytes = _mm256_loadu_si256(characters.add(8 * group).cast());
            let quarters = _mm256_maddubs_epi16(_mm256_set1_epi16(0x0180), bytes);
            let halves = _mm256_madd_epi16(quarters, _mm256_set1_epi32(0x0001_4000));
            let bits = _mm256_or_si256(
                _mm256_srli_epi64::<4>(_mm256_slli_epi64::<32>(halves)),
                _mm256_srli_epi64::<32>(halves),
            );
            let bytes = _mm256_shuffle_epi8(bits, order);
            _mm_storeu_si128(packed.add(7 * group).cast(), _mm256_castsi256_si128(bytes));
            _mm_storeu_si128(
                packed.add(7 * group + 14).cast(),
                _mm256_extracti128_si256::<1>(bytes),
            );
        }
    }
}

/// # Safety
/// As for `shuffle`.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
unsafe fn shuffle_avx512(plan: &Shuffle, input: *const u8, output: *mut u8, rounds: usize) {
    mark!(shuffle_uses_avx512);
    for round in 0..rounds {
        for (&Place { from, to }, controls) in
            plan.places.iter().zip(plan.controls.as_chunks::<{ 64 * CONTROLS }>().0)
        {
            // SAFETY: the caller vouches for the room.
            unsafe {
                let control =
                    |index: usize| _mm512_loadu_si512(controls.as_ptr().add(64 * index).cast());
                let source =
                    _mm512_loadu_si512(input.add(round * plan.input_stride + from as usize).cast());
                let mut bits = _mm512_setzero_si512();
                for bit in 0..8 {
                    let is_set = _mm512_test_epi8_mask(
                        _mm512_permutexvar_epi8(control(source_byte(bit)), source),
                        control(source_mask(bit)),
                    );
                    bits = _mm512_mask_add_epi8(
                        bits,
                        is_set,
                        bits,
                        _mm512_set1_epi8((0x80u8 >> bit) as i8),
                    );
                }
                _mm512_storeu_si512(
                    output.add(round * plan.output_stride + to as usize).cast(),
                    _mm512_xor_si512(bits, control(INVERTED)),
                );
            }
        }
    }
}

/// # Safety
/// As for `shuffle`.
#[target_feature(enable = "avx2")]
unsafe fn shuffle_avx2(plan: &Shuffle, input: *const u8, output: *mut u8, rounds: usize) {
    // SAFETY: the caller promises the same, and these are all among its rounds.
    unsafe {
        let paired =
            plan.in_pairs(output, rounds, |pair| shuffle_rounds(plan, input, output, pair));
        (paired..rounds).for_each(|round| shuffle_rounds(plan, input, output, [round]));
    }
}

/// # Safety
/// As for `shuffle`, of each of these rounds.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn shuffle_rounds<const N: usize>(
    plan: &Shuffle,
    input: *const u8,
    output: *mut u8,
    rounds: [usize; N],
) {
    let zero = _mm256_setzero_si256();
    for (&[low, high], controls) in
        plan.places.as_chunks().0.iter().zip(plan.controls.as_chunks::<{ 32 * CONTROLS }>().0)
    {
        // SAFETY: the caller vouches for the room.
        unsafe {
            let control =
                |index: usize| _mm256_loadu_si256(controls.as_ptr().add(32 * index).cast());
            let (mut sources, mut clear_bits) = ([zero; N], [zero; N]);
            for (source, round) in sources.iter_mut().zip(rounds) {
                let at = |place: Place| input.add(round * plan.input_stride + place.from as usize);
                *source = _mm256_loadu2_m128i(at(high).cast(), at(low).cast());
            }
            // The mean of a byte and all ones or all zeros shifts one such bit in from the top.
            for bit in (0..8).rev() {
                let (byte, mask) = (control(source_byte(bit)), control(source_mask(bit)));
                for (bits, source) in clear_bits.iter_mut().zip(sources) {
                    let picked = _mm256_and_si256(_mm256_shuffle_epi8(source, byte), mask);
                    *bits = _mm256_avg_epu8(*bits, _mm256_cmpeq_epi8(picked, zero));
                }
            }
            let flips = _mm256_xor_si256(control(INVERTED), _mm256_set1_epi8(-1));
            for (bits, round) in clear_bits.into_iter().zip(rounds) {
                let at = |place: Place| output.add(round * plan.output_stride + place.to as usize);
                let bits = _mm256_xor_si256(bits, flips);
                _mm_storeu_si128(at(low).cast(), _mm256_castsi256_si128(bits));
                _mm_storeu_si128(at(high).cast(), _mm256_extracti128_si256::<1>(bits));
            }
        }
    }
}

/// # Safety
/// As for the portable form.
pub unsafe fn count_under(masks: &[u64], input: *const u8, stride: usize, rounds: usize) -> u64 {
    // SAFETY: the caller promises the same.
    at_best(
        #[inline(always)]
        || unsafe { portable::count_under(masks, input, stride, rounds) },
    )
}

pub fn compose<const N: usize>(maps: &[Map; 256], bytes: &[u8]) -> Option<[Map; N]> {
    // SAFETY: there are lanes only if `choose` found AVX2.
    lanes().map(|_| unsafe { compose_avx2(maps, bytes) })
}

#[target_feature(enable = "avx2")]
fn compose_avx2<const N: usize>(maps: &[Map; 256], bytes: &[u8]) -> [Map; N] {
    compose_with(maps, bytes, |map, numbers| {
        // SAFETY: a map is two halves of 16 bytes.
        let halves = unsafe { transmute::<Map, [__m128i; 2]>(*map) };
        let shuffled = |half| _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(half), numbers);
        let (low, high) = (shuffled(halves[0]), shuffled(halves[1]));
        _mm256_blendv_epi8(low, high, _mm256_slli_epi16::<3>(numbers))
    })
}
