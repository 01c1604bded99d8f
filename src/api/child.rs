//! Runs in processes of their own, whose output and ending come back as values.

use std::ffi::OsString;
use std::fs::File;
use std::time::{Duration, Instant};

use super::{CaseFailure, Diagnostic, Emit, Level, Program, RunOptions, Target};
use crate::driver::machine::Interrupt;
use crate::host::{self, streams::Stream};
use crate::tools::child::Runnable;
use crate::tools::exit::{End, Exit};

/// The time that a case has unless it sets its own, and that the interpreter then has to find a wrong byte.
const CASE_TIME: Duration = Duration::from_secs(10);
/// The most that the expected output of a case may be.
pub(crate) const MOST_EXPECTED: u64 = 64 << 20;

impl RunOptions {
    /// The words of these options, and then some that override them.
    pub(crate) fn words_and(&self, more: impl IntoIterator<Item = String>) -> Vec<OsString> {
        self.words.iter().cloned().chain(more.into_iter().map(OsString::from)).collect()
    }

    /// What a process with these options reads.
    pub(crate) fn standard_input(&self) -> Result<File, Diagnostic> {
        let bytes = self.pushed_stdin().map_or(self.input_bytes(), Vec::as_slice);
        host::unnamed_file(bytes)
            .map_err(|error| Diagnostic::error(format!("cannot store the input: {error}")))
    }
}

impl Program {
    /// An executable that is tuned for the options, and its size; or with no level, the interpreter.
    pub(crate) fn runnable(
        &self,
        level: Option<Level>,
        options: &RunOptions,
    ) -> Result<(Runnable, usize), Diagnostic> {
        self.check_pushes(options)?;
        let Some(level) = level else {
            return Ok((Runnable::interpreter(self.language().definition(), self.source())?, 0));
        };
        let bytes =
            self.sampling(options)?.plan(level, None)?.make(&Target::host()?, Emit::Executable)?;
        Ok((Runnable::executable(&bytes)?, bytes.len()))
    }

    /// Runs a case, and returns its output if it passes. With nothing `expected`, any output is right.
    pub(crate) fn run_case(
        &self,
        level: Option<Level>,
        options: &RunOptions,
        expected: Option<&[u8]>,
    ) -> Result<Vec<u8>, Box<CaseFailure>> {
        let failed = |error: Diagnostic| Box::new(error.into());
        let most = expected
            .map_or(options.shared.max_output.min(MOST_EXPECTED), |own| options.most_for_case(own));
        let time = (options.shared.timeout_ms == u64::MAX)
            .then(|| format!("--timeout={}", CASE_TIME.as_secs()));
        let words = options.words_and(time.into_iter().chain([format!("--max-output={most}")]));
        let (runnable, input) = (
            self.runnable(level, options).map_err(failed)?.0,
            options.standard_input().map_err(failed)?,
        );
        let (output, exit) = capture(&runnable, &words, Some(input), false).map_err(failed)?;
        let Some(expected) = expected else {
            let has_passed = exit.end == End::Halted
                || exit.end == End::Output && most == options.shared.max_output;
            let error = Diagnostic::error(format!(
                "the run failed, so its output is not kept: {}",
                exit.message
            ));
            return match exit.end {
                _ if has_passed => Ok(output),
                End::Output => {
                    Err(failed(error.help("the case of an endless program needs a --max-output")))
                }
                _ => Err(failed(error)),
            };
        };
        let started = Instant::now();
        let goes_on =
            || if started.elapsed() < CASE_TIME { Ok(()) } else { Err(Interrupt::Refused) };
        let failure = self.judge(options, expected, (&output, &exit), &goes_on).map_err(failed)?;
        failure.map_or(Ok(output), |own| Err(Box::new(own)))
    }
}

/// All that a run prints, and how it ends.
pub(crate) fn capture(
    runnable: &Runnable,
    words: &[OsString],
    input: Option<File>,
    shows_errors: bool,
) -> Result<(Vec<u8>, Exit), Diagnostic> {
    let mut output = Vec::new();
    let pass_on = |bytes: &[u8]| _ = shows_errors.then(|| Stream::Errors.send(bytes));
    let (exit, _) =
        runnable.run(words, input, Some((&mut |bytes| output.extend(bytes), &pass_on)))?;
    Ok((output, exit))
}
