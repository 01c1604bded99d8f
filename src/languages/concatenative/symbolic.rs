//! Runs code on a stack of terms, which stand for quotes without building them.
//!
//! Shuffles only move terms about, and so leave no code. Running a term whose shape is known goes
//! straight on into it: a pair runs its sides, a wrap pushes its inside, and a literal is inlined.
//! That is all it takes for Clementine's long spelling of `~` to end as a plain swap. The run stops
//! at a quote that comes from the real stack, or when it has done enough for one function.

use rustc_hash::FxHashSet;

use super::constants::{self, Constant, Constants};
use super::syntax::{At, Command, Tokens};
use crate::contract::layout::STACK_MARGIN;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Every command takes its quotes from the real stack, and puts its results there.
    Direct,
    Symbolic,
}

/// An index into `Trace::terms`. A term comes after its parts.
pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// The next quote from the real stack, first needed by the command at this token.
    Input(At),
    Empty,
    Text(At),
    /// A pair or a wrap that is already in the table of constants.
    Constant(constants::Id),
    Pair(Id, Id),
    Wrap(Id),
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) shape: Shape,
    /// The longest chain of parts that must be built at run time. Zero for a constant.
    pub(super) depth: usize,
    pub(super) may_be_empty: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Print,
    Push,
    /// Push on the stack of frames.
    Defer,
    /// Run it next, which ends the function.
    Run,
}

pub(super) struct Event {
    pub(super) action: Action,
    pub(super) term: Id,
    /// How many terms there were at the time. Inputs after that must not be taken before it.
    pub(super) terms_before: usize,
}

/// All that a piece of code does.
#[derive(Default)]
pub(super) struct Trace {
    pub(super) terms: Vec<Term>,
    pub(super) events: Vec<Event>,
    /// The unknown command in which it ends, if it does.
    pub(super) fault: Option<At>,
}

/// Past the soft limit no call is inlined. The hard one ends a function in the middle of a quote.
const SOFT_STEPS: usize = 2048;
const HARD_STEPS: usize = 8192;
/// The same two limits on size. Once past the soft one, a loop is not unrolled any further.
const SOFT_SIZE: usize = 12;
const HARD_SIZE: usize = STACK_MARGIN / 2;
/// The most pieces that a pair is printed in, to save building it.
const MOST_PIECES: usize = 8;

struct Run<'a> {
    tokens: &'a Tokens<'a>,
    constants: &'a Constants,
    effort: Effort,
    trace: Trace,
    stack: Vec<Id>,
    /// What is still to run, the last first.
    frames: Vec<Id>,
    entered: FxHashSet<At>,
    inputs: usize,
    steps: usize,
}

/// Runs a constant. `budget` is the steps left for inlining in the whole program.
pub(super) fn run(
    tokens: &Tokens,
    constants: &Constants,
    start: constants::Id,
    effort: Effort,
    budget: &mut usize,
) -> Trace {
    let (trace, stack, frames, entered) = Default::default();
    let mut run =
        Run { tokens, constants, effort, trace, stack, frames, entered, inputs: 0, steps: 0 };
    let start = run.constant(start);
    run.frames.push(start);
    while let Some(&term) = run.frames.last()
        && run.trace.fault.is_none()
        && (run.steps == 0 || run.may_enter(term, *budget))
    {
        run.frames.pop();
        run.enter(term);
    }
    *budget = budget.saturating_sub(run.steps);
    run.finish()
}

