//! The options that `run` and `bench` share with every built executable.

use clap::Args;

use super::program_arguments::{Loaded, ProgramArguments};
use crate::api::Diagnostic;
use crate::api::command::values::{count, memory, milliseconds, samples, size};
use crate::api::command::{ProcessOptions, Pushes};

/// Checks a count, and keeps it as it was written.
fn count_text(text: &str) -> Result<String, String> {
    count(text).map(|_| text.to_owned())
}

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub(super) struct RunOptions {
    /// Stop, with exit code 124, rather than print more. Sizes may end in K, M or G
    #[arg(long, value_name = "BYTES", value_parser = size, overrides_with = "max_output")]
    max_output: Option<u64>,
    /// Stop, with exit code 124, rather than use more
    #[arg(long, value_name = "BYTES", value_parser = memory, default_value = "2G", overrides_with = "max_memory")]
    max_memory: u64,
    /// Stop, with exit code 124, rather than run longer, such as 10 or 0.5
    #[arg(long = "timeout", value_name = "SECONDS", value_parser = milliseconds, overrides_with = "timeout_ms")]
    timeout_ms: Option<u64>,
    #[command(flatten)]
    pushes: Pushes,
    /// Clue: stop at the start of cycle N, such as 5000 or 1e30
    #[arg(long, value_name = "N", value_parser = count_text, overrides_with = "cycles")]
    cycles: Option<String>,
    /// Clue: the same as --cycles N
    #[arg(value_name = "N", conflicts_with = "cycles")]
    bare_cycles: Option<String>,
    /// Clue: print only the final state
    #[arg(long)]
    summary: bool,
    /// Clue: with --summary, print N states, evenly spaced on a log scale up to --cycles
    #[arg(long, value_name = "N", value_parser = samples, overrides_with = "samples")]
    samples: Option<u32>,
}

impl RunOptions {
    /// Reads the program, and checks these options against its language.
    pub(super) fn load(
        mut self,
        mut program: ProgramArguments,
    ) -> Result<(Loaded, ProcessOptions), Diagnostic> {
        // After `-e TEXT`, a bare count has been taken for the file.
        let in_place_of_file =
            program.file.as_ref().and_then(|file| count_text(file.to_str()?).ok());
        if program.text.is_some() && in_place_of_file.is_some() && self.cycles.is_none() {
            (program.file, self.cycles) = (None, in_place_of_file);
        }
        let Self {
            max_output,
            max_memory,
            timeout_ms,
            pushes,
            cycles,
            bare_cycles,
            summary,
            samples,
        } = self;
        let (is_cycles_bare, cycles) = (bare_cycles.is_some(), cycles.or(bare_cycles));
        let options = ProcessOptions {
            max_output,
            max_memory,
            timeout_ms,
            pushes,
            cycles,
            is_cycles_bare,
            summary,
            samples,
        };
        options.pushes.check_stdin(&[program.origin()?])?;
        let loaded = program.load()?;
        options.check_for(loaded.language).map(|()| (loaded, options))
    }
}
