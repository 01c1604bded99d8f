//! The work behind the commands that take a program in any language.

pub(crate) mod bench;
#[cfg(feature = "cli")]
pub(crate) mod bundle;
#[cfg(feature = "cli")]
pub(crate) mod child;
pub(crate) mod difference;
pub(crate) mod exit;
mod html;
pub(crate) mod profile;
pub(crate) mod trace;
pub(crate) mod web;
pub(crate) mod wording;
