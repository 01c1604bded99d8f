//! From Cranelift IR to an executable. Nothing here knows any language.
//!
//! A language declares its functions in a [`Unit`], and builds each with an [`Emitter`]. The unit
//! has a back end compile them on all cores and pack them into an object, which [`link`] joins to the
//! runtime. `seam` has all that the unit knows of the two back ends.

mod debug;
mod embedded;
mod emitter;
mod link;
mod listing;
mod native;
mod origin;
mod parts;
mod platform;
mod role;
mod runtime;
mod seam;
mod shuffle;
mod symbols;
mod target;
mod unit;
mod wasm;

#[cfg(test)]
pub(crate) use embedded::CHECKED_RUNTIME;
#[cfg(any(test, fuzzing))]
pub(crate) use embedded::LINKS_CHECKED_RUNTIME;
pub(crate) use emitter::Emitter;
pub(crate) use link::{cc_command, link};
pub(crate) use listing::Listing;
pub(crate) use origin::Origin;
pub(crate) use parts::{Labels, PART_SIZE, Parts};
pub(crate) use platform::Linking;
pub(crate) use role::Role;
pub(crate) use runtime::Output;
pub(crate) use shuffle::Bit;
pub(crate) use symbols::{Function, Import};
pub(crate) use target::Target;
pub(crate) use unit::{Settings, Unit};

use crate::diagnostic::Diagnostic;

/// A failure that no program should be able to cause.
fn internal_error(error: impl std::fmt::Debug) -> Diagnostic {
    Diagnostic::error(format!("code generation failed: {error:?}")).note("this is a bug in esolc")
}
