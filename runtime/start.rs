//! Reads the command line, and readies the process for the program.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::contract::options::{self, Extras, HELP, Mistake, Options, Request};
use crate::contract::stop::USAGE_EXIT_CODE;
use crate::ticker::Drain;
use crate::{exit, sink, sys, ticker};

static MAX_MEMORY: AtomicU64 = AtomicU64::new(0);

#[unsafe(no_mangle)]
extern "C" fn esolc_take_over() {
    sys::take_over_from_compiler();
}

/// Parses the run options and starts the timer, which calls `drain` to send waiting output.
///
/// A program with no drain is only its output. Without arguments, as on a judge that allows few
/// system calls, it makes none here.
#[inline(always)]
pub fn start(extras: Extras<'static, '_>, drain: Option<Drain>) -> Options<'static> {
    let mut words = sys::arguments();
    let name = words.next().unwrap_or_default();
    if drain.is_none() && !has_arguments() {
        sink::write_whole();
        return Options::DEFAULT;
    }
    sys::survive_failed_writes();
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
        Err(mistake) => refuse(mistake),
    }
}

#[inline(always)]
pub fn refuse(mistake: Mistake) -> ! {
    match sys::is_in_page() {
        true => exit::complain(format_args!("error: {mistake}\n")),
        false => exit::complain(format_args!("error: {mistake}\nFor the options, try --help.\n")),
    }
    sys::exit(USAGE_EXIT_CODE)
}

#[inline(never)]
fn has_arguments() -> bool {
    sys::arguments().nth(1).is_some()
}

/// Does what `start` left out, for a program that is only its output but never ends.
#[unsafe(no_mangle)]
extern "C" fn esolc_start_endless() {
    if !has_arguments() {
        sys::survive_failed_writes();
        ticker::start(None, u64::MAX);
    }
}

pub fn max_memory() -> u64 {
    MAX_MEMORY.load(Relaxed)
}
