//! The ropes that the compiler knows.
//!
//! They are stored as a table of indices and built at start-up, since three relocations for each
//! of a million literals would cost the linker far more than this costs the program.

use core::cell::Cell;

use super::node::{Node, Rope, Shape};
use crate::contract::layout::{CONSTANT_PAIR, CONSTANT_WRAP};
use crate::global::{Global, Table};

static NODES: Global<Cell<&[Node]>> = Global::new(Cell::new(&[]));

#[repr(C)]
struct Entry {
    kind: u32,
    /// An index into the table of functions.
    function: u32,
    /// The start and length of text, or the indices of other constants.
    first: u32,
    second: u32,
    operands: u32,
}

pub fn get(index: u32) -> Rope {
    &NODES.get()[index as usize]
}

#[inline]
pub fn contains(node: &Node) -> bool {
    NODES.get().as_ptr_range().contains(&&raw const *node)
}

/// # Safety
/// `nodes` must be zeroed static memory with room for a node for each entry.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_rope_constants(
    nodes: *const Node,
    entries: Table<Entry>,
    functions: Table<usize>,
    code_base: usize,
) {
    // SAFETY: the caller vouches for the memory, and zeros are a valid node.
    NODES.set(unsafe { core::slice::from_raw_parts(nodes, entries.get().len()) });
    for (node, entry) in NODES.get().iter().zip(entries.get()) {
        let shape = match entry.kind {
            CONSTANT_PAIR => Shape::Pair(get(entry.first), get(entry.second)),
            CONSTANT_WRAP => Shape::Wrap(get(entry.first)),
            _ => Shape::Text { start: entry.first, length: entry.second, operands: entry.operands },
        };
        let code = functions.get()[entry.function as usize].wrapping_sub(code_base);
        node.make_constant(code as u32, shape);
    }
}
