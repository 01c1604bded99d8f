//! Checks a verdict against a long plain run, which finds a repeat by keeping every state that it meets.

use crate::driver::language::{Program, Purpose};
use crate::driver::meter::Meter;
use crate::driver::options::RunOptions;
use crate::driver::show::Room;
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::driver::world::World;
use crate::numbers::natural;
use std::collections::HashMap;

const MEMORY: u64 = 1 << 20;
/// States are kept until one is larger than this.
const MOST_STATE_BYTES: usize = 400;

/// The verdict of a plain run, and for a repeat also the step at which it is first seen.
fn plain_run(program: &dyn Program, most_steps: u64) -> (Verdict, u64) {
    let mut machine = program.machine(Purpose::Debug, &RunOptions::new());
    let io = &mut World::silent(Meter::new(u64::MAX, u64::MAX, 4 * MEMORY));
    machine.settle(io).unwrap();
    let mut seen = Some(HashMap::new());
    for step in 0..most_steps {
        if machine.has_halted() {
            return (Verdict::Halts(step, None), step);
        }
        if let Some(states) = &mut seen {
            // Neither the count of cycles nor the place of a quote's text is part of the state.
            let has_quotes = program.syntax_of_pushes().is_some();
            let mut fields = machine.fields(&mut Room::of(20 * MOST_STATE_BYTES));
            fields.retain(|own| {
                own.0 != "cycle" && !(has_quotes && matches!(own.0, "line" | "column"))
            });
            let state = fields.iter().map(|own| own.1.to_string()).collect::<Vec<_>>().join(" ");
            if state.len() > MOST_STATE_BYTES {
                seen = None;
            } else if let Some(earlier) = states.insert(state, step) {
                return (Verdict::Repeats(step - earlier), step);
            }
        }
        match machine.run(io, 1, u64::MAX) {
            Ok(()) => {}
            Err(interrupt) if interrupt.is_fault() => {
                return (Verdict::Faults(step), step + 1);
            }
            Err(_) => return (Verdict::Undecided(step), step),
        }
    }
    (Verdict::Undecided(most_steps), most_steps)
}

/// Decides a program within `steps`, and returns the verdict if a run of `plain_steps` bears it out.
pub(crate) fn check_verdict(program: &dyn Program, steps: u64, plain_steps: u64) -> Verdict {
    let verdict = program.verdict(&RunOptions::new().max_steps(steps).max_memory(MEMORY));
    let verdict = verdict.map(|steps| natural::saturated(&steps));
    let (plain, known_at) = plain_run(program, plain_steps);
    match (&verdict, &plain) {
        (Verdict::Halts(own, _), Verdict::Halts(true_steps, _)) => assert_eq!(own, true_steps),
        (Verdict::Faults(_) | Verdict::Repeats(_), _) if verdict == plain => {}
        // The plain run may have given up on states that are large.
        (Verdict::Repeats(_) | Verdict::Endless(_), Verdict::Undecided(_)) => {}
        (Verdict::Endless(_) | Verdict::Undecided(_), Verdict::Repeats(_)) => {
            assert!(
                known_at > steps / 16,
                "{verdict:?} for a repeat by step {known_at} of {steps}"
            );
        }
        (&Verdict::Undecided(own), _) => {
            let is_past_the_limit = known_at > steps && own == steps;
            assert!(
                plain.kind() == VerdictKind::Undecided || is_past_the_limit,
                "{verdict:?} for {plain:?}"
            );
        }
        _ => panic!("{verdict:?} for {plain:?}"),
    }
    verdict
}
