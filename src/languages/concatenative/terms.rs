//! Terms, which stand for quotes during a symbolic run without building them.
//!
//! After `a(x)*`, the top of the stack is the term `Pair(Wrap(Unknown(quote0)), Text(x))`.

use super::ir::Value;
use super::shapes;
use super::syntax::At;

/// An index into `Terms`. The parts of a term come before it.
pub(super) type TermId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Unknown(Value),
    Empty,
    Text(At),
    /// A sequence without holes.
    Constant(shapes::Id),
    Pair(TermId, TermId),
    Wrap(TermId),
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub(super) form: Form,
    /// The longest chain of parts that must be built at run time.
    pub(super) depth: usize,
    pub(super) may_be_empty: bool,
    /// As `Shapes::weight`.
    pub(super) weight: usize,
    /// Whether any of it comes from a shape, and not from the text that is being run.
    is_inherited: bool,
}

impl Term {
    /// Whether it can be a shape without holes, so that nothing is built for it at run time.
    pub(super) fn is_constant(self) -> bool {
        self.depth == 0
    }
}

/// The two stacks on one path of a symbolic run. The real ones lie under them.
#[derive(Clone, Default)]
pub(super) struct Stacks {
    pub(super) quotes: Vec<TermId>,
    /// What is still to run, the last first.
    pub(super) frames: Vec<TermId>,
    /// How many slots have been taken from the real stacks.
    pub(super) quotes_taken: u32,
    pub(super) frames_taken: u32,
    /// Unknown terms that have passed a guard, and what each then stands for.
    pub(super) opened: Vec<(TermId, TermId)>,
}

impl Stacks {
    /// The term that a guard has shown this one to be, or else the same.
    pub(super) fn resolve(&self, term: TermId) -> TermId {
        self.opened.iter().find(|opened| opened.0 == term).map_or(term, |opened| opened.1)
    }
}

/// The heaviest inherited constant that may become part of a new shape. With no such limit, a loop
/// that adds to a constant would need a new shape for every lap.
pub(super) const MOST_WEIGHT: usize = 6;

pub(super) struct Terms {
    all: Vec<Term>,
    /// Whether constants that are joined or wrapped make a new constant.
    folds: bool,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.all[id]
    }
}

impl Terms {
    pub(super) const EMPTY: TermId = 0;

    pub(super) fn new(folds: bool) -> Self {
        let empty = Term {
            form: Form::Empty,
            depth: 0,
            may_be_empty: true,
            weight: 1,
            is_inherited: false,
        };
        Self { all: vec![empty], folds }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    fn add(&mut self, term: Term) -> TermId {
        self.all.push(term);
        self.all.len() - 1
    }

    pub(super) fn unknown(&mut self, value: Value, may_be_empty: bool) -> TermId {
        let form = Form::Unknown(value);
        self.add(Term { form, depth: 1, may_be_empty, weight: 1, is_inherited: false })
    }

    pub(super) fn text(&mut self, at: At) -> TermId {
        let form = Form::Text(at);
        self.add(Term { form, depth: 0, may_be_empty: false, weight: 1, is_inherited: false })
    }

    /// A text or a constant that is a shape already.
    pub(super) fn inherited(&mut self, form: Form, weight: usize) -> TermId {
        self.add(Term { form, depth: 0, may_be_empty: false, weight, is_inherited: true })
    }

    pub(super) fn wrap(&mut self, inner: TermId) -> TermId {
        let term = self[inner];
        let weight = term.weight + 1;
        self.compound(Term { form: Form::Wrap(inner), may_be_empty: false, weight, ..term })
    }

    pub(super) fn join(&mut self, left: TermId, right: TermId) -> TermId {
        match (left, right) {
            (Self::EMPTY, only) | (only, Self::EMPTY) => only,
            _ => self.compound(Term {
                form: Form::Pair(left, right),
                depth: self[left].depth.max(self[right].depth),
                may_be_empty: self[left].may_be_empty && self[right].may_be_empty,
                weight: (self[left].weight + self[right].weight).min(255),
                is_inherited: self[left].is_inherited || self[right].is_inherited,
            }),
        }
    }

    /// Adds a term whose `depth` is so far that of its deepest part.
    fn compound(&mut self, term: Term) -> TermId {
        let is_constant =
            term.is_constant() && self.folds && (term.weight <= MOST_WEIGHT || !term.is_inherited);
        self.add(Term { depth: if is_constant { 0 } else { term.depth + 1 }, ..term })
    }

    /// Whether the term, as a piece of a shape, is a hole without brackets.
    pub(super) fn is_opaque(&self, id: TermId) -> bool {
        let term = self[id];
        (!term.is_constant() || term.weight > MOST_WEIGHT) && !matches!(term.form, Form::Wrap(_))
    }

    /// Splits the pairs among some terms, given last first, that would otherwise have to be built.
    /// Returns up to `most` parts, first first.
    pub(super) fn parts(&self, mut terms: Vec<TermId>, most: usize) -> Vec<TermId> {
        let mut parts = Vec::new();
        while let Some(id) = terms.pop() {
            match self[id].form {
                Form::Empty => {}
                Form::Pair(left, right)
                    if !self[id].is_constant() && parts.len() + terms.len() + 1 < most =>
                {
                    terms.extend([right, left])
                }
                _ => parts.push(id),
            }
        }
        parts
    }
}
