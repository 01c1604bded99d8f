//! Finds the verdict of an integer, quickly enough to do so for every one up to a billion.
//!
//! A run never goes back past a marker, so one that does not halt is stuck in a single loop. Digits run
//! plainly until a jump is taken, and `laps` then follows that loop. Neighbouring integers share their
//! leading digits, and so get stuck in the same loops with the same queues. Those are remembered.

mod laps;
mod queue;

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::contract::checked::mark;
use crate::contract::digit::{Digit, MARKER, Prints};
use crate::driver::verdict::Verdict;
use crate::numbers::collatz::Term;
use laps::{Fate, Laps};
use queue::Queue;

const REMEMBERED_LOOPS: usize = 1 << 12;
/// A huge term may take one step, so arithmetic has a limit of its own: so many digits for each step.
const DIGITS_PER_STEP: u64 = 64;
const LEAST_DIGITS: u64 = 1 << 26;

/// How far a run may be followed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    pub(super) steps: u64,
    pub(super) memory: u64,
}

pub(super) struct Decision {
    /// It has no output.
    pub(super) verdict: Verdict,
    /// How far the run was followed, and what it can print from there on.
    pub(super) steps: u64,
    pub(super) printing: Prints,
}

/// The digits of a short loop, and a short queue.
type Key = (u128, u128);

/// What it says of an integer does not depend on those that it has seen before.
pub(super) struct Decider {
    limits: Limits,
    term: Term,
    queue: Queue,
    snapshot: Vec<u8>,
    stuck: Vec<Option<(Key, Laps)>>,
}

impl Decider {
    pub(super) fn new(limits: Limits) -> Self {
        let (term, stuck) = (Term::new(&[]), vec![None; REMEMBERED_LOOPS]);
        Self { limits, term, queue: Queue::new(), snapshot: Vec::new(), stuck }
    }

    pub(super) fn decide(&mut self, digits: &[u8]) -> Decision {
        self.term.set(digits);
        self.queue.clear();
        let Limits { steps: most, memory } = self.limits;
        let (mut steps, mut arithmetic) = (0, 0);
        let most_arithmetic = most.saturating_mul(DIGITS_PER_STEP).max(LEAST_DIGITS);
        let (verdict, printing) = loop {
            if let Some(proof) = self.run_term(&mut steps) {
                break proof;
            }
            arithmetic += self.term.digits().len() as u64;
            if steps > most || arithmetic > most_arithmetic || self.queue.bytes() > memory {
                break (Verdict::Undecided(steps.min(most)), Prints::Byte);
            }
            if !self.term.advance() {
                break (Verdict::Halts(steps, None), Prints::Nothing);
            }
        };
        Decision { verdict, steps, printing }
    }

    /// Runs a sub-program. If that does not end, it returns the verdict, and what the loop prints.
    #[inline(always)]
    fn run_term(&mut self, steps: &mut u64) -> Option<(Verdict, Prints)> {
        let Self { limits, term, queue, snapshot, stuck } = self;
        let mut body = None;
        for (at, &character) in term.digits().iter().enumerate() {
            *steps += 1;
            let digit = Digit::of(character);
            let Some(end) = digit.tests else {
                body = if character == MARKER { Some(at + 1) } else { body };
                queue.run(digit, 0);
                continue;
            };
            if let (start, true) = (body?, queue.bit_at(end)?) {
                if *steps > limits.steps.max(laps::LEAST_STEPS) {
                    return None;
                }
                let (body, length) = (&term.digits()[start..], at + 1 - start);
                let follow =
                    |queue: &mut Queue| laps::follow(body, length, queue, snapshot, *limits);
                let laps = recall(stuck, &body[..length], queue, follow);
                *steps += laps.steps;
                let verdict = match laps.fate {
                    Fate::Passes => continue,
                    Fate::EndsTerm => return None,
                    Fate::Repeats(period) => Verdict::Repeats(period),
                    Fate::Closed => Verdict::Endless("closed-queues"),
                    Fate::Unknown => {
                        return Some((Verdict::Undecided(limits.steps.min(*steps)), Prints::Byte));
                    }
                };
                let prints = body.iter().take(laps.digits).map(|&own| Digit::of(own).prints);
                return Some((verdict, prints.fold(Prints::Nothing, Prints::max)));
            }
        }
        None
    }
}

/// The fate of a loop, from memory if it has been stuck with this queue before.
fn recall(
    stuck: &mut [Option<(Key, Laps)>],
    digits: &[u8],
    queue: &mut Queue,
    follow: impl FnOnce(&mut Queue) -> Laps,
) -> Laps {
    let Some(bits) = queue.key().filter(|_| digits.len() <= size_of::<u128>()) else {
        return follow(queue);
    };
    let key = (digits.iter().fold(0, |key, &digit| key << 8 | u128::from(digit)), bits);
    let slot = &mut stuck[FxBuildHasher.hash_one(key) as usize % REMEMBERED_LOOPS];
    match *slot {
        Some((own, laps)) if own == key => {
            mark!(stuck_loop_is_recalled);
            laps
        }
        _ => {
            let laps = follow(queue);
            if laps.digits == digits.len() && !matches!(laps.fate, Fate::Passes | Fate::EndsTerm) {
                *slot = Some((key, laps));
            }
            laps
        }
    }
}
