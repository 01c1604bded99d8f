//! The timer's lock, where a tick runs on the only thread, between two of its instructions. A flag is
//! all that it needs.

use core::sync::atomic::Ordering::{Relaxed, SeqCst};
use core::sync::atomic::{AtomicBool, compiler_fence};

static HELD: AtomicBool = AtomicBool::new(false);

/// A swap would need a helper on ARM that is not linked. Without one, only a tick can come between
/// the two steps, and a tick that wins a claim never returns.
pub fn claim(flag: &AtomicBool) -> bool {
    let was_set = flag.load(Relaxed);
    flag.store(true, Relaxed);
    !was_set
}

pub fn hold<R>(work: impl FnOnce() -> R) -> R {
    let was_held = HELD.load(Relaxed);
    HELD.store(true, Relaxed);
    compiler_fence(SeqCst);
    let result = work();
    compiler_fence(SeqCst);
    HELD.store(was_held, Relaxed);
    result
}

pub fn hold_if_free(work: impl FnOnce()) {
    if !HELD.load(Relaxed) {
        hold(work);
    }
}
