//! An ahead-of-time compiler for Clockwise, Bueue, Clue, Clementine and Underload.
//!
//! Data flows one way:
//!
//! ```text
//! source -> parse, optimise, lower -> Cranelift object -> link with runtime -> executable
//! ```
//!
//! The command line is the product's interface, and the only thing that this library exports.

#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

extern crate alloc;

mod backend;
mod cli;
mod diagnostic;
mod driver;
mod host;
mod languages;
mod source;
#[cfg(any(test, fuzzing))]
mod testing;
mod tools;

// These three are compiled into the runtime too, and only the runtime calls some of their items.
#[allow(dead_code)]
#[path = "../runtime/clue_engine/mod.rs"]
mod clue_engine;
#[path = "../runtime/contract/mod.rs"]
mod contract;
#[allow(dead_code)]
#[path = "../runtime/numbers/mod.rs"]
mod numbers;
// Its tests need no runtime around them.
#[cfg(test)]
#[path = "../runtime/rope/policy.rs"]
mod rope_policy;

/// For the `esolc` binary, and no part of the interface.
#[doc(hidden)]
pub use host::memory::Allocator;
#[cfg(fuzzing)]
pub use testing::fuzzing;

/// Runs `esolc` with the process's arguments and streams, and returns its exit code.
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
