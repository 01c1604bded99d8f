//! Runs the ropes that have no native code: pushed text, and what lies past the compiler's budget.
//!
//! It can run any other rope too, which is how `fault` finds the place of a fault. Nothing grows
//! or moves during a run: it pauses, and the caller makes room.

use super::Machine;
use super::commands::Command;
use super::memory::Stack;
use super::print::Printer;
use super::text::{NOT_COMPILED, NOTHING, Text};
use crate::contract::checked::mark;
use crate::contract::ropes::*;
use crate::ticker;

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

/// What follows a command.
enum After {
    /// The command so many bytes on.
    Shuffle(usize),
    /// The same, if the arrays that may have grown still have room.
    Growth(usize),
    Call(Rope),
}

/// The machine while it is interpreted. Every method is inlined, so that this stays in registers.
struct Run<'a> {
    heap: Stack<'a>,
    quotes: Stack<'a>,
    frames: Stack<'a>,
    text: &'a mut Text,
    printer: &'a mut Printer,
    pieces: &'a [u32],
    helper: u32,
    mode: Mode,
    steps: u64,
}

impl Machine {
    /// Runs ropes from this one on.
    #[inline(never)]
    pub fn interpret(&mut self, mut rope: Rope, mode: Mode) -> Pause {
        let Self { heap, quotes, frames, text, printer, .. } = self;
        let [heap, quotes, frames] = [heap.open(), quotes.open(), frames.open()];
        let (pieces, helper) = (self.pieces, self.helper);
        let mut run = Run { heap, quotes, frames, text, printer, pieces, helper, mode, steps: 0 };
        let pause = loop {
            let before = run.steps;
            let next = run.run_rope(rope);
            ticker::spend((run.steps - before) as usize);
            match next {
                Ok(next) => rope = next,
                Err(pause) => break pause,
            }
        };
        self.steps += run.steps;
        pause
    }
}

