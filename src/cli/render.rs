use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::choices;
use super::failure::Outcome;
use super::program_arguments::{Loaded, ProgramArguments};
use super::report::say;
use crate::api::{Count, Diagnostic, Language, Picture, Program, RunOptions, Scale};
use crate::host::output_file::{Destination, PLAIN};
use crate::host::{Origin, memory};

const DEFAULT_CYCLES: u64 = 5000;
const PLOTTED_CYCLES: u64 = 1_000_000_000;
const MOST_FACTOR: u64 = 1 << 14;

/// Draw a Clue run (.png), its length against its cycles (.svg), or a Clockwise grid (.svg)
#[derive(Args)]
#[command(mut_args(choices::hiding(&["show_stack", "lenient", "raw"])), after_help = "Examples:
  esolc render grid.cw -o grid.svg
  esolc render grow.cue --cycles 5000 -o grow.png
  esolc render grow.cue --cycles 1e30 -o grow.svg
  esolc run grow.cue 500 | esolc render - --trace --scale 2 -o grow.png")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// The picture to write, or - for standard output
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Clue: how many cycles to draw [default: 5000, or all of a trace, or 1e9 for a plot]
    #[arg(long, value_name = "N", value_parser = choices::count)]
    cycles: Option<Count>,
    /// Clue: pixels for each bit, such as 4 or 1/4. A run that is too large is shrunk to fit
    #[arg(long, value_name = "S", value_parser = scale)]
    scale: Option<Scale>,
    /// Clue: the memory for a plot
    #[arg(long, value_name = "BYTES", value_parser = choices::memory, default_value = "2G")]
    max_memory: u64,
    /// Clue: FILE is a saved trace, a line a cycle. This is assumed if its extension is no
    /// language's
    #[arg(long)]
    trace: bool,
}

fn scale(text: &str) -> Result<Scale, String> {
    let factor = |text: &str| text.parse().ok().filter(|factor| (1..=MOST_FACTOR).contains(factor));
    let scale = match text.strip_prefix("1/") {
        Some(divisor) => factor(divisor).map(|shrink| Scale { enlarge: 1, shrink }),
        None => factor(text).map(|enlarge| Scale { enlarge, shrink: 1 }),
    };
    scale.ok_or_else(|| {
        format!("a scale is N or 1/N, with N a whole number from 1 to {MOST_FACTOR}")
    })
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let origin = self.program.origin()?;
        let destination = Destination::new(&self.output, [&origin])?;
        let scale = self.scale.unwrap_or(Scale { enlarge: 1, shrink: 1 });
        let language = self.program.language.chosen.or_else(|| Language::of_path(origin.path()?));
        let may_be_trace = !matches!(origin, Origin::Argument(_)) && !self.has_extension("svg");
        if self.trace || language.is_none() && may_be_trace {
            self.expect_format("png", "a Clue trace")?;
            let picture = Program::picture_of_trace(&origin, self.rows(u64::MAX), scale)?;
            return write_picture(picture, scale, &destination);
        }
        let loaded = Loaded::new(origin, language, self.program.options)?;
        match loaded.language {
            Language::Clockwise => self.draw_grid(&loaded, &destination),
            Language::Clue if self.has_extension("svg") => self.plot(&loaded, &destination),
            Language::Clue => {
                self.expect_format("png", "a Clue run")?;
                let cycles = self.rows(DEFAULT_CYCLES);
                write_picture(loaded.parse()?.picture(cycles, scale)?, scale, &destination)
            }
            other => {
                let message =
                    format!("there is no picture for {other}: render draws Clockwise and Clue");
                Err(Diagnostic::usage(message)
                    .help("`esolc trace` shows a run in any language")
                    .into())
            }
        }
    }

    fn rows(&self, default: u64) -> u64 {
        self.cycles.as_ref().map_or(default, |count| count.to_u64().unwrap_or(u64::MAX))
    }

    fn plot(&self, loaded: &Loaded, destination: &Destination) -> Outcome {
        if self.scale.is_some() {
            return Err(Diagnostic::usage("--scale is only for a .png").into());
        }
        let last = self.cycles.clone().unwrap_or(PLOTTED_CYCLES.into());
        let options = RunOptions::new().max_steps(u64::MAX).max_memory(self.max_memory);
        memory::begin_run();
        let growth = loaded.parse()?.clue_growth(&last, &options, |_| {});
        let growth = growth.map_err(|error| match error.limit() {
            Some(_) => error.help("give it more with --max-memory, or plot fewer --cycles"),
            None => error,
        })?;
        Ok(destination.write(PLAIN, growth.svg().as_bytes())?)
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.output.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    fn expect_format(&self, extension: &str, subject: &str) -> Result<(), Diagnostic> {
        if self.output.extension().is_none() || self.has_extension(extension) {
            return Ok(());
        }
        Err(Diagnostic::usage(format!(
            "{subject} is drawn as .{extension}, not as {}",
            self.output.display()
        )))
    }

    fn draw_grid(&self, loaded: &Loaded, destination: &Destination) -> Outcome {
        self.expect_format("svg", "a Clockwise grid")?;
        if self.cycles.is_some() || self.scale.is_some() || self.program.options.gate.is_some() {
            return Err(Diagnostic::usage("--cycles, --scale and --gate are only for Clue").into());
        }
        Ok(destination.write(PLAIN, loaded.parse()?.render_svg()?.as_bytes())?)
    }
}

fn write_picture(picture: Picture, wanted: Scale, destination: &Destination) -> Outcome {
    let Picture { scale: scale @ Scale { enlarge, shrink }, width, height, .. } = picture;
    if scale != wanted {
        let scale = if shrink > 1 { format!("1/{shrink}") } else { enlarge.to_string() };
        say(&format!(
            "note: shrunk to scale {scale} to fit; the picture is {width} by {height} pixels"
        ));
    }
    Ok(destination.write_with(PLAIN, |out| picture.write_png(out))?)
}
