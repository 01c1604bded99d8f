use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::Cli;
use super::failure::Outcome;
use crate::host::output_file;

/// Print shell completions
#[derive(Args)]
#[command(after_help = "Examples:
  source <(esolc completions bash)
  esolc completions fish > ~/.config/fish/completions/esolc.fish")]
pub(super) struct Arguments {
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "esolc", &mut script);
        Ok(output_file::print(script)?)
    }
}
