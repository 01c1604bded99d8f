//! Input and output for Clockwise, as streams of bits.
//!
//! The language moves 7 bits a byte. Here both streams are packed without gaps, highest bit first,
//! and a cursor is a `BitAddress`. So generated code moves up
//! to 56 bits with one load or store, and never needs to know where a character begins.

mod emitted;
mod engine;
mod entries;
mod input;
mod list;
mod machine;
mod maze;
mod output;
mod ring;
mod ring_search;
mod steps;

use crate::bits::BitAddress;
use crate::contract::options::Extras;
use crate::contract::stop::{LIMIT_EXIT_CODE, Position, Stop};
use crate::exit;
use crate::kernels;
use crate::start;

const CHARACTER_BITS: usize = 7;

/// Returns the input cursor.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_start() -> BitAddress {
    kernels::choose();
    ring::publish_choice();
    input::first_cursor(start::start(Extras::Input, Some(output::DRAIN)).input_once)
}

/// Starts a program that is known never to read.
#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_start_known() {
    start::start(Extras::Input, None);
}

#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_leave(heading: u64, line: u64, column: u64) -> ! {
    let at = Position { line: line as u32, column: column as u32 };
    exit::stop(Stop::LeftGrid { heading: heading as u8, at })
}

#[unsafe(no_mangle)]
extern "C" fn esolc_clockwise_overflow() -> ! {
    exit::after_output(|| {
        exit::complain(format_args!("error: the accumulator reached its limit of 2^62\n"));
        LIMIT_EXIT_CODE
    })
}
