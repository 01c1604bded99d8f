//! An ahead-of-time compiler for five esoteric languages: Clockwise, Bueue, Clue, Clementine and
//! Underload. Everything starts from a [`Program`]:
//!
//! ```
//! use esolc::{CompileOptions, Language, Program, RunOptions};
//!
//! let program = Program::parse(Language::Underload, "(Hello)S")?;
//! assert_eq!(program.run(&RunOptions::new())?.output(), b"Hello");
//! let executable: Vec<u8> = program.compile(&CompileOptions::new())?;
//! # Ok::<(), esolc::Diagnostic>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | Get errors and warnings | [`Program::parse`], [`Program::check`], [`Program::check_with`] |
//! | Decide whether it halts | [`Program::verdict`], and [`Census`] for many programs |
//! | Run within limits | [`Program::run`] |
//! | Test, count the steps of each command, or time | [`Program::test`], [`Program::profile`], [`Program::benchmark`] |
//! | Step, and read the state | [`Program::start`] |
//! | Use breakpoints, and step back | [`Program::debug`] |
//! | Make an executable or a listing | [`Program::compile`] |
//! | Find Clue's state at any cycle | [`Program::clue_state`], [`Program::clue_samples`] |
//! | Translate, or write a program | [`Program::translate`], [`Language::generate`] |
//! | Draw | [`Program::render_svg`], [`Program::render_png`], [`Program::clue_growth`], [`Program::replay_page`] |
//!
//! The library is a guest in your process. It never exits, prints, reads a clock or the environment,
//! starts a thread, installs a handler, or keeps anything between calls. Bad input and limits are
//! returned values. The one exception to all that is linking through `cc`, which
//! [`Program::compile`] describes.
//!
//! # Features
//!
//! The default feature, `cli`, adds the `esolc` command and `run_command_line`, which does own the
//! process. Without it the crate has fewer dependencies, and builds for `wasm32-unknown-unknown`.

#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks, missing_docs, missing_debug_implementations)]
// The lower layers also serve traces and terminals, which only the command line asks for.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

extern crate alloc;

mod api;
mod backend;
#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod driver;
#[cfg(feature = "cli")]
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

// The manual's examples are tested too.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use api::*;
/// For the `esolc` binary, and no part of the interface.
#[doc(hidden)]
#[cfg(feature = "cli")]
pub use host::memory::Allocator;
#[cfg(fuzzing)]
pub use testing::fuzzing;

/// Runs `esolc` with the process's arguments and streams, and returns its exit code.
#[cfg(feature = "cli")]
pub fn run_command_line() -> std::process::ExitCode {
    cli::main()
}
