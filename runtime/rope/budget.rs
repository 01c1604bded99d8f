//! Arrays that count against `--max-memory`.

use alloc::vec::Vec;
use core::cell::Cell;

use crate::contract::stop::Stop;
use crate::global::Global;
use crate::{exit, start};

/// Ropes are 32-bit indices of 4-byte words.
const MOST_MEMORY: u64 = 16 << 30;
/// The least worth asking the system for.
const LEAST_GROWTH: usize = 4096;

static USED: Global<Cell<usize>> = Global::new(Cell::new(0));

pub fn limit() -> usize {
    start::max_memory().min(MOST_MEMORY) as usize
}

pub fn left() -> usize {
    limit() - USED.get()
}

pub fn exceeded() -> ! {
    exit::stop(Stop::MemoryLimit(limit() as u64))
}

/// Makes room for `count` items in all, without counting them.
pub fn reserve<T>(items: &mut Vec<T>, count: usize) {
    if items.try_reserve_exact(count.saturating_sub(items.len())).is_err() {
        exit::stop(Stop::OutOfMemory);
    }
}

/// Makes room in `items` for `wanted` more bytes, or as many as the limit leaves.
#[cold]
pub fn grow<T>(items: &mut Vec<T>, wanted: usize) {
    if left() < LEAST_GROWTH {
        exceeded();
    }
    let bytes = wanted.clamp(LEAST_GROWTH, left());
    USED.set(USED.get() + bytes);
    reserve(items, items.capacity() + bytes / size_of::<T>());
}
