use std::io::{self, IsTerminal};

use clap::Args;

use super::program_arguments::{LevelChoice, Loaded, ProgramArguments};
use super::report::{Failure, Outcome, say, warn};
use super::run_options::RunOptions;
use crate::api;
use crate::backend::{self, Role, Settings, Target};
use crate::contract::options::Options;
use crate::diagnostic::Diagnostic;
use crate::driver::compile::{Emit, compile};
use crate::driver::console::{self, Console, Input};
use crate::host::{self, streams::Channel};

/// Compile and run a program, leaving no file
#[derive(Args)]
#[command(after_help = "Examples:
  esolc run hello.cw
  esolc run --lang underload -e '(Hi)S'
  esolc run --lang clue -e 110 --cycles 1e30 --summary")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// Use the plain reference interpreter instead of compiling
    #[arg(long)]
    interpret: bool,
    #[command(flatten)]
    options: RunOptions,
}

impl Arguments {
    pub(super) fn execute(mut self) -> Outcome {
        self.options.take_bare_count(&mut self.program);
        let loaded = self.program.load()?;
        let options = self.options.for_language(loaded.language)?;
        let program = loaded.parse()?;
        let pushed = self.options.pushes.for_program(program.parsed())?;
        let options = Options { pushed: &pushed, ..options };
        if !self.interpret {
            match self.run_compiled(&loaded, &program)? {
                Ok(0) => return Ok(()),
                Ok(exit_code) => return Err(Failure::already_reported(exit_code)),
                Err(obstacle) => say(&format!("note: using the interpreter: {}", obstacle.message)),
            }
        }
        let mut machine = program.parsed().interpreter(&options);
        let ending =
            console::run(&mut *machine, &mut Console::new(&options, Input::new(Channel(None))));
        let note = machine.halt_note();
        // Freeing gigabytes of ropes would take seconds, and the process is about to end.
        std::mem::forget(machine);
        ending?;
        note.inspect(|note| say(note));
        Ok(())
    }

    /// The program's exit code, or why this machine cannot run it as an executable.
    fn run_compiled(
        &self,
        loaded: &Loaded,
        program: &api::Program,
    ) -> Outcome<Result<u8, Diagnostic>> {
        let target = match Target::host().and_then(|target| target.runtime().map(|_| target)) {
            Ok(target) => target,
            Err(obstacle) => return Ok(Err(obstacle)),
        };
        let level = self.optimisation.level;
        let plan = loaded.plan(program, level)?;
        // A person wants to know why nothing more appears; a script wants the program's own
        // messages. A proof takes no account of pushed quotes.
        if io::stderr().is_terminal() && self.options.pushes.words().next().is_none() {
            warn(plan.proof.clone().map(|proof| api::Diagnostic::in_source(proof, &loaded.source)));
        }
        let settings = level.settings(&target, Role::Command);
        let object = compile(&plan, Settings { takes_over: true, ..settings }, Emit::Obj)?;
        Ok(backend::link(&object, settings).and_then(|executable| {
            host::hand_over(&executable, &self.options.words())
                .map_err(|error| Diagnostic::error(format!("cannot start the executable: {error}")))
        }))
    }
}
