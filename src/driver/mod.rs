//! What a language implements, and how a program is run and compiled through that.

pub(crate) mod budget;
pub(crate) mod census;
pub(crate) mod compile;
#[cfg(feature = "cli")]
pub(crate) mod console;
pub(crate) mod evaluate;
pub(crate) mod language;
pub(crate) mod machine;
pub(crate) mod meter;
pub(crate) mod options;
pub(crate) mod repeat;
pub(crate) mod run;
pub(crate) mod show;
pub(crate) mod tally;
pub(crate) mod trace_log;
pub(crate) mod verdict;
pub(crate) mod world;
