//! Keeps one debugger between requests. A long move is made in slices, so that it can be paused.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use esolc::{Breakpoint, Debugger, Diagnostic};
use serde::Deserialize;
use serde_json::json;

use crate::bridge::Message;
use crate::pace::Pace;
use crate::report;
use crate::work::Work;

/// Each search backwards starts from a checkpoint, so a shorter one would take as long.
const FIRST_STRIDE_BACK: u64 = 1 << 16;

struct Session {
    debugger: Debugger,
    /// Up to this step there are checkpoints, so a jump needs no slices.
    furthest: u64,
}

thread_local! {
    static SESSION: RefCell<Option<Session>> = const { RefCell::new(None) };
}

fn with_session<T>(act: impl FnOnce(&mut Session) -> T) -> T {
    SESSION.with_borrow_mut(|session| act(session.as_mut().expect("debugging has started")))
}

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Pause {
    At { line: u32, column: u32 },
    Term { term: u32 },
    Output,
}

impl From<Pause> for Breakpoint {
    fn from(pause: Pause) -> Self {
        match pause {
            Pause::At { line, column } => Self::At { line, column },
            Pause::Term { term } => Self::Term(term),
            Pause::Output => Self::Output,
        }
    }
}

#[derive(Deserialize)]
pub struct Move {
    from: u64,
    to: u64,
    breakpoints: Vec<Pause>,
}

pub fn start(work: &Work) -> Result<Message, Diagnostic> {
    let program = work.program()?;
    SESSION.set(Some(Session { debugger: program.debug(&work.run_options()?)?, furthest: 0 }));
    Ok(Message::of_json(json!({ "source": program.text() })))
}

/// Makes one slice of a move, and says where it has got to.
pub fn make_move(&Move { from, to, ref breakpoints }: &Move) -> Message {
    with_session(|Session { debugger, furthest }| {
        debugger.set_breakpoints(breakpoints.iter().map(|&pause| pause.into()));
        debugger.go_to(if breakpoints.is_empty() { to.min(*furthest) } else { from });
        let (mut pace, mut stride, mut has_paused) = (Pace::new(), FIRST_STRIDE_BACK, false);
        let is_done = loop {
            let step = debugger.steps();
            if has_paused || step == to || step < to && debugger.ending().is_some() {
                break true;
            } else if pace.is_time_to_report() {
                break false;
            } else if step < to {
                has_paused = pace.burst(|steps| debugger.advance(steps.min(to - step)));
            } else {
                has_paused = debugger.retreat(stride.min(step - to));
                stride *= 2;
            }
        };
        let step = debugger.steps();
        *furthest = step.max(*furthest);
        Message::of_json(json!({ "step": step, "isDone": is_done, "hasPaused": has_paused }))
    })
}

/// The record of some steps, and the ending if the last of them is the run's last.
pub fn record(steps: RangeInclusive<u64>) -> Message {
    with_session(|Session { debugger, furthest }| {
        let bytes = debugger.record(steps).into_bytes();
        *furthest = debugger.steps().max(*furthest);
        Message { json: json!({ "ending": debugger.ending().as_ref().map(report::ending) }), bytes }
    })
}
