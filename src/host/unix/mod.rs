//! The host on Linux, macOS and other Unix systems.

mod files;
mod keyboard;
mod process;
mod signals;
mod streams;

pub(super) use files::{
    Identity, create, identity, inherit_permissions, is_held_by_another, may_write, memory_file,
    open_stream_named,
};
pub(crate) use keyboard::wait_for_key;
pub(super) use process::{become_program, memory_limit};
pub(super) use signals::{Leftover, put_off_endings};
pub(crate) use signals::{exit_at_once, prepare};
pub(crate) use streams::{is_reader_gone, output_has_no_reader};
pub(super) use streams::{read, understands_escapes, write_all, write_file};
