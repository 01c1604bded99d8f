//! The kernels for WebAssembly's 128-bit vectors, which every module may use.

use core::arch::wasm32::*;
use core::mem::transmute;

pub use super::portable::{compose, count_under};
use super::shuffle::{CONTROLS, INVERTED, Place, source_byte, source_mask};
use super::{Lanes, Shuffle, widening};

pub fn choose() {
    let _ = (super::LIMIT_VARIABLE, crate::sys::variable_is);
}

pub use as_batch as at_best;

/// An engine optimises a function that has proved hot, but only for its later calls. So a batch of
/// work must be a call of its own, and not a lap of a loop that never returns.
#[inline(never)]
pub fn as_batch<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// V8 builds a constant vector afresh at each use, which costs more than this load.
#[inline(always)]
fn in_order(bytes: v128, order: &'static v128) -> v128 {
    // SAFETY: a reference is good to read.
    i8x16_swizzle(bytes, unsafe { core::ptr::read_volatile(order) })
}

/// There is no such instruction for words, and shifts would take twenty.
#[inline(always)]
pub fn to_be_bytes(word: u64) -> [u8; 8] {
    static REVERSED: v128 = u64x2(0x0001_0203_0405_0607, 0);
    u64x2_extract_lane::<0>(in_order(u64x2_splat(word), &REVERSED)).to_le_bytes()
}

/// # Safety
/// As for the portable form.
#[inline(always)]
pub unsafe fn store_shifted<const N: usize>(words: [u64; N], by: u32, to: *mut u8) {
    static OVERLAPPED: v128 = u8x16(7, 6, 5, 4, 3, 2, 1, 15, 14, 13, 12, 11, 10, 9, 8, 0);
    let (pairs, last) = words.as_chunks();
    // SAFETY: the caller vouches for the room.
    unsafe {
        for (index, &[first, second]) in pairs.iter().enumerate() {
            let shifted = u64x2_shl(u64x2(first, second), by);
            v128_store(to.add(14 * index).cast(), in_order(shifted, &OVERLAPPED));
        }
        if let &[word] = last {
            *to.add(7 * (N - 1)).cast() = to_be_bytes(word << by);
        }
    }
}

/// # Safety
/// As for the portable form.
#[inline(never)]
pub unsafe fn unpack(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    let (pairs, factors) = widening(skipped);
    // SAFETY: the caller vouches for the room.
    unsafe {
        let (pairs, factors) =
            (v128_load(pairs.as_ptr().cast()), v128_load(factors.as_ptr().cast()));
        let widened = |group: usize| {
            let bytes = i8x16_swizzle(v128_load(packed.add(7 * group).cast()), pairs);
            u16x8_shr(i16x8_mul(bytes, factors), 9)
        };
        for group in (0..groups).step_by(4) {
            for group in [group, group + 2] {
                let bytes = u8x16_narrow_i16x8(widened(group), widened(group + 1));
                v128_store(characters.add(8 * group).cast(), bytes);
            }
        }
    }
}

/// # Safety
/// As for the portable form.
pub unsafe fn pack(characters: *const u8, packed: *mut u8, groups: usize) {
    let order = u8x16(6, 5, 4, 3, 2, 1, 0, 14, 13, 12, 11, 10, 9, 8, 255, 255);
    for group in (0..groups).step_by(2) {
        // SAFETY: the caller vouches for the room.
        unsafe {
            let bytes = v128_load(characters.add(8 * group).cast());
            let quarters = v128_or(u16x8_shr(u16x8_shl(bytes, 8), 1), u16x8_shr(bytes, 8));
            let halves = i32x4_dot_i16x8(quarters, u32x4_splat(0x0001_4000));
            let bits = v128_or(u64x2_shr(u64x2_shl(halves, 32), 4), u64x2_shr(halves, 32));
            v128_store(packed.add(7 * group).cast(), i8x16_swizzle(bits, order));
        }
    }
}

pub fn lanes() -> Option<Lanes> {
    Some(Lanes { count: 1, bytes: 16 })
}

/// # Safety
/// Both sides must have room for so many rounds, for the sources that the last one has in the
/// next, and for `OVERRUN` bytes more.
#[inline(never)]
pub unsafe fn shuffle(plan: &Shuffle, input: *const u8, output: *mut u8, rounds: usize) {
    let (vectors, zero) = (plan.controls.as_chunks::<16>().0, u8x16_splat(0));
    for round in 0..rounds {
        for (&Place { from, to }, controls) in
            plan.places.iter().zip(vectors.as_chunks::<CONTROLS>().0)
        {
            // SAFETY: the caller vouches for the room.
            unsafe {
                let control = |index: usize| transmute::<[u8; 16], v128>(controls[index]);
                let source = v128_load(input.add(round * plan.input_stride + from as usize).cast());
                // The mean of a byte and all ones or all zeros shifts one such bit in from the top.
                let clear_bits = (0..8).rev().fold(zero, |bits, bit| {
                    let picked = i8x16_swizzle(source, control(source_byte(bit)));
                    u8x16_avgr(bits, u8x16_eq(v128_and(picked, control(source_mask(bit))), zero))
                });
                v128_store(
                    output.add(round * plan.output_stride + to as usize).cast(),
                    v128_xor(clear_bits, v128_not(control(INVERTED))),
                );
            }
        }
    }
}
