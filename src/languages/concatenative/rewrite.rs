//! Clementine as term rewriting, for `esolc trace` and the debugger.
//!
//! The leftmost rewrite is always the interpreter's next `e` or `k`. The one difference is that in a
//! trace a command that lacks quotes is no fault: it stays, and so does all that is to its left.

use std::rc::Rc;

use super::interpret::Interpreter;
use super::quote::Excerpt;
use super::syntax::Command;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::evaluate::{Evaluable, Silence};
use crate::driver::machine::{Fields, Interrupt, Io, Machine, Snapshot, Spot};
use crate::driver::trace_log::TraceLog;

/// The longest term that is shown whole.
const MOST_BYTES: usize = 64 << 20;

#[derive(Clone)]
pub(super) struct Rewriter<'a> {
    pub(super) machine: Interpreter<'a>,
    /// The start of the term, which no rewrite can reach any more.
    inert: String,
    /// Whether a command that lacks quotes is a fault after all.
    is_strict: bool,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(machine: Interpreter<'a>, is_strict: bool) -> Self {
        let mut rewriter = Self { machine, inert: String::new(), is_strict };
        // Only the source's own quotes are passed, and if those pass the limit the next step says
        // so.
        let _ = rewriter.find_rewrite();
        rewriter
    }

    fn find_rewrite(&mut self) -> Result<(), Interrupt> {
        let machine = &mut self.machine;
        while !machine.frames.is_empty() {
            match machine.next_token().filter(|&at| machine.tokens[at].command != Command::Quote) {
                None => machine.step(&mut Silence)?,
                Some(_) if self.is_strict || machine.stack.len() >= 2 => break,
                Some(at) => {
                    self.inert += &Excerpt::of(MOST_BYTES, |io| machine.print_stack(io));
                    self.inert.push(machine.tokens.symbol(at));
                    machine.stack.clear();
                    machine.skip(at);
                    if self.inert.len() as u64 > machine.max_memory {
                        return Err(Stop::MemoryLimit(machine.max_memory).into());
                    }
                }
            }
        }
        Ok(())
    }

    fn term(&self, room: usize) -> String {
        Excerpt::of(room, |io| {
            io.print(self.inert.as_bytes())?;
            self.machine.print_stack(io)?;
            self.machine.print_rest_of_program(io)
        })
    }
}

impl Machine for Rewriter<'_> {
    fn has_halted(&self) -> bool {
        self.machine.frames.is_empty()
    }

    fn step(&mut self, io: &mut dyn Io) -> Result<(), Interrupt> {
        self.machine.step(io)?;
        self.find_rewrite()
    }

    fn memory(&self) -> u64 {
        self.machine.memory() + self.inert.len() as u64
    }

    fn spot(&self) -> Option<Spot> {
        self.machine.spot()
    }

    fn save(&self) -> Snapshot {
        Snapshot::new((Rc::new(self.machine.save()), self.inert.clone()))
    }

    fn restore(&mut self, saved: &Snapshot) {
        let (machine, inert): (Rc<Snapshot>, _) = saved.parts();
        self.machine.restore(&machine);
        self.inert = inert;
    }

    fn fields(&self) -> Fields {
        self.fields_within(MOST_BYTES)
    }

    fn fields_within(&self, bytes: usize) -> Fields {
        vec![("term", self.term(bytes).into())]
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        self.machine.draw(columns, rows)
    }

    fn record(&self, log: &mut TraceLog) {
        self.machine.record_state(log);
        log.window("inert", 0..self.inert.len() as i64, |index| self.inert.as_bytes()[index]);
    }

    fn trace_line(&self) -> Option<String> {
        Some(self.term(MOST_BYTES))
    }
}

/// For a strict one, which has no inert part.
impl Evaluable for Rewriter<'_> {
    fn repeats(&self, earlier: &Self, fuel: &mut u64) -> bool {
        self.machine.repeats(&earlier.machine, fuel)
    }

    fn is_in_state_of(&self, earlier: &Self) -> Option<bool> {
        self.machine.is_in_state_of(&earlier.machine)
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        self.machine.endless_warning(period)
    }
}
