//! Last words for a command that is interrupted, such as where to go on from.
//!
//! They must be true of what has been written. So an interruption waits while the two change together.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use super::streams::Stream;
use super::system;

/// How long an interruption waits for output that its reader does not take.
pub(super) const PATIENCE_SECONDS: u32 = 2;

static WORDS: Mutex<String> = Mutex::new(String::new());
static IS_WANTED: AtomicBool = AtomicBool::new(false);

/// Does some work that no interruption may cut in two. If it succeeds, these are the last words.
pub(crate) fn change_after<E>(
    words: String,
    work: impl FnOnce() -> Result<(), E>,
) -> Result<(), E> {
    IS_WANTED.store(true, SeqCst);
    system::put_off_endings(|| {
        let mut current = WORDS.lock().expect("no holder panics");
        work().map(|()| *current = words)
    })
}

/// Says the last words, unless they are changing. They then never change again.
pub(super) fn try_to_say() -> bool {
    let say = |words: std::sync::MutexGuard<String>| {
        let _ = Stream::Errors.send(words.as_bytes());
        std::mem::forget(words);
    };
    !IS_WANTED.load(SeqCst) || WORDS.try_lock().map(say).is_ok()
}
