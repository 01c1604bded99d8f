//! Runs a program for a moment, to find out which of some breakpoints it gets to.

use std::collections::HashMap;

use esolc::{Breakpoint, Diagnostic, Ending};
use serde_json::json;

use crate::bridge::{Message, milliseconds};
use crate::debugging::Pause;
use crate::pace::Pace;
use crate::work::Work;

const PATIENCE_MS: f64 = 400.0;

pub fn reach(work: &Work, places: &[Pause]) -> Result<Message, Diagnostic> {
    let wanted = || places.iter().map(|&own| Breakpoint::from(own));
    let mut debugger = work.program()?.debug(&work.run_options()?)?;
    debugger.set_breakpoints(wanted());
    let (mut first_steps, mut pace) = (HashMap::new(), Pace::new());
    let deadline = milliseconds() + PATIENCE_MS;
    loop {
        let awaits_output = wanted().any(|own| own == Breakpoint::Output)
            && !first_steps.contains_key(&Breakpoint::Output);
        let printed =
            (awaits_output && !debugger.output().is_empty()).then_some(Breakpoint::Output);
        if let Some(breakpoint) = debugger.breakpoint().or(printed) {
            first_steps.insert(breakpoint, debugger.steps());
            // A place in a hot loop would pause the run again and again.
            debugger.set_breakpoints(wanted().filter(|own| !first_steps.contains_key(own)));
            continue;
        }
        if first_steps.len() == places.len()
            || debugger.ending().is_some()
            || milliseconds() > deadline
        {
            break;
        }
        pace.burst(|steps| debugger.advance(steps));
    }
    Ok(Message::of_json(json!({
        "firstSteps": wanted().map(|own| first_steps.get(&own)).collect::<Vec<_>>(),
        "steps": debugger.steps(),
        "hasEnded": matches!(debugger.ending(), Some(Ending::Halted | Ending::Fault(_))),
    })))
}
