//! What a program is run with: the files of a case, and over those the command line.

use std::ffi::OsString;
use std::path::Path;

use clap::Parser;

use super::program_arguments::{Loaded, SourceOptions, language_of};
use super::run_options::{RunArguments, RunWords};
use crate::api::{self, Diagnostic, Language, Pushed, RunOptions, Takes};
use crate::host::Origin;
use crate::host::cases::{ARGUMENTS, Case, INPUT};

/// The words of an `.args` file.
#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Arguments {
    #[command(flatten)]
    source: SourceOptions,
    #[command(flatten)]
    run: RunArguments,
    bare_cycles: Option<OsString>,
}

#[derive(Clone, Default)]
pub(super) struct Setup {
    pub(super) source: SourceOptions,
    pub(super) words: RunWords,
    pub(super) input: Option<Origin>,
    /// The file that some of the options are from.
    file: Option<String>,
}

impl Setup {
    pub(super) fn new(source: SourceOptions, words: RunWords, input: Option<Origin>) -> Self {
        Self { source, words, input, file: None }
    }

    pub(super) fn of_case(case: &Case) -> Result<Self, Diagnostic> {
        let own = case.file(ARGUMENTS).map(|path| Self::read(&path)).transpose()?;
        Ok(Self { input: case.file(INPUT).map(Origin::File), ..own.unwrap_or_default() })
    }

    fn read(path: &Path) -> Result<Self, Diagnostic> {
        let file = path.display().to_string();
        let wrong = |problem: &str| Diagnostic::error(format!("{file}: {problem}"));
        let text = api::decode(&Origin::File(path.to_owned()).read()?)
            .map_err(|error| wrong(error.message()))?;
        let words = shlex::split(&text).ok_or_else(|| wrong("a quotation is not closed"))?;
        let Arguments { source, run, bare_cycles } =
            Arguments::try_parse_from(words).map_err(|error| {
                let error = error.to_string();
                wrong(error.lines().next().unwrap_or_default().trim_start_matches("error: "))
            })?;
        if run.input.input.is_some() {
            return Err(wrong("a case takes no `--input`")
                .help(format!("its input is {}", path.with_extension(INPUT).display())));
        }
        Ok(Self { source, words: run.words(bare_cycles), input: None, file: Some(file) })
    }

    /// With whatever this leaves open taken from the main case of a program.
    pub(super) fn or_case_of(&self, program: &Origin) -> Result<Self, Diagnostic> {
        let Some(path) = program.path() else { return Ok(self.clone()) };
        let case = Self::of_case(&Case::main(path))?;
        Ok(Self {
            source: self.source.or(case.source),
            words: self.words.or(&case.words),
            input: self.input.clone().or(case.input),
            file: case.file,
        })
    }

    /// Reads the program, its options, and an input of at most so many bytes, which is called so.
    /// That is the quote of any `--push-stdin` too.
    pub(super) fn load(
        &self,
        (origin, chosen): (&Origin, Option<Language>),
        limit: Option<(u64, &str)>,
    ) -> Result<(Loaded, RunOptions), Diagnostic> {
        let takes = language_of(origin, chosen)?.takes();
        let mut options =
            self.words.parse(takes, std::slice::from_ref(origin)).map_err(|error| {
                match &self.file {
                    Some(file) => error
                        .help(format!("the options are those of {file}, and of the command line")),
                    None => error,
                }
            })?;
        let (most, name) = limit.unwrap_or((options.shared.max_memory, "--max-memory"));
        let read = || self.input.as_ref().map(|own| own.read_input(most, name)).transpose();
        if let Some((_, text)) = options.pushed.iter_mut().find(|own| own.0 == Pushed::Stdin) {
            *text = read()?.unwrap_or_default();
        } else if takes == Takes::Input {
            options.input = read()?;
        }
        Ok((Loaded::new(origin.clone(), chosen, self.source)?, options))
    }
}
