//! Makes the segment of a shape, by running it on a stack of terms.
//!
//! ```text
//! frames = [the shape]
//! loop:
//!     take the next frame, and if it is
//!         text:     run its commands on the terms, up to a call, which adds two frames
//!         a pair:   add a frame for each side
//!         a wrap:   push its inside
//!         unknown:  for each shape that is expected, go on behind a guard; and leave
//! ```
//!
//! Take `a(~)~*^`, which swaps the two quotes under the top one:
//!
//! ```text
//! a(~)~*   stack: Pair(Text(~), Wrap(quote0))
//! ^        frames: Wrap(quote0), Text(~)
//! ~        stack: quote1 quote2
//! Wrap     stack: quote1 quote2 quote0
//! ```
//!
//! So it becomes "drop 3, push quote1 quote2 quote0", and nothing is built or called. `limits` says
//! when a path has done enough for one function, and `materialise` ends it.

use super::guesses::{Guesses, Neighbour, Site};
use super::ir::{Call, End, Path, Segment, Source, Value};
use super::limits::{HARD_STEPS, Limits, Progress};
use super::materialise::{Builder, Code};
use super::shapes::{self, Filling, LAST, NUMERAL, REPEAT, Shape, Shapes};
use super::syntax::{At, Command, Tokens};
use super::terms::{Form, Stacks, TermId, Terms};
use super::values::Values;
use crate::contract::checked::mark;
use crate::driver::budget::Budget;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// Nothing is inlined, and every node is a plain pair or wrap.
    Direct,
    /// Known quotes are inlined, but no new shape is made.
    Inline,
    Specialise,
}

/// What the profile expects at the first rope that is not known.
#[derive(Default)]
pub(super) struct Guards {
    /// Shapes, each with what to expect after it.
    pub(super) arms: Vec<(shapes::Id, Guards)>,
    /// Whether the profile has seen enough here for a guess to add nothing.
    pub(super) is_measured: bool,
}

/// How far one path through the segment has got. Each arm of a guard starts from a copy.
#[derive(Clone)]
struct State {
    stacks: Stacks,
    code: Code,
    progress: Progress,
    /// The shapes that guards have found.
    route: Vec<shapes::Id>,
}

struct Run<'a, 't> {
    tokens: &'t Tokens<'t>,
    shapes: &'a mut Shapes<'t>,
    budget: &'a Budget,
    guesses: &'a Guesses,
    effort: Effort,
    terms: Terms,
    values: Values,
    state: State,
}

pub(super) fn run(
    shapes: &mut Shapes,
    shape: shapes::Id,
    effort: Effort,
    (guards, guesses): (&Guards, &Guesses),
    budget: &Budget,
) -> Segment {
    shapes.analyse(shape, budget);
    // A function seldom passes the margins. If it does, a shorter one is tried, down to one command.
    let mut most_steps = HARD_STEPS;
    let own_text = if let Shape::Text(at) = shapes[shape] { Some(at) } else { None };
    loop {
        let (stacks, code, route) = Default::default();
        let progress = Progress::new(most_steps, own_text);
        let mut run = Run {
            tokens: shapes.tokens,
            shapes,
            budget,
            guesses,
            effort,
            terms: Terms::new(effort == Effort::Specialise),
            values: Values::default(),
            state: State { stacks, code, progress, route },
        };
        let path = run.whole_shape(shape, guards);
        let segment = Segment { values: run.values.sources, path };
        budget.charge(16 + 4 * segment.size());
        if segment.fits_margins() {
            return segment;
        }
        mark!(segment_is_made_again_shorter);
        most_steps /= 2;
    }
}

