//! Prints a rope, of any depth, without recursion.
//!
//! A long rope is mostly the same few nodes over and over. So the printer remembers where in the
//! output buffer it put each node, and copies the text from there when the node recurs. That makes
//! printing about as fast as copying, and costs concatenation nothing. The laps of a repeat are
//! copied too, twice as many each time. Text that is too far back to copy is walked again, and then
//! the constant end of each shape is one store.

use alloc::vec::Vec;
use core::cell::RefCell;

use super::memory::Ropes;
use super::policy::LEAST_GROWTH;
use super::room;
use super::text::Text;
use crate::contract::ropes::*;
use crate::contract::stop::Stop;
use crate::global::Global;
use crate::output::{CAPACITY, Writer};
use crate::{exit, ticker};

/// How many printed nodes are remembered, and how many nested ones are followed at once.
const MEMORY: usize = 256;
const TAIL_BYTES: usize = 16;

static RECENT: Global<RefCell<Recent>> = Global::new(RefCell::new(Recent {
    printed: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
    unfinished: [Printed { node: 0, start: 0, end: 0 }; MEMORY],
    tails: [Tail { next: 0, length: 0, bytes: [0; TAIL_BYTES] }; MEMORY],
}));

/// The output positions between which a node's text went. While the node is being printed, `end` is
/// how many items will be pending when it ends.
#[derive(Clone, Copy)]
struct Printed {
    node: Rope,
    start: u64,
    end: u64,
}

struct Recent {
    printed: [Printed; MEMORY],
    unfinished: [Printed; MEMORY],
    tails: [Tail; MEMORY],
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

/// A node that is partly printed, and the index of its next piece or lap, under these flags.
type Pending = (Rope, u32);
const CLOSES_BRACKET: u32 = 1 << 31;
const IS_FINISHED: u32 = 1 << 30;

#[derive(Default)]
pub struct Printer {
    pending: Vec<Pending>,
    /// Nodes that were printed before this output position may have moved since.
    valid_from: u64,
    /// How much of the memory limit no array has taken.
    pub spare_words: usize,
}

fn slot(node: Rope) -> usize {
    (node.wrapping_mul(0x9E37_79B9) >> 24) as usize
}

/// The list is passed by value, so that its length can stay in a register.
#[inline]
fn push(mut pending: Vec<Pending>, item: Pending, spare_words: usize) -> Vec<Pending> {
    /// Nothing can be reclaimed in the middle of a print, so the list may pass the limit by half.
    #[cold]
    fn grown(mut pending: Vec<Pending>, spare_words: usize) -> Vec<Pending> {
        if size_of_val(&*pending) / size_of::<Rope>() > spare_words + room::limit() / 2 {
            room::exceeded();
        }
        if pending.try_reserve_exact(LEAST_GROWTH.max(pending.len() / 4)).is_err() {
            exit::stop(Stop::OutOfMemory);
        }
        pending
    }
    while pending.len() == pending.capacity() {
        pending = grown(pending, spare_words);
    }
    pending.push(item);
    pending
}

/// Prints the rope and returns true if it is plain text.
#[inline(always)]
fn print_if_text(rope: Rope, ropes: Ropes, text: &mut Text, out: &mut Writer) -> bool {
    let record = ropes.record(rope);
    if ropes.sizes(record).kind != KIND_TEXT {
        return false;
    }
    let (start, length) = if record == TEXT || record == NUMERAL {
        let start = ropes.word(rope, 1) as usize;
        (start, text.end_of(start - 1) - start)
    } else {
        (ropes.word(record, record::START) as usize, ropes.word(record, record::LENGTH) as usize)
    };
    let bytes = &text.bytes[start..];
    match bytes.first_chunk::<TEXT_PADDING>() {
        Some(block) if length <= TEXT_PADDING => out.write_short(block, length),
        _ => out.write(&bytes[..length]),
    }
    true
}

/// As `Ropes::piece_of`. Going down a chain of nodes would wait for four loads in each: the record,
/// the start of its pieces, the piece and the hole. With a branch, it waits only for the last.
#[inline(always)]
fn likely_first_hole(ropes: Ropes, node: Rope, piece: u32) -> Rope {
    match piece & !(PIECE_IS_WRAPPED | PIECE_IS_LAST) {
        PIECE_IS_HOLE => ropes.word(node, 1),
        _ => ropes.piece_of(node, core::hint::black_box(piece)),
    }
}

/// Copies laps of a repeat, given that one has been printed since `start`, until `done` is `count`
/// or a copy fails. Returns how many are done then.
#[inline(never)]
fn copy_laps(start: u64, mut done: u32, count: u32) -> u32 {
    let mut out = Writer::new();
    let (length, mut at_hand) = ((out.position() - start).max(1), 1);
    while done < count {
        let laps = at_hand.min(count - done).min((CAPACITY as u64 / length).max(1) as u32);
        if !out.try_repeat(out.position() - u64::from(laps) * length, out.position()) {
            break;
        }
        (done, at_hand) = (done + laps, at_hand + laps);
    }
    done
}

impl Printer {
    pub fn forget(&mut self) {
        self.valid_from = Writer::new().position() + 1;
    }

