//! How a command fails.

use std::io;

use crate::api::Diagnostic;
use crate::contract::stop::{LIMIT_EXIT_CODE, USAGE_EXIT_CODE};
use crate::driver::machine::Interrupt;

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

/// What is left to say on standard error, and the exit code.
pub(crate) struct Failure {
    pub(crate) text: String,
    pub(crate) exit_code: u8,
}

impl Failure {
    /// For failures that have been reported one by one.
    pub(crate) fn already_reported(exit_code: u8) -> Self {
        Self { text: String::new(), exit_code }
    }

    pub(crate) fn of_command_line(text: String) -> Self {
        Self { text, exit_code: USAGE_EXIT_CODE }
    }

    pub(crate) fn of_limit(message: String) -> Self {
        Interrupt::Failure { message, exit_code: LIMIT_EXIT_CODE }.into()
    }

    pub(crate) fn of_output(error: &io::Error) -> Self {
        Interrupt::io("write to standard output", error).into()
    }
}

impl<E: Into<Diagnostic>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self { text: error.render_ansi(), exit_code: error.exit_code() }
    }
}

/// In the words of an executable.
impl From<Interrupt> for Failure {
    fn from(interrupt: Interrupt) -> Self {
        let (message, exit_code) = match interrupt {
            Interrupt::Stop(stop) => (stop.to_string(), stop.exit_code()),
            Interrupt::Failure { message, exit_code } => (message, exit_code),
            // The reader has gone, which is no error.
            Interrupt::Refused => return Self::already_reported(0),
        };
        Self { text: format!("error: {message}"), exit_code }
    }
}
