//! The list of languages. Each implements the traits in `driver`, and none imports another.

pub(crate) mod bueue;
pub(crate) mod clockwise;
pub(crate) mod clue;
pub(crate) mod concatenative;

use std::path::Path;

use crate::driver::language::Language;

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
