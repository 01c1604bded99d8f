//! The reference interpreter: one cycle a step.

use std::collections::VecDeque;

use super::Bits;
use crate::clue_engine::Summary;
use crate::contract::gate::Gate;
use crate::contract::options::Options;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::evaluate::Evaluable;
use crate::driver::machine::{BRIEF_END, Fields, Interrupt, Io, Machine, Snapshot, Spot, ends_of};
use crate::driver::screen::wrapped;
use crate::driver::trace_log::TraceLog;
use crate::numbers::log_scale;
use crate::numbers::natural::{self, Natural};

/// How many bits on each side of the pointer an excerpt has.
const NEARBY_BITS: usize = 480;

/// Where the string starts, on a tape along which no bit ever moves. Each cycle adds a bit in front
/// or removes one behind, so this falls by one for each that is added.
pub(super) fn start_on_tape(cycle: u64, length: usize) -> i64 {
    -((cycle as i64 + length as i64) / 2)
}

/// The string and the pointer.
#[derive(Clone)]
pub(super) struct State {
    /// As the characters `0` and `1`.
    pub(super) string: VecDeque<u8>,
    pub(super) pointer: usize,
    pub(super) cycle: u64,
    pub(super) gate: Gate,
}

impl State {
    pub(super) fn new(bits: &Bits) -> Self {
        Self {
            string: bits.string.iter().map(|&bit| b'0' + u8::from(bit)).collect(),
            pointer: 0,
            cycle: 0,
            gate: bits.gate,
        }
    }

    fn start(&self) -> i64 {
        start_on_tape(self.cycle, self.string.len())
    }

    /// The string must not be empty.
    pub(super) fn step(&mut self) {
        let Self { string, pointer, cycle, gate } = self;
        if string[*pointer] == b'0' {
            string.pop_back();
            *pointer += 1;
        } else {
            let after = |index: usize| if index + 1 < string.len() { index + 1 } else { 0 };
            let (a, b) = (after(*pointer), after(after(*pointer)));
            string.push_front(b'0' + u8::from(gate.apply(string[a] == b'1', string[b] == b'1')));
            *pointer = b + 2;
        }
        if *pointer >= string.len() {
            *pointer = 0;
        }
        *cycle += 1;
    }

    /// With so many bits of each end of the string.
    fn fields(&self, kept: usize) -> Fields {
        let string = ends_of(self.string.len(), kept, |index| self.string[index]);
        vec![("cycle", self.cycle.into()), ("pointer", self.pointer.into()), ("string", string)]
    }

