use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueHint};

use super::choices;
use super::failure::{Failure, Outcome};
use super::input::InputArguments;
use super::program_arguments::ProgramArguments;
use super::report::say;
use super::run_options::{self, Pushes};
use crate::api::{Bounds, Console, DEFAULT_STEPS, Diagnostic, Form, Input, Takes, Writer};
use crate::host::output_file::{Destination, PLAIN};
use crate::host::streams::Channel;

/// Print the machine's state step by step
///
/// The first line is the state at the start. Each later one is the state after a step, with what
/// that step printed. For Clementine, a line is the whole term after a rewrite.
#[derive(Args)]
#[command(after_help = "Examples:
  esolc trace hello.cw --steps 20
  esolc trace fizzbuzz.ul --last 20
  esolc trace hello.cw --from 100 --until 6:1
  esolc trace hello.cw --watch
  esolc trace hello.cw --html -o hello.html
  esolc trace --lang bueue -e 27 --steps 12 --json")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Run to this step in silence first
    #[arg(long, value_name = "STEP", value_parser = choices::steps, default_value = "0")]
    from: u64,
    /// Stop at the first step that starts at this place in the source
    #[arg(long, value_name = "LINE:COLUMN", value_parser = place)]
    until: Option<(u32, u32)>,
    /// Show only the last N states, such as those before a fault
    #[arg(long, value_name = "N", value_parser = state_count)]
    last: Option<u64>,
    /// Stop this many steps after the first [default: at the halt, or 10000 with --html]
    #[arg(long, value_name = "N", value_parser = choices::steps)]
    steps: Option<u64>,
    /// Print each state as a line of JSON
    #[arg(long)]
    json: bool,
    /// Animate the run in the terminal. Space pauses, n steps and q quits
    #[arg(long, conflicts_with_all = ["json", "output"])]
    watch: bool,
    /// Write one web page that replays the run
    #[arg(long, conflicts_with_all = ["json", "watch"])]
    html: bool,
    /// Where to write [default: standard output]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Milliseconds between the frames of --watch
    #[arg(long, value_name = "MS", default_value = "50", requires = "watch")]
    delay: u64,
    #[command(flatten)]
    input: InputArguments,
    #[command(flatten)]
    pushes: Pushes,
}

fn place(text: &str) -> Result<(u32, u32), &'static str> {
    let ordinal = |part: &str| part.parse().ok().filter(|&number| number > 0);
    let parts = text.split_once(':').and_then(|(line, column)| ordinal(line).zip(ordinal(column)));
    parts.ok_or("a place is LINE:COLUMN, such as 3:14, and both count from 1")
}

fn state_count(text: &str) -> Result<u64, String> {
    Some(choices::steps(text)?)
        .filter(|&count| count > 0)
        .ok_or("a trace has at least one state".into())
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let mut options = self
            .pushes
            .parse(Takes::Pushes, &[self.program.origin()?])?
            .input_once(self.input.input_once);
        let loaded = self.program.load()?;
        let program = loaded.parse()?;
        if self.watch && !io::stdout().is_terminal() {
            let error = Diagnostic::usage("--watch needs a terminal on standard output");
            return Err(error.help("without it, a trace is lines of text").into());
        }
        let read = [Some(loaded.origin.clone()), self.input.origin()];
        let destination = Destination::new(
            self.output.as_deref().unwrap_or("-".as_ref()),
            read.iter().flatten(),
        )?;
        let input = self.input.open()?;
        let form = match self {
            Self { watch: true, delay, .. } => Form::Frames(Duration::from_millis(delay)),
            Self { html: true, .. } => Form::Page,
            Self { json: true, .. } => Form::Json,
            _ => Form::Text,
        };
        run_options::read_stdin(&mut options)?;
        let program = program.given(&options)?;
        let is_cut = self.html && self.last.is_none();
        let bounds = Bounds {
            from: self.from,
            steps: self.steps.unwrap_or(if is_cut { DEFAULT_STEPS } else { u64::MAX }),
            until: self.until.map(|place| program.spot(place)).transpose()?,
            last: self.last,
        };
        let input = Input::reading(Channel(input));
        let note =
            |end| say(&format!("note: the run ends at step {end}, before step {}", self.from));
        let mut result = Ok(());
        if let Destination::Stdout = destination {
            result =
                program.trace(&options, (bounds, form), (input, &mut Console::new(u64::MAX)), note);
        } else {
            // A fault is part of the trace, so the file is written before it is reported.
            destination.write_with(PLAIN, |file| {
                result = program.trace(&options, (bounds, form), (input, &mut Writer(file)), note);
                Ok(())
            })?;
        }
        result.map_err(|interrupt| Failure::of_run(interrupt, "--steps"))
    }
}
