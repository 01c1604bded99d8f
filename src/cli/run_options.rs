//! The options that `run` and `bench` share with every built executable.

use std::ffi::OsString;

use clap::Args;

use super::program_arguments::ProgramArguments;
use super::push_options::PushOptions;
use super::report::Outcome;
use crate::contract::options::{self, NOT_A_COUNT, NOT_A_SIZE, NOT_A_TIME, ONLY_CLUE, Options};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::numbers::natural::Natural;

fn size(text: &str) -> Result<u64, String> {
    options::parse_size(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_SIZE}"))
}

pub(super) fn memory(text: &str) -> Result<u64, String> {
    options::parse_memory(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_SIZE}"))
}

fn milliseconds(text: &str) -> Result<u64, String> {
    options::parse_milliseconds(text.as_bytes()).ok_or_else(|| format!("that {NOT_A_TIME}"))
}

pub(super) fn count(text: &str) -> Result<Natural, String> {
    options::parse_count(text.as_bytes())
        .map(Natural::from)
        .ok_or_else(|| format!("that {NOT_A_COUNT}"))
}

/// Checks a count, and keeps it as it was written.
fn count_text(text: &str) -> Result<String, String> {
    count(text).map(|_| text.to_owned())
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Run options")]
pub(super) struct RunOptions {
    /// Stop, with exit code 124, rather than print more. Sizes may end in K, M or G
    #[arg(long, value_name = "BYTES", value_parser = size, overrides_with = "max_output")]
    pub(super) max_output: Option<u64>,
    /// Stop, with exit code 124, rather than use more
    #[arg(long, value_name = "BYTES", value_parser = memory, default_value = "2G", overrides_with = "max_memory")]
    max_memory: u64,
    /// Stop, with exit code 124, rather than run longer, such as 10 or 0.5
    #[arg(long = "timeout", value_name = "SECONDS", value_parser = milliseconds, overrides_with = "timeout_ms")]
    pub(super) timeout_ms: Option<u64>,
    #[command(flatten)]
    pub(super) pushes: PushOptions,
    /// Clue: stop at the start of cycle N, such as 5000 or 1e30
    #[arg(long, value_name = "N", value_parser = count_text, overrides_with = "cycles")]
    pub(super) cycles: Option<String>,
    /// Clue: the same as --cycles N
    #[arg(value_name = "N", conflicts_with = "cycles")]
    bare_cycles: Option<String>,
    /// Clue: print only the final state
    #[arg(long)]
    summary: bool,
}

impl RunOptions {
    /// After `-e TEXT`, a bare count has been taken for the file.
    pub(super) fn take_bare_count(&mut self, program: &mut ProgramArguments) {
        let in_place_of_file =
            program.file.as_ref().and_then(|file| count_text(file.to_str()?).ok());
        if program.text.is_some() && in_place_of_file.is_some() && self.cycles.is_none() {
            (program.file, self.cycles) = (None, in_place_of_file);
        }
    }

    pub(super) fn for_language(&self, language: &Language) -> Outcome<Options<'_>> {
        if let Some(word) = &self.bare_cycles {
            if !language.counts_cycles {
                let advice = if language.reads_input {
                    "its input is standard input"
                } else {
                    "it takes only options"
                };
                return Err(Diagnostic::usage(format!("unexpected argument `{word}`"))
                    .help(format!("one program runs at a time, and {advice}"))
                    .into());
            }
            count(word).map_err(|_| Diagnostic::usage(format!("`{word}` {NOT_A_COUNT}")))?;
        }
        if !language.counts_cycles && (self.summary || self.cycles.is_some()) {
            let option = if self.summary { "--summary" } else { "--cycles" };
            return Err(Diagnostic::usage(format!("`{option}` {ONLY_CLUE}")).into());
        }
        Ok(Options {
            max_output: self.max_output.unwrap_or(u64::MAX),
            max_memory: self.max_memory,
            timeout_ms: self.timeout_ms.unwrap_or(u64::MAX),
            cycles: self.cycles().and_then(|text| options::parse_count(text.as_bytes())),
            summary: self.summary,
            pushed: &[],
        })
    }

    fn cycles(&self) -> Option<&String> {
        self.cycles.as_ref().or(self.bare_cycles.as_ref())
    }

    /// The same options, for the command line of another process.
    pub(super) fn words(&self) -> Vec<OsString> {
        let mut words = vec![format!("--max-memory={}", self.max_memory)];
        words.extend(self.max_output.map(|bytes| format!("--max-output={bytes}")));
        words.extend(
            self.timeout_ms.map(|time| format!("--timeout={}.{:03}", time / 1000, time % 1000)),
        );
        words.extend(self.cycles().map(|count| format!("--cycles={count}")));
        words.extend(self.summary.then(|| "--summary".to_owned()));
        words.into_iter().map(OsString::from).chain(self.pushes.words()).collect()
    }
}
