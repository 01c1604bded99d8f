use std::io::{self, IsTerminal};

use clap::Args;

use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{say, warn};
use super::run_options::RunOptions;
use crate::api::command::Outcome;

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
    pub(super) fn execute(self) -> Outcome {
        let (loaded, options) = self.options.load(self.program)?;
        let program = loaded.parse()?;
        if !self.interpret {
            // A person wants to know why nothing more appears; a script wants the program's own
            // messages.
            let warn = io::stderr().is_terminal().then_some(warn as _);
            let Err(obstacle) = program.run_compiled(self.optimisation.level, &options, warn)?
            else {
                return Ok(());
            };
            say(&format!("note: using the interpreter: {obstacle}"));
        }
        program.run_interpreted(&options)?.inspect(|note| say(note));
        Ok(())
    }
}
