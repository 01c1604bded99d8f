use clap::Args;

use super::program_arguments::ProgramArguments;
use super::report::Outcome;
use crate::host::output_file::{Destination, PLAIN};
use crate::languages::concatenative::translate::{Goal, Translation};

/// Translate between Underload, Clementine and restricted Clementine
#[derive(Args)]
#[command(after_help = "Examples:
  esolc translate swap.ul --to clementine
  esolc translate --lang clementine -e '[k][e]e' --to restricted")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// The language to write, to standard output
    #[arg(long, value_name = "LANGUAGE", ignore_case = true)]
    to: Goal,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let loaded = self.program.load()?;
        let translation = Translation::new(&loaded.source, loaded.language, self.to)
            .map_err(|error| loaded.failure(&error))?;
        Ok(Destination::Stdout.write_with(PLAIN, |out| translation.write(out))?)
    }
}
