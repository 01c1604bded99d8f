//! What goes into a run on the interpreter, and what comes out of it.

use std::fmt;

use super::{Count, Diagnostic, Program};
use crate::contract::options::{LEAST_MEMORY, ONLY_QUOTES, Push};
use crate::contract::stop::{FAULT_EXIT_CODE, LIMIT_EXIT_CODE, Stop};
use crate::diagnostic::{Diagnostic as Finding, abbreviate};
use crate::driver::machine::Interrupt;
use crate::source::MOST_SOURCE_MEBIBYTES;

#[derive(Clone, Debug, PartialEq, Eq)]
enum Pushed {
    Text(Vec<u8>),
    /// Its decimal digits.
    Numeral(String),
}

/// The input and the limits of a run.
///
/// The limits start at 100 million steps, 16 MiB of output and 256 MiB of memory, so a run always
/// ends. `u64::MAX` lifts one. There is no limit on time, since the library reads no clock.
///
/// ```
/// use esolc::{Language, Program, RunOptions};
///
/// let options = RunOptions::new().push("ab").push_numeral(3);
/// assert_eq!(Program::parse(Language::Underload, "^S")?.run(&options)?.output(), b"ababab");
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct RunOptions {
    pub(super) input: Vec<u8>,
    pushed: Vec<Pushed>,
    pub(super) max_steps: u64,
    pub(super) max_output: u64,
    pub(super) max_memory: u64,
}

impl RunOptions {
    /// No input, no pushed quotes, and the limits above.
    pub fn new() -> Self {
        Self {
            input: Vec::new(),
            pushed: Vec::new(),
            max_steps: 100_000_000,
            max_output: 16 << 20,
            max_memory: 256 << 20,
        }
    }

    /// All that a Clockwise program can read. The other languages read nothing.
    pub fn input(self, bytes: impl Into<Vec<u8>>) -> Self {
        Self { input: bytes.into(), ..self }
    }

    /// As `--push`: an Underload or Clementine program starts with this quote on its stack, above
    /// those that were pushed before.
    pub fn push(mut self, text: impl Into<Vec<u8>>) -> Self {
        self.pushed.push(Pushed::Text(text.into()));
        self
    }

    /// As `--push-numeral`: the same as [`push`](Self::push), with a Church numeral.
    pub fn push_numeral(mut self, value: impl Into<Count>) -> Self {
        self.pushed.push(Pushed::Numeral(value.into().to_string()));
        self
    }

    /// The most steps. A step is a cell, a digit, a cycle or a command, and takes nanoseconds,
    /// apart from what it prints and from Bueue's arithmetic on a long integer.
    pub fn max_steps(self, max_steps: u64) -> Self {
        Self { max_steps, ..self }
    }

    /// The most bytes to print. A run that would print more ends with exactly so many.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: bytes, ..self }
    }

    /// The most bytes that the machine's state may take, counted as `--max-memory` counts them. A
    /// limit under 64 KiB counts as that much. Spare room in its arrays may take as much again.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes.max(LEAST_MEMORY), ..self }
    }

    /// The pushed quotes, if they are right for the program.
    pub(super) fn pushes_for(&self, program: &Program) -> Result<Vec<Push<'_>>, Diagnostic> {
        // Tokens have 32-bit offsets. A numeral's digit takes up to 1,000 bytes in Clementine.
        let mut room = MOST_SOURCE_MEBIBYTES << 20;
        let pushes = self.pushed.iter().map(|pushed| {
            let (push, size) = match pushed {
                Pushed::Text(text) => (Push::Text(text), 2 + text.len() as u64),
                Pushed::Numeral(digits) => {
                    (Push::Numeral(digits.as_bytes()), 1000 * digits.len() as u64)
                }
            };
            room = room.checked_sub(size).ok_or_else(|| {
                Diagnostic::usage(format!("the pushed quotes pass {MOST_SOURCE_MEBIBYTES} MiB"))
            })?;
            program.check_push(push, "a push", None).map(|()| push)
        });
        pushes.collect()
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// One of the limits in [`RunOptions`]. It displays as a phrase such as `the output limit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// [`RunOptions::max_steps`].
    Steps,
    /// [`RunOptions::max_output`].
    Output,
    /// [`RunOptions::max_memory`], or the memory that the system would give.
    Memory,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Steps => "the step limit",
            Self::Output => "the output limit",
            Self::Memory => "the memory limit",
        })
    }
}

