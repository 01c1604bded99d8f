//! The reference interpreter: one command a step.

use super::quote::{Builder, Excerpt, Quote};
use super::syntax::{At, Command, Dialect, Tokens};
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::evaluate::Evaluable;
use crate::driver::machine::{Fields, Interrupt, Io, Machine, Snapshot, Spot};
use crate::driver::trace_log::TraceLog;

/// The most text that a trace shows of one quote, or of the rest of the program.
const TRACE_BYTES: usize = 1 << 16;
/// What a place on a stack counts for. It is fixed, so that a run at compile time stops at the same
/// step on every host.
const SLOT_BYTES: u64 = 16;

#[derive(Clone)]
pub(super) struct Interpreter<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) stack: Vec<Quote>,
    /// What is still to run, the last first. Between steps the last is a command or a wrap.
    pub(super) frames: Vec<Quote>,
    builder: Builder,
    /// The latest command that was run from the source.
    latest: At,
    pub(super) must_print_stack: bool,
    pub(super) max_memory: u64,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(tokens: &'a Tokens, max_memory: u64) -> Self {
        let (frames, must_print_stack) =
            (vec![Quote::Text(0)], tokens.dialect == Dialect::Clementine);
        let mut machine = Self {
            tokens,
            stack: tokens.pushed.iter().map(|&opening| Quote::literal(tokens, opening)).collect(),
            frames,
            builder: Builder::default(),
            latest: 0,
            must_print_stack,
            max_memory,
        };
        machine.find_next_step();
        machine
    }

    /// The token that runs next, unless that is a quote that was built at run time.
    pub(super) fn next_token(&self) -> Option<At> {
        match self.frames.last() {
            Some(&Quote::Text(at)) => Some(at as At),
            _ => None,
        }
    }

    #[inline(always)]
    fn find_next_step(&mut self) {
        loop {
            match self.frames.last() {
                Some(&Quote::Text(at)) if self.tokens[at as At].command != Command::End => return,
                Some(Quote::Built(node)) if node.right.is_none() => return,
                None => return,
                Some(_) => self.open_frame(),
            }
        }
    }

    /// Replaces the last frame with its two sides, or with nothing if it has no commands.
    #[inline(always)]
    fn open_frame(&mut self) {
        if let Some(Quote::Built(node)) = self.frames.pop()
            && let Some(right) = &node.right
        {
            self.frames.push(right.clone());
            self.frames.push(node.left.clone());
        }
    }

    /// Moves past the command at `at`. A quote with nothing left to run leaves no frame, so that a
    /// call in tail position takes no space.
    #[inline(always)]
    fn pass(&mut self, at: At) {
        let next = self.tokens[at].next;
        match self.frames.last_mut() {
            Some(Quote::Text(own)) if self.tokens[next].command != Command::End => {
                *own = next as usize
            }
            _ => _ = self.frames.pop(),
        }
    }

    /// Passes over a command without running it.
    pub(super) fn skip(&mut self, at: At) {
        self.pass(at);
        self.find_next_step();
    }

    #[inline(always)]
    fn run_command(&mut self, at: At, io: &mut dyn Io) -> Result<(), Interrupt> {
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
            (Command::Print, Some(top)) if io.is_listening() => top.print(tokens, io)?,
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
                stack.push(builder.join(b, a));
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
                stack.push(builder.join(wrapped.clone(), a.clone()));
                stack.push(builder.join(a.clone(), wrapped));
                stack.push(builder.join(b, a));
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn print_stack(&self, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.stack.iter().try_for_each(|quote| quote.print_wrapped(self.tokens, io))
    }

    pub(super) fn print_rest_of_program(&self, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.frames.iter().rev().try_for_each(|frame| match *frame {
            Quote::Text(at) => self.tokens.rest(at as At).try_for_each(|piece| io.print(piece)),
            _ => frame.print(self.tokens, io),
        })
    }
}

