//! Runs code on a stack of terms, which stand for quotes without building them.
//!
//! Shuffles only move terms about, and so leave no code. Running a term whose form is known goes
//! straight on into it: a pair runs its sides, a wrap pushes its inside, and a literal is inlined.
//! That is all it takes for Clementine's long spelling of `~` to end as a plain swap. At a rope that
//! is not known, the run goes on behind a guard for each shape that the profile expects there, and
//! otherwise ends. It also ends when it has done enough for one function.

use rustc_hash::FxHashMap;

use super::ir::{End, Op, Path, Segment, Source, Value};
use super::shapes::{self, Filling, LAST, REPEAT, Shape, Shapes};
use super::syntax::{At, Command, Tokens};
use crate::contract::layout::ROPE_MARGIN;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// Nothing is inlined, and every node is a plain pair or wrap.
    Direct,
    /// Known quotes are inlined, but no new shape is made.
    Inline,
    Specialise,
}

/// The shapes to expect at the first rope that is not known, each with what to expect after it.
#[derive(Default)]
pub(super) struct Guards(pub(super) Vec<(shapes::Id, Guards)>);

/// An index into `Run::terms`.
pub(super) type Id = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Unknown(Value),
    Empty,
    Text(At),
    /// A sequence without holes.
    Constant(shapes::Id),
    Pair(Id, Id),
    Wrap(Id),
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) form: Form,
    /// The longest chain of parts that must be built at run time. Zero for a constant.
    pub(super) depth: usize,
    pub(super) may_be_empty: bool,
    /// As `Shapes::weight`.
    pub(super) weight: usize,
}

/// The heaviest constant that may become part of a new shape. With no such limit, a loop that adds
/// to a constant would need a new shape for every lap.
pub(super) const MOST_WEIGHT: usize = 6;

/// Past the soft limit no call is inlined. The hard one ends a function in the middle of a quote.
const SOFT_STEPS: usize = 2048;
const HARD_STEPS: usize = 8192;
/// The same two limits on size. Once past the soft one, a loop is not unrolled any further.
const SOFT_SIZE: usize = 12;
const HARD_SIZE: usize = 64;

/// How far one path through the segment has got.
#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) stack: Vec<Id>,
    /// What is still to run, the last first.
    pub(super) frames: Vec<Id>,
    pub(super) quotes_taken: u32,
    pub(super) frames_taken: u32,
    /// The commands that took the last few quotes, which may not be there.
    pub(super) unchecked: Vec<At>,
    pub(super) ops: Vec<Op>,
    pub(super) built: FxHashMap<Id, Value>,
    pub(super) built_words: u32,
    pub(super) route: Vec<shapes::Id>,
    /// Unknown terms that have passed a guard, and what each then stands for.
    opened: Vec<(Id, Id)>,
    entered: Vec<At>,
    latest: Option<At>,
    /// In quarters of a call, since short literals share their stores.
    prints: usize,
    steps: usize,
}

pub(super) struct Run<'a, 't> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) shapes: &'a mut Shapes<'t>,
    pub(super) effort: Effort,
    pub(super) terms: Vec<Term>,
    pub(super) values: Vec<Source>,
    pub(super) lists: Vec<Value>,
    pub(super) state: State,
    /// There are only so many texts, so their segments may fold constants of any weight.
    is_text: bool,
    most_steps: usize,
    total_steps: usize,
}

