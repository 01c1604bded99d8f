//! Runs the ropes that have no native code: pushed text, and what lies past the compiler's budget.
//!
//! It can run any other rope too, which is how `fault` finds the place of a fault. Nothing grows
//! or moves during a run: it pauses, and the caller makes room.

use super::Machine;
use super::commands::Command;
use super::memory::{Area, Ropes};
use super::text::{NOT_COMPILED, NOTHING};
use crate::contract::ropes::*;
use crate::ticker;

/// Going to native code and back costs more than a short quote does. So while interpreted text is
/// waiting, up to so many ropes with native code are interpreted too, if no text of theirs is long.
const MOST_BORROWED: u32 = 8;
const MOST_BORROWED_BYTES: u32 = 24;
/// A dry run pauses after about so many steps, so that it can be given up.
const DRY_STEPS: u64 = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Real,
    /// Nothing is printed, and no native code is run.
    Dry,
}

pub enum Pause {
    /// This rope is next, once there is room.
    Before(Rope),
    /// This rope is next, and is for native code.
    Native(Rope),
    /// The command at this offset cannot run.
    Fault(usize),
}

/// An area whose top is held in a register.
struct Stack<'a> {
    words: &'a mut [u32],
    top: usize,
    limit: usize,
}

impl<'a> Stack<'a> {
    fn new(area: &'a mut Area) -> Self {
        Self { words: &mut area.words, top: area.top, limit: area.limit }
    }

    #[inline(always)]
    fn is_past_limit(&self) -> bool {
        self.top > self.limit
    }

    #[inline(always)]
    fn push(&mut self, word: u32) {
        self.words[self.top] = word;
        self.top += 1;
    }

    #[inline(always)]
    fn push_unless_empty(&mut self, rope: Rope) {
        if rope != EMPTY {
            self.push(rope);
        }
    }

    #[inline(always)]
    fn pop(&mut self) -> u32 {
        self.top -= 1;
        self.words[self.top]
    }

    /// The top quotes, unless there are too few.
    #[inline(always)]
    fn operands<const N: usize>(&mut self) -> Option<&mut [Rope; N]> {
        self.words[self.top - N..].first_chunk_mut().filter(|quotes| quotes[0] != MISSING)
    }

    #[inline(always)]
    fn node<const N: usize>(&mut self, words: [u32; N]) -> Rope {
        self.words[self.top..][..N].copy_from_slice(&words);
        self.top += N;
        (self.top - N) as Rope
    }

    /// A pair never has an empty side, so work on a rope is in proportion to its text.
    #[inline(always)]
    fn join(&mut self, left: Rope, right: Rope) -> Rope {
        if left == EMPTY || right == EMPTY { left | right } else { self.node([PAIR, left, right]) }
    }

    /// The code from `start` on, given its link.
    #[inline(always)]
    fn linked(&mut self, link: u32, start: usize) -> Rope {
        match link {
            NOT_COMPILED => self.node([TEXT, start as u32]),
            NOTHING => EMPTY,
            constant => constant,
        }
    }
}

