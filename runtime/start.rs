//! Reads the command line, and readies the process for the program.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::contract::options::{self, Extras, HELP, Options, Request};
use crate::contract::stop::USAGE_EXIT_CODE;
use crate::ticker::Drain;
use crate::{exit, sink, sys, ticker};

static MAX_MEMORY: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
extern "C" fn esolc_take_over() {
    sys::take_over_from_compiler();
}

/// Parses the run options and starts the timer, which calls `drain` to send waiting output.
#[inline(always)]
pub fn start(extras: Extras<'static, '_>, drain: Drain) -> Options<'static> {
    let mut words = sys::arguments();
    let name = words.next().unwrap_or_default();
    let more_help = extras.help();
    match options::parse(words, extras) {
        Ok(Request::Run(options)) => {
            sink::set_limit(options.max_output);
            MAX_MEMORY.store(options.max_memory, Relaxed);
            ticker::start(drain, options.timeout_ms);
            options
        }
        Ok(Request::Help) => {
            for part in [b"Usage: ", name, HELP.as_bytes(), more_help.as_bytes()] {
                sink::write(part);
            }
            sys::exit(0)
        }
        Err(mistake) => {
            exit::complain(format_args!("error: {mistake}\nFor the options, try --help.\n"));
            sys::exit(USAGE_EXIT_CODE)
        }
    }
}

pub fn max_memory() -> u64 {
    MAX_MEMORY.load(Relaxed)
}
