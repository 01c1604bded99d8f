//! The arguments that name a program and its language, and loading what they name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::choices::{self, one_of};
use super::report::warn;
use crate::api::{Diagnostic, Gate, Language, Level, ParseOptions, Program};
use crate::host::Origin;

const LEVELS: &[(&str, Level, &str)] = &[
    ("0", Level::O0, "Direct lowering"),
    ("1", Level::O1, "Every optimisation that does not run the program at compile time"),
    ("2", Level::O2, "Also runs the program at compile time, within a fixed budget"),
];

/// The language that the user chose, or else the one that the extension gives.
pub(super) fn language_of(
    origin: &Origin,
    chosen: Option<Language>,
) -> Result<Language, Diagnostic> {
    if let Some(language) = chosen.or_else(|| Language::of_path(origin.path()?)) {
        return Ok(language);
    }
    // That the file is missing, or is a folder, is the more useful thing to say.
    origin.open()?;
    let reason = match origin.path().and_then(Path::extension) {
        Some(extension) => format!("the extension .{} is unknown", extension.display()),
        None => "it has no extension".to_owned(),
    };
    let known = Language::ALL
        .iter()
        .map(|language| format!("{} (.{})", language.name(), language.extensions().join(" .")));
    Err(Diagnostic::usage(format!("cannot tell the language of {}: {reason}", origin.name()))
        .with_code("unknown-language")
        .help(format!("choose one with --lang: {}", known.collect::<Vec<_>>().join(", "))))
}

#[derive(Args)]
pub(super) struct LanguageChoice {
    /// The language or its extension, if the file's own does not give it
    #[arg(long = "lang", value_name = "LANGUAGE", ignore_case = true, value_parser = choices::language())]
    pub(super) chosen: Option<Language>,
}

#[derive(Args)]
pub(super) struct LevelChoice {
    /// How much to optimise
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = one_of(LEVELS), overrides_with = "level")]
    pub(super) level: Level,
}

#[derive(Args, Clone, Copy, Default)]
pub(super) struct SourceOptions {
    /// At the halt, print the stack on standard error. With --interpret, at a fault too
    #[arg(long, help_heading = "Underload and Clementine")]
    show_stack: bool,
    /// A character that is no command does nothing when it is run
    #[arg(long, help_heading = "Underload and Clementine")]
    lenient: bool,
    /// Underload: the source is bytes, kept exactly, with no decoding
    #[arg(long, help_heading = "Underload and Clementine")]
    raw: bool,
    /// What `1` computes: a name such as nor, or its results for AB = 00, 01, 10 and 11 [default: nand]
    #[arg(long, value_name = "G", value_parser = choices::parsed::<Gate>, help_heading = "Clue")]
    pub(super) gate: Option<Gate>,
}

impl SourceOptions {
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            show_stack: self.show_stack || other.show_stack,
            lenient: self.lenient || other.lenient,
            raw: self.raw || other.raw,
            gate: self.gate.or(other.gate),
        }
    }

    fn for_parsing(self) -> ParseOptions {
        let options = ParseOptions::new().show_stack(self.show_stack).lenient(self.lenient);
        self.gate.into_iter().fold(options.raw(self.raw), ParseOptions::gate)
    }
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
    pub(super) fn origin(&self) -> Result<Origin, Diagnostic> {
        match (&self.file, &self.text) {
            (Some(path), None) => Ok(Origin::from_path(path)),
            (None, Some(text)) => Ok(Origin::Argument(text.as_encoded_bytes().to_vec())),
            (None, None) => {
                Err(Diagnostic::usage("a program is required: give a file, or -e TEXT"))
            }
            _ => Err(Diagnostic::usage("give either a file or -e TEXT, not both")),
        }
    }

    pub(super) fn load(&self) -> Result<Loaded, Diagnostic> {
        let loaded = Loaded::new(self.origin()?, self.language.chosen, self.options)?;
        loaded.check_options(self.options).map(|()| loaded)
    }
}

/// A source that has been read.
pub(super) struct Loaded {
    pub(super) origin: Origin,
    pub(super) language: Language,
    pub(super) bytes: Vec<u8>,
    options: ParseOptions,
}

impl Loaded {
    pub(super) fn new(
        origin: Origin,
        chosen: Option<Language>,
        options: SourceOptions,
    ) -> Result<Self, Diagnostic> {
        let options = options.for_parsing().name(origin.name());
        Ok(Self { language: language_of(&origin, chosen)?, bytes: origin.read()?, origin, options })
    }

    /// Refuses an option that would have no effect on its language.
    pub(super) fn check_options(&self, options: SourceOptions) -> Result<(), Diagnostic> {
        options.for_parsing().check_for(self.language)
    }

    pub(super) fn parse_quietly(&self) -> Result<Program, Diagnostic> {
        Program::parse_with(self.language, &self.bytes, &self.options)
    }

    /// Parses the program, and warns of any slips in it.
    pub(super) fn parse(&self) -> Result<Program, Diagnostic> {
        self.parse_quietly().inspect(|program| warn(program.slips()))
    }
}
