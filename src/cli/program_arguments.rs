//! The arguments that name a program and its language, and loading what they name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use super::report::{Failure, Outcome, warn};
use crate::api;
use crate::diagnostic::Diagnostic;
use crate::driver::language::{Language, Level, Plan};
use crate::host::Origin;
use crate::languages::{self, LANGUAGES};
use crate::source::{Source, SourceOptions};

pub(super) fn language_parser() -> impl TypedValueParser<Value = &'static Language> {
    let names =
        |language: &&Language| PossibleValue::new(language.name).aliases(language.extensions);
    PossibleValuesParser::new(LANGUAGES.iter().map(names))
        .try_map(|name| languages::named(&name).ok_or("unknown language"))
}

/// The language that the user chose, or else the one that the extension gives.
pub(super) fn language_of(
    origin: &Origin,
    chosen: Option<&'static Language>,
) -> Result<&'static Language, Diagnostic> {
    if let Some(language) = chosen.or_else(|| languages::of_file(origin.path()?)) {
        return Ok(language);
    }
    // That the file is missing, or is a folder, is the more useful thing to say.
    origin.open()?;
    let reason = match origin.path().and_then(Path::extension) {
        Some(extension) => format!("the extension .{} is unknown", extension.display()),
        None => "it has no extension".to_owned(),
    };
    let known = LANGUAGES
        .iter()
        .map(|language| format!("{} (.{})", language.name, language.extensions.join(" .")));
    Err(Diagnostic::usage(format!("cannot tell the language of {}: {reason}", origin.name()))
        .help(format!("choose one with --lang: {}", known.collect::<Vec<_>>().join(", "))))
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
    pub(super) source: Arc<Source>,
}

impl Loaded {
    pub(super) fn new(
        origin: Origin,
        chosen: Option<&'static Language>,
        options: SourceOptions,
    ) -> Result<Self, Diagnostic> {
        let language = language_of(&origin, chosen)?;
        let source = Arc::new(language.source(origin.name(), &origin.read()?, options)?);
        Ok(Self { origin, language, source })
    }

    pub(super) fn parse_quietly(&self) -> Result<api::Program, api::Diagnostic> {
        api::Program::of_source(api::Language::defined_by(self.language), &self.source)
    }

    /// Parses the program, and warns of any slips in it.
    pub(super) fn parse(&self) -> Outcome<api::Program> {
        Ok(self.parse_quietly().inspect(|program| warn(program.slips()))?)
    }

    pub(super) fn plan<'a>(&self, program: &'a api::Program, level: Level) -> Outcome<Plan<'a>> {
        program.parsed().plan(level).map_err(|error| self.failure(&error))
    }

    pub(super) fn failure(&self, error: &Diagnostic) -> Failure {
        Failure::in_source(error, &self.source)
    }
}
