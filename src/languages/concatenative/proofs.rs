//! Proves that a loop goes on for ever, though its quotes or its stacks grow.
//!
//! Two states a lap apart give a pattern: the tops of the two stacks, with a hole wherever the states
//! differ. The pattern is run by itself. If it comes back to the tops of the stacks without running a
//! hole or reaching under itself, then so does every state that fits it, lap after lap.

use std::rc::Rc;

use super::interpret::Interpreter;
use super::quote::{Builder, Quote};
use crate::driver::machine::Machine;
use crate::driver::meter::Meter;
use crate::driver::run::run;
use crate::driver::world::{Io, World};

const LONGEST_LAP: u64 = 1 << 14;
/// More of each stack than such a lap can reach.
const DEEPEST: usize = 4 * LONGEST_LAP as usize;
const MOST_PATTERNS: usize = 64;
/// The most work for comparing one pair of quotes.
const COMPARISON: u64 = 1 << 10;
/// All the laps together have the work that so many steps are allowed.
const METER: Meter = Meter::new(LONGEST_LAP * (1 + MOST_PATTERNS as u64), 0, u64::MAX);

fn is_same(first: &Quote, second: &Quote) -> bool {
    first.is_same(second, &mut { COMPARISON })
}

/// Whether a run has ended, or has opened too many ropes to be worth following.
fn is_lost(machine: &Interpreter) -> bool {
    !(1..4 * DEEPEST).contains(&machine.frames.len())
}

/// Stands for any text. Its inside is no token, so no real quote is the same as it.
struct Hole(Quote);

impl Hole {
    fn new() -> Self {
        Self(Builder::default().wrap(Quote::Text(usize::MAX)))
    }

    fn is(&self, quote: &Quote) -> bool {
        matches!((&self.0, quote), (Quote::Built(own), Quote::Built(other)) if Rc::ptr_eq(own, other))
    }

    /// `top`, with holes where the top of `later` differs.
    fn pattern(&self, top: &[Quote], later: &[Quote]) -> Vec<Quote> {
        let pairs = top.iter().zip(&later[later.len() - top.len()..]);
        pairs.map(|(own, later)| if is_same(own, later) { own } else { &self.0 }.clone()).collect()
    }

    fn fits(&self, pattern: &[Quote], stack: &[Quote]) -> bool {
        let mut pairs = pattern.iter().rev().zip(stack.iter().rev());
        pattern.len() <= stack.len()
            && pairs.all(|(own, quote)| self.is(own) || is_same(own, quote))
    }

    /// Whether a pattern fits what it becomes in so many steps.
    fn recurs(&self, pattern: &Interpreter, lap: u64, io: &mut Io) -> bool {
        let is_unknown =
            |own: &Interpreter| is_lost(own) || own.frames.last().is_some_and(|top| self.is(top));
        let (mut machine, last) = (pattern.clone(), io.meter.steps + lap);
        if is_unknown(pattern)
            || run(&mut machine, io, lap, |own, _| is_unknown(own)).is_err()
            || io.meter.steps < last
        {
            return false;
        }
        self.fits(&pattern.stack, &machine.stack) && self.fits(&pattern.frames, &machine.frames)
    }
}

pub(super) fn has_recurring_pattern(reached: &Interpreter) -> bool {
    let top = |stack: &[Quote]| stack[stack.len().saturating_sub(DEEPEST)..].to_vec();
    let mut machine = Interpreter::new(reached.tokens);
    (machine.stack, machine.frames) = (top(&reached.stack), top(&reached.frames));
    let (hole, mut patterns, io) = (Hole::new(), 0, &mut World::silent(METER));
    if machine.settle(io).is_err() {
        return false;
    }
    let mut later = machine.clone();
    // How much of each stack has been left alone. These only guide the choice of a pattern.
    let (mut quotes, mut frames) = (machine.stack.len(), machine.frames.len());
    for lap in 1..=LONGEST_LAP {
        quotes = quotes.min(later.stack.len().saturating_sub(2));
        frames = frames.min(later.frames.len().saturating_sub(2));
        if patterns == MOST_PATTERNS || is_lost(&later) || later.run(io, 1, u64::MAX).is_err() {
            break;
        }
        if later.next_token() == machine.next_token()
            && later.stack.len() >= machine.stack.len()
            && later.frames.len() >= machine.frames.len()
        {
            let mut pattern = Interpreter::new(machine.tokens);
            pattern.stack = hole.pattern(&machine.stack[quotes..], &later.stack);
            pattern.frames = hole.pattern(&machine.frames[frames..], &later.frames);
            if hole.recurs(&pattern, lap, io) {
                return true;
            }
            patterns += 1;
        }
    }
    false
}
