//! Prints a rope, of any depth, without recursion.
//!
//! A long rope is mostly the same few nodes over and over. So the printer remembers where in the
//! output buffer it put each node, and copies the text from there when the node recurs. That makes
//! printing about as fast as copying, and costs concatenation nothing. The laps of a repeat are
//! copied too, twice as many each time. Text that is too far back to copy is walked again, and then
//! the constant end of each shape is one store.

use alloc::vec::Vec;
use core::cell::{RefCell, RefMut};

use super::memory::Ropes;
use super::policy::LEAST_GROWTH;
use super::recent::Recent;
use super::room;
use super::text::Text;
use crate::contract::checked::mark;
use crate::contract::ropes::*;
use crate::contract::stop::Stop;
use crate::global::Global;
use crate::output::{self, CAPACITY, Output, Writer};
use crate::{exit, ticker};

static RECENT: Global<RefCell<Recent>> = Global::new(RefCell::new(Recent::new()));

/// A node that is partly printed, and the index of its next piece or lap, under these flags.
type Pending = (Rope, u32);
const CLOSES_BRACKET: u32 = 1 << 31;
const IS_FINISHED: u32 = 1 << 30;

pub struct Printer {
    pub output: RefMut<'static, Output>,
    recent: RefMut<'static, Recent>,
    pending: Vec<Pending>,
    /// How much of the memory limit no array has taken.
    pub spare_words: usize,
}

/// One print under way. Every method is inlined, so that this stays in registers.
struct Walk<'a> {
    ropes: Ropes<'a>,
    pieces: &'a [u32],
    text: &'a mut Text,
    brackets: [u8; 2],
    out: Writer<'a>,
    pending: Vec<Pending>,
    spare_words: usize,
    recent: &'a mut Recent,
    /// How many nodes `recent` is following.
    unfinished: usize,
    /// The repeat that began a lap most lately, and where.
    latest_lap: (Rope, u64),
}

impl Printer {
    pub fn new() -> Self {
        Self {
            output: output::lock(),
            recent: RECENT.borrow_mut(),
            pending: Vec::new(),
            spare_words: 0,
        }
    }

    pub fn forget(&mut self) {
        self.recent.valid_from = self.output.writer().position() + 1;
    }

    pub fn free_list(&mut self) {
        self.pending = Vec::new();
    }

    #[inline(never)]
    pub fn print(&mut self, rope: Rope, ropes: Ropes, pieces: &[u32], text: &mut Text) {
        if !print_if_text(rope, ropes, text, &mut self.output.writer()) {
            self.print_tree(rope, ropes, pieces, text);
        }
    }

    #[inline(never)]
    fn print_tree(&mut self, rope: Rope, ropes: Ropes, pieces: &[u32], text: &mut Text) {
        let mut walk = Walk {
            ropes,
            pieces,
            brackets: text.syntax.brackets(),
            text,
            out: self.output.writer(),
            pending: core::mem::take(&mut self.pending),
            spare_words: self.spare_words,
            recent: &mut self.recent,
            unfinished: 0,
            latest_lap: (EMPTY, 0),
        };
        let mut inner = Some(rope);
        while let Some((node, index)) = walk.go_on(inner) {
            inner = match ropes.record(node) {
                REPEAT => walk.print_lap(node, index),
                _ => walk.print_pieces(node, index),
            };
        }
        // A long list is not counted against the limit, so it is not kept.
        if size_of::<Pending>() * walk.pending.capacity() <= room::limit() / 4 {
            self.pending = walk.pending;
        }
    }
}

impl Walk<'_> {
    /// The node and the piece or lap to print next: the first of `inner`, unless there is none or it
    /// can be copied, and otherwise what is pending.
    #[inline(always)]
    fn go_on(&mut self, inner: Option<Rope>) -> Option<(Rope, u32)> {
        if let Some(node) = inner
            && !self.recent.try_copy(node, &mut self.out)
        {
            ticker::spend(1);
            self.recent.begin(&mut self.unfinished, node, self.pending.len(), &self.out);
            return Some((node, self.ropes.word(self.ropes.record(node), record::START)));
        }
        loop {
            self.recent.finish(&mut self.unfinished, self.pending.len(), &self.out);
            let (node, next) = self.pending.pop()?;
            if next & CLOSES_BRACKET != 0 {
                self.out.write_byte(self.brackets[1]);
            }
            let (index, program) = (next & !CLOSES_BRACKET, (self.ropes, self.pieces, &*self.text));
            let is_done = next & IS_FINISHED != 0
                || self.ropes.record(node) != REPEAT
                    && self.recent.try_tail(index, program, &mut self.out);
            mark!(tail_of_a_shape_is_one_store if is_done && next & IS_FINISHED == 0);
            if !is_done {
                return Some((node, index));
            }
        }
    }

    /// Prints a node's pieces from `index` on, up to the first that is not plain text. Returns that.
    #[inline(always)]
    fn print_pieces(&mut self, node: Rope, mut index: u32) -> Option<Rope> {
        loop {
            let piece = self.pieces[index as usize];
            let (is_wrapped, is_last) = (piece & PIECE_IS_WRAPPED != 0, piece & PIECE_IS_LAST != 0);
            if is_wrapped {
                self.out.write_byte(self.brackets[0]);
            }
            let rope = likely_first_hole(self.ropes, node, piece);
            index += 1;
            if !print_if_text(rope, self.ropes, self.text, &mut self.out) {
                if is_wrapped || !is_last {
                    let next = if is_last { IS_FINISHED } else { index };
                    self.defer((node, next | if is_wrapped { CLOSES_BRACKET } else { 0 }));
                }
                return Some(rope);
            }
            if is_wrapped {
                self.out.write_byte(self.brackets[1]);
            }
            if is_last {
                return None;
            }
        }
    }

    /// The same for a repeat of which so many laps are done.
    #[inline(always)]
    fn print_lap(&mut self, node: Rope, mut done: u32) -> Option<Rope> {
        let (rope, count) = (self.ropes.word(node, 1), self.ropes.word(node, 2) - COUNT_TAG);
        if done > 0 && self.latest_lap.0 == node {
            done = self.out.aside(|out| copy_laps(self.latest_lap.1, done, count, out));
        }
        if done + 1 < count {
            self.defer((node, done + 1));
        }
        self.latest_lap = (node, self.out.position());
        (done < count && !print_if_text(rope, self.ropes, self.text, &mut self.out)).then_some(rope)
    }

    #[inline(always)]
    fn defer(&mut self, item: Pending) {
        // The list is passed by value, so that its length can stay in a register.
        while self.pending.len() == self.pending.capacity() {
            self.pending = grown(core::mem::take(&mut self.pending), self.spare_words);
        }
        self.pending.push(item);
    }
}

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
fn copy_laps(start: u64, mut done: u32, count: u32, out: &mut Writer) -> u32 {
    let (length, mut at_hand) = ((out.position() - start).max(1), 1);
    while done < count {
        let laps = at_hand.min(count - done).min((CAPACITY as u64 / length).max(1) as u32);
        if !out.try_repeat(out.position() - u64::from(laps) * length, out.position()) {
            break;
        }
        mark!(laps_are_copied if laps > 1);
        (done, at_hand) = (done + laps, at_hand + laps);
    }
    done
}
