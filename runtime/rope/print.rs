//! Prints a rope, of any depth, without recursion.
//!
//! A long rope is mostly the same few nodes over and over. So the printer remembers where in the
//! output buffer it put each shared node, and copies the text from there when the node recurs. That
//! makes printing about as fast as copying, and costs concatenation nothing. The last rope printed
//! is kept alive and remembered too, since programs often add to a quote and print it again.

use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::ops::Range;

use super::budget;
use super::node::{Node, Rope, Shape};
use crate::contract::layout::TEXT_PADDING;
use crate::global::Global;
use crate::output::{self, Writer};

/// How many printed nodes are remembered, and how many nested ones are followed at once.
const MEMORY: usize = 256;

/// The lengths of rope that are worth keeping: they hold little memory, and can be copied.
const KEPT_LENGTHS: Range<usize> = 64..output::WINDOW;

static KEPT: Global<Cell<Option<Rope>>> = Global::new(Cell::new(None));
static TEXT: Global<Cell<&[u8]>> = Global::new(Cell::new(&[]));
static BRACKETS: Global<Cell<[u8; 2]>> = Global::new(Cell::new([0; 2]));
static PENDING: Global<Cell<Vec<Option<Rope>>>> = Global::new(Cell::new(Vec::new()));
static RECENT: Global<RefCell<Recent>> = Global::new(RefCell::new(Recent {
    printed: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
    unfinished: [Unfinished { node: 0, start: 0, pending: 0 }; MEMORY],
}));

/// The output positions between which a node's text went.
#[derive(Clone, Copy)]
struct Printed {
    node: usize,
    start: usize,
    end: usize,
}

/// A shared node that is being printed. It ends when only `pending` items are left again.
#[derive(Clone, Copy)]
struct Unfinished {
    node: usize,
    start: usize,
    pending: usize,
}

struct Recent {
    printed: [Printed; MEMORY],
    unfinished: [Unfinished; MEMORY],
}

fn slot(node: usize) -> usize {
    node / align_of::<usize>() % MEMORY
}

pub fn set_text(text: &'static [u8], brackets: [u8; 2]) {
    TEXT.set(text);
    BRACKETS.set(brackets);
}

#[inline]
fn print_text(out: &mut Writer, text: &[u8], start: u32, length: u32) {
    let (text, length) = (&text[start as usize..], length as usize);
    match text.first_chunk::<TEXT_PADDING>() {
        Some(block) if length <= TEXT_PADDING => out.write_short(block, length),
        _ => out.write(&text[..length]),
    }
}

pub fn print_wrapped(rope: Rope) {
    let [open, close] = BRACKETS.get();
    Writer::new().write_byte(open);
    print(rope);
    Writer::new().write_byte(close);
}

#[unsafe(export_name = "esolc_rope_print")]
extern "C" fn print(rope: Rope) {
    match rope.shape() {
        Shape::Text { start, length, .. } => {
            print_text(&mut Writer::new(), TEXT.get(), start, length)
        }
        _ => print_tree(rope),
    }
}

#[cold]
fn grown(mut pending: Vec<Option<Rope>>) -> Vec<Option<Rope>> {
    let wanted = size_of_val(pending.as_slice()) / 4;
    budget::grow(&mut pending, wanted);
    pending
}

#[inline(never)]
fn print_tree(root: Rope) {
    // What is still to print, where `None` is a closing bracket. It is moved here, and passed by
    // value to grow, so that its length can stay in a register.
    let mut pending = PENDING.take();
    let Recent { printed, unfinished } = &mut *RECENT.borrow_mut();
    let mut unfinished_count = 0;
    let (mut out, text, [open, close]) = (Writer::new(), TEXT.get(), BRACKETS.get());
    // Other nodes printed by an earlier call may have been freed and reused since.
    let (first_position, kept) = (out.position(), KEPT.get().map_or(0, Node::address));
    let mut rope = root;
    'printing: loop {
        loop {
            let (first, later) = match rope.shape() {
                Shape::Text { start, length, .. } => {
                    break print_text(&mut out, text, start, length);
                }
                Shape::Pair(left, right) => (left, Some(right)),
                Shape::Wrap(inner) => (inner, None),
            };
            if rope.is_shared() {
                let node = rope.address();
                let known = printed[slot(node)];
                if known.node == node
                    && (known.start >= first_position || node == kept)
                    && out.try_repeat(known.start, known.end)
                {
                    break;
                }
                if let Some(entry) = unfinished.get_mut(unfinished_count) {
                    *entry = Unfinished { node, start: out.position(), pending: pending.len() };
                    unfinished_count += 1;
                }
            }
            if later.is_none() {
                out.write_byte(open);
            }
            while pending.len() == pending.capacity() {
                pending = grown(pending);
            }
            pending.push(later);
            rope = first;
        }
        rope = loop {
            while let Some(&Unfinished { node, start, .. }) = unfinished
                .get(unfinished_count.wrapping_sub(1))
                .filter(|last| last.pending == pending.len())
            {
                printed[slot(node)] = Printed { node, start, end: out.position() };
                unfinished_count -= 1;
            }
            match pending.pop() {
                Some(Some(next)) => break next,
                Some(None) => out.write_byte(close),
                None => break 'printing,
            }
        };
    }
    PENDING.set(pending);
    if KEPT_LENGTHS.contains(&(out.position() - first_position)) {
        printed[slot(root.address())] =
            Printed { node: root.address(), start: first_position, end: out.position() };
        root.retain();
        KEPT.replace(Some(root)).into_iter().for_each(Node::give_back);
    }
}
