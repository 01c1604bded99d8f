//! Turns terms into real ropes, where a symbolic run prints them or ends.
//!
//! ```text
//! to materialise a term:
//!     split it into pieces, and materialise what is in each
//!     the pieces that are constants go into a shape, and the others are its holes
//!     if there are holes, build a node that holds them
//! ```
//!
//! So however many joins went into a term, it becomes one node. `a(x)*(y)*` builds the node
//! `[shape, quote0]`, whose shape is `(_0) x y`. Likewise all the known code that is left to run, up
//! to the next unknown rope, is one frame, with its holes under it on the stack of frames.

use rustc_hash::FxHashMap;

use super::ir::{Call, End, Exit, Op, Operator, Path, Source, Value};
use super::shapes::{self, EMPTY, Filling, MISSING, PAIR, Piece, REPEAT, Shapes, WRAP};
use super::syntax::At;
use super::terms::{Form, MOST_WEIGHT, Stacks, TermId, Terms};
use super::values::Values;
use crate::contract::checked::mark;
use crate::driver::budget::Budget;

/// The most pieces and holes in a shape. A larger term takes several nodes.
const MOST_PIECES: usize = 8;
/// The most pieces that the frames are cut into, to save building them.
const MOST_FRAMES: usize = 64;
/// In commands.
const LONG_TEXT: usize = 32;

/// A sequence in the making, and what fills its holes.
#[derive(Default)]
struct Draft {
    pieces: Vec<Piece>,
    holes: Vec<Value>,
}

/// The slots of one frame, bottom first, each with whether it may be empty.
type Frame = Vec<(Value, bool)>;

/// What one path has emitted.
#[derive(Clone, Default)]
pub(super) struct Code {
    /// Since the last branch.
    ops: Vec<Op>,
    /// The terms that are real ropes by now.
    pub(super) built: FxHashMap<TermId, Value>,
    built_words: u32,
    /// How many quotes of the real stack are known to exist.
    pub(super) quotes_checked: u32,
    latest_command: Option<At>,
    /// The commands that have run since the last mark, as for `Op::From`.
    unmarked: Vec<[At; 2]>,
}

impl Code {
    /// Notes a command as it runs. It `follows` if the one before it in its quote has just run.
    pub(super) fn note_command(&mut self, at: At, follows: bool) {
        self.latest_command = Some(at);
        match self.unmarked.last_mut() {
            Some([_, last]) if follows => *last = at,
            _ => self.unmarked.push([at; 2]),
        }
    }

    /// Notes the latest command as the origin of the next operations.
    fn mark(&mut self) {
        let stretches = std::mem::take(&mut self.unmarked);
        self.ops.extend(self.latest_command.map(|at| Op::From(at, stretches)));
    }

    /// The operations since the last branch, for a path that ends otherwise than by an exit.
    pub(super) fn take_ops(&mut self) -> Vec<Op> {
        self.mark();
        std::mem::take(&mut self.ops)
    }
}

/// Adds to the code of a path. It reads the terms and the stacks, and changes neither.
pub(super) struct Builder<'a, 't> {
    pub(super) terms: &'a Terms,
    pub(super) stacks: &'a Stacks,
    pub(super) code: &'a mut Code,
    pub(super) values: &'a mut Values,
    pub(super) shapes: &'a mut Shapes<'t>,
    pub(super) budget: &'a Budget,
    /// Whether it may make new shapes. Otherwise every node is a plain pair or wrap.
    pub(super) specialises: bool,
}

impl Builder<'_, '_> {
    /// Comes before anything that could be seen, and makes sure of the quotes that were taken.
    fn check_stack(&mut self) {
        self.code.mark();
        if self.code.quotes_checked < self.stacks.quotes_taken {
            self.code.quotes_checked = self.stacks.quotes_taken;
            self.code.ops.push(Op::Require(self.stacks.quotes_taken));
        }
    }

    /// Prints a term by its parts, which it returns.
    pub(super) fn print(&mut self, term: TermId) -> Vec<TermId> {
        self.check_stack();
        let parts = self.terms.parts(vec![term], MOST_PIECES);
        for &part in &parts {
            let value = self.materialise(part);
            self.code.ops.push(Op::Print(value));
        }
        parts
    }

