//! The inner loops that have faster forms on some CPUs.
//!
//! `choose` picks among them once, at the start, so an executable runs on any CPU of its
//! architecture. Every form gives the same bytes.

#[cfg_attr(target_arch = "x86_64", path = "x86_64.rs")]
#[cfg_attr(target_arch = "aarch64", path = "aarch64.rs")]
#[cfg_attr(target_arch = "riscv64", path = "riscv64.rs")]
mod cpu;
mod portable;
mod slides;

use alloc::vec::Vec;
use core::ffi::CStr;

pub use cpu::{at_best, choose, count_under, lanes, shuffle, spread, squeeze};
pub use slides::Slides;

/// The name of the best form that may be used: `baseline`, or `avx2`.
const LIMIT_VARIABLE: &CStr = c"ESOLC_CPU";

/// `spread` and `squeeze` take whole groups of 8 characters, which are 7 bytes when packed. All
/// kernels may read and write this many bytes past the last.
pub const OVERRUN: usize = 72;

/// A vector is so many lanes of so many bytes. A shuffle can move bytes only within a lane.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub count: usize,
    pub bytes: usize,
}

/// Makes bytes each of whose bits is a copy of some input bit, or a constant.
#[derive(Default)]
pub struct Shuffle {
    /// For each lane of each vector, the offsets from which it is loaded and at which it is stored.
    pub places: Vec<[u32; 2]>,
    /// `CONTROLS` vectors for each vector of output. For each bit, highest first, one says which byte
    /// of the lane has its source, and one which bit that is. The last says which bits to invert.
    pub controls: Vec<u8>,
    /// The bytes by which input and output move on after all the vectors.
    #[cfg_attr(target_arch = "riscv64", expect(dead_code))]
    pub strides: [usize; 2],
}

pub const CONTROLS: usize = 17;
