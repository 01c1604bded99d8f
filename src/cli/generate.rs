use clap::Args;

use super::program_arguments::language_parser;
use super::report::{Outcome, say};
use crate::api;
use crate::driver::language::Language;
use crate::host::output_file;

/// Write a program that prints a text
#[derive(Args)]
#[command(after_help = "Examples:
  esolc generate --lang clockwise 'Hello!' > hello.cw
  esolc generate --lang bueue Hi | esolc run --lang bueue -")]
pub(super) struct Arguments {
    /// The language to write: clockwise, bueue or underload
    #[arg(long = "lang", value_name = "LANGUAGE", ignore_case = true, hide_possible_values = true, value_parser = language_parser())]
    language: &'static Language,
    /// What the program prints, exactly: no newline is added
    #[arg(allow_hyphen_values = true)]
    text: String,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let generated = api::Language::defined_by(self.language).generate(&self.text)?;
        generated.caveat().inspect(|caveat| say(&format!("note: {caveat}")));
        Ok(output_file::print(generated.text())?)
    }
}
