//! The reference interpreter: one cycle a step.

use std::collections::VecDeque;

use super::Bits;
use crate::clue_engine::Summary;
use crate::contract::gate::Gate;
use crate::contract::stop::Stop;
use crate::diagnostic::Diagnostic;
use crate::driver::machine::{Interrupt, Machine, Snapshot, Spot};
use crate::driver::meter::BYTES_PER_WORK;
use crate::driver::options::RunOptions;
use crate::driver::repeat::Evaluable;
use crate::driver::show::{Fields, Room, Show, wrapped};
use crate::driver::trace_log::TraceLog;
use crate::driver::world::Io;
use crate::numbers::log_scale::{self, Samples};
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
    later_samples: Option<Samples>,
}

impl Interpreter {
    pub(super) fn new(
        bits: &Bits,
        RunOptions { shared: options, last_cycle, .. }: &RunOptions,
    ) -> Self {
        let last = last_cycle.clone().unwrap_or_else(|| Natural::new(&[u64::MAX]));
        let mut later_samples = options.samples.map(|count| log_scale::samples(&last, count));
        let first = later_samples.as_mut().and_then(Samples::next).unwrap_or(last);
        Self {
            state: State::new(bits),
            printing: if options.summary { Printing::Summary } else { Printing::EveryCycle },
            cycles: natural::saturated(&first),
            later_samples,
        }
    }

    pub(super) fn silent(bits: &Bits) -> Self {
        Self { printing: Printing::Nothing, ..Self::new(bits, &RunOptions::new()) }
    }

    #[cold]
    fn print_summary(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        io.print(format!("{}\n", self.state.summary()).as_bytes())?;
        let samples = self.later_samples.as_mut().filter(|_| !self.state.string.is_empty());
        match samples.and_then(Samples::next) {
            Some(cycle) => self.cycles = natural::saturated(&cycle),
            None => self.printing = Printing::Nothing,
        }
        io.charge(self.state.string.len() as u64 / BYTES_PER_WORK)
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

    #[inline(always)]
    fn step(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        let string = &mut self.state.string;
        let length = string.len() as u64;
        if self.printing == Printing::EveryCycle && length <= io.meter.max_memory {
            let (first, second) = string.as_slices();
            [first, second, b"\n"].into_iter().try_for_each(|part| io.print(part))?;
        }
        let has_room =
            io.meter.check_memory(length + u64::from(string[self.state.pointer] == b'1'));
        if let Err(stop) = has_room.and(string.try_reserve(1).map_err(|_| Stop::OutOfMemory)) {
            return Err(self.stop(stop));
        }
        self.state.step();
        self.settle(io)
    }

    #[inline(always)]
    fn settle(&mut self, io: &mut Io) -> Result<(), Interrupt> {
        if self.printing == Printing::Summary && self.is_at_end() {
            self.print_summary(io)
        } else {
            Ok(())
        }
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

    /// A listing shows its cycles already.
    fn explain(&self, interrupt: Interrupt) -> Interrupt {
        match (interrupt, self.printing) {
            (Interrupt::Stop(stop @ Stop::TimeLimit(_)), Printing::Summary) => self.stop(stop),
            (other, _) => other,
        }
    }

    fn print_aside(&self, io: &mut Io) -> Result<(), Interrupt> {
        match self.printing == Printing::EveryCycle && self.state.string.is_empty() {
            true => io.print(format!("{}\n", self.state.summary()).as_bytes()),
            false => Ok(()),
        }
    }
}

impl Show for Interpreter {
    fn fields(&self, room: &mut Room) -> Fields {
        let State { string, pointer, cycle, .. } = &self.state;
        let string = room.string(string.len(), |index| string[index]);
        vec![("cycle", (*cycle).into()), ("pointer", (*pointer).into()), ("string", string)]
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
}

impl Evaluable for Interpreter {
    fn repeats(&self, earlier: &Self, work: &mut u64) -> bool {
        let (now, then) = (&self.state, &earlier.state);
        (now.pointer, now.string.len()) == (then.pointer, then.string.len()) && {
            *work += now.string.len() as u64 / 16;
            now.string == then.string
        }
    }

    fn endless_warning(&self, period: u64) -> Diagnostic {
        Diagnostic::warning("repeats", "the program never halts: its state repeats")
            .at(0..0)
            .note(format!("the string and the pointer are the same every {period} cycles"))
    }
}
