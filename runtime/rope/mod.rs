//! Quotes for Clementine and Underload: ropes, and the two stacks that hold them.
//!
//! Generated code does the common things inline. It calls in here to get or free memory, to print,
//! and to fault.

mod budget;
mod constants;
mod node;
mod print;
mod stacks;

use crate::contract::stop::{Position, Stop};
use crate::global::Table;
use crate::start;
use crate::{exit, output};

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_start(text: Table<u8>, brackets: usize) {
    start::start(false, output::drain);
    print::set_text(text.get(), (brackets as u16).to_le_bytes());
}

/// A command that may fault.
#[repr(C)]
struct Site {
    at: Position,
    command: u32,
}

impl Site {
    fn command(&self) -> char {
        char::from_u32(self.command).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

/// # Safety
/// `sites` must have the command that faults for each depth at which the stack is too short.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_rope_underflow(top: usize, sites: *const Site) -> ! {
    // SAFETY: the stack is too short.
    let site = unsafe { &*sites.add(stacks::depth(top)) };
    exit::stop(Stop::Underflow { command: site.command(), at: site.at })
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_unknown(site: &Site) -> ! {
    exit::stop(Stop::UnknownCommand { command: site.command(), at: site.at })
}

/// Prints the stack, as Clementine does at the halt.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_print_stack(top: usize) {
    stacks::quotes(top).for_each(print::print_wrapped);
    output::Writer::new().write_byte(b'\n');
}
