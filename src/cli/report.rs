//! Messages on standard error, in colour only on a terminal.

use crate::api;
use crate::diagnostic::Diagnostic;
use crate::driver::machine::Interrupt;
use crate::host::streams::Stream;
use crate::source::Source;

pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// What is left to say when a command fails, and its exit code.
pub(super) struct Failure {
    text: String,
    exit_code: u8,
}

impl Failure {
    pub(super) fn in_source(error: &Diagnostic, source: &Source) -> Self {
        Self { text: error.render(Some(source)), exit_code: error.exit_code() }
    }

    /// For failures that have been reported one by one.
    pub(super) fn already_reported(exit_code: u8) -> Self {
        Self { text: String::new(), exit_code }
    }

    pub(super) fn report(self) -> u8 {
        if !self.text.is_empty() {
            say(&self.text);
        }
        self.exit_code
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Self {
        Self { text: error.render(None), exit_code: error.exit_code() }
    }
}

impl From<api::Diagnostic> for Failure {
    fn from(error: api::Diagnostic) -> Self {
        Self { text: error.render_ansi(), exit_code: error.exit_code() }
    }
}

/// In the words of an executable.
impl From<Interrupt> for Failure {
    fn from(interrupt: Interrupt) -> Self {
        match interrupt {
            Interrupt::Stop(stop) => {
                Self { text: format!("error: {stop}"), exit_code: stop.exit_code() }
            }
            Interrupt::Failure { message, exit_code } => {
                Self { text: format!("error: {message}"), exit_code }
            }
            // The reader has gone, which is no error.
            Interrupt::Refused => Self::already_reported(0),
        }
    }
}

/// Writes a line to standard error. There is nowhere to report a failure to do so.
pub(super) fn say(text: &str) {
    let _ = Stream::Errors.send(Stream::Errors.styled(&format!("{text}\n")).as_bytes());
}

pub(super) fn warn(warnings: impl IntoIterator<Item = api::Diagnostic>) {
    warnings.into_iter().for_each(|warning| say(&(warning.render_ansi() + "\n")));
}
