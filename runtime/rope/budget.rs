//! Counts ropes and stacks against `--max-memory`.

use alloc::vec::Vec;
use core::cell::Cell;

use crate::contract::stop::Stop;
use crate::global::Global;
use crate::{exit, start};

/// A reference takes 8 bytes, so within this much a node's 32-bit count cannot overflow.
const MOST_MEMORY: u64 = 30 << 30;
/// The least worth asking the system for.
const LEAST_GROWTH: usize = 4096;

static USED: Global<Cell<usize>> = Global::new(Cell::new(0));

pub fn used() -> usize {
    USED.get()
}

/// Counts `wanted` more bytes, or as many as the limit leaves, and returns how many.
pub fn claim(wanted: usize) -> usize {
    let limit = start::max_memory().min(MOST_MEMORY);
    let left = limit as usize - USED.get();
    if left < LEAST_GROWTH {
        exit::stop(Stop::MemoryLimit(limit));
    }
    let bytes = wanted.clamp(LEAST_GROWTH, left);
    USED.set(USED.get() + bytes);
    bytes
}

/// Makes room in `items` for as many more bytes as can be claimed.
#[cold]
pub fn grow<T>(items: &mut Vec<T>, wanted: usize) {
    let (bytes, spare) = (claim(wanted), items.capacity() - items.len());
    if items.try_reserve_exact(spare + bytes / size_of::<T>()).is_err() {
        exit::stop(Stop::OutOfMemory);
    }
}
