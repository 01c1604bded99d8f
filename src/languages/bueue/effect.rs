//! Runs digits on a queue of unknown bits, to find their effect as a whole.
//!
//! Digits only move bits and flip them, and what they do depends on nothing but the queue's length.
//! With enough bits, all that they touch are at the front, and the effect is the same for any
//! length. Each shorter length is a case of its own.

use std::collections::VecDeque;

use super::ir::{Block, Case, Condition, ENDLESS, Effect, Next};
use crate::backend::Bit;
use crate::contract::digit::{Digit, Prints};
use crate::contract::layout::CHUNK_BITS;

#[derive(Clone)]
pub(super) struct Symbolic {
    /// The queue's length at the start, or none if it is long enough for anything.
    length: Option<usize>,
    /// How many of the original bits are gone, and whether the next is flipped.
    dropped: usize,
    flips: bool,
    appended: VecDeque<Bit>,
    printed: Vec<Bit>,
    /// How long a queue must be to count as long enough.
    pub(super) needed: usize,
}

impl Symbolic {
    pub(super) fn new(length: Option<usize>) -> Self {
        let appended = (0..length.unwrap_or(0)).map(Bit::source).collect();
        Self {
            length,
            dropped: length.unwrap_or(0),
            flips: false,
            appended,
            printed: Vec::new(),
            needed: 0,
        }
    }

    fn has(&self, count: usize) -> bool {
        self.length.is_none() || self.appended.len() >= count
    }

    fn front(&mut self) -> Bit {
        if self.length.is_some() {
            return self.appended[0];
        }
        self.needed = self.needed.max(self.dropped + 1);
        Bit::source(self.dropped).xor(self.flips)
    }

    fn pop(&mut self) -> Bit {
        let bit = self.front();
        match self.length {
            Some(_) => _ = self.appended.pop_front(),
            None => (self.dropped, self.flips) = (self.dropped + 1, false),
        }
        bit
    }

    fn flip(&mut self) {
        if self.length.is_some() {
            self.appended[0] = self.appended[0].xor(true);
        } else {
            self.flips = !self.flips;
            // The flipped bit must not be the back bit as well.
            self.needed = self.needed.max(self.dropped + 2);
        }
    }

    pub(super) fn run(&mut self, digits: &[u8]) {
        for digit in digits.iter().map(|&character| Digit::of(character)) {
            if !self.has(digit.needs.into()) {
                continue;
            }
            if digit.prints == Prints::Bit {
                let upper = (1..8).rev().map(|place| Bit::constant(b'0' >> place & 1 == 1));
                let bit = self.front();
                self.printed.extend(upper.chain([bit]));
            }
            if digit.flips {
                self.flip();
            }
            for _ in 0..digit.pops {
                let bit = self.pop();
                self.printed.extend((digit.prints == Prints::Byte).then_some(bit));
                self.appended.extend(digit.copies.then_some(bit));
            }
            if digit.pushes && !digit.copies {
                self.appended.push_back(Bit::constant(digit.constant));
            }
        }
    }

    /// The bit that a jump sees now, or none if the queue is empty.
    pub(super) fn condition(&mut self, tests_back: bool) -> Option<Condition> {
        self.has(1).then(|| match self.appended.back() {
            _ if !tests_back => Condition::Bit(self.front()),
            Some(&bit) => Condition::Bit(bit),
            None => {
                self.front();
                Condition::Back
            }
        })
    }

    /// Whether the effect can be carried out in registers, on a long queue or on any shorter one.
    /// The bounds on `needed` and on the bytes printed come from the caller.
    pub(super) fn fits(&self, most_needed: usize, most_printed: usize) -> bool {
        self.needed <= most_needed
            && self.appended.len() <= CHUNK_BITS
            && self.printed.len() <= 8 * most_printed
    }

    /// Ends the block: decides where to go, and returns the effect.
    pub(super) fn finish(&mut self, block: &Block) -> Effect {
        let next = match block.jump.map(|jump| (jump, self.condition(jump.tests_back))) {
            None => Next::Go(block.onward),
            Some((jump, None)) => Next::Go(jump.if_empty),
            Some((jump, Some(Condition::Bit(Bit { source: None, inverted })))) => {
                Next::Go(if inverted { jump.taken } else { block.onward })
            }
            Some((jump, Some(condition))) => {
                Next::Test { condition, one: jump.taken, zero: block.onward }
            }
        };
        let is_unchanged = self
            .length
            .is_some_and(|length| self.appended.iter().copied().eq((0..length).map(Bit::source)));
        let (dropped, appended) = if is_unchanged {
            (0, Vec::new())
        } else {
            (self.dropped, self.appended.clone().into())
        };
        Effect { printed: self.printed.clone(), dropped, flips: self.flips, appended, next }
    }
}

/// A block's effect on a queue of this length or on a long one, and how long that must be.
pub(super) fn effect_for(block: &Block, length: Option<usize>) -> (Effect, usize) {
    let mut queue = Symbolic::new(length);
    queue.run(&block.digits);
    (queue.finish(block), queue.needed)
}

/// The cases of a block for every length of queue. Each under `separate` has one of its own.
pub(super) fn cases(block: &Block, separate: usize) -> Vec<Case> {
    let (long, needed) = effect_for(block, None);
    let needed = needed.max(separate);
    let mut cases: Vec<Case> = Vec::new();
    for length in 0..needed {
        let (effect, _) = effect_for(block, Some(length));
        match cases.last_mut() {
            Some(last) if length > separate && last.effect == effect && effect.keeps_queue() => {
                last.lengths = *last.lengths.start()..=length
            }
            _ => cases.push(Case { lengths: length..=length, effect, laps: None }),
        }
    }
    cases.push(Case { lengths: needed..=ENDLESS, effect: long, laps: None });
    cases
}
