//! The stack of quotes, and the stack of frames: the ropes that are waiting to run.
//!
//! Both are on the heap, so no depth of calls uses up the machine stack. Generated code keeps their
//! tops in registers.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

use super::node::{self, Rope};
use super::{budget, constants};
use crate::contract::layout::STACK_MARGIN;
use crate::global::{Global, Table};

const SLOT: usize = size_of::<usize>();

/// Where generated code finds a stack after it has moved.
#[repr(C)]
struct Bounds {
    top: Cell<usize>,
    limit: Cell<usize>,
}

const QUOTES: usize = 0;
const FRAMES: usize = 1;

#[unsafe(export_name = "esolc_stacks")]
static BOUNDS: Global<[Bounds; 2]> =
    Global::new([const { Bounds { top: Cell::new(0), limit: Cell::new(0) } }; 2]);

/// The lengths are stale: generated code works in the spare capacity.
static SLOTS: Global<[RefCell<Vec<usize>>; 2]> =
    Global::new([const { RefCell::new(Vec::new()) }; 2]);

/// Grows a stack until its margin is free, and publishes its bounds.
fn publish(stack: usize, slots: &mut Vec<usize>) {
    while slots.capacity() <= slots.len() + STACK_MARGIN {
        budget::grow(slots, slots.capacity() * SLOT / 4);
    }
    let start = slots.as_mut_ptr() as usize;
    BOUNDS[stack].top.set(start + slots.len() * SLOT);
    BOUNDS[stack].limit.set(start + (slots.capacity() - STACK_MARGIN) * SLOT);
}

/// Fills the stacks with constants, bottom first.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_stacks(quotes: Table<u32>, frames: Table<u32>) {
    for (stack, nulls, contents) in [(QUOTES, STACK_MARGIN, quotes), (FRAMES, 0, frames)] {
        let mut slots = SLOTS[stack].borrow_mut();
        let ropes = contents.get().iter().map(|&index| constants::get(index).address());
        for slot in core::iter::repeat_n(0, nulls).chain(ropes) {
            publish(stack, &mut slots);
            slots.push(slot);
        }
        publish(stack, &mut slots);
    }
}

/// Grows whichever stack has passed its limit. The new tops are in `esolc_stacks`.
///
/// # Safety
/// The arguments must be the tops of the stacks.
#[unsafe(no_mangle)]
unsafe extern "C" fn esolc_rope_grow(quotes_top: usize, frames_top: usize) {
    for (stack, top) in [(QUOTES, quotes_top), (FRAMES, frames_top)] {
        let mut slots = SLOTS[stack].borrow_mut();
        let length = (top - slots.as_ptr() as usize) / SLOT;
        // SAFETY: generated code has filled every slot under the top.
        unsafe { slots.set_len(length) };
        publish(stack, &mut slots);
    }
}

fn bottom() -> usize {
    SLOTS[QUOTES].borrow().as_ptr() as usize + STACK_MARGIN * SLOT
}

/// How many quotes lie under `top`.
pub fn depth(top: usize) -> usize {
    (top - bottom()) / SLOT
}

/// The quotes under `top`, bottom first.
pub fn quotes(top: usize) -> impl Iterator<Item = Rope> {
    // SAFETY: generated code has filled every slot under the top.
    (bottom()..top).step_by(SLOT).map(|slot| node::at(unsafe { *(slot as *const usize) }))
}