pub(super) fn run(
    tokens: &Tokens,
    shapes: &mut Shapes,
    shape: shapes::Id,
    effort: Effort,
    guards: &Guards,
) -> Segment {
    // A function seldom builds more than the margins hold. If it does, a shorter one is tried.
    let mut most_steps = HARD_STEPS;
    loop {
        let (terms, values, lists, state) = Default::default();
        let is_text = matches!(shapes[shape], Shape::Text(_));
        let mut run = Run {
            tokens,
            shapes,
            effort,
            terms,
            values,
            lists,
            state,
            is_text,
            most_steps,
            total_steps: 0,
        };
        let itself = run.value(Source::Itself);
        let start = run.open(shape, itself);
        let path = run.path(start, guards);
        let mut fits = true;
        path.visit(&mut |path| {
            if let End::Exit(exit) = &path.end {
                fits &= (exit.built_words as usize).max(exit.deferred.len()) <= ROPE_MARGIN;
            }
        });
        if fits {
            return Segment { values: run.values, lists: run.lists, path, steps: run.total_steps };
        }
        most_steps /= 2;
    }
}

impl Run<'_, '_> {
    pub(super) fn value(&mut self, source: Source) -> Value {
        self.values.push(source);
        self.values.len() as Value - 1
    }

    fn term(&mut self, form: Form) -> Id {
        let terms = &mut self.terms;
        let above = |depth: usize| if depth == 0 { 0 } else { depth + 1 };
        let (depth, may_be_empty) = match form {
            Form::Unknown(_) => (1, true),
            Form::Empty => (0, true),
            Form::Text(_) | Form::Constant(_) => (0, false),
            Form::Wrap(inner) => (above(terms[inner].depth), false),
            Form::Pair(left, right) => {
                let (left, right) = (terms[left], terms[right]);
                (above(left.depth.max(right.depth)), left.may_be_empty && right.may_be_empty)
            }
        };
        let weight = match form {
            Form::Constant(id) => self.shapes.weight(id),
            Form::Wrap(inner) => terms[inner].weight + 1,
            Form::Pair(left, right) => (terms[left].weight + terms[right].weight).min(255),
            _ => 1,
        };
        let may_fold = self.effort == Effort::Specialise
            && (weight <= MOST_WEIGHT || self.is_text && self.state.route.is_empty());
        let is_built = !may_fold && matches!(form, Form::Pair(..) | Form::Wrap(_));
        terms.push(Term { form, depth: depth.max(usize::from(is_built)), may_be_empty, weight });
        terms.len() - 1
    }

    fn unknown(&mut self, source: Source, may_be_empty: bool) -> Id {
        let value = self.value(source);
        let term = self.term(Form::Unknown(value));
        self.terms[term].may_be_empty = may_be_empty;
        term
    }

    fn constant(&mut self, id: shapes::Id) -> Id {
        self.term(match self.shapes[id] {
            Shape::Text(at) => Form::Text(at),
            Shape::Sequence(_) => Form::Constant(id),
            _ => Form::Empty,
        })
    }

    fn join(&mut self, left: Id, right: Id) -> Id {
        match (self.terms[left].form, self.terms[right].form) {
            (Form::Empty, _) => right,
            (_, Form::Empty) => left,
            _ => self.term(Form::Pair(left, right)),
        }
    }

    fn pop_frame(&mut self, may_be_empty: bool) -> Id {
        self.state.frames.pop().unwrap_or_else(|| {
            self.state.frames_taken += 1;
            self.unknown(Source::Frame(self.state.frames_taken - 1), may_be_empty)
        })
    }

    /// What is in the holes of a node, or else of a frame.
    fn holes(&mut self, node: Option<Value>, count: u32, may_be_empty: bool) -> Vec<Id> {
        let hole = |index| match node {
            Some(node) => self.unknown(Source::Hole(node, index), may_be_empty),
            None => self.pop_frame(may_be_empty),
        };
        let mut holes: Vec<Id> = (0..count).rev().map(hole).collect();
        holes.reverse();
        holes
    }

    /// Leaves a frame for the later laps, and returns the rope. Which frame that is depends on the
    /// count, so the test that ends the loop is the guard on that frame.
    fn open_repeat(&mut self, shape: shapes::Id, node: Value) -> Id {
        let holes = self.holes((shape == REPEAT).then_some(node), 2, false);
        if shape != LAST
            && let Form::Unknown(count) = self.terms[holes[1]].form
        {
            let fewer = self.value(Source::Fewer(count));
            let later = [
                holes[0],
                self.term(Form::Unknown(fewer)),
                self.unknown(Source::FrameFor(fewer), false),
            ];
            self.terms[later[1]].may_be_empty = false;
            self.state.frames.extend(later);
        }
        holes[0]
    }