impl Run<'_> {
    fn term(&mut self, shape: Shape) -> Id {
        let terms = &mut self.trace.terms;
        let least_depth = usize::from(self.effort == Effort::Direct);
        let above = |depth: usize| if depth == 0 { least_depth } else { depth + 1 };
        let (depth, may_be_empty) = match shape {
            Shape::Input(_) => (1, true),
            Shape::Empty => (0, true),
            Shape::Text(_) | Shape::Constant(_) => (0, false),
            Shape::Wrap(inner) => (above(terms[inner].depth), false),
            Shape::Pair(left, right) => {
                let (left, right) = (terms[left], terms[right]);
                (above(left.depth.max(right.depth)), left.may_be_empty && right.may_be_empty)
            }
        };
        terms.push(Term { shape, depth, may_be_empty });
        terms.len() - 1
    }

    fn constant(&mut self, id: constants::Id) -> Id {
        self.term(match self.constants.all[id as usize] {
            Constant::Empty | Constant::Halt => Shape::Empty,
            Constant::Text(at) => Shape::Text(at),
            Constant::Pair(..) | Constant::Wrap(_) => Shape::Constant(id),
        })
    }

    fn shape(&self, term: Id) -> Shape {
        self.trace.terms[term].shape
    }

    fn join(&mut self, left: Id, right: Id) -> Id {
        match (self.shape(left), self.shape(right)) {
            (Shape::Empty, _) => right,
            (_, Shape::Empty) => left,
            _ => self.term(Shape::Pair(left, right)),
        }
    }

    fn record(&mut self, action: Action, term: Id) {
        self.trace.events.push(Event { action, term, terms_before: self.trace.terms.len() });
    }

    /// Roughly how much code the function would have if it ended now.
    fn size(&self) -> usize {
        let depth = self.stack.last().map_or(0, |&top| self.trace.terms[top].depth);
        [self.trace.events.len() + self.stack.len(), self.frames.len(), self.inputs, depth]
            .into_iter()
            .max()
            .unwrap_or(0)
    }

    fn is_full(&self) -> bool {
        self.steps >= HARD_STEPS || self.size() >= HARD_SIZE
    }

    fn may_enter(&self, term: Id, budget: usize) -> bool {
        let has_time = self.steps < SOFT_STEPS.min(budget);
        match self.shape(term) {
            _ if self.effort == Effort::Direct || self.is_full() => false,
            Shape::Input(_) => false,
            // The rest of a quote that is under way is no call.
            Shape::Text(at) if self.tokens.literal(at).is_empty() => true,
            Shape::Text(at) => {
                let code = self.trace.events.len()
                    + self
                        .stack
                        .iter()
                        .map(|&term| self.trace.terms[term].depth.max(1))
                        .sum::<usize>();
                has_time && (code < SOFT_SIZE || !self.entered.contains(&at))
            }
            Shape::Pair(..) | Shape::Constant(_) if self.trace.terms[term].depth == 0 => has_time,
            _ => true,
        }
    }

    fn enter(&mut self, term: Id) {
        self.steps += 1;
        match self.shape(term) {
            Shape::Input(_) | Shape::Empty => {}
            Shape::Text(at) => self.run_text(at),
            Shape::Wrap(inner) => self.stack.push(inner),
            Shape::Pair(left, right) => self.frames.extend([right, left]),
            Shape::Constant(id) => match self.constants.all[id as usize] {
                Constant::Pair(left, right) => {
                    let sides = [right, left].map(|side| self.constant(side));
                    self.frames.extend(sides);
                }
                Constant::Wrap(inner) => {
                    let inner = self.constant(inner);
                    self.stack.push(inner);
                }
                _ => {}
            },
        }
    }

    /// Runs commands up to the first that runs a quote.
    fn run_text(&mut self, mut at: At) {
        self.entered.insert(at);
        let mut called = None;
        while self.tokens[at].command != Command::End && self.trace.fault.is_none() {
            if called.is_some() || self.is_full() {
                let rest = self.term(Shape::Text(at));
                self.frames.push(rest);
                break;
            }
            called = self.run_command(at);
            if self.effort == Effort::Direct {
                self.flush_stack();
            }
            self.steps += 1;
            at = self.tokens[at].next;
        }
        self.frames.extend(called);
    }

    /// Returns the quote that the command runs, if any.
    fn run_command(&mut self, at: At) -> Option<Id> {
        let command = self.tokens[at].command;
        let mut operands = [0; 2];
        for operand in &mut operands[..command.arity()] {
            *operand = self.stack.pop().unwrap_or_else(|| {
                self.inputs += 1;
                self.term(Shape::Input(at))
            });
        }
        let [a, b] = operands;
        let results = match command {
            Command::Quote if self.tokens.literal(at + 1).is_empty() => {
                &[self.term(Shape::Empty)][..]
            }
            Command::Quote => &[self.term(Shape::Text(at + 1))],
            Command::Swap => &[a, b],
            Command::Duplicate => &[a, a],
            Command::Join => &[self.join(b, a)],
            Command::Wrap => &[self.term(Shape::Wrap(a))],
            Command::Expand => {
                let wrapped = self.term(Shape::Wrap(b));
                &[self.join(wrapped, a), self.join(a, wrapped), self.join(b, a)]
            }
            Command::Run | Command::Keep => return Some(a),
            Command::Drop | Command::End => &[],
            Command::Print => {
                self.pieces(vec![a], MOST_PIECES)
                    .into_iter()
                    .rev()
                    .for_each(|piece| self.record(Action::Print, piece));
                &[]
            }
            Command::Unknown => {
                self.trace.fault = Some(at);
                &[]
            }
        };
        self.stack.extend(results);
        None
    }

    /// Splits the pairs among some terms, last first, that would otherwise have to be built.
    fn pieces(&self, mut terms: Vec<Id>, most: usize) -> Vec<Id> {
        let mut pieces = Vec::new();
        while let Some(term) = terms.pop() {
            match self.trace.terms[term] {
                Term { shape: Shape::Empty, .. } => {}
                Term { shape: Shape::Pair(left, right), depth: 1.., .. }
                    if pieces.len() + terms.len() + 1 < most =>
                {
                    terms.extend([right, left]);
                }
                _ => pieces.push(term),
            }
        }
        pieces.reverse();
        pieces
    }

    fn flush_stack(&mut self) {
        std::mem::take(&mut self.stack)
            .into_iter()
            .for_each(|term| self.record(Action::Push, term));
    }

    fn finish(mut self) -> Trace {
        if self.trace.fault.is_none() {
            self.flush_stack();
            let frames = self.pieces(self.frames.clone(), HARD_SIZE);
            for (index, &term) in frames.iter().enumerate() {
                self.record(
                    if index + 1 < frames.len() { Action::Defer } else { Action::Run },
                    term,
                );
            }
        }
        self.trace
    }
}
