//! Finds out how much of a program to benchmark, by running it for a moment on the interpreter.

use std::time::{Duration, Instant};

use super::WATCH_TIME;
use crate::contract::options::LEAST_ASIDE;
use crate::contract::stop::Stop;
use crate::driver::language::{Language, Program, Purpose};
use crate::driver::machine::Interrupt;
use crate::driver::options::RunOptions;
use crate::driver::run;
use crate::driver::world::{Input, Sink, World};

/// How long the interpreter may work, without and with a limit that the user chose.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_WITH_LIMIT: Duration = Duration::from_secs(20);
/// How long it may work without printing before the program is taken to have nothing more to say.
const LONGEST_SILENCE: Duration = Duration::from_secs(5);
/// One command can print for hours, so the bytes are bounded as well as the time.
const MOST_OUTPUT: u64 = 128 << 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Bound {
    /// The run ends by itself, or at the user's limit.
    #[default]
    None,
    /// An option that stops it where the interpreter got to, and its value.
    At(&'static str, u64),
    /// It neither prints nor ends.
    Silent,
}

impl Bound {
    fn output(bytes: u64) -> Self {
        Self::At("--max-output", bytes)
    }

    /// The bound with which the last byte seen is the one that stops the run.
    fn before_last_of(printed: u64) -> Self {
        printed.checked_sub(1).map_or(Self::Silent, Self::output)
    }

    pub(super) fn words(self) -> Option<[String; 2]> {
        let Self::At(option, value) = self else { return None };
        Some([option.to_owned(), value.to_string()])
    }

    pub(crate) fn describe(self, is_endless: bool) -> Option<String> {
        let why =
            if is_endless { "the program never stops" } else { "the interpreter was cut short" };
        match self {
            Self::Silent => Some(format!(
                "killed after {WATCH_TIME:?}, as {why} and nothing was printed: there is no work to time"
            )),
            _ => self.words().map(|[option, value]| format!("{option} {value}, as {why}")),
        }
    }
}

#[derive(Default)]
pub(crate) struct Probe {
    pub(crate) bound: Bound,
    pub(crate) reads_input: bool,
    pub(crate) fault: Option<Stop>,
    pub(super) time: Duration,
}

/// Drops the output, and ends the run when it has gone on for long enough.
struct Stopwatch {
    start: Instant,
    patience: Duration,
    timeout: Duration,
    printed: u64,
    /// The latest tick that followed some output, and how much had been printed by then.
    last_output: (Duration, u64),
    /// The bytes for standard error, once the run has ended.
    aside: Option<u64>,
}

impl Sink for Stopwatch {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        *self.aside.as_mut().unwrap_or(&mut self.printed) += bytes.len() as u64;
        if self.aside > Some(LEAST_ASIDE) { Err(Interrupt::Refused) } else { Ok(()) }
    }

    fn tick(&mut self) -> Result<(), Interrupt> {
        let now = self.start.elapsed();
        if self.printed > self.last_output.1 {
            self.last_output = (now, self.printed);
        }
        let is_over = now > self.patience && self.last_output.0 > now / 2
            || now - self.last_output.0 > LONGEST_SILENCE
            || now > self.timeout;
        if is_over && self.aside.is_none() { Err(Interrupt::Refused) } else { Ok(()) }
    }

    fn turn_aside(&mut self) -> bool {
        self.aside = Some(0);
        true
    }
}

impl Probe {
    /// For a program that is proved to print so much, and then to loop in silence.
    pub(crate) fn of_proof(printed: u64, options: &RunOptions) -> Self {
        let is_cut = printed > options.shared.max_output;
        Self {
            bound: if is_cut { Bound::None } else { Bound::before_last_of(printed) },
            ..Self::default()
        }
    }

    pub(crate) fn of_run(language: &Language, program: &dyn Program, options: &RunOptions) -> Self {
        let mut meter = options.meter(program);
        let is_limited = meter.max_output < u64::MAX || options.shared.cycles.is_some();
        if !is_limited {
            meter.max_output = MOST_OUTPUT;
        }
        let patience = if is_limited { PATIENCE_WITH_LIMIT } else { PATIENCE };
        // A run that can be stopped at any step need not be waited for until it prints.
        let longest = if language.step_option.is_some() { patience } else { Duration::MAX };
        let timeout = Duration::from_millis(options.shared.timeout_ms).min(longest);
        let (start, (printed, last_output, aside)) = (Instant::now(), Default::default());
        let sink = Stopwatch { start, patience, timeout, printed, last_output, aside };
        let mut world = World { input: Input::of(options.input_bytes()), meter, sink };
        let result = run::to_end(&mut *program.machine(Purpose::Run, options), &mut world);
        let Stopwatch { printed, aside, .. } = world.sink;
        let bound = match (&result, language.step_option) {
            _ if aside > Some(LEAST_ASIDE) => Bound::output(printed),
            (Err(Interrupt::Stop(Stop::OutputLimit(most))), _) if !is_limited => {
                Bound::output(*most)
            }
            // Engines differ in how much they can print before they run out of memory.
            (Err(Interrupt::Stop(Stop::MemoryLimit(_))), _) if printed > 0 => {
                Bound::before_last_of(printed)
            }
            (Err(Interrupt::Refused), Some(option)) => Bound::At(option, world.meter.steps),
            (Err(Interrupt::Refused), None) => Bound::before_last_of(printed),
            _ => Bound::None,
        };
        let fault = match result {
            Err(interrupt @ Interrupt::Stop(stop)) if interrupt.is_fault() => Some(stop),
            _ => None,
        };
        Self { bound, reads_input: world.input.asked > 0, fault, time: start.elapsed() }
    }
}
