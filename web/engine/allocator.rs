//! Calls out of the module now and then, since only then can WebKit end its worker.
//!
//! A compile has no steps that the library would let us count, but it allocates all the time.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::bridge::milliseconds;

const ALLOCATIONS_PER_CALL: u32 = 1024;

struct CallingOut(AtomicU32);

#[global_allocator]
static ALLOCATOR: CallingOut = CallingOut(AtomicU32::new(0));

impl CallingOut {
    fn system(&self) -> System {
        if self.0.fetch_add(1, Relaxed).is_multiple_of(ALLOCATIONS_PER_CALL) {
            milliseconds();
        }
        System
    }
}

// SAFETY: each request goes to the system's allocator as it is, and the call out does not come back
// into the module.
unsafe impl GlobalAlloc for CallingOut {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { self.system().alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        unsafe { self.system().alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        unsafe { self.system().realloc(start, layout, size) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(start, layout) }
    }
}
