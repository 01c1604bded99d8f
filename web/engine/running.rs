//! Runs a program to its end. To stop one early, the page ends the whole worker.

use esolc::{Diagnostic, Ending, Language, Limit};
use serde_json::json;

use crate::bridge::{Message, milliseconds, send_progress};
use crate::pace::Pace;
use crate::report;
use crate::work::Work;

/// A flood is passed on early, since growing this module's memory takes longer than printing.
const MOST_UNSENT_BYTES: usize = 1 << 20;
/// A profile comes all at once, so it must not be long in coming.
const MOST_PROFILED_STEPS: u64 = 100_000_000;
/// The editor has an element for each place that is shaded.
const MOST_SHADED: usize = 20_000;

/// Runs the interpreter, and sends the output as it is printed.
pub fn run(work: &Work) -> Result<Message, Diagnostic> {
    let program = work.program()?;
    let cycles = if program.language() == Language::Clue { work.cycle()?.to_u64() } else { None };
    let max_steps = work.limits.steps.into_iter().chain(cycles).min().unwrap_or(u64::MAX);
    let mut machine = program.start(&work.run_options()?.max_steps(max_steps))?;
    let (mut pace, started, mut unsent) = (Pace::new(), milliseconds(), Vec::new());
    loop {
        let ending = pace.burst(|steps| machine.advance(steps).cloned());
        let steps = machine.steps();
        match machine.take_output() {
            printed if unsent.is_empty() => unsent = printed,
            printed => unsent.extend(printed),
        }
        if let Some(ending) = ending {
            // As with `--cycles`, getting there is no limit.
            let ending = match ending {
                Ending::Limit(Limit::Steps) if Some(steps) == cycles => json!({ "kind": "cycle" }),
                _ => report::ending(&ending),
            };
            let time = milliseconds() - started;
            let json = json!({ "steps": steps, "milliseconds": time, "ending": ending });
            return Ok(Message { json, bytes: unsent });
        }
        let is_to_show = pace.is_time_to_report();
        if is_to_show || unsent.len() > MOST_UNSENT_BYTES {
            let json = json!({ "steps": steps, "isToShow": is_to_show });
            send_progress(&Message { json, bytes: std::mem::take(&mut unsent) });
        }
    }
}

/// Counts the steps of a run. The bytes are the report as a page.
pub fn profile(work: &Work, columns: usize) -> Result<Message, Diagnostic> {
    let steps = work.limits.steps.unwrap_or(u64::MAX).min(MOST_PROFILED_STEPS);
    let profile = work.program()?.profile(&work.run_options()?.max_steps(steps))?;
    let heat: Vec<_> = profile
        .heat()
        .map(|(at, heat)| (at.line(), at.column(), heat))
        .take(MOST_SHADED + 1)
        .collect();
    let (summary, ending) = (profile.summary(columns), profile.ending());
    let json = json!({
        "heat": (heat.len() <= MOST_SHADED).then_some(heat),
        // Its first line has the name and the ending, which the page says in its own way.
        "stretches": summary.split_once("\n\n").unwrap_or_default().1,
        "steps": profile.steps(),
        "ending": report::ending(&ending),
    });
    Ok(Message { json, bytes: profile.page().into() })
}

/// Finds the state of a Clue run at a cycle with the engine, and plots the way there.
pub fn find_cycle(work: &Work) -> Result<Message, Diagnostic> {
    let (program, goal, mut pace) = (work.program()?, work.cycle()?, Pace::new());
    let started = milliseconds();
    let found = program.clue_growth(&goal, &work.run_options()?, |cycle| {
        if pace.is_time_to_report() {
            let progress = json!({ "cycle": cycle.to_string(), "goal": goal.to_string() });
            send_progress(&Message::of_json(progress));
        }
    });
    let growth = match found {
        Err(error) if error.limit().is_some() => {
            return Ok(Message::of_json(json!({ "limit": "memory" })));
        }
        found => found?,
    };
    let state = growth.state();
    let json = json!({
        "milliseconds": milliseconds() - started,
        "summary": state.to_string(),
        "hasHalted": state.has_halted(),
        "cycle": state.cycle().to_string(),
        "length": state.length().to_string(),
    });
    Ok(Message { json, bytes: growth.svg().into() })
}
