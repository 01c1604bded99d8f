//! Timing a program's executable against the interpreter.

use std::fmt;
use std::time::Duration;

use super::{Diagnostic, Level, Program, RunOptions};
use crate::backend::Role;
use crate::contract::stop::Stop;
use crate::driver::language::Then;
use crate::driver::machine::Interrupt;
use crate::driver::world::{Input, Sink};
use crate::tools::bench::{self, Entrant, Observed, Printed, Survey};
use crate::tools::exit::Exit;

/// The logic of `esolc bench`, from [`Program::benchmark`]. The library reads no clock and starts no
/// executable, so it asks its caller for each run.
///
/// ```
/// use esolc::{Diagnostic, Language, Level, Observation, Program, RunOptions};
/// use std::time::{Duration, Instant};
///
/// let program = Program::parse(Language::Underload, "(Hi)S")?;
/// let (benchmark, start) = (program.benchmark(&RunOptions::new(), Level::O2, None)?, Instant::now());
/// let report = benchmark.measure(|trial| match trial.is_compiled() {
///     // A real caller would run the executable here.
///     true => Ok(Observation::new(b"Hi", 0, "", Duration::from_millis(1))),
///     false => benchmark.interpret(trial, || start.elapsed()),
/// })?;
/// assert!(report.rows().any(|row| row.1 == "both agree on 2 bytes and exit code 0"));
/// # Ok::<(), Diagnostic>(())
/// ```
pub struct Benchmark {
    pub(super) program: Program,
    pub(super) options: RunOptions,
    pub(crate) entrant: Entrant,
}

/// A run that a [`Benchmark`] asks for. It has the benchmark's options, and these limits.
#[derive(Clone, Copy, Debug)]
pub struct Trial(bench::Trial);

/// What came of a [`Trial`].
#[derive(Clone)]
pub struct Observation(Observed);

/// What a [`Benchmark`] saw. Its wording may change.
pub struct BenchmarkReport(bench::Report);

impl Program {
    /// Prepares to time an executable of this level, which takes about a second. A run that may never
    /// end is given up after `patience`, or else five seconds. The limit on steps plays no part,
    /// and a program that is still printing is cut short even before its limit on output.
    ///
    /// # Errors
    /// A pushed quote is not valid, the language has no stack, or the program is too large to compile.
    pub fn benchmark(
        &self,
        options: &RunOptions,
        level: Level,
        patience: Option<Duration>,
    ) -> Result<Benchmark, Diagnostic> {
        let (given, plan) =
            (self.given(options)?, self.plan_as(Role::Guest, Level::O2, None)?.plan);
        let printed = plan.printed.len() as u64;
        let entrant = Entrant {
            survey: Survey::new(given.parsed(), options, patience),
            max_output: options.shared.max_output,
            patience,
            aims_at_limit: false,
            summary: options.shared.summary.then_some(options.last_cycle.is_some()),
            idles_after: matches!(&plan.then, Then::Repeat(block) if block.is_empty())
                .then_some(printed),
            is_endless: matches!(plan.then, Then::Repeat(_)),
            precomputed: match plan.then {
                _ if level < Level::O2 => 0,
                Then::Run(_) => printed,
                _ => u64::MAX,
            },
        };
        Ok(Benchmark { program: self.clone(), options: options.clone(), entrant })
    }
}

struct Stopwatch<'a> {
    printed: Option<Printed>,
    is_late: &'a dyn Fn() -> bool,
}

impl Sink for Stopwatch<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.printed.iter_mut().for_each(|own| own.add(bytes));
        Ok(())
    }

    fn tick(&mut self) -> Result<(), Interrupt> {
        if (self.is_late)() { Err(Stop::TimeLimit(0).into()) } else { Ok(()) }
    }
}

impl Benchmark {
    /// Calls `run` for each trial, and says what they show. The trials depend only on what it has returned.
    ///
    /// # Errors
    /// `run` fails, the two sides disagree, or the executable is given up.
    pub fn measure<E: From<Diagnostic>>(
        &self,
        mut run: impl FnMut(Trial) -> Result<Observation, E>,
    ) -> Result<BenchmarkReport, E> {
        /// An error of the caller's, or one of this crate's own.
        struct Either<E>(E);
        impl<E: From<Diagnostic>> From<crate::diagnostic::Diagnostic> for Either<E> {
            fn from(error: crate::diagnostic::Diagnostic) -> Self {
                Self(Diagnostic::new(error).into())
            }
        }
        let report =
            self.entrant.measure(&mut |trial| run(Trial(trial)).map(|own| own.0).map_err(Either));
        report.map(BenchmarkReport).map_err(|own| own.0)
    }

    /// Makes a trial on the interpreter, in this process. `clock` gives the time since any fixed moment.
    ///
    /// # Errors
    /// The same as those of [`Program::run`].
    pub fn interpret(
        &self,
        Trial(trial): Trial,
        clock: impl Fn() -> Duration,
    ) -> Result<Observation, Diagnostic> {
        let (options, start) = (trial.bound.applied_to(&self.options), clock());
        let elapsed = || clock().saturating_sub(start);
        let sink = Stopwatch {
            printed: (!trial.is_timed).then(Printed::default),
            is_late: &|| elapsed() > trial.timeout,
        };
        let (world, result) =
            self.program.run_with(&options, Input::of(options.input_bytes()), sink)?;
        Ok(Observation(Observed {
            printed: world.sink.printed.unwrap_or_default(),
            exit: Exit::of(&result),
            time: elapsed(),
        }))
    }
}

impl Trial {
    /// Whether it is for the executable, and not the interpreter.
    pub fn is_compiled(self) -> bool {
        self.0.is_compiled
    }

    /// Whether only its time is wanted, so that its output may be dropped.
    pub fn is_timed(self) -> bool {
        self.0.is_timed
    }

    /// Its `--max-output`.
    pub fn max_output(self) -> u64 {
        self.0.bound.output
    }

    /// Its `--cycles`, if that is not the benchmark's own.
    pub fn cycles(self) -> Option<u64> {
        self.0.bound.cycles
    }

    /// Its `--timeout`.
    pub fn timeout(self) -> Duration {
        self.0.timeout
    }
}

impl Observation {
    /// Of an executable that printed this, exited so, and wrote these `errors` to standard error.
    pub fn new(output: &[u8], exit_code: u8, errors: &str, time: Duration) -> Self {
        let mut printed = Printed::default();
        printed.add(output);
        Self(Observed { printed, exit: Exit::new(exit_code, errors), time })
    }
}

impl BenchmarkReport {
    /// How many times as fast the executable is, if it was timed. It is a lower bound if the interpreter did not finish.
    pub fn speed_up(&self) -> Option<f64> {
        self.0.speed_up()
    }

    /// The result, in a sentence.
    pub fn summary(&self) -> String {
        self.0.summary()
    }

    /// The details, each with a label.
    pub fn rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.0.rows(false).into_iter()
    }
}

impl fmt::Debug for Benchmark {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Benchmark").field("program", &self.program).finish_non_exhaustive()
    }
}

impl fmt::Debug for Observation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Observation").field("time", &self.0.time).finish_non_exhaustive()
    }
}

impl fmt::Debug for BenchmarkReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_map().entries(self.rows()).finish()
    }
}
