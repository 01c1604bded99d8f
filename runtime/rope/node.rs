//! Rope nodes: their layout, and how they are allocated and freed.
//!
//! Nodes are counted by reference and recycled through a free list, whose head generated code
//! keeps in a register. Their memory is never returned, so a `&'static Node` is always valid.

use alloc::vec::Vec;
use core::cell::Cell;
use core::mem::offset_of;

use super::{budget, constants};
use crate::contract::layout;
use crate::contract::stop::Stop;
use crate::exit;
use crate::global::Global;
use crate::sys::{self, HUGE_PAGE};

/// From this many bytes on, nodes come a huge page at a time. Recycled nodes are scattered, so with
/// small pages a walk of a large rope would miss the TLB at nearly every step.
const LARGE_HEAP: usize = 2 << 20;

/// A second free list, for nodes that are freed while generated code has the first.
static SPARE: Global<Cell<usize>> = Global::new(Cell::new(0));

pub type Rope = &'static Node;

#[repr(C)]
#[derive(Default)]
pub struct Node {
    /// References to this node. For a constant the value is meaningless, so nothing keeps it right.
    count: Cell<u32>,
    /// The address of the function that runs this node, less the base that the compiler chose.
    code: Cell<u32>,
    /// A rope, a range of the program's text, or the next free node.
    left: Cell<usize>,
    /// A rope for a pair, zero for a wrap, and an odd number for text.
    right: Cell<usize>,
}

const _: () = assert!(
    size_of::<Node>() == layout::NODE_BYTES
        && offset_of!(Node, count) == layout::NODE_COUNT as usize
        && offset_of!(Node, code) == layout::NODE_CODE as usize
        && offset_of!(Node, left) == layout::NODE_LEFT as usize
        && offset_of!(Node, right) == layout::NODE_RIGHT as usize
);

#[derive(Clone, Copy)]
pub enum Shape {
    /// `operands` is for generated code: where a function that is shared finds this node's own.
    Text {
        start: u32,
        length: u32,
        operands: u32,
    },
    Pair(Rope, Rope),
    Wrap(Rope),
}

/// The node at an address that came from `Node::address` or from generated code.
pub fn at(address: usize) -> Rope {
    // SAFETY: such an address is that of a node, and nodes are never unmapped.
    unsafe { &*(address as *const Node) }
}

impl Node {
    pub fn address(&self) -> usize {
        &raw const *self as usize
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        let (left, right) = (self.left.get(), self.right.get());
        if right & 1 == 1 {
            Shape::Text {
                start: left as u32,
                length: (left >> 32) as u32,
                operands: (right >> 32) as u32,
            }
        } else if right == 0 {
            Shape::Wrap(at(left))
        } else {
            Shape::Pair(at(left), at(right))
        }
    }

    pub fn make_constant(&self, code: u32, shape: Shape) {
        let (left, right) = match shape {
            Shape::Text { start, length, operands } => {
                ((length as usize) << 32 | start as usize, (operands as usize) << 32 | 1)
            }
            Shape::Pair(left, right) => (left.address(), right.address()),
            Shape::Wrap(inner) => (inner.address(), 0),
        };
        self.count.set(u32::MAX / 2);
        self.code.set(code);
        self.left.set(left);
        self.right.set(right);
    }

    pub fn is_shared(&self) -> bool {
        self.count.get() != 1
    }

    pub fn retain(&self) {
        self.count.set(self.count.get().wrapping_add(1));
    }

    /// Drops a reference that the runtime itself holds.
    pub fn give_back(&'static self) {
        if self.release() {
            SPARE.set(esolc_rope_free(self, SPARE.get()));
        }
    }

    /// Drops a reference, and says whether the node must now be freed.
    #[inline]
    fn release(&self) -> bool {
        self.count.set(self.count.get().wrapping_sub(1));
        self.count.get() == 0 && !constants::contains(self)
    }
}

/// Returns a new free list, for when the old one has run out.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_allocate() -> usize {
    if SPARE.get() != 0 {
        return SPARE.take();
    }
    let batch = if budget::used() < LARGE_HEAP { small_batch() } else { huge_batch() };
    batch.iter().rev().fold(0, |next, node| {
        node.left.set(next);
        node.address()
    })
}

fn small_batch() -> &'static [Node] {
    let mut batch = Vec::new();
    budget::grow(&mut batch, budget::used() / 8);
    batch.resize_with(batch.capacity(), Node::default);
    batch.leak()
}

fn huge_batch() -> &'static [Node] {
    let count = budget::claim(HUGE_PAGE) / size_of::<Node>();
    let page = sys::map_huge_page().unwrap_or_else(|| exit::stop(Stop::OutOfMemory));
    // SAFETY: the page is ours for good and has room for them, and zeros are a valid node.
    unsafe { core::slice::from_raw_parts(page.cast().as_ptr(), count) }
}

/// Frees a node whose count has reached zero, and all that only it holds. Returns the free list.
///
/// No stack is needed: a dead pair whose right side has yet to be released waits in a list of its
/// own, linked through `left`.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_free(mut node: Rope, mut free: usize) -> usize {
    if constants::contains(node) {
        return free;
    }
    let mut waiting = 0;
    loop {
        let mut child = at(node.left.get());
        let list = if node.right.get() == 0 { &mut free } else { &mut waiting };
        node.left.set(core::mem::replace(list, node.address()));
        while !child.release() {
            if waiting == 0 {
                return free;
            }
            let pair = at(waiting);
            waiting = pair.left.replace(free);
            free = pair.address();
            child = at(pair.right.get());
        }
        node = child;
    }
}
