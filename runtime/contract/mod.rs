//! What executables and the compiler must agree on. It is compiled into both.

// Each side, and each system, uses only some of it.
#![allow(dead_code)]

pub mod accumulator;
pub mod checked;
pub mod digit;
pub mod gate;
pub mod layout;
pub mod options;
pub mod quotes;
pub mod ropes;
pub mod stop;