impl Run<'_> {
    /// Runs a rope as far as its first call, and returns the rope that is next.
    #[inline(always)]
    fn run_rope(&mut self, rope: Rope) -> Result<Rope, Pause> {
        self.steps += 1;
        if self.heap.is_past_limit() | self.quotes.is_past_limit() | self.frames.is_past_limit()
            || self.mode == Mode::Dry && self.steps > DRY_STEPS
        {
            return Err(Pause::Before(rope));
        }
        let ropes = self.heap.ropes();
        let record = ropes.record(rope);
        let start = match record {
            TEXT => ropes.word(rope, 1),
            PAIR => {
                self.frames.push([ropes.word(rope, 2)]);
                return Ok(ropes.word(rope, 1));
            }
            WRAP => {
                self.quotes.push([ropes.word(rope, 1)]);
                return Ok(self.frames.pop());
            }
            EMPTY => return Ok(self.frames.pop()),
            _ if ropes.word(record, record::CODE) != self.helper
                && (self.mode == Mode::Real || record == HALT) =>
            {
                mark!(interpreter_returns_to_native_code if record != HALT);
                return Err(Pause::Native(rope));
            }
            NUMERAL => ropes.word(rope, 1),
            REPEAT | AGAIN | LAST => return Ok(self.begin_lap(rope)),
            _ if ropes.sizes(record).kind == KIND_TEXT => ropes.word(record, record::START),
            _ => {
                self.defer_pieces(rope);
                return Ok(self.frames.pop());
            }
        };
        self.run_text(start as usize)
    }

    /// The same for the text from an offset.
    #[inline(always)]
    fn run_text(&mut self, mut at: usize) -> Result<Rope, Pause> {
        self.text.prepare();
        loop {
            self.steps += 1;
            match self.run_command(at) {
                Some(After::Shuffle(length)) => at += length,
                Some(After::Growth(length)) => {
                    at += length;
                    if self.heap.is_past_limit() | self.quotes.is_past_limit() {
                        mark!(text_pauses_for_room);
                        return Ok(self.heap.push([TEXT, at as u32]));
                    }
                }
                Some(After::Call(rope)) => return Ok(rope),
                None if self.text.commands[at] == self.text.command_at(at) => {
                    return Err(Pause::Fault(at));
                }
                // A run of commands lacks quotes, so they are taken one by one to find the fault.
                None => {
                    mark!(run_of_commands_is_taken_apart);
                    self.text.commands[at] = self.text.command_at(at);
                }
            }
        }
    }

    /// Returns nothing, and changes nothing, if the command cannot run.
    #[inline(always)]
    fn run_command(&mut self, at: usize) -> Option<After> {
        let Self { heap, quotes, text, .. } = self;
        Some(match text.commands[at] {
            Command::End => After::Call(self.frames.pop()),
            Command::Quote => {
                let end = text.end_of(at);
                quotes.push([linked(heap, text.link(end, at + 1), at + 1)]);
                After::Growth(end + 1 - at)
            }
            Command::Swap => {
                quotes.operands::<2>()?.swap(0, 1);
                After::Shuffle(1)
            }
            Command::Drop => quotes.take_operands().map(|[_]| After::Shuffle(1))?,
            Command::KeepEmpty => {
                mark!(keep_empty_is_one_command);
                quotes.take_operands().map(|[_]| After::Shuffle(3))?
            }
            Command::SwapDrop => {
                mark!(swap_drop_is_one_command);
                let [_, a] = quotes.take_operands()?;
                quotes.push([a]);
                After::Shuffle(2)
            }
            Command::Duplicate => {
                let [a] = *quotes.operands()?;
                quotes.push([a]);
                After::Growth(1)
            }
            Command::Join => {
                let [b, a] = quotes.take_operands()?;
                quotes.push([join(heap, b, a)]);
                After::Growth(1)
            }
            Command::SwapJoin => {
                mark!(swap_join_is_one_command);
                let [b, a] = quotes.take_operands()?;
                quotes.push([join(heap, a, b)]);
                After::Growth(2)
            }
            Command::Wrap => {
                let [a] = quotes.operands()?;
                *a = heap.push([WRAP, *a]);
                After::Growth(1)
            }
            Command::Expand => {
                let [b, a] = quotes.take_operands()?;
                let wrapped = heap.push([WRAP, b]);
                quotes.push([join(heap, wrapped, a), join(heap, a, wrapped), join(heap, b, a)]);
                After::Growth(1)
            }
            Command::Run => {
                let [a] = quotes.take_operands()?;
                self.call(a, EMPTY, at + 1)
            }
            Command::Keep => {
                let [_, a] = quotes.take_operands()?;
                self.call(a, EMPTY, at + 1)
            }
            Command::SwapRun => {
                mark!(swap_run_is_one_command);
                let [b, a] = quotes.take_operands()?;
                quotes.push([a]);
                self.call(b, EMPTY, at + 2)
            }
            Command::JoinRun => {
                mark!(join_run_is_one_command);
                let [b, a] = quotes.take_operands()?;
                self.call(b, a, at + 2)
            }
            Command::SwapJoinRun => {
                mark!(swap_join_run_is_one_command);
                let [b, a] = quotes.take_operands()?;
                self.call(a, b, at + 3)
            }
            Command::WrapJoinRun => {
                mark!(wrap_join_run_is_one_command);
                let [b, a] = quotes.take_operands()?;
                let wrapped = heap.push([WRAP, a]);
                self.call(b, wrapped, at + 3)
            }
            Command::SwapWrapJoinRun => {
                mark!(swap_wrap_join_run_is_one_command);
                let [b, a] = quotes.take_operands()?;
                let wrapped = heap.push([WRAP, b]);
                self.call(a, wrapped, at + 4)
            }
            Command::Print => {
                let [a] = quotes.take_operands()?;
                if self.mode == Mode::Real {
                    self.printer.print(a, heap.ropes(), self.pieces, text);
                }
                After::Shuffle(1)
            }
            Command::Blank => After::Shuffle(1),
            Command::Other => {
                let blanks = text.skip_blanks(at) - at;
                ticker::spend(blanks);
                After::Shuffle(Some(blanks).filter(|&blanks| blanks > 0)?)
            }
            Command::Undecoded => {
                text.commands[at] = Command::of_text(text.syntax, &text.bytes[at..]);
                After::Shuffle(0)
            }
        })
    }

    /// Runs one rope, then another, and then the text from `rest`, which follows a call.
    #[inline(always)]
    fn call(&mut self, first: Rope, second: Rope, rest: usize) -> After {
        let rest = linked(&mut self.heap, self.text.link(rest - 1, rest), rest);
        self.defer(rest);
        self.defer(second);
        After::Call(first)
    }

    /// An empty rope gets no frame, so that a call in tail position takes no space.
    #[inline(always)]
    fn defer(&mut self, rope: Rope) {
        if rope != EMPTY {
            self.frames.push([rope]);
        }
    }

    /// Leaves a frame for the later laps of a repeat, and returns the rope that it repeats.
    #[inline(always)]
    fn begin_lap(&mut self, rope: Rope) -> Rope {
        let ropes = self.heap.ropes();
        let [count, repeated] = match rope {
            AGAIN | LAST => [self.frames.pop(), self.frames.pop()],
            _ => [ropes.word(rope, 2), ropes.word(rope, 1)],
        };
        mark!(repeat_is_interpreted);
        if rope != LAST {
            let frame = if count == COUNT_TAG + 2 { LAST } else { AGAIN };
            self.frames.push([repeated, count - 1, frame]);
        }
        repeated
    }

    /// Makes a frame of each piece of a rope.
    #[inline(always)]
    fn defer_pieces(&mut self, mut node: Rope) {
        let ropes = self.heap.ropes();
        let record = ropes.record(node);
        let [start, length] = [record::START, record::LENGTH].map(|word| ropes.word(record, word));
        let sizes = ropes.sizes(record);
        if sizes.kind == KIND_FRAME {
            mark!(frame_with_holes_is_interpreted);
            node = self.heap.push([record]);
            for &hole in self.frames.take(sizes.holes.into()) {
                self.heap.push([hole]);
            }
        }
        for &piece in self.pieces[start as usize..][..length as usize].iter().rev() {
            let mut rope = self.heap.ropes().piece_of(node, piece);
            if piece & PIECE_IS_WRAPPED != 0 {
                rope = self.heap.push([WRAP, rope]);
            }
            self.defer(rope);
        }
    }
}

/// A pair never has an empty side, so work on a rope is in proportion to its text.
#[inline(always)]
fn join(heap: &mut Stack, left: Rope, right: Rope) -> Rope {
    if left == EMPTY || right == EMPTY { left | right } else { heap.push([PAIR, left, right]) }
}

/// The code from `start` on, given its link.
#[inline(always)]
fn linked(heap: &mut Stack, link: u32, start: usize) -> Rope {
    match link {
        NOT_COMPILED => heap.push([TEXT, start as u32]),
        NOTHING => EMPTY,
        constant => constant,
    }
}
