//! The kernels for any CPU, which work within 64-bit words.

use crate::contract::checked::mark;

/// Unpacks bits into characters. The first `skipped` bits, fewer than 8, are left out.
///
/// # Safety
/// Both sides must have room for the groups, and for `OVERRUN` bytes more.
pub unsafe fn unpack(packed: *const u8, skipped: usize, characters: *mut u8, groups: usize) {
    mark!(output_is_unpacked_without_vectors if groups > 0);
    for group in 0..groups {
        // SAFETY: the caller vouches for the room.
        let bits = u64::from_be_bytes(unsafe { *packed.add(7 * group).cast() }) >> (8 - skipped);
        let halves = bits & 0x0FFF_FFFF | (bits & 0x00FF_FFFF_F000_0000) << 4;
        let quarters = halves + (halves & 0x0FFF_C000_0FFF_C000) * 3;
        let bytes = quarters + (quarters & 0x3F80_3F80_3F80_3F80);
        // SAFETY: as above.
        unsafe { *characters.add(8 * group).cast() = bytes.to_be_bytes() };
    }
}

/// Packs ASCII characters, highest bit first.
///
/// # Safety
/// As for `unpack`.
pub unsafe fn pack(characters: *const u8, packed: *mut u8, groups: usize) {
    mark!(input_is_packed_without_vectors);
    for group in 0..groups {
        // SAFETY: the caller vouches for the room.
        let bytes = u64::from_be_bytes(unsafe { *characters.add(8 * group).cast() });
        let quarters = bytes & 0x007F_007F_007F_007F | (bytes & 0x7F00_7F00_7F00_7F00) >> 1;
        let halves = quarters & 0x0000_3FFF_0000_3FFF | (quarters & 0x3FFF_0000_3FFF_0000) >> 2;
        let bits = halves & 0x0FFF_FFFF | (halves & 0x0FFF_FFFF_0000_0000) >> 4;
        // SAFETY: as above.
        unsafe { *packed.add(7 * group).cast() = (bits << 8).to_be_bytes() };
    }
}

/// How many input bits are set under the masks, which start again every `stride` bytes.
///
/// # Safety
/// The input must be readable for `(rounds - 1) * stride + 8 * masks.len()` bytes.
#[inline(always)]
pub unsafe fn count_under(masks: &[u64], input: *const u8, stride: usize, rounds: usize) -> u64 {
    let mut count = 0;
    for round in 0..rounds {
        for (index, mask) in masks.iter().enumerate() {
            // SAFETY: the caller vouches for the room.
            let word = u64::from_le_bytes(unsafe { *input.add(round * stride + 8 * index).cast() });
            count += u64::from((word & mask).count_ones());
        }
    }
    count
}

/// Shifts each word left, and stores it 7 bytes after the one before, the highest byte first.
///
/// # Safety
/// There must be room for 8 bytes a word.
#[inline(always)]
pub unsafe fn store_shifted<const N: usize>(words: [u64; N], by: u32, to: *mut u8) {
    for (index, word) in words.into_iter().enumerate() {
        // SAFETY: the caller vouches for the room.
        unsafe { *to.add(7 * index).cast() = (word << by).to_be_bytes() };
    }
}

/// Runs one batch of a long loop's work.
#[inline(always)]
pub fn as_batch<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline(always)]
pub fn to_be_bytes(word: u64) -> [u8; 8] {
    word.to_be_bytes()
}

/// For a CPU whose portable code is already as good as it gets.
#[cfg(not(any(target_arch = "x86_64", target_arch = "wasm32")))]
pub use as_batch as at_best;

/// Without vectors of 32 bytes, or a shuffle over two of 16, this is no faster than following one number.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub fn compose<const N: usize>(_: &[super::Map; 256], _: &[u8]) -> Option<[super::Map; N]> {
    None
}
