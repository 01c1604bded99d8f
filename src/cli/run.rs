use std::io::{self, IsTerminal};

use clap::Args;

use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{say, warn};
use super::run_options::RunOptions;
use crate::api::command::{Outcome, values};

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
    /// Stop, with exit code 124, rather than take more steps than this. It implies --interpret
    #[arg(long, value_name = "N", value_parser = values::steps, overrides_with = "max_steps")]
    max_steps: Option<u64>,
    #[command(flatten)]
    options: RunOptions,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let (loaded, options) = self.options.load(self.program)?;
        let program = loaded.parse()?;
        if !self.interpret && self.max_steps.is_none() {
            // A person wants to know why nothing more appears; a script wants the program's own
            // messages.
            let warn = io::stderr().is_terminal().then_some(warn as _);
            let Err(obstacle) = program.run_compiled(self.optimisation.level, &options, warn)?
            else {
                return Ok(());
            };
            say(&format!("note: using the interpreter: {obstacle}"));
        }
        program.run_interpreted(options, self.max_steps)?.inspect(|note| say(note));
        Ok(())
    }
}
