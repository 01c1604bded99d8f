//! Messages on standard error, in colour only on a terminal.

use super::failure::Failure;
use crate::api::Diagnostic;
use crate::host::streams::Stream;

/// Writes a line to standard error. There is nowhere to report a failure to do so.
pub(super) fn say(text: &str) {
    let _ = Stream::Errors.send(Stream::Errors.styled(&format!("{text}\n")).as_bytes());
}

pub(super) fn warn(warnings: impl IntoIterator<Item = Diagnostic>) {
    warnings.into_iter().for_each(|warning| say(&(warning.render_ansi() + "\n")));
}

/// Says what is left to say, and returns the exit code.
pub(super) fn report(failure: Failure) -> u8 {
    if !failure.text.is_empty() {
        say(&failure.text);
    }
    failure.exit_code
}
