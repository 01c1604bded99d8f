//! How a run in another process ended, as its exit code and its last message say.

use crate::contract::stop::LIMIT_EXIT_CODE;
use crate::driver::machine::Interrupt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Halted,
    Fault,
    Steps,
    Output,
    Memory,
    Time,
}

/// The message of each limit names its option. That of no other option is one on steps.
const LIMITS: [(&str, End); 3] =
    [("--max-memory", End::Memory), ("--max-output", End::Output), ("--timeout", End::Time)];

#[derive(Clone, Debug)]
pub(crate) struct Exit {
    pub(crate) code: u8,
    pub(crate) end: End,
    /// It is empty after a halt.
    pub(crate) message: String,
}

impl Exit {
    /// `errors` is the end of standard error. A shown stack may come before the message.
    pub(crate) fn new(code: u8, errors: &str) -> Self {
        let message =
            errors.rsplit_once("error: ").filter(|_| code != 0).map_or("", |own| own.1.trim_end());
        let end = match code {
            0 => End::Halted,
            LIMIT_EXIT_CODE => {
                LIMITS.iter().find(|own| message.contains(own.0)).map_or(End::Steps, |own| own.1)
            }
            _ => End::Fault,
        };
        Self { code, end, message: message.to_owned() }
    }

    pub(crate) fn of(result: &Result<(), Interrupt>) -> Self {
        match result {
            Ok(()) => Self::new(0, ""),
            Err(interrupt) => Self::new(interrupt.exit_code(), &format!("error: {interrupt}")),
        }
    }

    /// Whether it stopped where every engine does, and not where the time or the memory ran out.
    pub(crate) fn is_final(&self) -> bool {
        matches!(self.end, End::Halted | End::Fault | End::Output)
    }
}
