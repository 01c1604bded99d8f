//! The runtime that every executable is linked against.
//!
//! `sys` calls the generated `esolc_main`, which calls back through the `esolc_*` functions
//! here. The linker drops whatever a program does not call, so each language pays only for its own
//! folder. `contract/`, `numbers/` and `clue_engine/` are also compiled into the compiler, where
//! unit tests reach them.
//!
//! Generated code has only 64-bit words, and `usize` has 32 bits in WebAssembly. So whatever the two
//! share is a `u64` or an `i64`, and so is any count of bits, or of bytes that have been printed.

#![no_std]
#![warn(clippy::undocumented_unsafe_blocks)]

extern crate alloc;

mod backoff;
mod bits;
mod bueue;
mod clockwise;
mod clue;
mod clue_engine;
mod contract;
mod exit;
mod global;
mod heap;
mod kernels;
mod numbers;
mod output;
mod precomputed;
mod rope;
mod sink;
mod start;
mod sys;
mod ticker;
mod transducer;

#[panic_handler]
fn panic(panic: &core::panic::PanicInfo) -> ! {
    // Only the checked build says more, so that link-time optimisation can drop all the formatting.
    if cfg!(debug_assertions) {
        exit::complain(format_args!("{panic}\n"));
    }
    exit::complain(format_args!("error: a bug in the esolc runtime\n"));
    sys::exit(1)
}
