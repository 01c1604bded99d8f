//! All that depends on the system that esolc runs on.
//!
//! The files here are the same everywhere. They rest on `system`, which is `unix/` or `windows/`;
//! both have the same few functions.

pub(crate) mod cases;
pub(crate) mod farewell;
pub(crate) mod find;
pub(crate) mod interruption;
pub(crate) mod lines;
pub(crate) mod memory;
mod origin;
pub(crate) mod output_file;
mod scratch;
pub(crate) mod streams;
#[allow(unsafe_code)]
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;
mod threads;

pub(crate) use origin::Origin;
pub(crate) use scratch::{ScratchFile, ScratchFolder, hand_over, unnamed_file};
pub(crate) use system::{exit_at_once, prepare, wait_for_key};
pub(crate) use threads::{in_background, in_parallel, thread_pool};

/// Whether to build and start programs as on macOS: over libc, and from a file.
pub(crate) fn prefers_libc() -> bool {
    std::env::var_os("ESOLC_LIBC").is_some_and(|value| value == "1")
}
