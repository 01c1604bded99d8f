use clap::Args;

use super::program_arguments::language_parser;
use super::report::{Outcome, say};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::host::output_file;
use crate::languages::LANGUAGES;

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
        let generate = self.language.generate.ok_or_else(|| {
            let able: Vec<_> = LANGUAGES
                .iter()
                .filter(|language| language.generate.is_some())
                .map(|language| language.name)
                .collect();
            Diagnostic::usage(format!("{} has no command that prints text", self.language.name))
                .help(format!("these do: {}", able.join(", ")))
        })?;
        let generated = generate(&self.text)?;
        generated.caveat.inspect(|caveat| say(&format!("note: {caveat}")));
        Ok(output_file::print(generated.program)?)
    }
}
