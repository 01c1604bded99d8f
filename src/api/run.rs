//! A run on the interpreter, to its end.

use std::fmt;

use super::{Count, Diagnostic, Program, RunOptions};
use crate::contract::stop::{FAULT_EXIT_CODE, LIMIT_EXIT_CODE, Stop};
use crate::diagnostic::Diagnostic as Finding;
use crate::driver::language::Purpose;
use crate::driver::machine::Interrupt;
use crate::driver::options::Pushed;
use crate::driver::run;
use crate::driver::world::{Input, Sink, World};

impl RunOptions {
    /// As `--push-numeral`: the same as [`push`](Self::push), with a Church numeral.
    pub fn push_numeral(mut self, value: impl Into<Count>) -> Self {
        self.pushed.push((Pushed::Numeral, value.into().to_string().into()));
        self
    }

    /// As `--cycles`: a Clue run ends at the start of this cycle, as if it had halted.
    pub fn cycles(self, last: impl Into<Count>) -> Self {
        Self { last_cycle: Some(last.into().0), ..self }
    }

    /// The same as [`max_steps`](Self::max_steps), of any size. A [verdict](Program::verdict) of Clue
    /// gets far past 2^64 cycles.
    pub fn max_steps_as_count(self, Count(max_steps): Count) -> Self {
        Self { max_steps, ..self }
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
    /// The work that [`RunOptions::max_steps`] allows. One step may open, push or print a vast quote,
    /// and a run ends here if its steps do far more of that than steps usually do.
    Work,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Steps => "the step limit",
            Self::Output => "the output limit",
            Self::Memory => "the memory limit",
            Self::Work => "the work limit",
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
            Interrupt::StepLimit(_) => Self::Limit(Limit::Steps),
            Interrupt::WorkLimit { .. } => Self::Limit(Limit::Work),
            Interrupt::Stop(stop) if interrupt.is_fault() => {
                let mut fault = Finding::error(stop.to_string()).code("fault");
                fault.span = stop.place().map(|at| program.source().span(at));
                let mut fault = program.diagnostic(fault);
                fault.fault = Some(Box::new(*stop));
                Self::Fault(fault)
            }
            // The sink refuses nothing, and no other limit is set.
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
        let (world, result) =
            self.run_with(options, Input::of(options.input_bytes()), Vec::new())?;
        let ending = result.map_or_else(|why| Ending::after(&why, self), |()| Ending::Halted);
        Ok(Run { output: world.sink, ending, steps: world.meter.steps })
    }

    /// The same, on any input and sink.
    pub(crate) fn run_with<S: Sink>(
        &self,
        options: &RunOptions,
        input: Input,
        sink: S,
    ) -> Result<(World<S>, Result<(), Interrupt>), Diagnostic> {
        let program = self.given(options)?;
        let mut machine = program.parsed().machine(Purpose::Run, options);
        let mut world = World { input, meter: options.meter(program.parsed()), sink };
        let result = run::to_end(&mut *machine, &mut world);
        if world.sink.ends_the_process() {
            // Freeing gigabytes of ropes would take seconds.
            std::mem::forget(machine);
        }
        Ok((world, result))
    }
}
