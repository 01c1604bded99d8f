//! riscv64 has only the portable kernels.

pub use super::portable::{
    as_batch, at_best, compose, count_under, pack, store_shifted, to_be_bytes, unpack,
};
use super::{Lanes, Shuffle};

pub fn choose() {
    let _ = (super::LIMIT_VARIABLE, crate::sys::variable_is);
}

pub fn lanes() -> Option<Lanes> {
    None
}

/// # Safety
/// It is never called, since there are no lanes.
pub unsafe fn shuffle(_: &Shuffle, _: *const u8, _: *mut u8, _: usize) {}
