//! Finds the place of a fault, and reports it.
//!
//! Generated code knows no places. When a function finds that it must fault, it comes here with the
//! registers that it started with, and a dry run from there meets the command.
//!
//! In a large program, equal texts are compiled once, so that command may be a copy of the true
//! one. A run is deterministic, so a second dry run, of the whole program as it is written, finds
//! the true place. If that takes too long, the first copy is named, with a note that says so.

use super::commands::Command;
use super::interpret::{Mode, Pause};
use super::{Machine, room};
use crate::contract::ropes::{HALT, Rope, TEXT};
use crate::contract::stop::{FIRST_COPY, Plain, Stop};
use crate::{exit, ticker};

/// How long the dry run of the whole program may take.
const PATIENCE_MS: u64 = 1000;

impl Machine {
    /// Reports the fault that running this rope is known to end in.
    pub fn fault_in(&mut self, rope: Rope) -> ! {
        match self.dry_run(rope, u64::MAX) {
            Some(offset) => self.fault_at(offset),
            None => room::exceeded(),
        }
    }

    #[cold]
    pub fn fault_at(&mut self, offset: usize) -> ! {
        let deadline = ticker::take_timeout().min(ticker::elapsed_milliseconds() + PATIENCE_MS);
        let Some(first) = self.first_of_several_copies(offset) else {
            exit::stop(self.describe(offset))
        };
        let program = self.start_again();
        if let Some(offset) = program.and_then(|program| self.dry_run(program, deadline)) {
            exit::stop(self.describe(offset));
        }
        let stop = self.describe(first);
        exit::after_output(|| {
            exit::complain(format_args!("error: {stop}\n{}\n", Plain(FIRST_COPY)));
            stop.exit_code()
        })
    }

    /// Returns the offset of the fault, unless memory or time runs out.
    #[inline(never)]
    fn dry_run(&mut self, mut rope: Rope, deadline_ms: u64) -> Option<usize> {
        while ticker::elapsed_milliseconds() <= deadline_ms {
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
            area.top = area.floor;
        }
        self.schedule = Default::default();
        self.text.forget_constants();
        self.fill(&[], &[HALT])?;
        Some(self.heap.add(&[TEXT, 0]))
    }

    /// If the text from `offset` to the end of its quote may stand for others, the first of them.
    fn first_of_several_copies(&mut self, offset: usize) -> Option<usize> {
        let text = &mut self.text;
        if !self.shares_text || offset >= text.program_length {
            return None;
        }
        let mut end = offset;
        loop {
            match text.command_at(end) {
                Command::End => break,
                Command::Quote => end = text.end_of(end) + 1,
                _ => end += 1,
            }
        }
        let mut copies = find_all(&text.bytes[..text.program_length], &text.bytes[offset..=end]);
        copies.next().filter(|&first| first != offset || copies.next().is_some())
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

/// The offsets at which `needle` occurs, by Rabin and Karp's rolling hash.
fn find_all<'a>(text: &'a [u8], needle: &'a [u8]) -> impl Iterator<Item = usize> {
    const BASE: u64 = 0x9E37_79B9_7F4A_7C15;
    let append = |hash: u64, &byte: &u8| hash.wrapping_mul(BASE).wrapping_add(byte.into());
    let (wanted, weight) = (needle.iter().fold(0, append), BASE.wrapping_pow(needle.len() as u32));
    let mut hash = 0;
    (0..text.len()).filter_map(move |last| {
        let dropped = last.checked_sub(needle.len()).map_or(0, |index| text[index]);
        hash = append(hash, &text[last]).wrapping_sub(weight.wrapping_mul(dropped.into()));
        let start = (last + 1).checked_sub(needle.len())?;
        (hash == wanted && text[start..=last] == *needle).then_some(start)
    })
}
