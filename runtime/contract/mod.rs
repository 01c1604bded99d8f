//! What executables and the compiler must agree on. It is compiled into both.

pub mod layout;
pub mod options;
pub mod stop;
