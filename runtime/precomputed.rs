//! Replays what the compiler found out by running the program.

use crate::contract::checked::mark;
use crate::contract::options::Extras;
use crate::contract::stop::FAULT_EXIT_CODE;
use crate::global::{Buffer, Table};
use crate::output::CAPACITY;
use crate::start;
use crate::sys::Stream;
use crate::{exit, sink, sys, ticker};

/// Starts a program that has nothing left to compute, and so needs no output buffer.
#[unsafe(no_mangle)]
extern "C" fn esolc_start() {
    start::start(Extras::None, None);
}

/// Prints stored output. Nothing may have been buffered yet.
#[unsafe(no_mangle)]
extern "C" fn esolc_replay(output: Table<u8>) {
    ticker::hold(|| sink::write(output.get()));
}

/// Prints a block that is not empty, over and over.
#[unsafe(no_mangle)]
extern "C" fn esolc_repeat(block: Table<u8>) -> ! {
    static COPIES: Buffer<CAPACITY> = Buffer::new();
    let mut block = block.get();
    if block.len() < CAPACITY {
        let length = CAPACITY - CAPACITY % block.len();
        // SAFETY: this function never returns, so this is the only reference to the buffer.
        let copies =
            unsafe { core::slice::from_raw_parts_mut(COPIES.address() as *mut u8, length) };
        copies.chunks_exact_mut(block.len()).for_each(|copy| copy.copy_from_slice(block));
        mark!(short_block_is_repeated_in_bulk);
        block = copies;
    }
    sink::expect_no_pauses();
    loop {
        ticker::hold(|| sink::write(block));
    }
}

#[unsafe(no_mangle)]
extern "C" fn esolc_fault(message: Table<u8>) -> ! {
    exit::after_output(|| {
        let _ = sys::write_all(Stream::Errors, message.get());
        FAULT_EXIT_CODE
    })
}

/// Comes before `esolc_fault` in a module.
#[unsafe(no_mangle)]
extern "C" fn esolc_label(label: Table<u8>) {
    if sys::is_in_page() {
        let _ = sys::write_all(Stream::Errors, label.get());
    }
}
