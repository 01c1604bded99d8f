use clap::Args;

use super::choices;
use super::failure::Outcome;
use super::report::say;
use crate::api::Language;
use crate::host::output_file;

/// Write a program that prints a text
#[derive(Args)]
#[command(after_help = "Examples:
  esolc generate --lang clockwise 'Hello!' > hello.cw
  esolc generate --lang bueue Hi | esolc run --lang bueue -")]
pub(super) struct Arguments {
    /// The language to write: clockwise, bueue or underload
    #[arg(long = "lang", value_name = "LANGUAGE", ignore_case = true, hide_possible_values = true, value_parser = choices::language())]
    language: Language,
    /// What the program prints, exactly: no newline is added
    #[arg(allow_hyphen_values = true)]
    text: String,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let generated = self.language.generate(&self.text)?;
        generated.caveat().inspect(|caveat| say(&format!("note: {caveat}")));
        Ok(output_file::print(generated.text())?)
    }
}
