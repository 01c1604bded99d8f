//! The kernels for NEON, which every aarch64 CPU has.

use core::arch::aarch64::*;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use super::portable::{as_batch, at_best, count_under, store_shifted, to_be_bytes};
use super::shuffle::{CONTROLS, INVERTED, Place, source_byte, source_mask};
use super::{LIMIT_VARIABLE, Lanes, Map, Shuffle, compose_with, portable};
use crate::sys;

static USES_NEON: AtomicBool = AtomicBool::new(false);

pub fn choose() {
    USES_NEON.store(!sys::variable_is(LIMIT_VARIABLE, b"baseline"), Relaxed);
}

/// # Safety
/// As for the portable form.
pub unsafe fn unpack(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    const AS_WORDS: [u8; 16] = [7, 6, 5, 4, 3, 2, 1, 0, 14, 13, 12, 11, 10, 9, 8, 7];
    // SAFETY: the caller vouches for the room.
    unsafe {
        if !USES_NEON.load(Relaxed) {
            return portable::unpack(packed, skipped, characters, groups);
        }
        let (order, shift) = (vld1q_u8(AS_WORDS.as_ptr()), vdupq_n_s64(skipped as i64 - 8));
        for group in (0..groups).step_by(2) {
            let words = vreinterpretq_u64_u8(vqtbl1q_u8(vld1q_u8(packed.add(7 * group)), order));
            // Each halving leaves stray bits above what it keeps, which only the last must clear.
            let bits = vshlq_u64(words, shift);
            let halves = vreinterpretq_u32_u64(vsliq_n_u64::<32>(bits, vshrq_n_u64::<28>(bits)));
            let quarters =
                vreinterpretq_u16_u32(vsliq_n_u32::<16>(halves, vshrq_n_u32::<14>(halves)));
            let bytes =
                vreinterpretq_u8_u16(vsliq_n_u16::<8>(quarters, vshrq_n_u16::<7>(quarters)));
            vst1q_u8(characters.add(8 * group), vrev64q_u8(vandq_u8(bytes, vdupq_n_u8(0x7F))));
        }
    }
}

/// # Safety
/// As for the portable form.
pub unsafe fn pack(characters: *const u8, packed: *mut u8, groups: usize) {
    const AS_BYTES: [u8; 16] = [6, 5, 4, 3, 2, 1, 0, 14, 13, 12, 11, 10, 9, 8, 255, 255];
    // SAFETY: the caller vouches for the room.
    unsafe {
        if !USES_NEON.load(Relaxed) {
            return portable::pack(characters, packed, groups);
        }
        let order = vld1q_u8(AS_BYTES.as_ptr());
        for group in (0..groups).step_by(2) {
            let bytes = vreinterpretq_u16_u8(vrev64q_u8(vld1q_u8(characters.add(8 * group))));
            let quarters = vreinterpretq_u32_u16(vsliq_n_u16::<7>(bytes, vshrq_n_u16::<8>(bytes)));
            let halves =
                vreinterpretq_u64_u32(vsliq_n_u32::<14>(quarters, vshrq_n_u32::<16>(quarters)));
            let bits = vreinterpretq_u8_u64(vsliq_n_u64::<28>(halves, vshrq_n_u64::<32>(halves)));
            vst1q_u8(packed.add(7 * group), vqtbl1q_u8(bits, order));
        }
    }
}

pub fn lanes() -> Option<Lanes> {
    USES_NEON.load(Relaxed).then_some(Lanes { count: 1, bytes: 16 })
}

/// # Safety
/// Both sides must have room for so many rounds, for the sources that the last one has in the
/// next, and for `OVERRUN` bytes more.
pub unsafe fn shuffle(plan: &Shuffle, input: *const u8, output: *mut u8, rounds: usize) {
    for round in 0..rounds {
        for (&Place { from, to }, controls) in
            plan.places.iter().zip(plan.controls.as_chunks::<{ 16 * CONTROLS }>().0)
        {
            // SAFETY: the caller vouches for the room.
            unsafe {
                let control = |index: usize| vld1q_u8(controls.as_ptr().add(16 * index));
                let source = vld1q_u8(input.add(round * plan.input_stride + from as usize));
                let bits = (0..8).fold(source, |bits, bit| {
                    let is_set = vtstq_u8(
                        vqtbl1q_u8(source, control(source_byte(bit))),
                        control(source_mask(bit)),
                    );
                    vbslq_u8(vdupq_n_u8(0x80 >> bit), is_set, bits)
                });
                vst1q_u8(
                    output.add(round * plan.output_stride + to as usize),
                    veorq_u8(bits, control(INVERTED)),
                );
            }
        }
    }
}

pub fn compose<const N: usize>(maps: &[Map; 256], bytes: &[u8]) -> Option<[Map; N]> {
    // SAFETY: every such CPU has NEON, and a map is two vectors.
    let apply = |map: &Map, numbers: [uint8x16_t; 2]| unsafe {
        numbers.map(|half| vqtbl2q_u8(vld1q_u8_x2(map.as_ptr()), half))
    };
    lanes().map(|_| compose_with(maps, bytes, apply))
}