    pub fn free_list(&mut self) {
        self.pending = Vec::new();
    }

    #[inline(never)]
    pub fn print(&mut self, rope: Rope, ropes: Ropes, pieces: &[u32], text: &mut Text) {
        if !print_if_text(rope, ropes, text, &mut Writer::new()) {
            self.print_tree(rope, ropes, pieces, text);
        }
    }

    #[inline(never)]
    fn print_tree(&mut self, mut rope: Rope, ropes: Ropes, pieces: &[u32], text: &mut Text) {
        let mut pending = core::mem::take(&mut self.pending);
        let Recent { printed, unfinished, tails } = &mut *RECENT.borrow_mut();
        let (mut unfinished_count, mut out) = (0, Writer::new());
        let [opening, closing] = text.syntax.brackets();
        // The repeat that began a lap most lately, and where.
        let mut latest_lap = (EMPTY, 0);
        // Whether `rope` has been printed. If it has not, it is not plain text.
        let mut is_done = false;
        'printing: loop {
            is_done = is_done || {
                let known = &printed[slot(rope)];
                known.node == rope
                    && known.start >= self.valid_from
                    && out.try_repeat(known.start, known.end)
            };
            let (node, mut index) = if core::mem::take(&mut is_done) {
                loop {
                    while let Some(&Printed { node, start, .. }) = unfinished
                        .get(usize::wrapping_sub(unfinished_count, 1))
                        .filter(|last| last.end == pending.len() as u64)
                    {
                        printed[slot(node)] = Printed { node, start, end: out.position() };
                        unfinished_count -= 1;
                    }
                    let Some((node, next)) = pending.pop() else { break 'printing };
                    if next & CLOSES_BRACKET != 0 {
                        out.write_byte(closing);
                    }
                    if next & IS_FINISHED != 0 {
                        continue;
                    }
                    let next = next & !CLOSES_BRACKET;
                    if ropes.record(node) == REPEAT {
                        break (node, next);
                    }
                    let tail = &mut tails[next as usize % MEMORY];
                    if tail.next != next {
                        *tail = Tail::new(next, ropes, pieces, text);
                    }
                    match tail.length as usize {
                        length @ ..=TAIL_BYTES => out.write_short(&tail.bytes, length),
                        _ => break (node, next),
                    }
                }
            } else {
                ticker::spend(1);
                if let Some(entry) = unfinished.get_mut(unfinished_count) {
                    *entry =
                        Printed { node: rope, start: out.position(), end: pending.len() as u64 };
                    unfinished_count += 1;
                }
                (rope, ropes.word(ropes.record(rope), record::START))
            };
            if ropes.record(node) == REPEAT {
                let count = ropes.word(node, 2) - COUNT_TAG;
                if index > 0 && latest_lap.0 == node {
                    drop(out);
                    index = copy_laps(latest_lap.1, index, count);
                    out = Writer::new();
                }
                if index + 1 < count {
                    pending = push(pending, (node, index + 1), self.spare_words);
                }
                (latest_lap, rope) = ((node, out.position()), ropes.word(node, 1));
                is_done = index == count || print_if_text(rope, ropes, text, &mut out);
                continue;
            }
            // Plain text is printed at once. The first piece that is not is gone into.
            loop {
                let piece = pieces[index as usize];
                let (is_wrapped, is_last) =
                    (piece & PIECE_IS_WRAPPED != 0, piece & PIECE_IS_LAST != 0);
                if is_wrapped {
                    out.write_byte(opening);
                }
                (rope, index) = (likely_first_hole(ropes, node, piece), index + 1);
                if !print_if_text(rope, ropes, text, &mut out) {
                    let next = if is_last { IS_FINISHED } else { index };
                    if is_wrapped || !is_last {
                        let next = next | if is_wrapped { CLOSES_BRACKET } else { 0 };
                        pending = push(pending, (node, next), self.spare_words);
                    }
                    break;
                }
                if is_wrapped {
                    out.write_byte(closing);
                }
                if is_last {
                    is_done = true;
                    break;
                }
            }
        }
        // A long list is not counted against the limit, so it is not kept.
        if size_of::<Pending>() * pending.capacity() <= room::limit() / 4 {
            self.pending = pending;
        }
    }
}
