//! Timing a program's executable against the interpreter.

use std::time::{Duration, Instant};

use super::{Diagnostic, Emit, Level, Program, RunOptions, Target};
use crate::contract::stop::Stop;
use crate::driver::language::{Takes, Then};
use crate::tools::bench::{self, Probe, Timings};

pub(crate) struct Benchmark {
    pub(crate) reads_input: bool,
    /// How the run was cut short and why, if it was.
    pub(crate) bound: Option<String>,
    pub(crate) fault: Option<String>,
    pub(crate) lacks_quotes: bool,
    pub(crate) build_time: Duration,
    pub(crate) executable_bytes: usize,
    pub(crate) timings: Timings,
}

impl Program {
    /// With no input, a program that reads is given random text. The build began at `start`.
    pub(crate) fn bench(
        &self,
        level: Level,
        mut options: RunOptions,
        start: Instant,
    ) -> Result<Benchmark, Diagnostic> {
        let (given, language) = (self.given(&options)?, self.language().definition());
        let sampled = self.sampling(&options)?;
        let mut build = sampled.plan(level, None)?;
        let executable = build.make(&Target::host()?, Emit::Executable)?;
        let build_time = start.elapsed();

        if level != Level::O2 {
            build = self.plan(Level::O2, None)?;
        }
        if language.takes == Takes::Input {
            options.input.get_or_insert_with(bench::sample_input);
        }
        let probe = match &build.plan.then {
            Then::Repeat(block) if block.is_empty() => {
                Probe::of_proof(build.plan.printed.len() as u64, &options)
            }
            _ => Probe::of_run(language, given.parsed(), &options),
        };
        Ok(Benchmark {
            reads_input: probe.reads_input,
            bound: probe.bound.describe(matches!(build.plan.then, Then::Repeat(_))),
            fault: probe.fault.map(|fault| fault.to_string()),
            lacks_quotes: matches!(probe.fault, Some(Stop::Underflow { .. })),
            build_time,
            executable_bytes: executable.len(),
            timings: bench::race(&executable, (language, self.source()), &options, &probe)?,
        })
    }
}