    /// Ends a path: at a call of an unknown rope, or else for lack of room.
    pub(super) fn leave(&mut self, call: Option<Call>) -> Path {
        self.check_stack();
        let Stacks { quotes, frames, quotes_taken, frames_taken, .. } = self.stacks;
        let pushed = quotes.iter().map(|&term| self.materialise_value(term)).collect();
        let parts = self.terms.parts(frames.clone(), MOST_FRAMES);
        let frames = match call {
            Some(_) => self.merged_frames(&parts),
            // Code that stopped for lack of room would only be merged into ever more shapes.
            None => parts.iter().map(|&part| self.plain_frame(part)).collect(),
        };
        let mut deferred: Frame = frames.into_iter().rev().flatten().collect();
        let (next, _) = deferred.pop().expect("something is left to run");
        let exit = Exit {
            built_words: self.code.built_words,
            quotes_taken: *quotes_taken,
            pushed,
            frames_taken: *frames_taken,
            deferred,
            next,
            call,
        };
        Path { ops: std::mem::take(&mut self.code.ops), end: End::Exit(exit) }
    }

    fn plain_frame(&mut self, term: TermId) -> Frame {
        vec![(self.materialise(term), self.terms[term].may_be_empty)]
    }

    /// Frames for these terms, first first. Known code runs on into one frame, until that is heavy
    /// or long, or has called something unknown.
    fn merged_frames(&mut self, parts: &[TermId]) -> Vec<Frame> {
        let (mut frames, mut draft, mut weight) = (Vec::new(), Draft::default(), 0);
        for (index, &part) in parts.iter().enumerate() {
            let is_opaque = self.terms.is_opaque(part);
            if is_opaque && draft.pieces.is_empty() {
                frames.push(self.plain_frame(part));
                continue;
            }
            self.add_piece(&mut draft, part, false);
            weight += self.terms[part].weight;
            if is_opaque
                || weight >= MOST_WEIGHT
                || self.is_long_text(part)
                || index + 1 == parts.len()
            {
                let Draft { pieces, holes } = std::mem::take(&mut draft);
                let shape = self.shape_of(pieces, holes.len(), !holes.is_empty());
                mark!(known_code_waits_as_one_frame if !holes.is_empty());
                let slots = holes.into_iter().chain([self.values.constant(shape)]);
                frames.push(slots.map(|value| (value, false)).collect());
                weight = 0;
            }
        }
        frames
    }

    /// Such a text would be compiled again for each frame that it is merged with, and that code would
    /// seldom get as far as the rest of the frame.
    fn is_long_text(&self, term: TermId) -> bool {
        matches!(self.terms[term].form, Form::Text(at) if self.shapes.tokens.run_from(at).nth(LONG_TEXT).is_some())
    }

    /// Puts a path before `as_written` that makes all the copies at once. It is taken if the value
    /// of the numeral is known, and there is a quote to copy.
    pub(super) fn try_as_numeral(&mut self, shape: shapes::Id, as_written: Path) -> Path {
        mark!(shape_runs_as_a_numeral if shape != shapes::NUMERAL);
        let values = &mut *self.values;
        let [itself, rope, node, next, zero] = [
            Source::Itself,
            Source::Quote(0),
            Source::Built(0),
            Source::Frame(0),
            Source::Number(0),
        ]
        .map(|source| values.add(source));
        let stored = values.add(match self.shapes.numeral(shape).map(Vec::as_slice) {
            Some(&[constant]) => Source::Number(constant as u32 + 1),
            _ => Source::Field(itself, self.shapes.numeral_word(shape).expect("it is a numeral")),
        });
        let missing = values.constant(MISSING);
        let is_missing = values.add(Source::Binary(Operator::Equal, rope, missing));
        let can_copy = values.select(is_missing, zero, stored);
        let (count, copies) = values.copies(stored, rope, node);
        let words = vec![values.constant(REPEAT), rope, count];
        let exit = Exit {
            built_words: words.len() as u32,
            quotes_taken: 1,
            pushed: vec![copies],
            frames_taken: 1,
            deferred: Vec::new(),
            next,
            call: None,
        };
        let as_numeral = Path { ops: vec![Op::Build { offset: 0, words }], end: End::Exit(exit) };
        Path::branch(can_copy, as_numeral, as_written)
    }

    /// For a rope that other code will hold, and may ask for its value as a numeral.
    fn materialise_value(&mut self, term: TermId) -> Value {
        let value = self.materialise(term);
        if let Source::Constant(id) = self.values[value] {
            self.shapes.analyse(id, self.budget);
        }
        value
    }

