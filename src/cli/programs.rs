//! The arguments that name many programs.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::program_arguments::{LanguageChoice, SourceOptions};
use crate::api::{Diagnostic, Language};
use crate::host::{Origin, cases, find};

#[derive(Args)]
pub(super) struct Programs {
    /// Programs, folders to search for them, or - for standard input
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath, required_unless_present = "text")]
    pub(super) paths: Vec<PathBuf>,
    /// A program's text, in place of a file
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub(super) text: Option<OsString>,
    #[command(flatten)]
    language: LanguageChoice,
    #[command(flatten)]
    pub(super) options: SourceOptions,
}

/// A program and the language that was chosen for it, or a folder and why it gave none.
pub(super) type Found = (Origin, Result<Option<Language>, Diagnostic>);

pub(super) fn is_program(path: &Path) -> bool {
    Language::of_path(path).is_some()
}

/// The `chosen` language is for the files that are named. The files of cases among those are passed over.
pub(super) fn find(paths: &[PathBuf], chosen: Option<Language>) -> Vec<Found> {
    let others: Vec<_> =
        paths.iter().filter(|path| !cases::is_part_of_case(path, is_program)).cloned().collect();
    let paths = if others.is_empty() { paths } else { &others };
    let found = find::programs(paths, is_program).into_iter().map(|(path, result)| {
        let language = chosen.filter(|_| paths.contains(&path));
        (Origin::from_path(&path), result.map(|()| language).map_err(Diagnostic::from))
    });
    found.collect()
}

impl Programs {
    pub(super) fn find(&self) -> Vec<Found> {
        let text = self.text.iter().map(|text| Origin::Argument(text.as_encoded_bytes().to_vec()));
        let chosen = self.language.chosen;
        find(&self.paths, chosen).into_iter().chain(text.map(|own| (own, Ok(chosen)))).collect()
    }
}
