//! The reference interpreter: one digit a step.

use serde_json::Value;

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::parse::Integer;
use super::plot;
use crate::contract::stop::Stop;
use crate::diagnostic::{Diagnostic, abbreviate};
use crate::driver::machine::{Interrupt, Machine, Snapshot, Spot};
use crate::driver::meter::Meter;
use crate::driver::repeat::Evaluable;
use crate::driver::run::run;
use crate::driver::show::{Fields, Room, Show, wrapped};
use crate::driver::trace_log::TraceLog;
use crate::driver::world::{Io, World};
use crate::numbers::collatz::Term;

/// A queue of bits, packed so that `--max-memory` means the same here as in an executable.
#[derive(Clone, Default)]
pub(super) struct Queue {
    words: VecDeque<u64>,
    /// How many bits of the first word have been removed.
    start: usize,
    length: usize,
    /// How many bits have ever been removed.
    removed: i64,
}

impl Queue {
    pub(super) fn len(&self) -> usize {
        self.length
    }

    pub(super) fn get(&self, index: usize) -> Option<bool> {
        let bit = self.start + index;
        (index < self.length).then(|| self.words[bit / 64] >> (bit % 64) & 1 == 1)
    }

    pub(super) fn back(&self) -> Option<bool> {
        self.get(self.length.checked_sub(1)?)
    }

    pub(super) fn bits(&self) -> impl Iterator<Item = bool> {
        (0..self.length).filter_map(|index| self.get(index))
    }

    fn push(&mut self, value: bool) -> Result<(), Stop> {
        let bit = self.start + self.length;
        if bit / 64 == self.words.len() {
            self.words.try_reserve(1).map_err(|_| Stop::OutOfMemory)?;
            self.words.push_back(0);
        }
        self.words[bit / 64] |= u64::from(value) << (bit % 64);
        self.length += 1;
        Ok(())
    }

    fn pop(&mut self) -> Option<bool> {
        let front = self.get(0)?;
        (self.start, self.length) = ((self.start + 1) % 64, self.length - 1);
        self.removed += 1;
        if self.start == 0 {
            self.words.pop_front();
        }
        Some(front)
    }

    fn flip_front(&mut self) {
        if self.length > 0 {
            self.words[0] ^= 1 << self.start;
        }
    }
}

#[derive(Clone)]
pub(super) struct State {
    /// Snapshots share it, since it may have megabytes.
    pub(super) term: Arc<Term>,
    /// How many terms came before this one.
    pub(super) term_index: usize,
    /// The digit that runs next.
    pub(super) at: usize,
    pub(super) queue: Queue,
}

#[derive(Clone)]
pub(super) struct Interpreter<'a> {
    pub(super) integer: &'a Integer<'a>,
    pub(super) state: State,
    marker: Option<usize>,
    has_halted: bool,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(integer: &'a Integer) -> Self {
        let state = State {
            term: Arc::new(integer.first_term.clone()),
            term_index: 0,
            at: 0,
            queue: Queue::default(),
        };
        Self { integer, state, marker: None, has_halted: false }
    }
}

fn symbol(bit: bool) -> u8 {
    b'0' + u8::from(bit)
}

/// The spot of a digit in a term, both counted from 0.
pub(super) fn spot(term: usize, digit: usize) -> Spot {
    (term as Spot) << 32 | digit as Spot
}

impl Interpreter<'_> {
    /// Says which term and which of its digits loop.
    pub(super) fn stuck_warning(&self, digits: Range<usize>) -> Diagnostic {
        let (term, number) = (self.state.term.digits(), self.state.term_index + 1);
        let span = if number == 1 {
            self.integer.span(digits.clone())
        } else {
            self.integer.source.trimmed_span()
        };
        let (first, last, looping) = (digits.start + 1, digits.end, abbreviate(&term[digits]));
        Diagnostic::warning(
            "endless-loop",
            format!("the program never halts: it is stuck in {}", abbreviate(term)),
        )
        .at(span)
        .note(format!(
            "that is term {number} of the Collatz sequence; \
             its digits {first} to {last}, `{looping}`, loop for ever"
        ))
    }

    fn number(&self) -> Value {
        String::from_utf8_lossy(self.state.term.digits()).into()
    }

    fn digit(&self) -> Option<u8> {
        self.state.term.digits().get(self.state.at).map(|&digit| digit - b'0')
    }
}

