//! Clementine as term rewriting, in which only `e` and `k` are steps.
//!
//! The leftmost rewrite is always the interpreter's next `e` or `k`. The one difference is that in a
//! trace a command that lacks quotes is no fault: it stays, and so does all that is to its left.

use std::rc::Rc;

use super::excerpt;
use super::interpret::{Interpreter, MOVE_WORK};
use super::quote::Pen;
use super::syntax::{At, Command, Tokens};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Purpose;
use crate::driver::machine::{Interrupt, Machine, Snapshot, Spot};
use crate::driver::repeat::Evaluable;
use crate::driver::show::{Fields, Room, Show};
use crate::driver::trace_log::TraceLog;
use crate::driver::world::Io;

#[derive(Clone)]
pub(super) struct Rewriter<'a> {
    pub(super) machine: Interpreter<'a>,
    /// The start of the term, which no rewrite can reach any more.
    inert: String,
    /// Whether a command that lacks quotes is a fault after all.
    is_strict: bool,
}

impl<'a> Rewriter<'a> {
    pub(super) fn new(tokens: &'a Tokens, purpose: Purpose) -> Self {
        let mut machine = Interpreter::new(tokens);
        machine.must_print_stack = purpose == Purpose::Run;
        Self { machine, inert: String::new(), is_strict: purpose != Purpose::Trace }
    }

    /// Leaves the command at `at` where it is, with the one quote that may be before it.
    #[cold]
    fn make_inert(&mut self, at: At, io: &mut Io) -> Result<(), Interrupt> {
        let (Self { machine, inert, .. }, room) = (self, &mut { Room::WHOLE });
        *inert += &excerpt::of(room.bytes, room, |pen| machine.print_stack(pen));
        inert.push(machine.tokens.symbol(at));
        machine.stack.clear();
        machine.pass(at);
        io.meter.check_memory(inert.len() as u64)?;
        io.charge(room.work)?;
        machine.settle(io)
    }

    fn term(&self, room: &mut Room) -> String {
        excerpt::of(room.bytes, room, |pen| {
            pen.put(self.inert.as_bytes())?;
            self.machine.print_stack(pen)?;
            self.machine.print_rest_of_program(pen)
        })
    }
}

impl Machine for Rewriter<'_> {
    fn has_halted(&self) -> bool {
        self.machine.has_halted()
    }

    #[inline(always)]
    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        self.machine.step(io)?;
        self.settle(io)
    }

    #[inline(always)]
    fn settle(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        while !self.machine.has_halted() {
            let machine = &mut self.machine;
            match machine.next_token().filter(|&at| machine.tokens[at].command != Command::Quote) {
                None => machine.step(io)?,
                Some(_) if self.is_strict || machine.stack.len() >= 2 => break,
                Some(at) => self.make_inert(at, io)?,
            }
            io.charge(MOVE_WORK)?;
        }
        Ok(())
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

    fn print_aside(&self, io: &mut Io) -> Result<(), Interrupt> {
        self.machine.print_aside(io)
    }
}

impl Show for Rewriter<'_> {
    fn fields(&self, room: &mut Room) -> Fields {
        vec![("term", self.term(room).into())]
    }

    fn line(&self, room: &mut Room) -> Option<String> {
        Some(self.term(room))
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        self.machine.picture(columns, rows)
    }

    fn record(&self, log: &mut TraceLog) {
        self.machine.record(log);
        log.window("inert", 0..self.inert.len() as i64, |index| self.inert.as_bytes()[index]);
    }
}

/// For a strict one, which has no inert part.
impl Evaluable for Rewriter<'_> {
    fn is_worth_keeping(&self) -> bool {
        self.machine.is_worth_keeping()
    }

    fn repeats(&self, earlier: &Self, work: &mut u64) -> bool {
        self.machine.repeats(&earlier.machine, work)
    }

    fn is_in_state_of(&self, earlier: &Self, room: &mut Room) -> Option<bool> {
        self.machine.is_in_state_of(&earlier.machine, room)
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        self.machine.endless_warning(period)
    }
}
