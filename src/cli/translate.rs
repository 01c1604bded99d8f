use clap::Args;

use super::choices::one_of;
use super::failure::Outcome;
use super::program_arguments::ProgramArguments;
use crate::api::Goal;
use crate::host::output_file::{Destination, PLAIN};

const GOALS: &[(&str, Goal, &str)] = &[
    ("clementine", Goal::Clementine, ""),
    ("restricted", Goal::Restricted, "Clementine with only `[]`, `[e]`, `[k]` and `k`"),
    ("underload", Goal::Underload, ""),
];

/// Translate between Underload, Clementine and restricted Clementine
#[derive(Args)]
#[command(after_help = "Examples:
  esolc translate swap.ul --to clementine
  esolc translate --lang clementine -e '[k][e]e' --to restricted")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// The language to write, to standard output
    #[arg(long, value_name = "LANGUAGE", ignore_case = true, value_parser = one_of(GOALS))]
    to: Goal,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let loaded = self.program.load()?;
        loaded.language.check_translatable()?;
        let program = loaded.parse_quietly()?;
        let translation = program.translate(self.to)?;
        Ok(Destination::Stdout.write_with(PLAIN, |out| translation.write_to(out))?)
    }
}