    pub(super) fn summary(&self) -> Summary {
        let ones = self.string.iter().filter(|&&bit| bit == b'1').count();
        let [length, pointer, ones] =
            [self.string.len(), self.pointer, ones].map(|count| Natural::new(&[count as u64]));
        Summary { cycle: Natural::new(&[self.cycle]), length, pointer, ones }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Printing {
    EveryCycle,
    /// Until the last summary has been printed; then nothing.
    Summary,
    Nothing,
}

#[derive(Clone)]
pub(super) struct Interpreter {
    state: State,
    printing: Printing,
    /// The cycle to stop at, or that of the next sample.
    cycles: u64,
    /// The samples after that, the last first.
    later_samples: Vec<u64>,
    max_memory: u64,
}

impl Interpreter {
    pub(super) fn new(bits: &Bits, options: &Options) -> Self {
        let last = options.cycles.map_or_else(|| Natural::new(&[u64::MAX]), Natural::from);
        let mut stops = vec![natural::saturated(&last)];
        if let Some(count) = options.samples {
            stops = log_scale::samples(&last, count).map(|own| natural::saturated(&own)).collect();
            stops.reverse();
        }
        Self {
            state: State::new(bits),
            printing: if options.summary { Printing::Summary } else { Printing::EveryCycle },
            cycles: stops.pop().expect("there is always a sample"),
            later_samples: stops,
            max_memory: options.max_memory,
        }
    }

    pub(super) fn silent(bits: &Bits, max_memory: u64) -> Self {
        Self { printing: Printing::Nothing, max_memory, ..Self::new(bits, &Options::DEFAULT) }
    }

    fn is_at_end(&self) -> bool {
        self.state.string.is_empty() || self.state.cycle == self.cycles
    }

    fn stop(&self, stop: Stop) -> Interrupt {
        Interrupt::Failure {
            message: format!("{stop} at cycle {}", self.state.cycle),
            exit_code: stop.exit_code(),
        }
    }
}

impl Machine for Interpreter {
    fn has_halted(&self) -> bool {
        self.is_at_end() && self.printing != Printing::Summary
    }

    fn step(&mut self, io: &mut dyn Io) -> Result<(), Interrupt> {
        if self.is_at_end() {
            match self.later_samples.pop().filter(|_| !self.state.string.is_empty()) {
                Some(cycle) => self.cycles = cycle,
                None => self.printing = Printing::Nothing,
            }
            return io.print(format!("{}\n", self.state.summary()).as_bytes());
        }
        let (string, limit) = (&mut self.state.string, Stop::MemoryLimit(self.max_memory));
        let length = string.len() as u64;
        if self.printing == Printing::EveryCycle && length <= self.max_memory {
            let (first, second) = string.as_slices();
            [first, second, b"\n"].into_iter().try_for_each(|part| io.print(part))?;
        }
        if length + u64::from(string[self.state.pointer] == b'1') > self.max_memory {
            return Err(self.stop(limit));
        }
        if string.try_reserve(1).is_err() {
            return Err(self.stop(Stop::OutOfMemory));
        }
        self.state.step();
        Ok(())
    }

    fn memory(&self) -> u64 {
        self.state.string.len() as u64
    }

    fn spot(&self) -> Option<Spot> {
        Some(self.state.start() + self.state.pointer as Spot)
    }

    fn save(&self) -> Snapshot {
        Snapshot::new(self.clone())
    }

    fn restore(&mut self, saved: &Snapshot) {
        *self = saved.parts();
    }

    fn fields(&self) -> Fields {
        self.state.fields(usize::MAX)
    }

    fn brief_fields(&self) -> Fields {
        self.state.fields(BRIEF_END)
    }

    fn picture(&self, columns: usize, rows: usize) -> String {
        wrapped(
            self.state.string.iter().copied().map(char::from),
            Some(self.state.pointer),
            columns,
            rows,
        )
    }

    fn record(&self, log: &mut TraceLog) {
        let State { string, pointer, cycle, .. } = &self.state;
        log.number("cycle", *cycle as i64);
        log.number("pointer", *pointer as i64);
        let start = self.state.start();
        log.window("string", start..start + string.len() as i64, |index| string[index]);
        if log.is_excerpt() {
            // The window of an excerpt has only the front of a long string.
            let around =
                pointer.saturating_sub(NEARBY_BITS)..string.len().min(pointer + NEARBY_BITS);
            log.number("nearby start", around.start as i64);
            log.value(
                "nearby",
                string.range(around).copied().map(char::from).collect::<String>().into(),
            );
        }
    }

    /// A listing shows its cycles already.
    fn at_limit(&self, stop: Stop) -> Interrupt {
        if self.printing == Printing::Summary { self.stop(stop) } else { stop.into() }
    }

    fn halt_note(&self) -> Option<String> {
        (self.printing == Printing::EveryCycle && self.state.string.is_empty())
            .then(|| self.state.summary().to_string())
    }

    fn is_next_step_traced(&self) -> bool {
        !self.is_at_end()
    }

    fn last_step_cost(&self) -> u64 {
        if self.printing == Printing::EveryCycle {
            1 + self.state.string.len() as u64 / 64
        } else {
            1
        }
    }
}

impl Evaluable for Interpreter {
    fn repeats(&self, earlier: &Self, fuel: &mut u64) -> bool {
        let (now, then) = (&self.state, &earlier.state);
        (now.pointer, now.string.len()) == (then.pointer, then.string.len()) && {
            *fuel = fuel.saturating_sub(now.string.len() as u64 / 16);
            now.string == then.string
        }
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        Diagnostic::warning("repeats", "the program never halts: its state repeats")
            .at(0..0)
            .note(format!("the string and the pointer are the same every {period} cycles"))
    }
}
