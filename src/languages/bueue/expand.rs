//! Expands the Collatz sequence into blocks, as far as the code budget goes.
//!
//! The whole sequence of an n-digit integer has about 12 n² digits, and a run seldom gets past the
//! first few terms. So only those get code, and the runtime interprets any that follow.

use std::collections::VecDeque;
use std::ops::Range;

use super::effect::{self, Symbolic};
use super::interpret::Interpreter;
use super::ir::{Block, Blocks, Jump, Place, Target};
use crate::contract::digit::{Digit, End, MARKER, is_jump};
use crate::driver::budget::Budget;
use crate::numbers::collatz::{Term, marker_before};

/// How many digits of the first term get code, and how many of the later terms together.
const FIRST_TERM_DIGITS: usize = 20_000;
const LATER_DIGITS: usize = 400;
/// The most later terms to work out. A term can be huge, and yet end after one digit.
const MOST_TERMS: usize = 128;
const MOST_ARITHMETIC: usize = 1 << 24;

/// A block has a case for each length up to what it needs, so that is kept small.
const MOST_NEEDED: usize = 12;
const MOST_PRINTED: usize = 16;
/// With `MOST_NEEDED`, this keeps a short queue within one chunk.
const MOST_PUSHES: usize = 20;

/// The part of a term that gets code.
struct Subprogram {
    /// The digits up to the end of the last span.
    digits: Vec<u8>,
    spans: Vec<Range<usize>>,
    /// The sub-program is over when it reaches this digit.
    length: usize,
}

/// Each digit is a block of its own unless `fuse` is set.
pub(super) fn expand(machine: &Interpreter, fuse: bool, budget: &Budget) -> Blocks {
    let start = &machine.state;
    let mut term = Term::clone(&start.term);
    let most_terms = MOST_TERMS.min(MOST_ARITHMETIC / term.digits().len());
    let first_room = budget.scale(FIRST_TERM_DIGITS).max(1);
    let mut subprograms = vec![Subprogram::new(term.digits(), start.at, first_room, fuse)];
    let mut room = LATER_DIGITS.min(first_room);
    let mut next_term = loop {
        budget.charge(1 + term.digits().len() / 16);
        if !term.advance() {
            break Target::Halt;
        }
        if room == 0 || subprograms.len() > most_terms {
            break Target::Interpret(Place { term: subprograms.len(), digit: 0 });
        }
        let subprogram = Subprogram::new(term.digits(), 0, room, fuse);
        room -= subprogram.digits.len();
        subprograms.push(subprogram);
    };

    // Last to first, so that each sub-program knows where the one after it starts.
    let mut first_id: usize = subprograms.iter().map(|subprogram| subprogram.spans.len()).sum();
    let mut blocks = VecDeque::new();
    for (term, subprogram) in subprograms.iter().enumerate().rev() {
        first_id -= subprogram.spans.len();
        budget.charge(subprogram.digits.len() + MOST_NEEDED * subprogram.spans.len());
        let target =
            |digit: usize| match subprogram.spans.binary_search_by_key(&digit, |span| span.start) {
                Ok(index) => Target::Block(first_id + index),
                Err(_) if digit >= subprogram.length => next_term,
                Err(_) => Target::Interpret(Place { term, digit }),
            };
        subprogram
            .blocks(term, target)
            .into_iter()
            .rev()
            .for_each(|block| blocks.push_front(block));
        next_term = target(if term == 0 { start.at } else { 0 });
    }
    let first_located = subprograms[0]
        .spans
        .first()
        .filter(|_| start.term_index == 0)
        .map_or(0, |first| first.start);
    let count = if start.term_index == 0 {
        subprograms[0].digits.len().saturating_sub(first_located)
    } else {
        0
    };
    let positions = machine.integer.positions(first_located..first_located + count.max(1));
    Blocks {
        positions,
        first_located,
        start: start.clone(),
        entry: next_term,
        blocks: blocks.into(),
    }
}

impl Subprogram {
    /// Takes `room` digits from `entry` on, and as many before it if a jump can go back there.
    fn new(digits: &[u8], entry: usize, room: usize, fuse: bool) -> Self {
        // A jump with no marker before it ends the sub-program.
        let mut unmarked = digits.iter().take_while(|&&digit| digit != MARKER);
        let length = unmarked.position(|&digit| is_jump(digit)).unwrap_or(digits.len());
        let first = marker_before(digits, entry).unwrap_or(entry).max(entry.saturating_sub(room));
        let digits = digits[..length.min(entry + room)].to_vec();

        let mut spans: Vec<Range<usize>> = Vec::new();
        let (mut queue, mut pushes) = (Symbolic::new(None), 0);
        for (at, &digit) in digits.iter().enumerate().skip(first) {
            let is_push = usize::from(Digit::of(digit).pushes && !Digit::of(digit).copies);
            queue.run(&[digit]);
            pushes += is_push;
            let fits = queue.fits(MOST_NEEDED, MOST_PRINTED) && pushes <= MOST_PUSHES;
            match spans.last_mut() {
                Some(last)
                    if fuse
                        && fits
                        && at != entry
                        && digit != MARKER
                        && !is_jump(digits[at - 1]) =>
                {
                    last.end += 1
                }
                _ => {
                    spans.push(at..at + 1);
                    (queue, pushes) = (Symbolic::new(None), is_push);
                    queue.run(&[digit]);
                }
            }
        }
        Self { digits, spans, length }
    }

    /// `target` says where the run goes on at a digit.
    fn blocks(&self, term: usize, target: impl Fn(usize) -> Target) -> Vec<Block> {
        let mut marker =
            self.spans.first().and_then(|first| marker_before(&self.digits, first.start));
        let block = |span: &Range<usize>| {
            if self.digits[span.start] == MARKER {
                marker = Some(span.start);
            }
            let last = self.digits[span.end - 1];
            let jump = marker.filter(|_| is_jump(last)).map(|marker| Jump {
                tests_back: Digit::of(last).tests == Some(End::Back),
                taken: target(marker),
                if_empty: target(self.length),
            });
            let end = Place { term, digit: span.end - usize::from(jump.is_some()) };
            let digits = self.digits[span.start..end.digit].to_vec();
            let block = Block {
                end,
                digits,
                jump,
                onward: target(span.end),
                needed: 0,
                cases: Vec::new(),
                table_loop: None,
                is_copy: false,
            };
            let (_, needed) = effect::effect_for(&block, None);
            Block { needed, cases: effect::cases(&block, 0), ..block }
        };
        self.spans.iter().map(block).collect()
    }
}
