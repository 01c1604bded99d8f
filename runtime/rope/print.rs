//! Prints a rope, of any depth, without recursion.
//!
//! A long rope is mostly the same few nodes over and over. So the printer remembers where in the
//! output buffer it put each node, and copies the text from there when the node recurs. That makes
//! printing about as fast as copying, and costs concatenation nothing.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::nodes::Rope;
use super::{Machine, budget};
use crate::contract::layout::*;
use crate::global::Global;
use crate::output::Writer;

/// How many printed nodes are remembered, and how many nested ones are followed at once.
const MEMORY: usize = 256;
/// In place of a piece's index, this stands for a closing bracket.
const CLOSING: u32 = u32::MAX;

static RECENT: Global<RefCell<Recent>> = Global::new(RefCell::new(Recent {
    printed: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
    unfinished: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
}));

/// The output positions between which a node's text went. While the node is being printed, `end` is
/// how many items will be pending when it ends.
#[derive(Clone, Copy)]
struct Printed {
    node: Rope,
    start: usize,
    end: usize,
}

struct Recent {
    printed: [Printed; MEMORY],
    unfinished: [Printed; MEMORY],
}

#[derive(Default)]
pub struct Printer {
    /// Nodes, each with the index of its next piece or repeat.
    pending: Vec<(Rope, u32)>,
    /// Nodes that were printed before this output position may have moved since.
    valid_from: usize,
}

impl Printer {
    pub fn forget(&mut self) {
        self.valid_from = Writer::new().position() + 1;
    }
}

fn slot(node: Rope) -> usize {
    (node.wrapping_mul(0x9E37_79B9) >> 24) as usize
}

#[inline]
fn push(mut pending: Vec<(Rope, u32)>, item: (Rope, u32)) -> Vec<(Rope, u32)> {
    #[cold]
    fn grown(mut pending: Vec<(Rope, u32)>) -> Vec<(Rope, u32)> {
        let wanted = size_of_val(&*pending) / 4;
        budget::grow(&mut pending, wanted);
        pending
    }
    // It is passed by value, so that its length can stay in a register.
    while pending.len() == pending.capacity() {
        pending = grown(pending);
    }
    pending.push(item);
    pending
}

impl Machine {
    /// Prints the rope and returns true if it is plain text.
    #[inline(always)]
    fn print_if_text(&mut self, rope: Rope, out: &mut Writer) -> bool {
        let number = self.nodes.shape_number(rope);
        let shape = &self.nodes.shapes[number as usize];
        if shape.kind != KIND_TEXT {
            return false;
        }
        let (mut start, mut length) = (shape.start, shape.length);
        if number == TEXT_SHAPE || number == NUMERAL_SHAPE {
            start = self.nodes.word(rope + 1);
            length = self.text.end_of(start, &self.nodes) - start;
        }
        let (text, length) = (&self.text.bytes[start as usize..], length as usize);
        match text.first_chunk::<TEXT_PADDING>() {
            Some(block) if length <= TEXT_PADDING => out.write_short(block, length),
            _ => out.write(&text[..length]),
        }
        true
    }

    #[inline(never)]
    pub fn print(&mut self, rope: Rope) {
        if !self.print_if_text(rope, &mut Writer::new()) {
            self.print_tree(rope);
        }
    }

    pub fn print_stack(&mut self) {
        let [opening, closing] = self.text.syntax.brackets();
        for index in ROPE_MARGIN..self.quotes.0.len() {
            Writer::new().write_byte(opening);
            self.print(self.quotes.0[index]);
            Writer::new().write_byte(closing);
        }
        Writer::new().write_byte(b'\n');
    }

    #[inline(never)]
    fn print_tree(&mut self, mut rope: Rope) {
        let mut pending = core::mem::take(&mut self.printer.pending);
        let Recent { printed, unfinished } = &mut *RECENT.borrow_mut();
        let (mut unfinished_count, mut out) = (0, Writer::new());
        let [opening, closing] = self.text.syntax.brackets();
        'printing: loop {
            let known = printed[slot(rope)];
            let is_done = self.print_if_text(rope, &mut out)
                || known.node == rope
                    && known.start >= self.printer.valid_from
                    && out.try_repeat(known.start, known.end);
            let (node, index) = if is_done {
                loop {
                    while let Some(&Printed { node, start, .. }) = unfinished
                        .get(usize::wrapping_sub(unfinished_count, 1))
                        .filter(|last| last.end == pending.len())
                    {
                        printed[slot(node)] = Printed { node, start, end: out.position() };
                        unfinished_count -= 1;
                    }
                    match pending.pop() {
                        Some((_, CLOSING)) => out.write_byte(closing),
                        Some(next) => break next,
                        None => break 'printing,
                    }
                }
            } else {
                if let Some(entry) = unfinished.get_mut(unfinished_count) {
                    *entry = Printed { node: rope, start: out.position(), end: pending.len() };
                    unfinished_count += 1;
                }
                (rope, self.nodes.shapes[self.nodes.shape_number(rope) as usize].start)
            };
            if self.nodes.shape_number(node) == REPEAT_SHAPE {
                if index + 1 < !self.nodes.word(node + 2) {
                    pending = push(pending, (node, index + 1));
                }
                rope = self.nodes.word(node + 1);
                continue;
            }
            let piece = self.nodes.pieces[index as usize];
            if piece & PIECE_IS_LAST == 0 {
                pending = push(pending, (node, index + 1));
            }
            if piece & PIECE_IS_WRAPPED != 0 {
                out.write_byte(opening);
                pending = push(pending, (node, CLOSING));
            }
            rope = self.nodes.piece_of(node, piece);
        }
        self.printer.pending = pending;
    }
}