/// How a run ended. It displays as a short phrase for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The program came to its end.
    Halted,
    /// The program did something that its language forbids.
    Fault(Diagnostic),
    /// The program would have passed a limit.
    Limit(Limit),
}

impl Ending {
    pub(super) fn after(interrupt: &Interrupt, program: &Program) -> Self {
        match interrupt {
            Interrupt::Stop(Stop::OutputLimit(_)) => Self::Limit(Limit::Output),
            Interrupt::Stop(stop) if stop.exit_code() == FAULT_EXIT_CODE => {
                let mut fault = Finding::error(stop.to_string()).code("fault");
                fault.span = stop.place().map(|at| program.source().span(at));
                Self::Fault(program.diagnostic(fault))
            }
            // The buffers refuse nothing, and no other limit is set.
            _ => Self::Limit(Limit::Memory),
        }
    }

    /// The code that the command line exits with after such an ending: 0, 1 or 124.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Halted => 0,
            Self::Fault(_) => FAULT_EXIT_CODE,
            Self::Limit(_) => LIMIT_EXIT_CODE,
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Halted => f.write_str("halted"),
            Self::Fault(fault) => fault.fmt(f),
            Self::Limit(limit) => write!(f, "reached {limit}"),
        }
    }
}

/// A run that has ended, from [`Program::run`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    output: Vec<u8>,
    ending: Ending,
    steps: u64,
}

impl Run {
    /// All that the program printed, however it ended.
    pub fn output(&self) -> &[u8] {
        &self.output
    }

    /// The same as [`output`](Self::output), without a copy.
    pub fn into_output(self) -> Vec<u8> {
        self.output
    }

    /// Why it ended.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }

    /// How many steps it finished.
    pub fn steps(&self) -> u64 {
        self.steps
    }
}

impl Program {
    /// Whether a run can start with this quote. `subject` is what the user knows a push as. A message
    /// shows its text, unless it has a `name`.
    pub(super) fn check_push(
        &self,
        push: Push,
        subject: &str,
        name: Option<&str>,
    ) -> Result<(), Diagnostic> {
        let syntax = self.parsed().syntax_of_pushes();
        let syntax = syntax.ok_or_else(|| Diagnostic::usage(format!("{subject} {ONLY_QUOTES}")))?;
        let (Push::Text(text) | Push::Numeral(text)) = push;
        syntax.check(push).map_err(|problem| {
            let shown = name.map_or_else(|| abbreviate(text), str::to_owned);
            Diagnostic::usage(format!("`{}` {problem}", shown.escape_debug())).with_code("bad-push")
        })
    }

    /// Runs the program on the reference interpreter, to its end or to a limit. It prints what
    /// `esolc run` would.
    ///
    /// # Errors
    /// A pushed quote is not valid, or the language has no stack. A fault or a limit is no error:
    /// it is the run's [`Ending`].
    ///
    /// ```
    /// use esolc::{Ending, Language, Limit, Program, RunOptions};
    ///
    /// let endless = Program::parse(Language::Underload, "((ha)S:^):^")?;
    /// let run = endless.run(&RunOptions::new().max_output(5))?;
    /// assert_eq!(run.output(), b"hahah");
    /// assert_eq!(run.ending(), &Ending::Limit(Limit::Output));
    /// # Ok::<(), esolc::Diagnostic>(())
    /// ```
    pub fn run(&self, options: &RunOptions) -> Result<Run, Diagnostic> {
        let mut machine = self.start(options)?;
        let ending = loop {
            if let Some(ending) = machine.advance(u64::MAX) {
                break ending.clone();
            }
        };
        Ok(Run { output: machine.take_output(), ending, steps: machine.steps() })
    }
}
