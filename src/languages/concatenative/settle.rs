//! Turns terms into real ropes, where a symbolic run prints them or ends.
//!
//! However many joins went into a term, it becomes one node, whose shape holds all that is known of
//! it. Likewise all the known code that is left to run, up to the next unknown rope, is one frame.

use super::ir::{End, Exit, Op, Path, Source, Value};
use super::shapes::{self, EMPTY, Filling, PAIR, Piece, Shape, WRAP};
use super::symbolic::{Effort, Form, Id, MOST_WEIGHT, Run, Term};

/// The most pieces and holes in a shape. A larger term takes several nodes.
const MOST_PIECES: usize = 8;
/// The most pieces that the frames are cut into, to save building them.
const MOST_FRAMES: usize = 64;

/// A sequence in the making, and what fills its holes.
#[derive(Default)]
struct Draft {
    pieces: Vec<Piece>,
    holes: Vec<Value>,
}

impl Run<'_, '_> {
    pub(super) fn check_stack(&mut self) {
        self.mark();
        let sites = std::mem::take(&mut self.state.unchecked);
        if !sites.is_empty() {
            self.state
                .ops
                .push(Op::Require { depth: self.state.quotes_taken - sites.len() as u32, sites });
        }
    }

    /// Returns how much code that takes, in quarters of a call.
    pub(super) fn print(&mut self, term: Id) -> usize {
        self.check_stack();
        let parts = self.parts(vec![term], MOST_PIECES);
        for &part in &parts {
            let value = self.settle(part);
            self.state.ops.push(Op::Print(value));
        }
        let is_short = |part: Id| matches!(self.terms[part].form, Form::Text(at) if self.tokens.literal(at).len() <= 2);
        parts.into_iter().map(|part| if is_short(part) { 1 } else { 4 }).sum()
    }

    /// Ends a path. `could_guard` says that it ends at an unknown rope, and not for lack of room.
    pub(super) fn leave(&mut self, could_guard: bool) -> Path {
        self.check_stack();
        let pushed = self.state.stack.clone().into_iter().map(|term| self.settle(term)).collect();
        let parts = self.parts(self.state.frames.clone(), MOST_FRAMES);
        let (mut frames, mut draft, mut weight) = (Vec::new(), Draft::default(), 0);
        for (index, &part) in parts.iter().enumerate() {
            // Code that stopped for lack of room would only be merged into ever more shapes.
            if !could_guard || draft.pieces.is_empty() && self.is_opaque(part) {
                frames.push(vec![(self.settle(part), self.terms[part].may_be_empty)]);
                continue;
            }
            self.add_piece(&mut draft, part, false);
            weight += self.terms[part].weight;
            if self.is_opaque(part) || weight >= MOST_WEIGHT || index + 1 == parts.len() {
                let Draft { pieces, holes } = std::mem::take(&mut draft);
                let shape = self.shape_of(pieces, holes.len(), !holes.is_empty());
                weight = 0;
                let code = self.value(Source::Constant(shape));
                frames.push(holes.into_iter().chain([code]).map(|value| (value, false)).collect());
            }
        }
        let mut deferred: Vec<_> = frames.into_iter().rev().flatten().collect();
        let (next, _) = deferred.pop().expect("something is left to run");
        let state = &mut self.state;
        let exit = Exit {
            built_words: state.built_words,
            quotes_taken: state.quotes_taken,
            pushed,
            frames_taken: state.frames_taken,
            deferred,
            next,
            route: could_guard.then(|| state.route.clone()),
        };
        Path { ops: std::mem::take(&mut state.ops), end: End::Exit(exit) }
    }

    /// Whether the term, as a piece of a shape, is a hole without brackets.
    fn is_opaque(&self, term: Id) -> bool {
        let Term { form, depth, weight, .. } = self.terms[term];
        (depth > 0 || weight > MOST_WEIGHT) && !matches!(form, Form::Wrap(_))
    }

    /// Splits the pairs among some terms, given last first, that would otherwise have to be built.
    fn parts(&self, mut terms: Vec<Id>, most: usize) -> Vec<Id> {
        let mut parts = Vec::new();
        while let Some(term) = terms.pop() {
            match self.terms[term].form {
                Form::Empty => {}
                Form::Pair(left, right)
                    if self.terms[term].depth > 0 && parts.len() + terms.len() + 1 < most =>
                {
                    terms.extend([right, left])
                }
                _ => parts.push(term),
            }
        }
        parts
    }