impl Machine for Interpreter<'_> {
    fn has_halted(&self) -> bool {
        self.frames.is_empty() && !self.must_print_stack
    }

    #[inline(always)]
    fn step(&mut self, io: &mut dyn Io) -> Result<(), Interrupt> {
        if self.stack.try_reserve(3).and(self.frames.try_reserve(2)).is_err() {
            return Err(Stop::OutOfMemory.into());
        }
        if let Some(at) = self.next_token() {
            self.run_command(at, io)?;
        } else if let Some(Quote::Built(wrap)) = self.frames.pop() {
            self.stack.push(wrap.left.clone());
        } else {
            self.print_stack(io)?;
            io.print(b"\n")?;
            self.must_print_stack = false;
        }
        self.find_next_step();
        if self.memory() > self.max_memory {
            return Err(Stop::MemoryLimit(self.max_memory).into());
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

    fn fields(&self) -> Fields {
        self.fields_within(usize::MAX)
    }

    fn fields_within(&self, mut room: usize) -> Fields {
        let position = self.next_token().map(|at| self.tokens.position(at));
        let mut stack = Vec::new();
        for quote in self.stack.iter().rev() {
            if room == 0 {
                stack.push("...".to_owned());
                break;
            }
            let text = Excerpt::of(TRACE_BYTES, |io| quote.print(self.tokens, io));
            room = room.saturating_sub(text.len() + SLOT_BYTES as usize);
            stack.push(text);
        }
        vec![
            ("line", position.map(|at| at.line).into()),
            ("column", position.map(|at| at.column).into()),
            ("stack", stack.into_iter().rev().collect()),
            (
                "program",
                Excerpt::of(TRACE_BYTES, |io| self.print_rest_of_program(io)).trim_end().into(),
            ),
        ]
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        self.draw(columns, rows)
    }

    fn record(&self, log: &mut TraceLog) {
        self.record_state(log);
    }

    fn print_aside(&self, io: &mut dyn Io) -> Result<(), Interrupt> {
        if self.tokens.source.options.shows_stack {
            self.print_stack(io)?;
            io.print(b"\n")?;
        }
        Ok(())
    }

    fn is_next_step_traced(&self) -> bool {
        let is_rewrite = |at| self.tokens[at].command != Command::Quote;
        self.tokens.dialect == Dialect::Underload || self.next_token().is_some_and(is_rewrite)
    }

    /// A step may allocate, and so takes longer than one in a language of bits.
    fn last_step_cost(&self) -> u64 {
        8
    }
}

impl Evaluable for Interpreter<'_> {
    fn repeats(&self, earlier: &Self, fuel: &mut u64) -> bool {
        /// The most work for one comparison, so that a vast rope cannot use up the whole budget.
        const MOST_WORK: u64 = 1 << 14;
        let outline =
            |machine: &Self| (machine.next_token(), machine.stack.len(), machine.frames.len());
        if outline(self) != outline(earlier) {
            return false;
        }
        let (frames, stack) =
            (self.frames.iter().zip(&earlier.frames), self.stack.iter().zip(&earlier.stack));
        let mut work_left = MOST_WORK;
        let is_same =
            frames.chain(stack).rev().all(|(now, then)| now.is_same(then, &mut work_left));
        *fuel = fuel.saturating_sub(MOST_WORK - work_left);
        is_same
    }

    /// By their texts, since equal texts may be built in different ways, or come from different places.
    fn is_in_state_of(&self, earlier: &Self) -> Option<bool> {
        const MOST_BYTES: usize = 1 << 20;
        let texts = |machine: &Self| {
            [
                Excerpt::bytes_of(MOST_BYTES, |io| machine.print_stack(io)),
                Excerpt::bytes_of(MOST_BYTES, |io| machine.print_rest_of_program(io)),
            ]
        };
        let (now, then) = (texts(self), texts(earlier));
        if now != then || self.stack.len() != earlier.stack.len() {
            return Some(false);
        }
        now.iter().all(|text| text.len() < MOST_BYTES).then_some(true)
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
