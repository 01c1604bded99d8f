//! The inner loops that have faster forms on some CPUs.
//!
//! `choose` picks among them once, at the start, so an executable runs on any CPU of its
//! architecture. Every form gives the same bytes.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "riscv64", path = "riscv64.rs")]
#[cfg_attr(target_arch = "wasm32", path = "wasm32.rs")]
mod cpu;
#[cfg_attr(target_arch = "wasm32", expect(dead_code))]
mod portable;
mod shifts;
mod shuffle;

use core::ffi::CStr;

pub use cpu::{
    as_batch, at_best, choose, compose, count_under, lanes, shuffle, store_shifted, to_be_bytes,
    unpack,
};
pub use shifts::Shifts;
pub use shuffle::Shuffle;

/// The name of the best form that may be used: `baseline`, or `avx2`.
const LIMIT_VARIABLE: &CStr = c"ESOLC_CPU";

/// `unpack` and `pack` take whole groups of 8 characters, which are 7 bytes when packed. All
/// kernels may read and write this many bytes past the last.
pub const OVERRUN: usize = 72;

/// Whether a vector can shift each lane by its own amount, on most CPUs of this architecture.
pub const SHIFTS_LANES: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

/// A vector is so many lanes of so many bytes. A shuffle can move bytes only within a lane.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub count: usize,
    pub bytes: usize,
}

/// A bit of output.
#[derive(Clone, Copy)]
pub struct Bit {
    /// The index of the input bit that it copies. Without one it is zero, unless it is inverted.
    pub source: Option<u32>,
    pub is_inverted: bool,
}

/// A function from the numbers under `MAP_SIZE` to the same.
pub type Map = [u8; MAP_SIZE];
pub const MAP_SIZE: usize = 32;

/// Cuts the bytes into `N` equal parts, and composes the maps of each part's bytes. `apply` puts every
/// number in a vector through a map. The parts take turns, so that none waits for another.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
fn compose_with<Vector: Copy, const N: usize>(
    maps: &[Map; 256],
    bytes: &[u8],
    apply: impl Fn(&Map, Vector) -> Vector,
) -> [Map; N] {
    const { assert!(size_of::<Vector>() == MAP_SIZE) };
    let (identity, length): (Map, _) = (core::array::from_fn(|at| at as u8), bytes.len() / N);
    // SAFETY: a vector is any `MAP_SIZE` bytes, and `length` is rounded down.
    unsafe {
        let mut vectors: [Vector; N] = [core::mem::transmute_copy(&identity); N];
        for step in 0..length {
            for (part, vector) in vectors.iter_mut().enumerate() {
                let byte = *bytes.get_unchecked(part * length + step);
                *vector = apply(&maps[usize::from(byte)], *vector);
            }
        }
        core::mem::transmute_copy(&vectors)
    }
}

/// The mask for a bit of a stream, in the little-endian word that holds it.
pub fn bit_in_word(index: usize) -> u64 {
    1 << ((index % 64) ^ 7)
}

/// How vectors unpack a group. Each character is at most 15 bits into a pair of bytes, which the first
/// result picks. A product with the second moves it to the pair's top, since a shift cannot differ from
/// lane to lane.
#[cfg(any(target_arch = "x86_64", target_arch = "wasm32"))]
#[inline(always)]
fn widening(skipped: usize) -> ([u8; 16], [u16; 8]) {
    let start = |character: usize| skipped + 7 * character;
    let pairs = core::array::from_fn(|at| (start(at / 2) / 8 + 1 - at % 2) as u8);
    (pairs, core::array::from_fn(|character| 1 << (start(character) % 8)))
}

/// Packs so many groups of ASCII characters. Both slices must have room for the overrun.
pub fn pack(characters: &[u8], packed: &mut [u8], groups: usize) {
    let room = |bytes: usize, group: usize| bytes.checked_sub(OVERRUN).map(|bytes| bytes / group);
    if groups > 0 {
        assert!(Some(groups) <= room(characters.len(), 8).min(room(packed.len(), 7)));
        // SAFETY: both sides were just found to have the room.
        unsafe { cpu::pack(characters.as_ptr(), packed.as_mut_ptr(), groups) };
    }
}
