//! Joins a program's object to the runtime's.
//!
//! There are only ever these two objects, with no archives or thread-local data. So linking is a few
//! short steps over the `object` crate: `objects` reads them into atoms, `image` keeps those that can
//! be reached, `relocate` fills in their addresses, and `elf`, `pe` or `macho` writes the file. Any
//! other system is left to its own `cc`. WebAssembly has another kind of object, and `wasm` takes the
//! same steps for that.

mod cc;
mod elf;
mod image;
mod macho;
mod objects;
mod pe;
mod relocate;
mod signature;
mod wasm;

pub(crate) use cc::command as cc_command;
use image::Image;

use super::{Linking, Settings, Target, internal_error};
use crate::diagnostic::Diagnostic;

type Linked<T> = Result<T, Diagnostic>;

impl From<object::Error> for Diagnostic {
    fn from(error: object::Error) -> Self {
        internal_error(error)
    }
}

pub(crate) fn link(program: &[u8], settings: Settings) -> Linked<Vec<u8>> {
    let (target, keeps_symbols) = (settings.target, settings.debug_source.is_some());
    // With the program last, its size does not part the runtime's functions from each other.
    let objects = [target.runtime()?, program];
    match target.linking() {
        Some(Linking::Elf) => elf::write(&Image::gather(objects, "_start")?, keeps_symbols),
        Some(Linking::Pe) => pe::write(&Image::gather(objects, "_start")?),
        Some(Linking::MachO) => macho::write(&Image::gather(objects, "_main")?, keeps_symbols),
        Some(Linking::Wasm) => wasm::link(objects, keeps_symbols, settings.role.verifies()),
        Some(Linking::Cc) | None => cc::link(objects, target, settings.role, keeps_symbols),
    }
}