impl Machine {
    /// Runs ropes from this one on.
    #[inline(never)]
    pub fn interpret(&mut self, mut rope: Rope, mode: Mode) -> Pause {
        let Self { heap, quotes, frames, text, printer, pieces, helper, .. } = self;
        let [mut heap, mut quotes, mut frames] = [heap, quotes, frames].map(Stack::new);
        let (mut borrowed, mut steps) = (MOST_BORROWED, 0);
        let pause = 'ropes: loop {
            steps += 1;
            if heap.is_past_limit() | quotes.is_past_limit() | frames.is_past_limit()
                || mode == Mode::Dry && steps > DRY_STEPS
            {
                break Pause::Before(rope);
            }
            let ropes = Ropes(heap.words);
            let record = ropes.record(rope);
            let start = if record == TEXT {
                borrowed = 0;
                ropes.word(rope, 1)
            } else if record == PAIR {
                frames.push(ropes.word(rope, 2));
                rope = ropes.word(rope, 1);
                continue;
            } else if record == WRAP || record == EMPTY {
                if record == WRAP {
                    quotes.push(ropes.word(rope, 1));
                }
                rope = frames.pop();
                continue;
            } else {
                if ropes.word(record, record::CODE) == *helper {
                    borrowed = 0;
                } else if mode == Mode::Real || record == HALT {
                    borrowed += 1;
                    if borrowed > MOST_BORROWED || !is_worth_borrowing(ropes, record) {
                        break Pause::Native(rope);
                    }
                }
                match ropes.sizes(record).kind {
                    KIND_TEXT if record == NUMERAL => ropes.word(rope, 1),
                    KIND_TEXT => ropes.word(record, record::START),
                    _ => {
                        (heap.top, frames.top) = defer_pieces(
                            Stack { words: heap.words, ..heap },
                            Stack { words: frames.words, ..frames },
                            pieces,
                            rope,
                        );
                        rope = frames.pop();
                        continue;
                    }
                }
            };

            ticker::spend(1);
            text.prepare();
            let mut at = start as usize;
            // If a run of commands lacks quotes, they are taken one by one to find the fault.
            macro_rules! operands {
                () => {
                    match quotes.operands() {
                        Some(operands) => operands,
                        None if text.commands[at] == text.command_at(at) => {
                            break 'ropes Pause::Fault(at);
                        }
                        None => {
                            text.commands[at] = text.command_at(at);
                            continue;
                        }
                    }
                };
            }
            // Takes so many quotes, and runs one rope and then another. The call is the last of so
            // many commands. In tail position it takes no space.
            macro_rules! call {
                ($commands:literal, $taken:literal, $first:expr, $second:expr) => {{
                    (quotes.top, at) = (quotes.top - $taken, at + $commands);
                    frames.push_unless_empty(heap.linked(text.link(at - 1, at), at));
                    frames.push_unless_empty($second);
                    break $first;
                }};
            }
            // An arm that adds to no array goes straight on to the next command.
            rope = loop {
                steps += 1;
                match text.commands[at] {
                    Command::End => break frames.pop(),
                    Command::Quote => {
                        let end = text.end_of(at);
                        quotes.push(heap.linked(text.link(end, at + 1), at + 1));
                        at = end;
                    }
                    Command::Swap => {
                        let [b, a] = operands!();
                        (*a, *b, at) = (*b, *a, at + 1);
                        continue;
                    }
                    Command::Drop => {
                        let [_] = operands!();
                        (quotes.top, at) = (quotes.top - 1, at + 1);
                        continue;
                    }
                    Command::SwapDrop => {
                        let [b, a] = operands!();
                        *b = *a;
                        (quotes.top, at) = (quotes.top - 1, at + 2);
                        continue;
                    }
                    Command::KeepEmpty => {
                        let [_] = operands!();
                        (quotes.top, at) = (quotes.top - 1, at + 3);
                        continue;
                    }
                    Command::Duplicate => {
                        let [a] = *operands!();
                        quotes.push(a);
                    }
                    Command::Join => {
                        let [b, a] = operands!();
                        *b = heap.join(*b, *a);
                        quotes.top -= 1;
                    }
                    Command::SwapJoin => {
                        let [b, a] = operands!();
                        *b = heap.join(*a, *b);
                        (quotes.top, at) = (quotes.top - 1, at + 1);
                    }
                    Command::Wrap => {
                        let [a] = operands!();
                        *a = heap.node([WRAP, *a]);
                    }
                    Command::Expand => {
                        let [b, a] = *operands!();
                        let wrapped = heap.node([WRAP, b]);
                        quotes.top -= 2;
                        quotes.node([
                            heap.join(wrapped, a),
                            heap.join(a, wrapped),
                            heap.join(b, a),
                        ]);
                    }
                    Command::Run => {
                        let [a] = *operands!();
                        call!(1, 1, a, EMPTY)
                    }
                    Command::Keep => {
                        let [_, a] = *operands!();
                        call!(1, 2, a, EMPTY)
                    }
                    Command::SwapRun => {
                        let [b, a] = operands!();
                        let called = core::mem::replace(b, *a);
                        call!(2, 1, called, EMPTY)
                    }
                    Command::JoinRun => {
                        let [b, a] = *operands!();
                        call!(2, 2, b, a)
                    }
                    Command::SwapJoinRun => {
                        let [b, a] = *operands!();
                        call!(3, 2, a, b)
                    }
                    Command::WrapJoinRun => {
                        let [b, a] = *operands!();
                        call!(3, 2, b, heap.node([WRAP, a]))
                    }
                    Command::SwapWrapJoinRun => {
                        let [b, a] = *operands!();
                        call!(4, 2, a, heap.node([WRAP, b]))
                    }
                    Command::Print => {
                        let [a] = *operands!();
                        quotes.top -= 1;
                        if mode == Mode::Real {
                            printer.print(a, Ropes(heap.words), pieces, text);
                        }
                    }
                    Command::Blank => {}
                    Command::Other => match text.skip_blanks(at) {
                        next if next == at => break 'ropes Pause::Fault(at),
                        next => at = next - 1,
                    },
                    Command::Undecoded => {
                        text.commands[at] = Command::of_text(text.syntax, &text.bytes[at..]);
                        continue;
                    }
                }
                at += 1;
                if heap.is_past_limit() | quotes.is_past_limit() {
                    break heap.node([TEXT, at as u32]);
                }
            };
        };
        (self.heap.top, self.quotes.top, self.frames.top) = (heap.top, quotes.top, frames.top);
        self.steps += steps;
        pause
    }
}

/// Numerals and repeats are much faster in native code.
#[inline]
fn is_worth_borrowing(ropes: Ropes, record: Rope) -> bool {
    record > WRAP
        && ropes.sizes(record).numeral_word == 0
        && ropes.word(record, record::LENGTH) <= MOST_BORROWED_BYTES
}

/// Makes a frame of each piece of a rope that is not text. Returns the new tops.
#[inline(never)]
fn defer_pieces(mut heap: Stack, mut frames: Stack, pieces: &[u32], rope: Rope) -> (usize, usize) {
    let ropes = Ropes(heap.words);
    let record = ropes.record(rope);
    if matches!(record, REPEAT | AGAIN | LAST) {
        let [count, repeated] = match record {
            REPEAT => [ropes.word(rope, 2), ropes.word(rope, 1)],
            _ => [frames.pop(), frames.pop()],
        };
        if record != LAST {
            frames.node([repeated, count - 1, if count == COUNT_TAG + 2 { LAST } else { AGAIN }]);
        }
        frames.push(repeated);
        return (heap.top, frames.top);
    }
    let [start, length] = [record::START, record::LENGTH].map(|word| ropes.word(record, word));
    let (sizes, mut node) = (ropes.sizes(record), rope);
    if sizes.kind == KIND_FRAME {
        node = heap.node([record]);
        frames.top -= usize::from(sizes.holes);
        frames.words[frames.top..][..sizes.holes.into()].iter().for_each(|&hole| heap.push(hole));
    }
    for &piece in pieces[start as usize..][..length as usize].iter().rev() {
        match Ropes(heap.words).piece_of(node, piece) {
            rope if piece & PIECE_IS_WRAPPED != 0 => frames.push(heap.node([WRAP, rope])),
            rope => frames.push_unless_empty(rope),
        }
    }
    (heap.top, frames.top)
}
