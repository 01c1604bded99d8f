//! The values of options: one of a few words, or a number.

use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::{Count, Diagnostic, Language, values};

/// Each choice is its word, what it stands for, and its line of help, which may be empty.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    choices: &'static [(&'static str, T, &'static str)],
) -> impl TypedValueParser<Value = T> {
    let possible = choices.iter().map(|&(word, _, help)| match help {
        "" => PossibleValue::new(word),
        _ => PossibleValue::new(word).help(help),
    });
    PossibleValuesParser::new(possible).try_map(|given| {
        let chosen = choices.iter().find(|(word, ..)| given.eq_ignore_ascii_case(word));
        chosen.map(|&(_, value, _)| value).ok_or("it is none of the choices")
    })
}

pub(super) fn language() -> impl TypedValueParser<Value = Language> {
    let names =
        |language: &Language| PossibleValue::new(language.name()).aliases(language.extensions());
    PossibleValuesParser::new(Language::ALL.iter().map(names))
        .try_map(|name| name.parse::<Language>())
}

/// For a value that the library parses, with the advice of its error.
pub(super) fn parsed<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Diagnostic| {
        error.notes().fold(error.to_string(), |all, note| format!("{all}\n  {note}"))
    })
}

pub(super) fn memory(text: &str) -> Result<u64, String> {
    values::parse_memory(text.as_bytes()).ok_or_else(|| format!("that {}", values::NOT_A_SIZE))
}

pub(super) fn count(text: &str) -> Result<Count, String> {
    Count::cut_to_fit(text).ok_or("that is not a whole number, such as 5000 or 1e30".to_owned())
}

/// A count of which more than 64 bits could never be reached.
pub(super) fn steps(text: &str) -> Result<u64, String> {
    Ok(count(text)?.to_u64().unwrap_or(u64::MAX))
}

/// Keeps the options out of a command's help that are for languages which it refuses.
pub(super) fn hiding(names: &'static [&str]) -> impl Fn(clap::Arg) -> clap::Arg {
    |option| if names.contains(&option.get_id().as_str()) { option.hide(true) } else { option }
}
