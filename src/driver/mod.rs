//! What a language implements, and how a program is run and compiled through that.

pub(crate) mod budget;
pub(crate) mod buffers;
pub(crate) mod compile;
#[cfg(feature = "cli")]
pub(crate) mod console;
pub(crate) mod evaluate;
pub(crate) mod language;
pub(crate) mod machine;
pub(crate) mod screen;
pub(crate) mod trace_log;
pub(crate) mod verdict;
