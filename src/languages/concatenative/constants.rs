//! The quotes that are known at compile time. Each is one node in the executable's data.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::quote::{Node, Quote};
use super::syntax::At;

/// An index into `Constants`.
pub(super) type Id = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Empty,
    /// The frame under all others, which ends the run.
    Halt,
    /// The code from this token to the end of its quote.
    Text(At),
    Pair(Id, Id),
    Wrap(Id),
}

pub(super) const EMPTY: Id = 0;
pub(super) const HALT: Id = 1;

pub(super) struct Constants {
    pub(super) all: Vec<Constant>,
    ids: FxHashMap<Constant, Id>,
}

impl Constants {
    pub(super) fn new() -> Self {
        let all = vec![Constant::Empty, Constant::Halt];
        Self { ids: all.iter().copied().zip(0..).collect(), all }
    }

    pub(super) fn intern(&mut self, constant: Constant) -> Id {
        *self.ids.entry(constant).or_insert_with(|| {
            self.all.push(constant);
            self.all.len() as Id - 1
        })
    }

    /// Takes over quotes from the run at compile time, whose memory budget keeps them shallow.
    pub(super) fn adopt(&mut self, quotes: &[Quote]) -> Vec<Id> {
        let mut adopted = FxHashMap::default();
        quotes.iter().map(|quote| self.adopt_one(quote, &mut adopted)).collect()
    }

    fn adopt_one(&mut self, quote: &Quote, adopted: &mut FxHashMap<*const Node, Id>) -> Id {
        let node = match quote {
            Quote::Empty => return EMPTY,
            &Quote::Text(at) => return self.intern(Constant::Text(at)),
            Quote::Built(node) => node,
        };
        if let Some(&id) = adopted.get(&Rc::as_ptr(node)) {
            return id;
        }
        let left = self.adopt_one(&node.left, adopted);
        let right = node.right.as_ref().map(|right| self.adopt_one(right, adopted));
        let id =
            self.intern(right.map_or(Constant::Wrap(left), |right| Constant::Pair(left, right)));
        adopted.insert(Rc::as_ptr(node), id);
        id
    }
}
