//! Finds the place of a fault, and reports it.
//!
//! Generated code knows no places. When a function finds that it must fault, it comes here with the
//! registers that it started with, and a dry run from there meets the command.
//!
//! In a large program, equal texts are compiled once, so a command in such a text may be a copy
//! of the true one. A run is deterministic, so a second dry run, of the whole program as it is written,
//! finds the true place. If that takes too many steps, the copy is named, with a note that says so.
//! Pushed text must have the same places whether or not it was compiled, so there it takes any number.

use super::commands::Command;
use super::interpret::{Mode, Pause};
use super::{Machine, room};
use crate::contract::checked::mark;
use crate::contract::ropes::{HALT, Rope, TEXT};
use crate::contract::stop::{HAS_COPIES, Plain, Stop};
use crate::{exit, ticker};

/// For the dry run of the whole program. It counts steps, so that every machine gives one message.
const MOST_STEPS: u64 = 1 << 28;

impl Machine {
    /// Reports the fault that running this rope is known to end in.
    pub fn fault_in(&mut self, rope: Rope) -> ! {
        match self.dry_run(rope, u64::MAX, u64::MAX) {
            Some(offset) => self.fault_at(offset),
            None => room::exceeded(),
        }
    }

    #[cold]
    pub fn fault_at(&mut self, offset: usize) -> ! {
        let timeout_ms = ticker::take_timeout();
        if !self.shared_text.iter().any(|&[start, end]| (start..end).contains(&(offset as u32))) {
            exit::stop(self.describe(offset))
        }
        let is_pushed = self.text.position(offset as u32).line == 0;
        let most_steps = if is_pushed { u64::MAX } else { MOST_STEPS };
        mark!(fault_in_shared_text_is_traced);
        let program = self.start_again();
        let found = program.and_then(|program| self.dry_run(program, most_steps, timeout_ms));
        if let Some(offset) = found {
            exit::stop(self.describe(offset));
        }
        let stop = self.describe(offset);
        exit::after_output(|| {
            exit::label(|| stop.label());
            exit::complain(format_args!("error: {stop}\n{}\n", Plain(HAS_COPIES)));
            stop.exit_code()
        })
    }

    /// Returns the offset of the fault, unless memory, steps or time run out.
    #[inline(never)]
    fn dry_run(&mut self, mut rope: Rope, most_steps: u64, timeout_ms: u64) -> Option<usize> {
        self.steps = 0;
        while self.steps < most_steps && ticker::elapsed_milliseconds() <= timeout_ms {
            rope = self.make_room(rope)?;
            match self.interpret(rope, Mode::Dry) {
                Pause::Before(next) => rope = next,
                Pause::Native(_) => break,
                Pause::Fault(offset) => return Some(offset),
            }
        }
        None
    }

    /// Empties the machine, and returns the whole program as a rope.
    fn start_again(&mut self) -> Option<Rope> {
        for area in [&mut self.heap, &mut self.quotes, &mut self.frames] {
            area.set_top(area.floor());
        }
        self.schedule = Default::default();
        self.text.forget_constants();
        self.fill(&[], &[], &[HALT])?;
        Some(self.heap.open().push([TEXT, 0]))
    }

    fn describe(&self, offset: usize) -> Stop {
        let (command, _) = self.text.syntax.first_symbol(&self.text.bytes[offset..]);
        let at = self.text.position(offset as u32);
        match self.text.command_at(offset) {
            Command::Other => Stop::UnknownCommand { command, at },
            _ => Stop::Underflow { command, at },
        }
    }
}
