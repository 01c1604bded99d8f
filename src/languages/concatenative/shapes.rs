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
use super::sharing::Copies;
use super::syntax::{At, Tokens};
use crate::contract::ropes::{self, MOST_NUMERAL, Rope, record};
use crate::driver::budget::Budget;

/// An index into `Shapes`.
pub(super) type Id = u32;

const fn built_in(record: Rope) -> Id {
    record / record::LEAST_WORDS
}

// `contract::ropes` says what each of these is.
pub(super) const EMPTY: Id = built_in(ropes::EMPTY);
pub(super) const HALT: Id = built_in(ropes::HALT);
pub(super) const MISSING: Id = built_in(ropes::MISSING);
pub(super) const TEXT: Id = built_in(ropes::TEXT);
pub(super) const NUMERAL: Id = built_in(ropes::NUMERAL);
pub(super) const REPEAT: Id = built_in(ropes::REPEAT);
pub(super) const AGAIN: Id = built_in(ropes::AGAIN);
pub(super) const LAST: Id = built_in(ropes::LAST);
pub(super) const PAIR: Id = built_in(ropes::PAIR);
pub(super) const WRAP: Id = built_in(ropes::WRAP);
/// How many shapes every program has.
pub(super) const BUILT_IN: Id = WRAP + 1;

/// The largest constant numeral that is better inlined than run as a count.
const MOST_INLINED_NUMERAL: u64 = 8;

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

    pub(super) fn constants(&self) -> impl Iterator<Item = Id> {
        self.pieces.iter().filter_map(|piece| match piece.filling {
            Filling::Constant(id) => Some(id),
            Filling::Hole(_) => None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Empty,
    Halt,
    /// One of those that only the runtime makes.
    Reserved,
    /// `REPEAT`, `AGAIN` or `LAST`, each of which holds a rope and a count.
    Counted,
    /// The code from this token to the end of its quote.
    Text(At),
    Sequence(Arc<Sequence>),
}

pub(super) struct Shapes<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    all: Vec<Shape>,
    weights: Vec<u8>,
    /// Several texts may have one id.
    ids: FxHashMap<Shape, Id>,
    copies: Copies,
    /// Those that have been analysed.
    numerals: FxHashMap<Id, Option<Sum>>,
}

impl std::ops::Index<Id> for Shapes<'_> {
    type Output = Shape;

    fn index(&self, id: Id) -> &Shape {
        &self.all[id as usize]
    }
}

impl<'a> Shapes<'a> {
    pub(super) fn new(tokens: &'a Tokens, budget: &Budget) -> Self {
        let all: Vec<_> = (0..PAIR)
            .map(|id| match id {
                EMPTY => Shape::Empty,
                HALT => Shape::Halt,
                REPEAT | AGAIN | LAST => Shape::Counted,
                _ => Shape::Reserved,
            })
            .collect();
        let mut shapes = Self {
            tokens,
            weights: vec![0; all.len()],
            all,
            ids: FxHashMap::default(),
            copies: Copies::new(tokens, budget),
            numerals: [(EMPTY, Some(vec![1]))].into_iter().collect(),
        };
        let hole = |index, is_wrapped| Piece { filling: Filling::Hole(index), is_wrapped };
        shapes.sequence(vec![hole(0, false), hole(1, false)], 2, false);
        shapes.sequence(vec![hole(0, true)], 1, false);
        // The runtime builds these two as well, and gives them no word for a value.
        shapes.numerals.extend([(PAIR, None), (WRAP, None)]);
        shapes
    }

    fn intern(&mut self, shape: Shape, weight: u8) -> Id {
        *self.ids.entry(shape).or_insert_with_key(|shape| {
            self.all.push(shape.clone());
            self.weights.push(weight);
            self.all.len() as Id - 1
        })
    }

    /// The shape of the code from `at`, which may be that of the same text elsewhere.
    pub(super) fn text(&mut self, at: At, budget: &Budget) -> Id {
        if let Some(&id) = self.ids.get(&Shape::Text(at)) {
            return id;
        }
        let original = self.copies.original(self.tokens, at, budget);
        let id = self.intern(Shape::Text(original), 1);
        self.ids.insert(Shape::Text(at), id);
        id
    }

