//! The ways in which a run ends, and messages on standard error.

use core::fmt::{self, Write};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::contract::stop::{LIMIT_EXIT_CODE, Label, Limit, Plain, Stop};
use crate::sys::{self, Stream};
use crate::ticker;

static STATUS_SHOWN: AtomicBool = AtomicBool::new(false);

struct Stderr;

impl Write for Stderr {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        sys::write_all(Stream::Errors, text.as_bytes()).map_err(|_| fmt::Error)
    }
}

/// Writes to standard error. There is nowhere to report a failure to do so.
#[inline(never)]
pub fn complain(message: fmt::Arguments) {
    clear_status();
    let _ = Stderr.write_fmt(message);
}

pub fn complain_of(action: &str, error: sys::Error) {
    let (action, description, number) = (Plain(action), Plain(error.description()), error.0 as u64);
    complain(format_args!("error: cannot {action}: {description} (os error {number})\n"));
}

/// Shows a line on the terminal that the next message replaces.
pub fn show_status(status: fmt::Arguments) {
    complain(status);
    STATUS_SHOWN.store(true, Relaxed);
}

pub fn clear_status() {
    if STATUS_SHOWN.load(Relaxed) {
        STATUS_SHOWN.store(false, Relaxed);
        // Not every Windows console knows the code that clears a line.
        let _ = Stderr.write_str("\r                                        \r");
    }
}

/// Comes before the message of a fault or a limit.
#[inline(always)]
pub fn label(label: impl FnOnce() -> Label) {
    if sys::is_in_page() {
        complain(format_args!("{}", label()));
    }
}

/// Names the limit, and exits without sending waiting output.
#[inline(never)]
pub fn report(limit: Limit) -> ! {
    label(|| limit.label());
    complain(format_args!("error: {limit}\n"));
    sys::exit(LIMIT_EXIT_CODE)
}

/// Sends waiting output, then runs `last_words`, which exits. The output goes first because it may
/// pass `--max-output`, and then the program never got as far as the later event.
pub fn after_output(last_words: impl FnOnce() -> u8) -> ! {
    sys::exit(ticker::hold(|| {
        ticker::drain();
        last_words()
    }))
}

#[cold]
pub fn stop(stop: Stop) -> ! {
    after_output(|| {
        label(|| stop.label());
        complain(format_args!("error: {stop}\n"));
        stop.exit_code()
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn esolc_halt() -> ! {
    after_output(|| 0)
}

/// Stands in for a loop that is proved to be endless and silent.
#[unsafe(no_mangle)]
pub extern "C" fn esolc_wait() -> ! {
    ticker::drain();
    loop {
        sys::sleep();
    }
}
