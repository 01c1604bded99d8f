use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::program_arguments::{LanguageChoice, Loaded};
use super::report::{Failure, Outcome, warn};
use crate::driver::language::Level;
use crate::host::Origin;
use crate::source::SourceOptions;

/// Report errors and warnings, without building
#[derive(Args)]
#[command(after_help = "Examples:
  esolc check *.cw
  esolc check --unreachable --lang bueue -e 27")]
pub(super) struct Arguments {
    /// The programs, or - for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath, required_unless_present = "text")]
    files: Vec<PathBuf>,
    /// A program's text, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<OsString>,
    #[command(flatten)]
    language: LanguageChoice,
    #[command(flatten)]
    options: SourceOptions,
    /// Also warn of cells and sub-programs that can never run
    #[arg(long)]
    unreachable: bool,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let text = self.text.iter().map(|text| Origin::Argument(text.as_encoded_bytes().to_vec()));
        let origins = self.files.iter().map(|path| Origin::from_path(path)).chain(text);
        let exit_codes = origins.filter_map(|origin| self.check(origin).err()).map(Failure::report);
        // A file that is wrong counts for more than one whose language is unknown.
        exit_codes.min().map_or(Ok(()), |exit_code| Err(Failure::already_reported(exit_code)))
    }

    fn check(&self, origin: Origin) -> Outcome {
        let loaded = Loaded::new(origin, self.language.chosen, self.options)?;
        let program = loaded.parse()?;
        warn(&loaded.plan(&*program, Level::Evaluated)?.proof, &loaded.source);
        if self.unreachable {
            warn(&program.unreachable(), &loaded.source);
        }
        Ok(())
    }
}
