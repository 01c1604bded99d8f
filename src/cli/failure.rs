//! How a command fails.

use std::io;

use crate::api::{Diagnostic, Interrupt, LIMIT_EXIT_CODE, USAGE_EXIT_CODE};

pub(super) type Outcome<T = ()> = Result<T, Failure>;

/// What is left to say on standard error, and the exit code.
pub(super) struct Failure {
    pub(super) text: String,
    pub(super) exit_code: u8,
}

impl Failure {
    /// For failures that have been reported one by one.
    pub(super) fn already_reported(exit_code: u8) -> Self {
        Self { text: String::new(), exit_code }
    }

    pub(super) fn of_command_line(text: String) -> Self {
        Self { text, exit_code: USAGE_EXIT_CODE }
    }

    pub(super) fn of_limit(message: String) -> Self {
        Self { text: format!("error: {message}"), exit_code: LIMIT_EXIT_CODE }
    }

    pub(super) fn of_output(error: &io::Error) -> Self {
        Self::of_run(Interrupt::io("write to standard output", error), "")
    }

    /// In the words of an executable. `option` is the one that limits the steps.
    pub(super) fn of_run(interrupt: Interrupt, option: &str) -> Self {
        let text = match interrupt {
            // The reader has gone, which is no error.
            Interrupt::Refused => String::new(),
            Interrupt::StepLimit(_) | Interrupt::WorkLimit { .. } => {
                format!("error: {interrupt} ({option})")
            }
            _ => format!("error: {interrupt}"),
        };
        Self { text, exit_code: interrupt.exit_code() }
    }
}

impl<E: Into<Diagnostic>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self { text: error.render_ansi(), exit_code: error.exit_code() }
    }
}
