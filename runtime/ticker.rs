//! A timer that sends buffered output while the program computes.
//!
//! Generated code never polls. It stores its output cursor after each write, and the timer's
//! signal handler sends the bytes up to that cursor. The handler leaves the cursor and the buffer
//! alone, so the interrupted code's copy of the cursor stays valid.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};

use crate::contract::options::FLUSH_INTERVAL_MS;
use crate::sys;

static DRAIN: AtomicPtr<()> = AtomicPtr::new(core::ptr::null_mut());
static HELD: AtomicBool = AtomicBool::new(false);
static TICKS: AtomicU64 = AtomicU64::new(0);

pub fn start(drain: fn()) {
    DRAIN.store(drain as *mut (), Release);
    sys::start_timer(FLUSH_INTERVAL_MS as usize * 1000, tick);
}

extern "C" fn tick() {
    TICKS.fetch_add(1, Relaxed);
    if !HELD.load(Acquire) {
        drain();
        // A program that has gone silent would otherwise never learn that the pipe is closed.
        if sys::has_no_reader(sys::STDOUT) {
            sys::exit(0);
        }
    }
}

pub fn elapsed_milliseconds() -> u64 {
    TICKS.load(Relaxed) * FLUSH_INTERVAL_MS
}

/// Runs `work` without the timer sending anything meanwhile.
pub fn hold<R>(work: impl FnOnce() -> R) -> R {
    let was_held = HELD.swap(true, Acquire);
    let result = work();
    HELD.store(was_held, Release);
    result
}

/// Sends all waiting output.
pub fn drain() {
    // SAFETY: the pointer is null or the `fn()` that `start` stored.
    let drain = unsafe { core::mem::transmute::<*mut (), Option<fn()>>(DRAIN.load(Acquire)) };
    hold(|| drain.map(|drain| drain()));
}