    /// The term for a rope that is known to have this shape.
    fn open(&mut self, shape: shapes::Id, rope: Value) -> Id {
        let sequence = match self.shapes[shape].clone() {
            Shape::Sequence(sequence) => sequence,
            Shape::Counted => return self.open_repeat(shape, rope),
            _ => return self.constant(shape),
        };
        let holes = self.holes(
            (!sequence.is_frame).then_some(rope),
            sequence.holes,
            sequence.may_hold_empty(),
        );
        let empty = self.term(Form::Empty);
        sequence.pieces.iter().rfold(empty, |rest, piece| {
            let filling = match piece.filling {
                Filling::Hole(index) => holes[index as usize],
                Filling::Constant(id) => self.constant(id),
            };
            let first = if piece.is_wrapped { self.term(Form::Wrap(filling)) } else { filling };
            self.join(first, rest)
        })
    }

    /// Runs a term, and then whatever follows it.
    fn path(&mut self, first: Id, guards: &Guards) -> Path {
        self.state.frames.push(first);
        // Every segment, and every arm of a guard, must get further than where it starts.
        let mut must_go_on = true;
        loop {
            let term = self.pop_frame(false);
            self.state.frames.push(term);
            let opened = self.state.opened.iter().find(|opened| opened.0 == term);
            let known = opened.map_or(term, |opened| opened.1);
            let form = self.terms[known].form;
            if let Form::Unknown(rope) = form {
                return self.guard(term, rope, guards);
            }
            if !must_go_on && !self.may_enter(known) {
                return self.leave(false);
            }
            must_go_on &= matches!(form, Form::Pair(..));
            self.state.frames.pop();
            if let Some(at) = self.enter(form) {
                self.check_stack();
                return Path {
                    ops: std::mem::take(&mut self.state.ops),
                    end: End::UnknownCommand(at),
                };
            }
        }
    }

    fn guard(&mut self, term: Id, rope: Value, guards: &Guards) -> Path {
        if self.effort < Effort::Specialise || self.is_full() {
            return self.leave(false);
        }
        if guards.0.is_empty() {
            return self.leave(true);
        }
        self.mark();
        let (ops, before) = (std::mem::take(&mut self.state.ops), self.state.clone());
        let arm = |(shape, further): &(shapes::Id, Guards)| {
            let state = &mut self.state;
            state.route.push(*shape);
            state.frames.pop();
            // What lies under the stack passes no guard, so this quote and those above it are there.
            if let Source::Quote(depth) = self.values[rope as usize] {
                let deeper = (state.quotes_taken - 1 - depth) as usize;
                state.unchecked.drain(..state.unchecked.len().saturating_sub(deeper));
            }
            let opened = self.open(*shape, rope);
            // A repeat has left frames too, so it cannot be run again from its term alone.
            self.state.opened.extend((*shape != REPEAT).then_some((term, opened)));
            let path = self.path(opened, further);
            self.state = before.clone();
            (*shape, path)
        };
        let arms = guards.0.iter().map(arm).collect();
        Path { ops, end: End::Guard { rope, arms, otherwise: Box::new(self.leave(true)) } }
    }

    /// Notes the latest command as the origin of the next operations.
    pub(super) fn mark(&mut self) {
        self.state.ops.extend(self.state.latest.map(Op::From));
    }

    fn is_full(&self) -> bool {
        let State { stack, frames, quotes_taken, prints, steps, .. } = &self.state;
        let depth = stack.last().map_or(0, |&top| self.terms[top].depth);
        let size =
            (prints / 4 + stack.len()).max(frames.len()).max(*quotes_taken as usize).max(depth);
        *steps >= self.most_steps || size >= HARD_SIZE
    }

