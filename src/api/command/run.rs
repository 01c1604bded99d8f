//! Running a program on the process's own streams.

use super::{Failure, Outcome, ProcessOptions};
use crate::api::{Diagnostic, Emit, Level, Program, Target};
use crate::contract::options::MOST_PUSHED_BYTES;
use crate::driver::console::{self, Console, Input};
use crate::host::{self, streams::Channel};

impl Program {
    /// Compiles the program, and hands the process over to it. Returns only at the end of the run,
    /// or with the reason why this machine cannot run an executable.
    ///
    /// If there is a `warn`, it first gets what was proved of the run.
    pub(crate) fn run_compiled(
        &self,
        level: Level,
        options: &ProcessOptions,
        warn: Option<fn(Option<Diagnostic>)>,
    ) -> Outcome<Result<(), Diagnostic>> {
        let pushed = options.pushes.checked(self)?;
        let target = match Target::host().and_then(|target| target.runtime().map(|_| target)) {
            Ok(target) => target,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let mut build = self.plan(level, None)?;
        match warn {
            Some(warn) if pushed.is_empty() => warn(build.proof()),
            Some(warn) if level == Level::O2 && !options.pushes.has_stdin() => {
                warn(self.proof_with(&pushed))
            }
            _ => {}
        }
        build.takes_over = true;
        let exit_code = build.make(&target, Emit::Executable).and_then(|executable| {
            host::hand_over(&executable, &options.words())
                .map_err(|error| Diagnostic::error(format!("cannot start the executable: {error}")))
        });
        match exit_code {
            Ok(exit_code @ 1..) => Err(Failure::already_reported(exit_code)),
            other => Ok(other.map(drop)),
        }
    }

    /// Runs the reference interpreter. Returns what to say on standard error after the halt.
    pub(crate) fn run_interpreted(
        &self,
        mut options: ProcessOptions,
        max_steps: Option<u64>,
    ) -> Outcome<Option<String>> {
        options.pushes.checked(self)?;
        let console = &mut Console::new(&options.with(&[]), Input::new(Channel(None)));
        // The console reads it, so that `--timeout` covers the wait.
        if options.pushes.has_stdin() {
            options.pushes.stdin = console.take_input(MOST_PUSHED_BYTES)?;
        }
        let pushed = options.pushes.checked(self)?;
        let options = options.with(&pushed);
        let mut machine = self.parsed().interpreter(&options);
        let ending = console::run(&mut *machine, console, max_steps);
        let note = machine.halt_note();
        // Freeing gigabytes of ropes would take seconds, and the process is about to end.
        std::mem::forget(machine);
        Ok(ending.map(|()| note)?)
    }
}
