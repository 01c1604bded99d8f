//! Shapes: what is known of a rope where it is built.
//!
//! A shape is a run of pieces, some of which are holes. A node holds only what fills the holes, as a
//! closure holds only its free variables, and the shape can have code of its own. A shape without
//! holes is a constant, and needs no node.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::numerals::{Sum, analyse};
use super::quote::{Node, Quote};
use super::syntax::{At, Tokens};
use crate::contract::layout;

/// An index into `Shapes`.
pub(super) type Id = u32;

pub(super) const EMPTY: Id = layout::EMPTY_SHAPE;
pub(super) const HALT: Id = layout::HALT_SHAPE;
pub(super) const REPEAT: Id = layout::REPEAT_SHAPE;
/// The frames of a repeat that is under way: with more than one lap to go, and with one.
pub(super) const AGAIN: Id = REPEAT + 1;
pub(super) const LAST: Id = REPEAT + 2;
pub(super) const PAIR: Id = layout::PAIR_SHAPE;
pub(super) const WRAP: Id = layout::WRAP_SHAPE;
/// How many shapes every program has.
pub(super) const BUILT_IN: Id = WRAP + 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Filling {
    Hole(u32),
    Constant(Id),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Piece {
    pub(super) filling: Filling,
    /// In brackets, so that running it pushes it.
    pub(super) is_wrapped: bool,
}

impl Piece {
    pub(super) fn is_bare_hole(self) -> bool {
        matches!(self, Self { filling: Filling::Hole(_), is_wrapped: false })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sequence {
    pub(super) pieces: Vec<Piece>,
    pub(super) holes: u32,
    /// Whether the holes are filled from the stack of frames, so that there is no node.
    pub(super) is_frame: bool,
}

impl Sequence {
    /// A node with no text of its own is made only if two of its pieces are not empty.
    pub(super) fn may_hold_empty(&self) -> bool {
        !self.pieces.iter().all(|piece| piece.is_bare_hole())
            || self.pieces.len() > 2 && self.holes > 1
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Empty,
    Halt,
    /// One of those that only the runtime deals with.
    Reserved,
    /// `REPEAT`, `AGAIN` or `LAST`, each of which holds a rope and a count.
    Counted,
    /// The code from this token to the end of its quote.
    Text(At),
    Sequence(Arc<Sequence>),
}

pub(super) struct Shapes<'a> {
    tokens: &'a Tokens<'a>,
    numerals: Vec<Option<Sum>>,
    all: Vec<Shape>,
    weights: Vec<u8>,
    ids: FxHashMap<Shape, Id>,
}

impl std::ops::Index<Id> for Shapes<'_> {
    type Output = Shape;

    fn index(&self, id: Id) -> &Shape {
        &self.all[id as usize]
    }
}

impl<'a> Shapes<'a> {
    pub(super) fn new(tokens: &'a Tokens) -> Self {
        let all =
            [vec![Shape::Empty, Shape::Halt], vec![Shape::Reserved; 3], vec![Shape::Counted; 3]]
                .concat();
        let (weights, mut numerals) = (vec![0; all.len()], vec![None; all.len()]);
        numerals[EMPTY as usize] = Some(vec![1]);
        let mut shapes = Self { tokens, numerals, all, weights, ids: FxHashMap::default() };
        let hole = |index, is_wrapped| Piece { filling: Filling::Hole(index), is_wrapped };
        shapes.sequence(vec![hole(0, false), hole(1, false)], 2, false);
        shapes.sequence(vec![hole(0, true)], 1, false);
        shapes
    }

    pub(super) fn intern(&mut self, shape: Shape) -> Id {
        if let Some(&id) = self.ids.get(&shape) {
            return id;
        }
        let of_piece = |piece: &Piece| match piece.filling {
            Filling::Hole(_) => 1,
            Filling::Constant(id) => {
                self.weights[id as usize].saturating_add(piece.is_wrapped.into())
            }
        };
        self.weights.push(match &shape {
            Shape::Sequence(sequence) => {
                sequence.pieces.iter().map(of_piece).fold(0, u8::saturating_add)
            }
            _ => 1,
        });
        let is_small = |sum: &Sum| sum.iter().all(|&part| part < layout::MOST_NUMERAL.into());
        self.numerals.push(analyse(self.tokens, self, &shape).filter(is_small));
        self.ids.insert(shape.clone(), self.all.len() as Id);
        self.all.push(shape);
        self.all.len() as Id - 1
    }

    /// Its value as a Church numeral, if it is one whenever its holes are.
    pub(super) fn numeral(&self, id: Id) -> Option<&Sum> {
        self.numerals[id as usize].as_ref()
    }

    /// Whether its code first tries to act as a numeral. A small constant is better inlined.
    pub(super) fn runs_as_numeral(&self, id: Id) -> bool {
        self.numeral(id).is_some_and(|sum| sum.len() > 1 || sum[0] > 8)
    }

    pub(super) fn sequence(&mut self, pieces: Vec<Piece>, holes: u32, is_frame: bool) -> Id {
        self.intern(Shape::Sequence(Arc::new(Sequence { pieces, holes, is_frame })))
    }

    /// How many texts, brackets and holes it comes to, up to 255.
    pub(super) fn weight(&self, id: Id) -> usize {
        self.weights[id as usize].into()
    }

    /// Whether ropes of this shape are nodes, and so differ from each other.
    pub(super) fn has_nodes(&self, id: Id) -> bool {
        id == REPEAT
            || matches!(&self[id], Shape::Sequence(sequence) if sequence.holes > 0 && !sequence.is_frame)
    }

    /// Takes over quotes from the run at compile time, whose memory budget keeps them shallow.
    pub(super) fn adopt(&mut self, quotes: &[Quote]) -> Vec<Id> {
        let mut adopted = FxHashMap::default();
        quotes.iter().map(|quote| self.adopt_one(quote, &mut adopted)).collect()
    }

    fn adopt_one(&mut self, quote: &Quote, adopted: &mut FxHashMap<*const Node, Id>) -> Id {
        let node = match quote {
            Quote::Empty => return EMPTY,
            &Quote::Text(at) => return self.intern(Shape::Text(at)),
            Quote::Built(node) => node,
        };
        if let Some(&id) = adopted.get(&Rc::as_ptr(node)) {
            return id;
        }
        let pieces = std::iter::once(&node.left).chain(&node.right).map(|side| Piece {
            filling: Filling::Constant(self.adopt_one(side, adopted)),
            is_wrapped: node.right.is_none(),
        });
        let pieces = pieces.collect();
        let id = self.sequence(pieces, 0, false);
        adopted.insert(Rc::as_ptr(node), id);
        id
    }
}