    fn may_enter(&self, term: Id) -> bool {
        let state = &self.state;
        let has_time = state.steps < SOFT_STEPS;
        match self.terms[term].form {
            Form::Empty => true,
            _ if self.effort == Effort::Direct || self.is_full() => false,
            // The rest of a quote that is under way is no call.
            Form::Text(at) if self.tokens.literal(at).is_empty() => true,
            Form::Text(at) => {
                let code = state.prints / 4
                    + state.stack.iter().map(|&term| self.terms[term].depth.max(1)).sum::<usize>();
                has_time && (code < SOFT_SIZE || !state.entered.contains(&at))
            }
            Form::Constant(_) => has_time,
            Form::Pair(..) if self.terms[term].depth == 0 => has_time,
            _ => true,
        }
    }

    fn count_step(&mut self) {
        self.state.steps += 1;
        self.total_steps += 1;
    }

    /// Returns the unknown command in which the run ends, if it does.
    fn enter(&mut self, form: Form) -> Option<At> {
        self.count_step();
        match form {
            Form::Unknown(_) | Form::Empty => {}
            Form::Text(at) => return self.run_text(at),
            Form::Wrap(inner) => self.state.stack.push(inner),
            Form::Pair(left, right) => self.state.frames.extend([right, left]),
            Form::Constant(id) => {
                let Shape::Sequence(sequence) = self.shapes[id].clone() else { return None };
                for piece in sequence.pieces.iter().rev() {
                    let Filling::Constant(id) = piece.filling else { continue };
                    let term = self.constant(id);
                    let term = if piece.is_wrapped { self.term(Form::Wrap(term)) } else { term };
                    self.state.frames.push(term);
                }
            }
        }
        None
    }

    /// Runs commands up to the first that runs a quote.
    fn run_text(&mut self, start: At) -> Option<At> {
        if !self.state.entered.contains(&start) {
            self.state.entered.push(start);
        }
        let (mut at, mut called) = (start, None);
        while self.tokens[at].command != Command::End {
            if called.is_some() || at != start && self.is_full() {
                let rest = self.term(Form::Text(at));
                self.state.frames.push(rest);
                break;
            }
            self.state.latest = Some(at);
            if self.tokens[at].command == Command::Unknown {
                return Some(at);
            }
            called = self.run_command(at);
            self.count_step();
            at = self.tokens[at].next;
        }
        self.state.frames.extend(called);
        None
    }

    /// Returns the quote that the command runs, if any.
    fn run_command(&mut self, at: At) -> Option<Id> {
        let command = self.tokens[at].command;
        let mut operands = [0; 2];
        for operand in &mut operands[..command.arity()] {
            *operand = self.state.stack.pop().unwrap_or_else(|| {
                self.state.unchecked.push(at);
                self.state.quotes_taken += 1;
                self.unknown(Source::Quote(self.state.quotes_taken - 1), true)
            });
        }
        let [a, b] = operands;
        let results = match command {
            Command::Quote if self.tokens.literal(at + 1).is_empty() => {
                &[self.term(Form::Empty)][..]
            }
            Command::Quote => &[self.term(Form::Text(at + 1))],
            Command::Swap => &[a, b],
            Command::Duplicate => &[a, a],
            Command::Join => &[self.join(b, a)],
            Command::Wrap => &[self.term(Form::Wrap(a))],
            Command::Expand => {
                let wrapped = self.term(Form::Wrap(b));
                &[self.join(wrapped, a), self.join(a, wrapped), self.join(b, a)]
            }
            Command::Run | Command::Keep => return Some(a),
            Command::Drop | Command::End | Command::Unknown => &[],
            Command::Print => {
                self.state.prints += self.print(a);
                &[]
            }
        };
        self.state.stack.extend(results);
        None
    }
}
