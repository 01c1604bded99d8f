//! A benchmark whose trials are processes.

use std::time::{Duration, Instant};

use super::{Benchmark, Diagnostic, Level, Program, RunOptions};
use crate::driver::language::Takes;
use crate::tools::bench::{self, Observed, Printed, Report, Sameness, Survey, Trial};
use crate::tools::child::{Readers, Runnable};

pub(crate) struct Racer {
    benchmark: Benchmark,
    /// The interpreter and the executable.
    sides: [Runnable; 2],
    pub(crate) build_time: Duration,
    pub(crate) executable_bytes: usize,
}

impl Program {
    /// With no input, a program that reads is given random text. The build began at `start`.
    pub(crate) fn racer(
        &self,
        level: Level,
        mut options: RunOptions,
        start: Instant,
    ) -> Result<Racer, Diagnostic> {
        let (executable, executable_bytes) = self.runnable(Some(level), &options)?;
        let build_time = start.elapsed();
        if self.language().takes() == Takes::Input {
            options.input.get_or_insert_with(bench::sample_input);
        }
        let patience = Some(options.shared.timeout_ms).filter(|&own| own < u32::MAX.into());
        let mut benchmark = self.benchmark(&options, level, patience.map(Duration::from_millis))?;
        benchmark.entrant.aims_at_limit = true;
        let sides = [self.runnable(None, &options)?.0, executable];
        Ok(Racer { benchmark, sides, build_time, executable_bytes })
    }
}

impl Racer {
    fn run(&self, trial: Trial) -> Result<Observed, Diagnostic> {
        let Benchmark { program, options, .. } = &self.benchmark;
        let cycles = trial.bound.cycles.zip(program.language().definition().step_option);
        let limits = [
            format!("--max-output={}", trial.bound.output),
            format!("--timeout={:.3}", trial.timeout.as_secs_f64()),
        ];
        let words = options.words_and(
            limits.into_iter().chain(cycles.map(|(count, option)| format!("{option}={count}"))),
        );
        let (mut printed, input) = (Printed::default(), options.standard_input()?);
        let mut take = |bytes: &[u8]| printed.add(bytes);
        let readers: Option<Readers> =
            if trial.is_timed { None } else { Some((&mut take, &|_| ())) };
        let (exit, time) =
            self.sides[usize::from(trial.is_compiled)].run(&words, Some(input), readers)?;
        Ok(Observed { printed, exit, time })
    }

    pub(crate) fn race(&self) -> Result<Report, Diagnostic> {
        self.benchmark.entrant.measure(&mut |trial| self.run(trial))
    }

    /// Races versions of one program. There must be some.
    pub(crate) fn compare(versions: &[&Self]) -> Result<Vec<(Report, Sameness)>, Diagnostic> {
        let entrants: Vec<_> = versions.iter().map(|own| &own.benchmark.entrant).collect();
        bench::compare(&entrants, &mut |index, trial| versions[index].run(trial))
    }

    pub(crate) fn reads_input(&self) -> bool {
        self.benchmark.entrant.survey.reads_input
    }

    /// The steps up to the bound of a race, if the interpreter got there.
    pub(crate) fn steps(&self, report: &Report) -> Option<u64> {
        let Benchmark { program, options, .. } = &self.benchmark;
        let (program, bound) =
            (program.given(options).ok()?, report.interpreter.and(report.bound)?);
        Some(Survey::up_to(program.parsed(), options, bound).steps)
    }
}
