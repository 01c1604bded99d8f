//! `run --json`: the output and the ending of a run, as one object.

use std::fs::File;

use serde_json::json;

use super::failure::{Failure, Outcome};
use super::report::say;
use crate::api::{Diagnostic, End, Level, Program, RunOptions, capture, latin1};
use crate::host::output_file;

const DEFAULT_OUTPUT: &str = "--max-output=16M";

/// With no level it interprets.
pub(super) fn run(
    program: &Program,
    level: Option<Level>,
    options: &RunOptions,
    max_steps: Option<u64>,
    input: Option<File>,
) -> Outcome {
    let (runnable, _) = program.runnable(level, options).or_else(|obstacle| {
        say(&format!("note: using the interpreter: {obstacle}"));
        program.runnable(None, options)
    })?;
    let mut words = options.words_and(max_steps.map(|steps| format!("--max-steps={steps}")));
    words.insert(0, DEFAULT_OUTPUT.into());
    let (output, exit) = capture(&runnable, &words, input, true)?;
    print(exit.end, &exit.message, &output)?;
    if exit.code == 0 { Ok(()) } else { Err(Failure::already_reported(exit.code)) }
}

/// A program or a push that is not valid gets an object too, so that a script always has one to read.
pub(super) fn refuse(error: &Diagnostic) -> Outcome {
    let place = error
        .range()
        .map(|own| format!(" at line {}, column {}", own.start.line(), own.start.column()));
    print(End::Fault, &format!("{error}{}", place.unwrap_or_default()), &[])
}

fn print(end: End, message: &str, output: &[u8]) -> Outcome {
    let (ending, limit) = match end {
        End::Halted => ("halted", None),
        End::Fault => ("fault", None),
        End::Steps => ("limit", Some("steps")),
        End::Output => ("limit", Some("output")),
        End::Memory => ("limit", Some("memory")),
        End::Time => ("limit", Some("time")),
    };
    let message = Some(message).filter(|_| end != End::Halted);
    let object =
        json!({ "ending": ending, "limit": limit, "message": message, "output": latin1(output) });
    Ok(output_file::print(format!("{object}\n"))?)
}
