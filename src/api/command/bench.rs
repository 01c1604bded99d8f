//! Timing a program's executable against the interpreter.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use super::ProcessOptions;
use crate::api::{Diagnostic, Emit, Level, Program, Target};
use crate::contract::stop::Stop;
use crate::driver::language::Then;
use crate::host::ScratchFile;
use crate::tools::bench::{self, Bound, Timings, WATCH_TIME};

pub(crate) struct Benchmark {
    pub(crate) reads_input: bool,
    /// How the run was cut short and why, if it was.
    pub(crate) bound: Option<String>,
    /// What both sides printed, and their exit code unless they had to be killed.
    pub(crate) output_bytes: u64,
    pub(crate) exit_code: Option<i32>,
    pub(crate) fault: Option<String>,
    pub(crate) lacks_quotes: bool,
    pub(crate) build_time: Duration,
    pub(crate) executable_bytes: usize,
    /// The executable's and the interpreter's, unless the run has no end to time.
    pub(crate) times: Option<[Duration; 2]>,
}

impl Program {
    /// With no `input`, a program that reads is given random text. The build began at `start`.
    pub(crate) fn bench(
        &self,
        level: Level,
        options: &ProcessOptions,
        input: Option<Vec<u8>>,
        start: Instant,
    ) -> Result<Benchmark, Diagnostic> {
        let (pushed, language) = (options.pushes.checked(self)?, self.language().definition());
        let mut build = self.plan(level, None)?;
        let executable = build.make(&Target::host()?, Emit::Executable)?;
        let build_time = start.elapsed();

        if level != Level::O2 {
            build = self.plan(Level::O2, None)?;
        }
        let total_output = matches!(&build.plan.then, Then::Repeat(block) if block.is_empty())
            .then_some(build.plan.printed.len() as u64);
        let input = options.pushes.has_stdin().then(|| options.pushes.stdin.clone()).or(input);
        let input = input.or_else(|| language.reads_input.then(bench::sample_input));
        let (input, own) = (input.unwrap_or_default(), options.with(&pushed));
        let machine = &mut *self.parsed().interpreter(&own);
        let probe = bench::find_bound(machine, &own, &input, language.counts_cycles, total_output);
        let Timings { observed, times } = self.race(&executable, options, &input, probe.bound)?;
        Ok(Benchmark {
            reads_input: probe.reads_input,
            bound: describe(probe.bound, matches!(build.plan.then, Then::Repeat(_))),
            output_bytes: observed.bytes,
            exit_code: observed.exit_code,
            fault: probe.fault.map(|fault| fault.to_string()),
            lacks_quotes: matches!(probe.fault, Some(Stop::Underflow { .. })),
            build_time,
            executable_bytes: executable.len(),
            times,
        })
    }

    /// Runs the executable and `esolc run --interpret`, each as a process, up to the bound.
    fn race(
        &self,
        executable: &[u8],
        options: &ProcessOptions,
        input: &[u8],
        bound: Bound,
    ) -> Result<Timings, Diagnostic> {
        // The two would stop at different places, so a timeout only shortens the search for a bound.
        let mut bounded = ProcessOptions { timeout_ms: None, ..options.clone() };
        match bound {
            Bound::Output(bytes) => bounded.max_output = Some(bytes),
            Bound::Cycles(cycles) => bounded.cycles = Some(cycles.to_string()),
            Bound::None | Bound::Silent => {}
        }
        let failed = |error| Diagnostic::error(format!("cannot prepare the benchmark: {error}"));
        // The mark keeps the text from being decoded in any other way the second time.
        let mark = if self.source().options.is_raw { "" } else { "\u{FEFF}" };
        let source = [mark.as_bytes(), &self.source().bytes()].concat();
        let [binary, source, input] =
            [executable, &source, input].map(|bytes| ScratchFile::new(bytes).map_err(failed));
        let (binary, source) = (binary?, source?);
        // Without /proc, Linux does not say where this executable is.
        let esolc = std::env::current_exe()
            .or_else(|error| std::env::args_os().next().map(PathBuf::from).ok_or(error));
        let mut sides = [binary.path(), &esolc.map_err(failed)?].map(Command::new);
        sides[1]
            .args(["run", "--interpret", "--lang", self.language().name()])
            .arg(source.path())
            .args(self.source().options.words());
        sides.iter_mut().for_each(|side| _ = side.args(bounded.words()));
        Ok(bench::compare(sides, &input?, bound == Bound::Silent)?)
    }
}

fn describe(bound: Bound, is_endless: bool) -> Option<String> {
    let why = if is_endless { "the program never stops" } else { "the interpreter was cut short" };
    match bound {
        Bound::None => None,
        Bound::Output(bytes) => Some(format!("--max-output {bytes}, as {why}")),
        Bound::Cycles(cycles) => Some(format!("--cycles {cycles}, as {why}")),
        Bound::Silent => Some(format!(
            "killed after {WATCH_TIME:?}, as {why} and nothing was printed: there is no work to time"
        )),
    }
}
