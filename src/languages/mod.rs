//! The list of languages. Each implements the traits in `driver`, and none imports another.

pub(crate) mod bueue;
pub(crate) mod clockwise;
pub(crate) mod clue;
pub(crate) mod concatenative;

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::driver::language::Language;
use crate::host::Origin;

pub(crate) static LANGUAGES: &[&Language] = &[
    &clockwise::LANGUAGE,
    &bueue::LANGUAGE,
    &clue::LANGUAGE,
    &concatenative::CLEMENTINE,
    &concatenative::UNDERLOAD,
];

/// By its name or an extension, in any letter case.
pub(crate) fn named(name: &str) -> Option<&'static Language> {
    let has_it = |language: &&Language| {
        language.extensions.iter().chain([&language.name]).any(|own| name.eq_ignore_ascii_case(own))
    };
    LANGUAGES.iter().copied().find(has_it)
}

pub(crate) fn of_file(path: &Path) -> Option<&'static Language> {
    named(path.extension()?.to_str()?)
}

/// The language that the user chose, or else the one that the extension gives.
pub(crate) fn of(
    origin: &Origin,
    chosen: Option<&'static Language>,
) -> Result<&'static Language, Diagnostic> {
    if let Some(language) = chosen.or_else(|| of_file(origin.path()?)) {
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
