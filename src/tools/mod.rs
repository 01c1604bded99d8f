//! The work behind the commands that take a program in any language.

#[cfg(feature = "cli")]
pub(crate) mod bench;
#[cfg(feature = "cli")]
pub(crate) mod bundle;
mod html;
pub(crate) mod trace;
pub(crate) mod web;
