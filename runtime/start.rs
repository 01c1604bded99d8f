//! Reads the command line, and readies the process for the program.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::contract::options::{self, CLUE_HELP, HELP, Options, Request};
use crate::contract::stop::USAGE_EXIT_CODE;
use crate::{exit, sink, sys, ticker};

static MAX_MEMORY: AtomicU64 = AtomicU64::new(0);

/// The stack as the kernel hands it over: a count, then that many C strings.
#[repr(transparent)]
pub struct CommandLine(*const usize);

impl CommandLine {
    fn words(&self) -> impl Iterator<Item = &'static [u8]> {
        // SAFETY: only `_start` makes a `CommandLine`, and the kernel's strings outlive the
        // program. The volatile read keeps the loop from becoming a call to `strlen`.
        unsafe {
            (1..=*self.0).map(|index| {
                let word = *self.0.add(index) as *const u8;
                let length = (0..).take_while(|&at| word.add(at).read_volatile() != 0).count();
                core::slice::from_raw_parts(word, length)
            })
        }
    }
}

/// Parses the run options and starts the timer, which calls `drain` to send waiting output.
#[inline(never)]
pub fn start(command_line: &CommandLine, is_clue: bool, drain: fn()) -> Options<'static> {
    sys::ignore_write_signals();
    let mut words = command_line.words();
    let name = words.next().unwrap_or_default();
    match options::parse(words, is_clue) {
        Ok(Request::Run(options)) => {
            sink::set_limit(options.max_output);
            MAX_MEMORY.store(options.max_memory, Relaxed);
            ticker::start(drain);
            options
        }
        Ok(Request::Help) => {
            let clue_help = if is_clue { CLUE_HELP } else { "" };
            for part in [b"Usage: ", name, HELP.as_bytes(), clue_help.as_bytes()] {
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
