//! The reference interpreter: one command a step.

use super::excerpt;
use super::quote::{Builder, Pen, Quote};
use super::syntax::{At, Command, Dialect, Tokens};
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::machine::{Interrupt, Machine, Snapshot, Spot};
use crate::driver::repeat::Evaluable;
use crate::driver::show::Room;
use crate::driver::world::Io;

/// The work of opening a frame, or of a push that is no step.
pub(super) const MOVE_WORK: u64 = 4;
/// The most work for one comparison of states, so that a vast rope cannot use up a whole budget.
const COMPARISON_WORK: u64 = 1 << 14;
/// What a place on a stack counts for. It is fixed, so that a run at compile time stops at the same
/// step on every host.
pub(super) const SLOT_BYTES: u64 = 16;

#[derive(Clone)]
pub(super) struct Interpreter<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) stack: Vec<Quote>,
    /// What is still to run, the last first. Once it has settled, the last is a command or a wrap.
    pub(super) frames: Vec<Quote>,
    builder: Builder,
    /// The latest command that was run from the source.
    latest: At,
    pub(super) must_print_stack: bool,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(tokens: &'a Tokens) -> Self {
        Self {
            tokens,
            stack: tokens.pushed.iter().map(|&opening| Quote::literal(tokens, opening)).collect(),
            frames: Vec::from_iter((tokens[0].command != Command::End).then_some(Quote::Text(0))),
            builder: Builder::default(),
            latest: 0,
            must_print_stack: tokens.dialect == Dialect::Clementine,
        }
    }

    /// The token that runs next, unless that is a quote that was built at run time.
    pub(super) fn next_token(&self) -> Option<At> {
        match self.frames.last() {
            Some(&Quote::Text(at)) => Some(at as At),
            _ => None,
        }
    }

    pub(super) fn rope_bytes(&self) -> u64 {
        self.builder.bytes()
    }

    /// Replaces the last frame with its two sides, or with nothing if it has no commands.
    #[inline(always)]
    fn open_frame(&mut self) -> Result<(), Stop> {
        if let Some(Quote::Built(node)) = self.frames.pop()
            && let (Some(right), false) = (&node.right, node.is_blank)
        {
            self.frames.try_reserve(2).map_err(|_| Stop::OutOfMemory)?;
            self.frames.push(right.clone());
            self.frames.push(node.left.clone());
        }
        Ok(())
    }

    /// Moves past the command at `at`. A quote with nothing left to run leaves no frame, so that a
    /// call in tail position takes no space.
    #[inline(always)]
    pub(super) fn pass(&mut self, at: At) {
        let next = self.tokens[at].next;
        match self.frames.last_mut() {
            Some(Quote::Text(own)) if self.tokens[next].command != Command::End => {
                *own = next as usize
            }
            _ => _ = self.frames.pop(),
        }
    }

    #[inline(always)]
    fn run_command(&mut self, at: At, io: &mut Io) -> Result<(), Interrupt> {
        let (tokens, command) = (self.tokens, self.tokens[at].command);
        match (command, self.stack.last()) {
            _ if self.stack.len() < command.arity() => {
                return Err(Stop::Underflow {
                    command: tokens.symbol(at),
                    at: tokens.position(at),
                }
                .into());
            }
            (Command::Unknown, _) => {
                return Err(Stop::UnknownCommand {
                    command: tokens.symbol(at),
                    at: tokens.position(at),
                }
                .into());
            }
            (Command::Print, Some(top)) => match io.sink.keeps() {
                0 => {}
                usize::MAX => top.print(tokens, io)?,
                _ => excerpt::print_end(top, tokens, io)?,
            },
            _ => {}
        }
        self.latest = at;
        self.pass(at);
        let Self { stack, frames, builder, .. } = self;
        let take = |stack: &mut Vec<Quote>| stack.pop().unwrap_or_default();
        match (command, &mut stack[..]) {
            (Command::Quote, _) => stack.push(Quote::literal(tokens, at)),
            (Command::Swap, [.., b, a]) => std::mem::swap(a, b),
            (Command::Duplicate, [.., a]) => {
                let copy = a.clone();
                stack.push(copy);
            }
            (Command::Drop | Command::Print, _) => _ = stack.pop(),
            (Command::Join, _) => {
                let (a, b) = (take(stack), take(stack));
                stack.push(builder.join(tokens, b, a));
            }
            (Command::Wrap, [.., a]) => *a = builder.wrap(std::mem::take(a)),
            (Command::Run, _) => frames.push(take(stack)),
            (Command::Keep, _) => {
                frames.push(take(stack));
                stack.pop();
            }
            (Command::Expand, _) => {
                let (a, b) = (take(stack), take(stack));
                let wrapped = builder.wrap(b.clone());
                stack.push(builder.join(tokens, wrapped.clone(), a.clone()));
                stack.push(builder.join(tokens, a.clone(), wrapped));
                stack.push(builder.join(tokens, b, a));
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn print_stack(&self, pen: &mut (impl Pen + ?Sized)) -> Result<(), Interrupt> {
        self.stack.iter().try_for_each(|quote| quote.print_wrapped(self.tokens, pen))
    }

    fn print_stack_line(&self, io: &mut Io) -> Result<(), Interrupt> {
        self.print_stack(io)?;
        io.print(b"\n")
    }

    pub(super) fn print_rest_of_program(
        &self,
        pen: &mut (impl Pen + ?Sized),
    ) -> Result<(), Interrupt> {
        self.frames.iter().rev().try_for_each(|frame| {
            // A frame may have no text.
            pen.put(&[])?;
            match *frame {
                Quote::Text(at) => self.tokens.rest(at as At).try_for_each(|piece| pen.put(piece)),
                _ => frame.print(self.tokens, pen),
            }
        })
    }
}

impl Machine for Interpreter<'_> {
    fn has_halted(&self) -> bool {
        self.frames.is_empty() && !self.must_print_stack
    }

    #[inline(always)]
    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        if self.stack.try_reserve(3).and(self.frames.try_reserve(2)).is_err() {
            return Err(Stop::OutOfMemory.into());
        }
        if let Some(at) = self.next_token() {
            self.run_command(at, io)?;
        } else if let Some(Quote::Built(wrap)) = self.frames.pop() {
            self.stack.push(wrap.left.clone());
        } else {
            self.print_stack_line(io)?;
            self.must_print_stack = false;
        }
        self.settle(io)?;
        Ok(io.meter.check_memory(self.memory())?)
    }

    #[inline(always)]
    fn settle(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        loop {
            match self.frames.last() {
                Some(&Quote::Text(at)) if self.tokens[at as At].command != Command::End => break,
                Some(Quote::Built(node)) if node.right.is_none() => break,
                None => break,
                Some(_) => self.open_frame()?,
            }
            io.charge(MOVE_WORK)?;
        }
        Ok(())
    }

    fn memory(&self) -> u64 {
        self.builder.bytes() + (self.stack.len() + self.frames.len()) as u64 * SLOT_BYTES
    }

    fn spot(&self) -> Option<Spot> {
        self.next_token().map(Spot::from)
    }

    fn save(&self) -> Snapshot {
        Snapshot::new((self.stack.clone(), self.frames.clone(), self.must_print_stack))
    }

    fn restore(&mut self, saved: &Snapshot) {
        (self.stack, self.frames, self.must_print_stack) = saved.parts();
    }

    fn print_aside(&self, io: &mut Io) -> Result<(), Interrupt> {
        if self.tokens.source.options.shows_stack { self.print_stack_line(io) } else { Ok(()) }
    }
}

