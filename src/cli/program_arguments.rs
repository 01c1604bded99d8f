//! The arguments that name a program and its language, and loading what they name.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::report::{Failure, Outcome, warn};
use crate::diagnostic::Diagnostic;
use crate::driver::language::{Language, Level, Plan, Program};
use crate::host::Origin;
use crate::languages::{self, LANGUAGES};
use crate::source::{Source, SourceOptions};

pub(super) fn language_parser() -> impl TypedValueParser<Value = &'static Language> {
    let names =
        |language: &&Language| PossibleValue::new(language.name).aliases(language.extensions);
    PossibleValuesParser::new(LANGUAGES.iter().map(names))
        .try_map(|name| languages::named(&name).ok_or("unknown language"))
}

#[derive(Args)]
pub(super) struct LanguageChoice {
    /// The language or its extension, if the file's own does not give it
    #[arg(long = "lang", value_name = "LANGUAGE", ignore_case = true, value_parser = language_parser())]
    pub(super) chosen: Option<&'static Language>,
}

#[derive(Args)]
pub(super) struct LevelChoice {
    /// How much to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", overrides_with = "level")]
    pub(super) level: Level,
}

#[derive(Args)]
pub(super) struct ProgramArguments {
    /// The program, or - for standard input
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "text")]
    pub(super) file: Option<PathBuf>,
    /// The program's text, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub(super) text: Option<OsString>,
    #[command(flatten)]
    pub(super) language: LanguageChoice,
    #[command(flatten)]
    pub(super) options: SourceOptions,
}

impl ProgramArguments {
    pub(super) fn origin(&self) -> Outcome<Origin> {
        match (&self.file, &self.text) {
            (Some(path), None) => Ok(Origin::from_path(path)),
            (None, Some(text)) => Ok(Origin::Argument(text.as_encoded_bytes().to_vec())),
            (None, None) => {
                Err(Diagnostic::usage("a program is required: give a file, or -e TEXT").into())
            }
            _ => Err(Diagnostic::usage("give either a file or -e TEXT, not both").into()),
        }
    }

    pub(super) fn load(&self) -> Outcome<Loaded> {
        let loaded = Loaded::new(self.origin()?, self.language.chosen, self.options)?;
        match self
            .options
            .words()
            .find(|word| !loaded.source.options.words().any(|kept| kept == *word))
        {
            Some(word) => Err(Diagnostic::usage(format!(
                "`{word}` is not for {} programs",
                loaded.language.name
            ))
            .into()),
            None => Ok(loaded),
        }
    }
}

pub(super) struct Loaded {
    pub(super) origin: Origin,
    pub(super) language: &'static Language,
    pub(super) source: Source,
}

impl Loaded {
    pub(super) fn new(
        origin: Origin,
        chosen: Option<&'static Language>,
        options: SourceOptions,
    ) -> Outcome<Self> {
        let language = languages::of(&origin, chosen)?;
        let source = language.source(origin.name(), &origin.read()?, options)?;
        Ok(Self { origin, language, source })
    }

    /// Parses the program, and warns of any slips in it.
    pub(super) fn parse(&self) -> Outcome<Box<dyn Program + '_>> {
        let program = (self.language.parse)(&self.source).map_err(|error| self.failure(&error))?;
        warn(&program.slips(), &self.source);
        Ok(program)
    }

    pub(super) fn plan<'a>(&self, program: &'a dyn Program, level: Level) -> Outcome<Plan<'a>> {
        program.plan(level).map_err(|error| self.failure(&error))
    }

    pub(super) fn failure(&self, error: &Diagnostic) -> Failure {
        Failure::in_source(error, &self.source)
    }
}
