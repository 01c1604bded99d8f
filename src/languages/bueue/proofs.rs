//! Proves that a loop cannot change its own condition, though its queue may grow for ever.
//!
//! The queue is reduced to what a jump can see of it. All reduced states that can follow the real
//! one are explored; if none leaves the sub-program, neither does the run.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::closure::{self, WINDOWS};
use super::interpret::{Interpreter, Queue, State};
use crate::contract::digit::{Digit, End, MARKER, Prints};
use crate::diagnostic::{Diagnostic, abbreviate};
use crate::driver::budget::Budget;
use crate::numbers::collatz::{Term, marker_before};

const MOST_STATES: usize = 1 << 16;
/// Lengths from this on are not told apart.
const LONG: usize = 32;

/// `None` is a bit that could be either.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Outline {
    least_length: usize,
    front: Option<bool>,
    back: Option<bool>,
    /// The value of every bit behind the front one, if they are known to agree.
    rest: Option<bool>,
}

impl Outline {
    fn of(queue: &Queue) -> Self {
        let back = queue.back();
        let rest = back.filter(|&back| queue.bits().skip(1).all(|bit| bit == back));
        Self { least_length: queue.len().min(LONG), front: queue.get(0), back, rest }
    }

    fn pushed(self, bit: Option<bool>) -> Self {
        let agreeing = |other: Option<bool>| other.filter(|_| other == bit);
        let front = if self.least_length == 0 { agreeing(self.front) } else { self.front };
        Self {
            least_length: LONG.min(self.least_length + 1),
            front,
            back: bit,
            rest: agreeing(self.rest),
        }
    }

    fn dropped(self, count: usize) -> Self {
        Self { least_length: self.least_length.saturating_sub(count), front: self.rest, ..self }
    }

    /// What is known if a jump finds `bit`, unless it cannot.
    fn tested(mut self, end: End, bit: bool) -> Option<Self> {
        let end = if end == End::Front { &mut self.front } else { &mut self.back };
        (end.replace(bit) != Some(!bit)).then_some(self)
    }

    /// What is known after a digit that is not a jump.
    fn after(self, digit: Digit) -> Self {
        let mut after = if digit.pops > 0 { self.dropped(digit.pops.into()) } else { self };
        if digit.flips {
            after.front = self.front.map(|bit| !bit);
            after.back = self.back.filter(|_| self.least_length > 1);
        }
        if digit.pushes {
            after = after.pushed(if digit.copies { self.front } else { Some(digit.constant) });
        }
        // The digit may do nothing. If only an empty queue is too short, that has no bits to be wrong about.
        if self.least_length < digit.needs.into() {
            after.least_length = 0;
            after.front = after.front.filter(|_| digit.needs == 1 || after.front == self.front);
        }
        after
    }
}

/// A reduced state of the machine.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reduced {
    at: usize,
    marker: Option<usize>,
    queue: Outline,
    /// At most how many bits the queue has gained, where that is being followed.
    growth: isize,
}

/// Every reduced state that can follow the machine's, unless one leaves the sub-program. `grow`
/// gives the growth after a digit, or none to give up.
fn explore(
    machine: &Interpreter,
    budget: &Budget,
    grow: impl Fn(&Reduced, Digit) -> Option<isize>,
) -> Option<FxHashSet<Reduced>> {
    let State { term, at, queue, .. } = &machine.state;
    let start = Reduced {
        at: *at,
        marker: marker_before(term.digits(), *at),
        queue: Outline::of(queue),
        growth: 0,
    };
    let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
    while let Some(state @ Reduced { at, marker, queue, .. }) = pending.pop() {
        budget.charge(2);
        let character = *term.digits().get(at).filter(|_| seen.len() < MOST_STATES)?;
        let digit = Digit::of(character);
        let next = Reduced { at: at + 1, growth: grow(&state, digit)?, ..state };
        let successors = match digit.tests {
            _ if character == MARKER => [Some(Reduced { marker: Some(at), ..next }), None],
            Some(end) => {
                let target = marker.filter(|_| queue.least_length > 0)?;
                [(true, target), (false, at + 1)]
                    .map(|(bit, at)| Some(Reduced { at, queue: queue.tested(end, bit)?, ..next }))
            }
            None => [Some(Reduced { queue: queue.after(digit), ..next }), None],
        };
        pending.extend(successors.into_iter().flatten().filter(|&state| seen.insert(state)));
    }
    Some(seen)
}

/// The digits that the machine is certain to stay among for ever, if that can be shown.
pub(super) fn endless_loop(machine: &Interpreter, budget: &Budget) -> Option<Range<usize>> {
    let Some(states) = explore(machine, budget, |_, _| Some(0)) else {
        return closed_loop(machine, budget);
    };
    let places = || states.iter().map(|state| state.at);
    Some(places().min()?..places().max()? + 1)
}

/// The same from a closed set of queues, which sees more of a queue, but only of one loop.
fn closed_loop(machine: &Interpreter, budget: &Budget) -> Option<Range<usize>> {
    let State { term, at, queue, .. } = &machine.state;
    let start = marker_before(term.digits(), *at)? + 1;
    WINDOWS.iter().find_map(|&window| {
        let (body, bits) = (&term.digits()[start..], queue.bits().map(u8::from));
        let attempt = closure::attempt(body, at - start, bits, window, MOST_STATES / 16);
        budget.charge(2 * attempt.states + queue.len() / 4);
        attempt.is_closed.then(|| start - 1..start + attempt.digits)
    })
}

/// Whether the machine is certain to loop for ever without printing, and in bounded memory.
pub(super) fn idles(machine: &Interpreter, budget: &Budget) -> bool {
    let grow = |state: &Reduced, digit: Digit| {
        let is_certain = state.queue.least_length >= digit.needs.into();
        let change = isize::from(digit.pushes) - isize::from(digit.pops);
        let growth = state.growth + if is_certain { change } else { 0 };
        (digit.prints == Prints::Nothing && growth <= LONG as isize)
            .then_some(growth.max(-(LONG as isize)))
    };
    explore(machine, budget, grow).is_some()
}

pub(super) fn later_terms_warning(machine: &Interpreter) -> Diagnostic {
    let mut next = Term::clone(&machine.state.term);
    next.advance();
    let (number, next) = (machine.state.term_index + 2, abbreviate(next.digits()));
    Diagnostic::warning("unreachable", format!("the sub-programs from {next} on can never run"))
        .at(machine.integer.source.trimmed_span())
        .note(format!(
            "that is term {number} of the Collatz sequence, and the term before it never ends"
        ))
}
