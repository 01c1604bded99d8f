//! What the printer remembers, so that it need not walk the same rope again.

use super::memory::Ropes;
use super::text::Text;
use crate::contract::checked::mark;
use crate::contract::ropes::*;
use crate::output::Writer;

/// How many nodes and tails are remembered, and how many nested nodes are followed at once.
const MEMORY: usize = 256;
const TAIL_BYTES: usize = 16;

/// The output positions between which a node's text went.
#[derive(Clone, Copy)]
struct Printed {
    node: Rope,
    start: u64,
    end: u64,
}

/// A node that is being printed. It ends when the printer's list is down to this `depth` again.
#[derive(Clone, Copy)]
struct Unfinished {
    node: Rope,
    start: u64,
    depth: usize,
}

pub struct Recent {
    printed: [Printed; MEMORY],
    /// Nodes that were printed before this output position may have moved since.
    pub valid_from: u64,
    /// A stack, whose height the printer keeps in a register.
    unfinished: [Unfinished; MEMORY],
    tails: [Tail; MEMORY],
}

fn slot(node: Rope) -> usize {
    (node.wrapping_mul(0x9E37_79B9) >> 24) as usize
}

impl Recent {
    pub const fn new() -> Self {
        Self {
            printed: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
            valid_from: 0,
            unfinished: [Unfinished { node: 0, start: 0, depth: 0 }; MEMORY],
            tails: [Tail { next: 0, length: 0, bytes: [0; TAIL_BYTES] }; MEMORY],
        }
    }

    /// Prints the node by copying its text from the output, if that still has it.
    #[inline(always)]
    pub fn try_copy(&self, node: Rope, out: &mut Writer) -> bool {
        let known = &self.printed[slot(node)];
        mark!(node_is_printed_again if known.node == node && known.start >= self.valid_from);
        mark!(node_may_have_moved if known.node == node && known.start < self.valid_from);
        known.node == node
            && known.start >= self.valid_from
            && out.try_repeat(known.start, known.end)
    }

    /// Notes that a node's text starts here, unless too many others are unfinished.
    #[inline(always)]
    pub fn begin(&mut self, height: &mut usize, node: Rope, depth: usize, out: &Writer) {
        mark!(rope_is_too_deep_to_follow if *height == MEMORY);
        if let Some(entry) = self.unfinished.get_mut(*height) {
            (*entry, *height) = (Unfinished { node, start: out.position(), depth }, *height + 1);
        }
    }

    /// Notes that the nodes that began at this depth end here.
    #[inline(always)]
    pub fn finish(&mut self, height: &mut usize, depth: usize, out: &Writer) {
        while let Some(&Unfinished { node, start, .. }) =
            self.unfinished.get(height.wrapping_sub(1)).filter(|last| last.depth == depth)
        {
            self.printed[slot(node)] = Printed { node, start, end: out.position() };
            *height -= 1;
        }
    }

    /// Prints a shape from the piece `next` to its end with one store, if that is short plain text.
    #[inline(always)]
    pub fn try_tail(
        &mut self,
        next: u32,
        (ropes, pieces, text): (Ropes, &[u32], &Text),
        out: &mut Writer,
    ) -> bool {
        let tail = &mut self.tails[next as usize % MEMORY];
        if tail.next != next {
            *tail = Tail::new(next, ropes, pieces, text);
        }
        let fits = tail.length as usize <= TAIL_BYTES;
        if fits {
            out.write_short(&tail.bytes, tail.length as usize);
        }
        fits
    }
}

/// The text of a shape from the piece `next` to its end, which is the same in every node. A length
/// over `TAIL_BYTES` means that it is too long, or is not all plain text. No `next` is zero.
#[derive(Clone, Copy)]
struct Tail {
    next: u32,
    length: u32,
    bytes: [u8; TAIL_BYTES],
}

impl Tail {
    #[cold]
    fn new(next: u32, ropes: Ropes, pieces: &[u32], text: &Text) -> Self {
        let mut tail = Self { next, length: 0, bytes: [0; TAIL_BYTES] };
        for &piece in &pieces[next as usize..] {
            let record = piece >> PIECE_FLAG_BITS;
            if piece & (PIECE_IS_HOLE | PIECE_IS_WRAPPED) != 0
                || ropes.sizes(record).kind != KIND_TEXT
            {
                break;
            }
            let [start, length] =
                [record::START, record::LENGTH].map(|word| ropes.word(record, word) as usize);
            let Some(room) = tail.bytes[tail.length as usize..].get_mut(..length) else { break };
            room.copy_from_slice(&text.bytes[start..][..length]);
            tail.length += length as u32;
            if piece & PIECE_IS_LAST != 0 {
                return tail;
            }
        }
        Self { length: u32::MAX, ..tail }
    }
}
