//! The work behind the commands that take a program in any language.

pub(crate) mod bench;
pub(crate) mod bundle;
pub(crate) mod trace;
