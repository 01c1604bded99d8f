//! End-to-end tests of the `esolc` binary and of the executables that it builds.
//!
//! They are one test program, so that they link once. The property tests that compare each level
//! with the interpreter are beside each language's code.

mod advice;
mod bench;
mod build;
mod cases;
mod clue;
mod cpus;
mod debugging;
mod depth;
mod diagnostics;
mod engines;
mod find;
mod help;
mod input;
mod layers;
mod library;
mod limits;
mod macos;
mod package;
mod profile;
mod promises;
mod quotes;
mod render;
mod run;
#[path = "../../src/testing/runners.rs"]
mod runners;
mod scale;
mod scripts;
mod stepping;
mod support;
mod targets;
mod trace;
#[cfg(unix)]
mod unix;
mod verdicts;
mod wasm;
#[cfg(windows)]
mod windows;
