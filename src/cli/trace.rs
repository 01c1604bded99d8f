use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::program_arguments::ProgramArguments;
use super::push_options::PushOptions;
use super::report::Outcome;
use super::run_options::count;
use crate::contract::options::Options;
use crate::diagnostic::Diagnostic;
use crate::driver::console::{Console, Input};
use crate::host::Origin;
use crate::host::streams::Channel;
use crate::numbers::natural::{Natural, saturated};
use crate::tools::trace::{self, Format};

/// Print the machine's state step by step
///
/// The first line is the state at the start. Each later one is the state after a step, with what
/// that step printed. For Clementine, a line is the whole term after a rewrite.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc trace hello.cw --steps 20
  esolc trace hello.cw --watch
  esolc trace --lang bueue -e 27 --steps 12 --json")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Stop after this many steps [default: at the halt]
    #[arg(long, value_name = "N", value_parser = count)]
    steps: Option<Natural>,
    /// Print each state as a line of JSON
    #[arg(long)]
    json: bool,
    /// Clockwise: animate the pointer on its grid, in the terminal
    #[arg(long, conflicts_with = "json")]
    watch: bool,
    /// Milliseconds between the frames of --watch
    #[arg(long, value_name = "MS", default_value = "50", requires = "watch")]
    delay: u64,
    /// The program's input [default: standard input]
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    input: Option<PathBuf>,
    #[command(flatten)]
    pushes: PushOptions,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let loaded = self.program.load()?;
        let program = loaded.parse()?;
        let pushed = self.pushes.for_program(&*program)?;
        let mut machine = program.tracer(&Options { pushed: &pushed, ..Options::DEFAULT });
        let format = match (self.watch, self.json) {
            (true, _) if machine.picture(1, 1).is_none() => {
                return Err(Diagnostic::usage("--watch is only for Clockwise").into());
            }
            (true, _) if !io::stdout().is_terminal() => {
                return Err(Diagnostic::usage("--watch needs a terminal on standard output")
                    .help("without it, a trace is lines of text")
                    .into());
            }
            (true, _) => Format::Animation(Duration::from_millis(self.delay)),
            (_, true) => Format::Json,
            _ => Format::Text,
        };
        let open = |path: &PathBuf| {
            File::open(path).map_err(|error| Origin::from_path(path).unreadable(&error))
        };
        let input = self.input.as_ref().filter(|path| *path != "-").map(open).transpose()?;
        let mut console = Console::new(&Options::DEFAULT, Input::new(Channel(input)));
        let steps = self.steps.as_deref().map_or(u64::MAX, saturated);
        Ok(trace::run(&mut *machine, steps, format, &mut console)?)
    }
}