    fn materialise(&mut self, term: TermId) -> Value {
        if let Some(&value) = self.code.built.get(&term) {
            return value;
        }
        if self.terms[term].is_constant() {
            return self.materialise_constant(term);
        }
        self.budget.charge(4);
        let value = match self.terms[term].form {
            Form::Unknown(value) => return value,
            Form::Wrap(inner) if !self.specialises => {
                let inner = self.materialise_value(inner);
                self.build(WRAP, &[inner])
            }
            Form::Pair(left, right) if !self.specialises => {
                let holes = [left, right].map(|side| self.materialise_value(side));
                let pair = self.build(PAIR, &holes);
                self.unless_needless(pair, &[left, right])
            }
            _ => {
                let parts = self.terms.parts(vec![term], MOST_PIECES);
                let node = self.closure(&parts, false);
                match parts.iter().all(|&part| self.terms.is_opaque(part)) {
                    true => self.unless_needless(node, &parts),
                    false => node,
                }
            }
        };
        self.code.built.insert(term, value);
        value
    }

    /// A constant can be as deep as the source is long, so its parts are made first, from a list.
    fn materialise_constant(&mut self, whole: TermId) -> Value {
        let mut waiting = vec![whole];
        while let Some(&term) = waiting.last() {
            let sides = match self.terms[term].form {
                Form::Pair(left, right) => &[left, right][..],
                Form::Wrap(_) => &[term],
                _ => &[],
            };
            let mut inner = sides.iter().map(|&side| self.unwrapped(side).0);
            if let Some(part) = inner.find(|part| !self.code.built.contains_key(part)) {
                waiting.push(part);
                continue;
            }
            self.budget.charge(8);
            let value = match self.terms[term].form {
                Form::Text(at) => self.values.constant(self.shapes.text(at, self.budget)),
                Form::Constant(id) => self.values.constant(id),
                Form::Pair(..) | Form::Wrap(_) => self.closure(sides, true),
                Form::Empty | Form::Unknown(_) => self.values.constant(EMPTY),
            };
            self.code.built.insert(term, value);
            waiting.pop();
        }
        self.code.built[&whole]
    }

    /// What is inside a wrap, or else the term itself, and which of the two it was.
    fn unwrapped(&self, term: TermId) -> (TermId, bool) {
        match self.terms[term].form {
            Form::Wrap(inner) => (inner, true),
            _ => (term, false),
        }
    }

    /// One rope for all these pieces. Unless it `is_constant`, heavy constants go in holes.
    fn closure(&mut self, parts: &[TermId], is_constant: bool) -> Value {
        let mut draft = Draft::default();
        parts.iter().for_each(|&part| self.add_piece(&mut draft, part, is_constant));
        let shape = self.shape_of(draft.pieces, draft.holes.len(), false);
        self.build(shape, &draft.holes)
    }

    fn add_piece(&mut self, draft: &mut Draft, term: TermId, is_constant: bool) {
        let (inner, is_wrapped) = self.unwrapped(term);
        let filling = match self.materialise(inner) {
            value
                if let Source::Constant(id) = self.values[value]
                    && (is_constant || self.shapes.weight(id) <= MOST_WEIGHT) =>
            {
                Filling::Constant(id)
            }
            _ => {
                let value = self.materialise_value(inner);
                if !draft.holes.contains(&value) {
                    draft.holes.push(value);
                }
                Filling::Hole(draft.holes.iter().take_while(|&&hole| hole != value).count() as u32)
            }
        };
        draft.pieces.push(Piece { filling, is_wrapped });
    }

    fn shape_of(&mut self, pieces: Vec<Piece>, holes: usize, is_frame: bool) -> shapes::Id {
        match *pieces {
            [Piece { filling: Filling::Constant(id), is_wrapped: false }] => id,
            _ => self.shapes.sequence(pieces, holes as u32, is_frame),
        }
    }

    fn build(&mut self, shape: shapes::Id, holes: &[Value]) -> Value {
        let record = self.values.constant(shape);
        if holes.is_empty() {
            return record;
        }
        self.shapes.analyse(shape, self.budget);
        let value = self.shapes.numeral(shape).map(|sum| self.values.numeral_sum(sum, holes));
        let words: Vec<_> =
            [record].into_iter().chain(holes.iter().copied()).chain(value).collect();
        let offset = self.code.built_words;
        self.code.built_words += words.len() as u32;
        self.code.ops.push(Op::Build { offset, words });
        self.values.add(Source::Built(offset))
    }

    /// Without this, a rope could grow for ever by taking in empty ones, and hold no more text.
    fn unless_needless(&mut self, node: Value, parts: &[TermId]) -> Value {
        if parts.iter().filter(|&&part| !self.terms[part].may_be_empty).count() >= 2 {
            return node;
        }
        mark!(join_of_empty_ropes_builds_nothing);
        let ropes: Vec<_> = parts.iter().map(|&part| self.materialise(part)).collect();
        self.values.joined(node, &ropes)
    }
}
