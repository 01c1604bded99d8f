//! What happens when the system refuses memory: a message and an exit code, where Rust would abort.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering::Relaxed};

use super::streams::Stream;
use super::system;
use crate::contract::stop::{FAULT_EXIT_CODE, LIMIT_EXIT_CODE, OUT_OF_MEMORY};

/// More than an interpreter takes in small blocks between two calls to `has_run_out`.
const RESERVE_BLOCKS: usize = 64;
/// During a run, a block of this size or more is asked for in a way that can fail.
const LARGE: usize = 64 << 10;
const RESERVE_BLOCK: Layout = Layout::new::<[u64; LARGE / 8]>();

static IS_RUNNING: AtomicBool = AtomicBool::new(false);
static HAS_RUN_OUT: AtomicBool = AtomicBool::new(false);
static RESERVE: [AtomicPtr<u8>; RESERVE_BLOCKS] =
    [const { AtomicPtr::new(ptr::null_mut()) }; RESERVE_BLOCKS];

/// From now on a program is running, so a refusal is a limit. A reserve lets the run go on for long
/// enough to notice, and to send its output.
pub(crate) fn begin_run() {
    IS_RUNNING.store(true, Relaxed);
    for block in &RESERVE {
        // SAFETY: the size is not zero.
        block.store(unsafe { System.alloc(RESERVE_BLOCK) }, Relaxed);
    }
}

pub(crate) fn has_run_out() -> bool {
    HAS_RUN_OUT.load(Relaxed)
}

/// The system's allocator, which ends the process cleanly when that fails.
#[derive(Debug)]
pub struct Allocator;

#[inline]
fn insist(bytes: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() { refused(bytes, &allocate) } else { block }
}

#[cold]
fn refused(bytes: usize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    if !IS_RUNNING.load(Relaxed) {
        let _ = Stream::Errors.send(b"error: the system ran out of memory\n");
        system::exit_at_once(FAULT_EXIT_CODE);
    }
    HAS_RUN_OUT.store(true, Relaxed);
    for block in RESERVE.iter().map(|block| block.swap(ptr::null_mut(), Relaxed)) {
        if !block.is_null() {
            // SAFETY: `begin_run` allocated it, and the swap took it from there.
            unsafe { System.dealloc(block, RESERVE_BLOCK) };
        }
    }
    let block = if bytes < LARGE { allocate() } else { ptr::null_mut() };
    if block.is_null() && bytes < LARGE {
        for piece in ["error: ", OUT_OF_MEMORY, "\n"] {
            let _ = Stream::Errors.send(piece.as_bytes());
        }
        system::exit_at_once(LIMIT_EXIT_CODE);
    }
    block
}

// SAFETY: every call goes to the system's allocator unchanged, and one that fails changes nothing.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(layout.size(), || unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        insist(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        insist(size, || unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}
