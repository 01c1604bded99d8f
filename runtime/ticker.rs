//! A timer that sends buffered output while the program computes, and enforces `--timeout`.
//!
//! Generated code stores its output cursor after each write, and each tick sends the bytes up to that
//! cursor. A tick leaves the cursor and the buffer alone, so the interrupted code's copy of the cursor
//! stays valid.

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64};

use crate::contract::options::{FLUSH_INTERVAL_MS, STUCK_READER_MS};
use crate::contract::stop::{LIMIT_EXIT_CODE, Limit};
use crate::{exit, sys};
/// Runs work without the timer sending anything meanwhile.
pub use sys::hold;
pub use sys::spend;

static DRAIN: AtomicPtr<()> = AtomicPtr::new(core::ptr::null_mut());
static STARTED_MS: AtomicU64 = AtomicU64::new(0);
static ELAPSED_MS: AtomicU64 = AtomicU64::new(0);
static TIMEOUT_MS: AtomicU64 = AtomicU64::new(u64::MAX);
/// When the timer stopped waiting for the reader of the output, or zero.
static GAVE_UP_MS: AtomicU64 = AtomicU64::new(0);
static IS_REPORTING: AtomicBool = AtomicBool::new(false);

/// If the message gets stuck too, the run ends without it after so long.
const STUCK_MESSAGE_MS: u64 = 500;

/// A function that sends waiting output.
#[derive(Clone, Copy)]
pub struct Drain(fn());

impl Drain {
    /// # Safety
    /// The timer calls it at any moment outside `hold`, perhaps on another thread, so it must not
    /// touch a `Global` or allocate.
    pub const unsafe fn new(drain: fn()) -> Self {
        Self(drain)
    }
}

#[inline(never)]
pub fn start(drain: Option<Drain>, timeout_ms: u64) {
    STARTED_MS.store(sys::milliseconds(), Relaxed);
    TIMEOUT_MS.store(timeout_ms, Relaxed);
    DRAIN.store(drain.map_or(core::ptr::null_mut(), |drain| drain.0 as *mut ()), Release);
    let has_deadline = timeout_ms != u64::MAX;
    // SAFETY: a tick uses only atomics and the drain.
    let is_ticking = unsafe { sys::start_timer(FLUSH_INTERVAL_MS as u32, tick, has_deadline) };
    // A clock that is refused reads zero.
    let can_time_out = is_ticking && STARTED_MS.load(Relaxed) != 0;
    if !can_time_out && has_deadline {
        exit::complain(format_args!(
            "warning: the system refused a timer, so --timeout is ignored\n"
        ));
    }
}

extern "C" fn tick() {
    // qemu 7 calls a handler for x86-64 on a misaligned stack. A local like this makes it align.
    #[repr(align(32))]
    struct Aligned(#[expect(dead_code)] u8);
    let aligned = Aligned(0);
    core::hint::black_box(&aligned);

    let elapsed = sys::milliseconds().saturating_sub(STARTED_MS.load(Relaxed));
    ELAPSED_MS.store(elapsed, Relaxed);
    if elapsed.saturating_sub(TIMEOUT_MS.load(Relaxed)) > STUCK_READER_MS {
        // Ticks may come together on several threads. One reports, and the others give it time.
        match GAVE_UP_MS.load(Relaxed) {
            0 => {
                GAVE_UP_MS.store(elapsed, Relaxed);
                stop_if_late();
            }
            then if elapsed > then + STUCK_MESSAGE_MS => sys::exit(LIMIT_EXIT_CODE),
            _ => {}
        }
        return;
    }
    sys::hold_if_free(|| {
        drain();
        stop_if_late();
        // A program that has gone silent would otherwise never learn that the pipe is closed.
        if sys::output_has_no_reader() {
            sys::exit(0);
        }
    });
}

/// Ends the run if its time is up. All output must have been sent.
#[inline(never)]
pub fn stop_if_late() {
    let timeout = TIMEOUT_MS.load(Relaxed);
    if elapsed_milliseconds() > timeout && sys::claim(&IS_REPORTING) {
        exit::report(Limit::time(timeout));
    }
}

/// It is `u64::MAX` if there is none.
pub fn timeout() -> u64 {
    TIMEOUT_MS.load(Relaxed)
}

/// Lifts `--timeout` from a run that has ended, and returns it.
pub fn take_timeout() -> u64 {
    let timeout = TIMEOUT_MS.load(Relaxed);
    TIMEOUT_MS.store(u64::MAX, Relaxed);
    timeout
}

/// As of the last tick.
pub fn elapsed_milliseconds() -> u64 {
    ELAPSED_MS.load(Relaxed)
}

/// Sends all waiting output.
#[inline(never)]
pub fn drain() {
    // SAFETY: the pointer is null or the `fn()` that `start` stored.
    let drain = unsafe { core::mem::transmute::<*mut (), Option<fn()>>(DRAIN.load(Acquire)) };
    hold(|| drain.map(|drain| drain()));
}