    fn add_piece(&mut self, draft: &mut Draft, term: Id, is_folding: bool) {
        let (inner, is_wrapped) = match self.terms[term].form {
            Form::Wrap(inner) => (inner, true),
            _ => (term, false),
        };
        let value = self.settle(inner);
        let filling = match self.values[value as usize] {
            Source::Constant(id) if is_folding || self.shapes.weight(id) <= MOST_WEIGHT => {
                Filling::Constant(id)
            }
            _ => Filling::Hole(draft.holes.iter().position(|&hole| hole == value).unwrap_or_else(
                || {
                    draft.holes.push(value);
                    draft.holes.len() - 1
                },
            ) as u32),
        };
        draft.pieces.push(Piece { filling, is_wrapped });
    }

    fn shape_of(&mut self, pieces: Vec<Piece>, holes: usize, is_frame: bool) -> shapes::Id {
        match *pieces {
            [Piece { filling: Filling::Constant(id), is_wrapped: false }] => id,
            _ => self.shapes.sequence(pieces, holes as u32, is_frame),
        }
    }

    fn build(&mut self, shape: shapes::Id, mut holes: Vec<Value>) -> Value {
        if holes.is_empty() {
            return self.value(Source::Constant(shape));
        }
        if self.shapes.numeral(shape).is_some() {
            let first = self.lists.len() as u32;
            self.lists.extend(&holes);
            holes.push(self.value(Source::Numeral { shape, first }));
        }
        let offset = self.state.built_words;
        self.state.built_words += 1 + holes.len() as u32;
        self.state.ops.push(Op::Build { offset, shape, holes });
        self.value(Source::Built(offset))
    }

    fn settle(&mut self, term: Id) -> Value {
        if let Some(&value) = self.state.built.get(&term) {
            return value;
        }
        let value = match self.terms[term].form {
            Form::Unknown(value) => return value,
            Form::Empty => self.build(EMPTY, Vec::new()),
            Form::Constant(id) => self.build(id, Vec::new()),
            Form::Text(at) => {
                let id = self.shapes.intern(Shape::Text(at));
                self.build(id, Vec::new())
            }
            Form::Wrap(inner) if self.effort < Effort::Specialise && self.terms[term].depth > 0 => {
                let inner = self.settle(inner);
                self.build(WRAP, vec![inner])
            }
            Form::Wrap(_) => self.closure(term, &[term]),
            Form::Pair(left, right) if self.terms[term].depth == 0 => {
                self.closure(term, &[left, right])
            }
            Form::Pair(left, right) if self.effort < Effort::Specialise => {
                let holes = vec![self.settle(left), self.settle(right)];
                let pair = self.build(PAIR, holes);
                self.unless_needless(pair, &[left, right])
            }
            Form::Pair(..) => {
                let parts = self.parts(vec![term], MOST_PIECES);
                let node = self.closure(term, &parts);
                if parts.iter().all(|&part| self.is_opaque(part)) {
                    self.unless_needless(node, &parts)
                } else {
                    node
                }
            }
        };
        self.state.built.insert(term, value);
        value
    }

    fn closure(&mut self, whole: Id, parts: &[Id]) -> Value {
        let (mut draft, is_folding) = (Draft::default(), self.terms[whole].depth == 0);
        parts.iter().for_each(|&part| self.add_piece(&mut draft, part, is_folding));
        let shape = self.shape_of(draft.pieces, draft.holes.len(), false);
        self.build(shape, draft.holes)
    }

    /// Without this, a rope could grow for ever by taking in empty ones, and hold no more text.
    fn unless_needless(&mut self, node: Value, parts: &[Id]) -> Value {
        if parts.iter().filter(|&&part| !self.terms[part].may_be_empty).count() >= 2 {
            return node;
        }
        let first = self.lists.len() as u32;
        let values: Vec<_> = parts.iter().map(|&part| self.settle(part)).collect();
        self.lists.extend(values);
        self.value(Source::Joined { node, first, count: parts.len() as u32 })
    }
}
