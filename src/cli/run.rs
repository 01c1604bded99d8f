use std::io::{self, IsTerminal};
use std::os::unix::process::CommandExt;
use std::process::Command;

use clap::Args;

use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{Outcome, say, warn};
use super::run_options::RunOptions;
use crate::diagnostic::Diagnostic;
use crate::driver::compile;
use crate::driver::console::{self, Console, Input};
use crate::host::memory_file::MemoryFile;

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
        if self.interpret {
            let mut machine = program.interpreter(&options);
            console::run(&mut *machine, &mut Console::new(&options, Input::new(None)))?;
            machine.halt_note().inspect(|note| say(note));
            return Ok(());
        }
        let plan = loaded.plan(&*program, self.optimisation.level)?;
        // A person wants to know why nothing more appears; a script wants the program's own
        // messages.
        if io::stderr().is_terminal() {
            warn(&plan.proof, &loaded.source);
        }
        let executable = compile::executable(&plan, self.optimisation.level)?;
        // The program replaces this process, so signals and the exit code need no forwarding.
        let error = match MemoryFile::new(&executable) {
            Ok(file) => {
                Command::new(file.path()).arg0("esolc run").args(self.options.words()).exec()
            }
            Err(error) => error,
        };
        let error = Diagnostic::error(format!("cannot run the program from memory: {error}"));
        Err(error.help("`esolc build` writes it to a file, and --interpret needs none").into())
    }
}