impl Evaluable for Interpreter<'_> {
    /// A step may allocate, and so takes longer than one in a language of bits.
    const STEP_WORK: u64 = 8;

    fn is_worth_keeping(&self) -> bool {
        (self.stack.len() + self.frames.len()) as u64 <= COMPARISON_WORK
    }

    fn repeats(&self, earlier: &Self, work: &mut u64) -> bool {
        let outline =
            |machine: &Self| (machine.next_token(), machine.stack.len(), machine.frames.len());
        if outline(self) != outline(earlier) {
            return false;
        }
        let (frames, stack) =
            (self.frames.iter().zip(&earlier.frames), self.stack.iter().zip(&earlier.stack));
        let mut work_left = COMPARISON_WORK;
        let is_same =
            frames.chain(stack).rev().all(|(now, then)| now.is_same(then, &mut work_left));
        *work += COMPARISON_WORK - work_left;
        is_same
    }

    /// By their texts, since equal texts may be built in different ways, or come from different places.
    fn is_in_state_of(&self, earlier: &Self, room: &mut Room) -> Option<bool> {
        const MOST_BYTES: usize = 1 << 20;
        if self.stack.len() != earlier.stack.len() {
            return Some(false);
        }
        let [now, then] = [self, earlier].map(|machine| {
            [
                excerpt::bytes(MOST_BYTES, room, |pen| machine.print_stack(pen)),
                excerpt::bytes(MOST_BYTES, room, |pen| machine.print_rest_of_program(pen)),
            ]
        });
        let is_whole = now.iter().all(|&(_, is_whole)| is_whole);
        (!room.is_spent() && (is_whole || now != then)).then(|| now == then)
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        let warning = Diagnostic::warning("repeats", "the program never halts: its state repeats");
        let (warning, command) = match self.tokens.position(self.latest).line {
            0 => (warning, "a command of a pushed quote"),
            _ => (warning.at(self.tokens.span(self.latest)), "this command"),
        };
        warning.note(format!("{command} runs with the same stack every {period} steps"))
    }
}
