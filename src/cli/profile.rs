use std::path::PathBuf;
use std::time::Instant;

use clap::{Args, ValueHint};
use serde_json::{Value, json};

use super::choices;
use super::failure::{Failure, Outcome};
use super::program_arguments::ProgramArguments;
use super::run_options::{self, RunArguments};
use crate::api::{Diagnostic, Input, Interrupt, Language, Place, Stop};
use crate::host::interruption::{self, Impatient};
use crate::host::memory;
use crate::host::output_file::{Destination, PLAIN};
use crate::host::streams::{self, Channel, Stream};

const DEFAULT_STEPS: u64 = 100_000_000;

/// Count how often each command runs, and show the hot parts and those that never ran
///
/// The program's own output is dropped. Ctrl-C ends the run, and shows what it has.
#[derive(Args)]
#[command(mut_args(choices::hiding(&["gate", "show_stack", "cycles", "summary", "samples"])), after_help = "Examples:
  esolc profile gcd.ul --push-numeral 84 --push-numeral 36
  esolc profile capitals.cw --input book.txt --input-once -o heat.svg
  esolc profile sierpinski.ul --steps 1e6 -o heat.html")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Stop after so many steps [default: 1e8, or no limit with --timeout]
    #[arg(long, value_name = "N", value_parser = choices::steps)]
    steps: Option<u64>,
    /// Print an object for each place that ran
    #[arg(long)]
    json: bool,
    /// Write the report as a page, or if this ends in .svg, a grid as a picture
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    options: RunArguments,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let (loaded, mut options) = self.options.load(self.program, None)?;
        let (program, given) = (loaded.parse()?, &self.options.input);
        program.places()?;
        let has_extension = |wanted| {
            self.output
                .as_ref()
                .and_then(|own| own.extension())
                .is_some_and(|own| own.eq_ignore_ascii_case(wanted))
        };
        if has_extension("svg") && loaded.language != Language::Clockwise {
            let error = Diagnostic::usage("only the profile of a grid is drawn as a picture");
            return Err(error.help("name an output that ends in .html").into());
        }
        let read = [Some(loaded.origin.clone()), given.origin()];
        let destination = Destination::new(
            self.output.as_deref().unwrap_or("-".as_ref()),
            read.iter().flatten(),
        )?;
        run_options::read_stdin(&mut options)?;

        let (started, timeout_ms) = (Instant::now(), options.shared.timeout_ms);
        let goes_on = move || match () {
            () if interruption::has_come() => Err(Interrupt::Refused),
            () if memory::has_run_out() => Err(Stop::OutOfMemory.into()),
            () if started.elapsed().as_millis() > timeout_ms.into() => {
                Err(Stop::TimeLimit(timeout_ms).into())
            }
            () => Ok(()),
        };
        let reader = Impatient::new(Channel(given.open()?), move || goes_on().is_err());
        let input = Input::reading(reader).forgetting(options.shared.input_once);
        let steps =
            self.steps.unwrap_or(if timeout_ms == u64::MAX { DEFAULT_STEPS } else { u64::MAX });
        interruption::catch();
        let profile = program.profile_with(&options.max_steps(steps), input, &goes_on)?;

        // A page or a picture can be had along with the counts.
        let is_drawn =
            has_extension("svg") || has_extension("html") || self.output.is_some() && !self.json;
        if is_drawn {
            let drawing = if has_extension("svg") { profile.svg()? } else { profile.page() };
            destination.write(PLAIN, drawing.as_bytes())?;
        }
        let rest = if is_drawn { Destination::Stdout } else { destination };
        if self.json {
            let mut objects = profile.counts().map(|(place, count)| as_json(place, count));
            rest.write_with(PLAIN, |out| objects.try_for_each(|own| writeln!(out, "{own}")))?;
        } else if !is_drawn {
            let columns = streams::columns();
            let text = if Stream::Output.shows_colour() {
                profile.render_ansi(columns)
            } else {
                profile.render(columns)
            };
            rest.write(PLAIN, text.as_bytes())?;
        }
        match profile.result {
            Err(Interrupt::StepLimit(_)) => Ok(()),
            result => result.map_err(|interrupt| Failure::of_run(interrupt, "--steps")),
        }
    }
}

/// As in a trace, line 0 is a pushed quote.
fn as_json(place: Place, count: u64) -> Value {
    match place {
        Place::Source(at) => json!({ "line": at.line(), "column": at.column(), "count": count }),
        Place::Pushed(column) => json!({ "line": 0, "column": column, "count": count }),
        Place::Digit { term, position } => {
            json!({ "term": term, "position": position, "count": count })
        }
    }
}
