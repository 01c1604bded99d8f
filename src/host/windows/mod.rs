//! The host on Windows.

mod files;
mod process;
#[cfg(target_env = "gnu")]
mod random;
// Only executables call some of it.
#[allow(dead_code)]
#[path = "../../../runtime/sys/windows/streams.rs"]
mod standard_streams;
mod streams;

pub(super) use files::{
    Identity, create, identity, inherit_permissions, is_held_by_another, may_write, memory_file,
    open_stream_named,
};
pub(super) use process::{Leftover, become_program, memory_limit, put_off_endings};
pub(crate) use process::{exit_at_once, prepare};
pub(crate) use standard_streams::output_has_no_reader;
pub(crate) use streams::{is_reader_gone, wait_for_key};
pub(super) use streams::{read, understands_escapes, write_all, write_file};

use super::streams::Stream;
