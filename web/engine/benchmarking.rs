//! Keeps one benchmark between requests. The page runs its module, and this runs the interpreter.
//!
//! The library asks for one trial after another, and cannot wait for the page. So each request starts it
//! over, with the answers so far, until it asks for a run of the module that has not been made.

use std::cell::RefCell;
use std::time::Duration;

use esolc::{Benchmark, Diagnostic, Level, Observation, Trial};
use serde::Deserialize;
use serde_json::json;

use crate::bridge::{Message, milliseconds};
use crate::work::Work;

thread_local! {
    static SESSION: RefCell<Option<(Benchmark, Vec<Observation>)>> = const { RefCell::new(None) };
}

/// How a run of the module ended.
#[derive(Deserialize)]
pub struct Outcome {
    code: u8,
    errors: String,
    milliseconds: f64,
}

enum Pause {
    For(Trial),
    Failed(Diagnostic),
}

impl From<Diagnostic> for Pause {
    fn from(error: Diagnostic) -> Self {
        Self::Failed(error)
    }
}

fn duration(milliseconds: f64) -> Duration {
    Duration::from_secs_f64(milliseconds / 1000.0)
}

pub fn start(work: &Work, level: Level) -> Result<Message, Diagnostic> {
    let patience = work.limits.seconds.map(Duration::from_secs);
    let benchmark = work.program()?.benchmark(&work.options_with_cycle()?, level, patience)?;
    SESSION.set(Some((benchmark, Vec::new())));
    go_on(None)
}

pub fn record(outcome: &Outcome, output: &[u8]) -> Result<Message, Diagnostic> {
    go_on(Some(Observation::new(
        output,
        outcome.code,
        &outcome.errors,
        duration(outcome.milliseconds),
    )))
}

fn go_on(latest: Option<Observation>) -> Result<Message, Diagnostic> {
    let report = SESSION.with_borrow_mut(|session| {
        let (benchmark, seen) = session.as_mut().expect("the benchmark has started");
        seen.extend(latest);
        let mut asked = 0;
        benchmark.measure(|trial| {
            if asked == seen.len() && !trial.is_compiled() {
                seen.push(benchmark.interpret(trial, || duration(milliseconds()))?);
            }
            asked += 1;
            seen.get(asked - 1).cloned().ok_or(Pause::For(trial))
        })
    });
    Ok(Message::of_json(match report {
        Err(Pause::Failed(error)) => return Err(error),
        Err(Pause::For(trial)) => json!({ "trial": {
            "isTimed": trial.is_timed(),
            "output": trial.max_output(),
            "cycles": trial.cycles(),
            "seconds": trial.timeout().as_secs_f64().ceil(),
        }}),
        Ok(report) => json!({
            "summary": report.summary(),
            "rows": report.rows().collect::<Vec<_>>(),
            "wasTimed": report.speed_up().is_some(),
        }),
    }))
}