    /// Each place whose text has a shape, in no order.
    pub(super) fn texts(&self) -> impl Iterator<Item = (At, Id)> {
        self.ids.iter().filter_map(|(shape, &id)| match *shape {
            Shape::Text(at) => Some((at, id)),
            _ => None,
        })
    }

    /// The stretches of the text that stand for others too, in order and apart.
    pub(super) fn shared_text(&self) -> Vec<[u32; 2]> {
        self.copies.shared_text(self.tokens)
    }

    pub(super) fn sequence(&mut self, pieces: Vec<Piece>, holes: u32, is_frame: bool) -> Id {
        let of_piece = |piece: &Piece| match piece.filling {
            Filling::Hole(_) => 1,
            Filling::Constant(id) => {
                self.weights[id as usize].saturating_add(piece.is_wrapped.into())
            }
        };
        let weight = pieces.iter().map(of_piece).fold(0, u8::saturating_add);
        self.intern(Shape::Sequence(Arc::new(Sequence { pieces, holes, is_frame })), weight)
    }

    /// Finds out whether the shape is a numeral. It must be called before a node of it is built.
    pub(super) fn analyse(&mut self, id: Id, budget: &Budget) {
        if !self.numerals.contains_key(&id) {
            let is_small = |sum: &Sum| sum.iter().all(|&part| part < MOST_NUMERAL.into());
            let sum = analyse(self, &self[id], budget).filter(is_small);
            self.numerals.insert(id, sum);
        }
    }

    /// Its value as a Church numeral, if it is known to be one whenever its holes are.
    pub(super) fn numeral(&self, id: Id) -> Option<&Sum> {
        self.numerals.get(&id)?.as_ref()
    }

    /// Whether its code first tries to act as a numeral.
    pub(super) fn runs_as_numeral(&self, id: Id) -> bool {
        id == NUMERAL
            || self.numeral(id).is_some_and(|sum| sum.len() > 1 || sum[0] > MOST_INLINED_NUMERAL)
    }

    /// The word of a rope that has its stored value as a numeral, if one has.
    pub(super) fn numeral_word(&self, id: Id) -> Option<u32> {
        match id {
            NUMERAL => Some(2),
            _ if self.has_nodes(id) => self.numeral(id).map(|sum| sum.len() as u32),
            _ => self.numeral(id).map(|_| record::NUMERAL),
        }
    }

    /// How many texts, brackets and holes it comes to, up to 255.
    pub(super) fn weight(&self, id: Id) -> usize {
        self.weights[id as usize].into()
    }

    /// Whether ropes of this shape are nodes, and so differ from each other.
    pub(super) fn has_nodes(&self, id: Id) -> bool {
        match &self[id] {
            Shape::Sequence(sequence) => sequence.holes > 0 && !sequence.is_frame,
            _ => matches!(id, TEXT | NUMERAL | REPEAT),
        }
    }

    /// Takes over quotes from the run at compile time, whose memory budget keeps them shallow.
    pub(super) fn adopt(&mut self, quotes: &[Quote], budget: &Budget) -> Vec<Id> {
        let mut adopted = FxHashMap::default();
        let ids: Vec<_> =
            quotes.iter().map(|quote| self.adopt_one(quote, &mut adopted, budget)).collect();
        ids.iter().for_each(|&id| self.analyse(id, budget));
        ids
    }

    fn adopt_one(
        &mut self,
        quote: &Quote,
        adopted: &mut FxHashMap<*const Node, Id>,
        budget: &Budget,
    ) -> Id {
        let node = match quote {
            Quote::Empty => return EMPTY,
            &Quote::Text(at) => return self.text(at as At, budget),
            Quote::Built(node) => node,
        };
        if let Some(&id) = adopted.get(&Rc::as_ptr(node)) {
            return id;
        }
        let pieces = std::iter::once(&node.left).chain(&node.right).map(|side| Piece {
            filling: Filling::Constant(self.adopt_one(side, adopted, budget)),
            is_wrapped: node.right.is_none(),
        });
        let pieces = pieces.collect();
        let id = self.sequence(pieces, 0, false);
        // A numeral that was counted up is too deep to be recognised from the top alone.
        self.analyse(id, budget);
        adopted.insert(Rc::as_ptr(node), id);
        id
    }
}
