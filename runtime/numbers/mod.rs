//! Whole numbers of any size. They are compiled into both the runtime and the compiler.

pub mod collatz;
pub mod log_scale;
pub mod natural;