impl Machine for Interpreter<'_> {
    fn has_halted(&self) -> bool {
        self.has_halted
    }

    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        let State { term, term_index, at, queue } = &mut self.state;
        let mut next = *at + 1;
        match term.digits()[*at] {
            digit @ (b'0' | b'1') => {
                io.meter.check_memory(queue.len() as u64 / 8 + 1)?;
                queue.push(digit == b'1')?;
            }
            b'2' => self.marker = Some(*at),
            digit @ (b'3' | b'4') => {
                match (self.marker, if digit == b'3' { queue.get(0) } else { queue.back() }) {
                    (Some(marker), Some(true)) => next = marker + 1,
                    (Some(_), Some(false)) => {}
                    _ => next = term.digits().len(),
                }
            }
            b'5' => queue.pop().map_or(Ok(()), |front| queue.push(front))?,
            b'6' => queue.flip_front(),
            b'7' => _ = queue.pop(),
            b'8' => queue.get(0).map_or(Ok(()), |front| io.print(&[b'0' + u8::from(front)]))?,
            _ if queue.len() >= 8 => {
                io.print(&[queue.bits().take(8).fold(0, |byte, bit| byte << 1 | u8::from(bit))])?;
                (0..8).for_each(|_| _ = queue.pop());
            }
            _ => {}
        }
        *at = next;
        if next == term.digits().len() {
            self.has_halted = !Arc::make_mut(term).advance();
            if !self.has_halted {
                (*term_index, *at, self.marker) = (*term_index + 1, 0, None);
                io.charge(term.digits().len() as u64 / 2)?;
            }
        }
        Ok(())
    }

    fn memory(&self) -> u64 {
        self.state.queue.len() as u64 / 8
    }

    fn spot(&self) -> Option<Spot> {
        Some(spot(self.state.term_index, self.state.at))
    }

    fn save(&self) -> Snapshot {
        let mut snapshot = Snapshot::new((self.state.clone(), self.marker, self.has_halted));
        snapshot.extra_bytes = self.state.term.digits().len() as u64;
        snapshot
    }

    fn restore(&mut self, saved: &Snapshot) {
        (self.state, self.marker, self.has_halted) = saved.parts();
    }
}

impl Show for Interpreter<'_> {
    fn fields(&self, room: &mut Room) -> Fields {
        let (State { term, term_index, at, queue }, digit) = (&self.state, self.digit());
        let bit = |index| queue.get(index).map_or(b'0', symbol);
        vec![
            ("term", (term_index + 1).into()),
            ("number", room.string(term.digits().len(), |index| term.digits()[index])),
            ("position", digit.map(|_| at + 1).into()),
            ("digit", digit.into()),
            ("queue", room.string(queue.len(), bit)),
        ]
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        let State { term, term_index, at, queue } = &self.state;
        let rows = rows.saturating_sub(2) / 2;
        let digits = wrapped(
            term.digits().iter().copied().map(char::from),
            Some(*at).filter(|_| !self.has_halted),
            columns,
            rows,
        );
        let bits = wrapped(queue.bits().map(symbol).map(char::from), Some(0), columns, rows);
        format!("term {}\n{digits}queue, front first\n{bits}", term_index + 1)
    }

    fn record(&self, log: &mut TraceLog) {
        let queue = &self.state.queue;
        let State { term_index, at, .. } = self.state;
        log.value("term", (term_index + 1).into());
        // A term may have megabytes, and lasts for as many steps.
        log.value_by_key("number", term_index as u64, || self.number());
        log.value("position", self.digit().map(|_| at + 1).into());
        log.value("digit", self.digit().into());
        let bit = |index| queue.get(index).map_or(b'0', symbol);
        log.window("queue", queue.removed..queue.removed + queue.len() as i64, bit);
        // A flip changes a bit that the tape already has.
        log.number("front", queue.get(0).map_or(0, i64::from));
        log.fact("sequence", |_| plot::outline(self.integer.first_term.clone()));
    }
}

impl Evaluable for Interpreter<'_> {
    fn repeats(&self, earlier: &Self, work: &mut u64) -> bool {
        let (now, then) = (&self.state, &earlier.state);
        (now.term_index, now.at, now.queue.len()) == (then.term_index, then.at, then.queue.len())
            && now.queue.bits().zip(then.queue.bits()).all(|(first, second)| {
                *work += 1;
                first == second
            })
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        let (mut first, mut last) = (self.state.at, self.state.at);
        let _ = run(&mut self.clone(), &mut World::silent(Meter::UNLIMITED), period, |own, _| {
            (first, last) = (first.min(own.state.at), last.max(own.state.at));
            false
        });
        // A jump lands just after its marker.
        let warning = self.stuck_warning(first - 1..last + 1).code("repeats");
        warning.note("the queue comes back to the same bits")
    }
}