impl<'t> Run<'_, 't> {
    fn builder(&mut self) -> Builder<'_, 't> {
        let Self { terms, values, shapes, budget, state: State { stacks, code, .. }, .. } = self;
        let specialises = self.effort == Effort::Specialise;
        Builder { terms, stacks, code, values, shapes, budget, specialises }
    }

    fn limits(&self) -> Limits<'_> {
        let Self { tokens, terms, budget, state: State { stacks, progress, .. }, .. } = self;
        Limits { tokens, terms, stacks, progress, budget }
    }

    fn whole_shape(&mut self, shape: shapes::Id, guards: &Guards) -> Path {
        let as_written = if shape == NUMERAL {
            // Its value is always known, so it fails only for lack of a quote.
            Path { ops: Vec::new(), end: End::Fault }
        } else {
            let itself = self.values.add(Source::Itself);
            let start = self.open(shape, itself);
            self.path(start, guards)
        };
        match self.shapes.runs_as_numeral(shape) {
            true => self.builder().try_as_numeral(shape, as_written),
            false => as_written,
        }
    }

    /// Runs a term, and then whatever follows it.
    fn path(&mut self, first: TermId, guards: &Guards) -> Path {
        self.state.stacks.frames.push(first);
        let mut is_first = true;
        loop {
            let term = self.take_frame(false);
            let known = self.state.stacks.resolve(term);
            let form = self.terms[known].form;
            if let Form::Unknown(rope) = form {
                return self.call_unknown(term, rope, guards);
            }
            // A segment must get further than where it starts, and a guard is no use otherwise.
            let is_forced =
                is_first && (self.state.route.is_empty() || !self.limits().is_long(form));
            let may_enter = self.effort > Effort::Direct && self.limits().may_enter(known);
            if !(is_forced || may_enter || form == Form::Empty) {
                self.state.stacks.frames.push(if self.terms[known].is_constant() {
                    known
                } else {
                    term
                });
                return self.builder().leave(None);
            }
            is_first &= matches!(form, Form::Pair(..));
            self.state.progress.count_step(self.budget);
            match form {
                Form::Unknown(_) | Form::Empty => {}
                Form::Wrap(inner) => self.state.stacks.quotes.push(inner),
                Form::Pair(left, right) => self.state.stacks.frames.extend([right, left]),
                Form::Constant(id) => {
                    let pieces = self.pieces(id, &[]);
                    self.state.stacks.frames.extend(pieces.into_iter().rev());
                }
                Form::Text(at) => {
                    if self.run_text(at) == Command::Unknown {
                        return Path { ops: self.state.code.take_ops(), end: End::Fault };
                    }
                }
            }
        }
    }

    /// Ends a path at a rope that is not known, after a guard for each shape that is expected.
    fn call_unknown(&mut self, term: TermId, rope: Value, guards: &Guards) -> Path {
        if self.effort < Effort::Specialise || self.limits().is_full() {
            self.state.stacks.frames.push(term);
            return self.builder().leave(None);
        }
        let (site, no_guards) = (self.site(term, rope), Guards::default());
        let mut arms: Vec<_> = guards.arms.iter().map(|(id, further)| (*id, further)).collect();
        if arms.is_empty() && !guards.is_measured && self.state.progress.may_guess() {
            arms.extend(self.guesses.at(site).iter().map(|&id| (id, &no_guards)));
            mark!(call_is_guessed if !arms.is_empty());
            self.state.progress.count_guess(arms.len());
        }
        let (ops, mut tested) = (self.state.code.take_ops(), Vec::new());
        for (shape, further) in arms {
            let before = self.state.clone();
            self.budget.charge(8 + (before.code.built.len() + before.progress.inlined.len()) / 16);
            let test = self.values.has_shape(rope, shape, self.shapes.has_nodes(shape));
            tested.push((test, self.arm(term, rope, shape, further)));
            self.state = before;
        }
        self.state.stacks.frames.push(term);
        let call = Call { route: self.state.route.clone(), site };
        let otherwise = self.builder().leave(Some(call));
        let mut path = tested.into_iter().rfold(otherwise, |rest, ((test, is_inverted), arm)| {
            if is_inverted { Path::branch(test, rest, arm) } else { Path::branch(test, arm, rest) }
        });
        path.ops.splice(..0, ops);
        path
    }

    /// Goes on with a rope that a guard has found to have this shape.
    fn arm(&mut self, term: TermId, rope: Value, shape: shapes::Id, further: &Guards) -> Path {
        self.state.route.push(shape);
        // What lies under the stack passes no guard, so this quote and those above it are there.
        if let Source::Quote(depth) = self.values[rope] {
            self.state.code.quotes_checked = self.state.code.quotes_checked.max(depth + 1);
        }
        mark!(repeat_is_guarded if shape == REPEAT);
        mark!(guard_follows_a_guard if self.state.route.len() > 1);
        let opened = self.open(shape, rope);
        // A repeat has left frames too, so it cannot be run again from its term alone.
        self.state.stacks.opened.extend((shape != REPEAT).then_some((term, opened)));
        self.path(opened, further)
    }

    /// What a call of this term looks like, unless it is only a return.
    fn site(&self, callee: TermId, rope: Value) -> Option<Site> {
        let Stacks { quotes, frames, .. } = &self.state.stacks;
        let neighbour = |depth| match quotes.iter().nth_back(depth) {
            Some(&term) if term == callee => Neighbour::Callee,
            Some(&term) if self.terms[term].is_constant() => Neighbour::Constant,
            _ => Neighbour::Other,
        };
        let then = match frames.last().map(|&frame| self.terms[frame].form) {
            Some(Form::Text(at)) => self.tokens[at].command,
            Some(Form::Wrap(_)) => Command::Quote,
            _ => Command::End,
        };
        // Only a return finds a frame, and a guess of one elsewhere would take the wrong holes.
        let is_return = match self.values[rope] {
            Source::Frame(_) => frames.is_empty(),
            source => matches!(source, Source::Select(..)),
        };
        (!is_return).then_some(Site { below: [0, 1].map(neighbour), then })
    }

    // Opening shapes.

    fn unknown(&mut self, source: Source, may_be_empty: bool) -> TermId {
        self.terms.unknown(self.values.add(source), may_be_empty)
    }

    fn constant(&mut self, id: shapes::Id) -> TermId {
        let form = match self.shapes[id] {
            Shape::Text(at) => Form::Text(at),
            Shape::Sequence(_) => Form::Constant(id),
            _ => return Terms::EMPTY,
        };
        self.terms.inherited(form, self.shapes.weight(id))
    }

    fn take_frame(&mut self, may_be_empty: bool) -> TermId {
        self.state.stacks.frames.pop().unwrap_or_else(|| {
            self.state.stacks.frames_taken += 1;
            self.unknown(Source::Frame(self.state.stacks.frames_taken - 1), may_be_empty)
        })
    }

    /// What is in the holes of a node, or else of a frame.
    fn holes(&mut self, node: Option<Value>, count: u32, may_be_empty: bool) -> Vec<TermId> {
        let hole = |index: u32| match node {
            Some(node) => self.unknown(Source::Field(node, 1 + index), may_be_empty),
            None => self.take_frame(may_be_empty),
        };
        let mut holes: Vec<_> = (0..count).rev().map(hole).collect();
        holes.reverse();
        holes
    }

    /// A term for each piece of a sequence.
    fn pieces(&mut self, id: shapes::Id, holes: &[TermId]) -> Vec<TermId> {
        let Shape::Sequence(sequence) = self.shapes[id].clone() else { return Vec::new() };
        let term = |piece: &shapes::Piece| {
            let filling = match piece.filling {
                Filling::Hole(index) => holes[index as usize],
                Filling::Constant(id) => self.constant(id),
            };
            if piece.is_wrapped { self.terms.wrap(filling) } else { filling }
        };
        sequence.pieces.iter().map(term).collect()
    }

    /// The term for a rope that is known to have this shape.
    fn open(&mut self, shape: shapes::Id, rope: Value) -> TermId {
        let holes = match self.shapes[shape].clone() {
            Shape::Sequence(sequence) => {
                let node = (!sequence.is_frame).then_some(rope);
                self.holes(node, sequence.holes, sequence.may_hold_empty())
            }
            Shape::Counted => return self.open_repeat(shape, rope),
            _ => return self.constant(shape),
        };
        let pieces = self.pieces(shape, &holes);
        pieces.into_iter().rfold(Terms::EMPTY, |rest, first| self.terms.join(first, rest))
    }

    /// Leaves a frame for the later laps, and returns the rope. Which frame that is depends on the
    /// count, so the test that ends the loop is the guard on that frame.
    fn open_repeat(&mut self, shape: shapes::Id, node: Value) -> TermId {
        let holes = self.holes((shape == REPEAT).then_some(node), 2, false);
        if shape != LAST
            && let Form::Unknown(count) = self.terms[holes[1]].form
        {
            let (fewer, frame) = self.values.next_lap(count);
            let later = [fewer, frame].map(|value| self.terms.unknown(value, false));
            self.state.stacks.frames.extend([holes[0], later[0], later[1]]);
        }
        holes[0]
    }

    // Running text.

    /// Runs commands up to the first that calls a quote, and returns the last that it came to.
    fn run_text(&mut self, start: At) -> Command {
        self.state.progress.inlined.insert(start);
        let (mut at, mut called) = (start, None);
        while self.tokens[at].command != Command::End {
            if called.is_some() || at != start && self.limits().is_full() {
                mark!(function_is_full_within_a_quote if called.is_none());
                self.state.stacks.frames.push(self.terms.text(at));
                break;
            }
            self.state.code.note_command(at, at != start);
            if self.tokens[at].command == Command::Unknown {
                return Command::Unknown;
            }
            called = self.run_command(at);
            self.state.progress.count_command(self.tokens, at, self.budget);
            at = self.tokens[at].next;
        }
        self.state.stacks.frames.extend(called);
        Command::End
    }

    /// Returns the quote that the command calls, if any.
    fn run_command(&mut self, at: At) -> Option<TermId> {
        let command = self.tokens[at].command;
        let mut operands = [Terms::EMPTY; 2];
        for operand in &mut operands[..command.arity()] {
            *operand = self.state.stacks.quotes.pop().unwrap_or_else(|| {
                self.state.stacks.quotes_taken += 1;
                self.unknown(Source::Quote(self.state.stacks.quotes_taken - 1), true)
            });
        }
        let ([a, b], terms) = (operands, &mut self.terms);
        let results = match command {
            Command::Quote if self.tokens.literal(at + 1).is_empty() => &[Terms::EMPTY][..],
            Command::Quote => &[terms.text(at + 1)],
            Command::Swap => &[a, b],
            Command::Duplicate => &[a, a],
            Command::Join => &[terms.join(b, a)],
            Command::Wrap => &[terms.wrap(a)],
            Command::Expand => {
                let wrapped = terms.wrap(b);
                &[terms.join(wrapped, a), terms.join(a, wrapped), terms.join(b, a)]
            }
            Command::Run | Command::Keep => return Some(a),
            Command::Drop | Command::End | Command::Unknown => &[],
            Command::Print => {
                for part in self.builder().print(a) {
                    self.state.progress.count_print(self.tokens, self.terms[part].form);
                }
                &[]
            }
        };
        self.state.stacks.quotes.extend(results);
        None
    }
}
