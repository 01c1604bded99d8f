//! Makes the values of a segment, each once, and spells out those that must be worked out.
//!
//! The profile and the lowering then need to know only a few operators.

use rustc_hash::FxHashMap;

use super::ir::{Operator, Source, Value};
use super::shapes::{self, AGAIN, EMPTY, LAST};
use crate::contract::checked::mark;
use crate::contract::ropes::{COUNT_TAG, MOST_NUMERAL};

#[derive(Default)]
pub(super) struct Values {
    pub(super) sources: Vec<Source>,
    known: FxHashMap<Source, Value>,
}

impl std::ops::Index<Value> for Values {
    type Output = Source;

    fn index(&self, value: Value) -> &Source {
        &self.sources[value as usize]
    }
}

impl Values {
    pub(super) fn add(&mut self, source: Source) -> Value {
        *self.known.entry(source).or_insert_with(|| {
            self.sources.push(source);
            self.sources.len() as Value - 1
        })
    }

    pub(super) fn constant(&mut self, id: shapes::Id) -> Value {
        self.add(Source::Constant(id))
    }

    pub(super) fn select(&mut self, test: Value, if_nonzero: Value, if_zero: Value) -> Value {
        self.add(Source::Select(test, if_nonzero, if_zero))
    }

    fn with_number(&mut self, operator: Operator, value: Value, number: u32) -> Value {
        let number = self.add(Source::Number(number));
        self.add(Source::Binary(operator, value, number))
    }

    /// A test for whether a rope has a shape, and whether it is zero that means yes.
    pub(super) fn has_shape(
        &mut self,
        rope: Value,
        id: shapes::Id,
        has_nodes: bool,
    ) -> (Value, bool) {
        match (self[rope], id) {
            // The frame of a repeat has just been chosen, so the choice is the test.
            (Source::Select(is_last, last, _), AGAIN | LAST)
                if self[last] == Source::Constant(LAST) =>
            {
                mark!(choice_of_a_frame_is_its_guard);
                (is_last, id == AGAIN)
            }
            _ => {
                let record = if has_nodes { self.add(Source::Field(rope, 0)) } else { rope };
                let expected = self.constant(id);
                (self.add(Source::Binary(Operator::Equal, record, expected)), false)
            }
        }
    }

    /// `node` if two of the ropes that it joins are not empty, and otherwise the one that is not.
    /// The empty rope is zero.
    pub(super) fn joined(&mut self, node: Value, ropes: &[Value]) -> Value {
        let mut distinct = ropes.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let is_repeated = |rope: &Value| ropes.iter().filter(|other| *other == rope).count() > 1;
        let (repeated, single): (Vec<_>, Vec<_>) = distinct.into_iter().partition(is_repeated);
        let so_far = single.into_iter().reduce(|earlier, rope| {
            let unless_it_is_empty = self.select(rope, node, earlier);
            self.select(earlier, unless_it_is_empty, rope)
        });
        let so_far = so_far.unwrap_or_else(|| repeated[0]);
        repeated.into_iter().fold(so_far, |otherwise, rope| self.select(rope, node, otherwise))
    }

    /// The stored value of a numeral with this sum and these holes. It is zero unless they are all
    /// numerals, and the total is small.
    pub(super) fn numeral_sum(&mut self, sum: &[u64], holes: &[Value]) -> Value {
        let too_large = self.add(Source::Number(MOST_NUMERAL + 1));
        let mut total = self.add(Source::Number(sum[0] as u32 + 1));
        for (&factor, &hole) in sum[1..].iter().zip(holes) {
            let stored = self.add(Source::Numeral(hole));
            let value = self.with_number(Operator::Subtract, stored, 1);
            let part = self.with_number(Operator::Multiply, value, factor as u32);
            let part = self.select(stored, part, too_large);
            total = self.add(Source::Binary(Operator::Add, total, part));
        }
        let fits = self.add(Source::Binary(Operator::Below, total, too_large));
        let unknown = self.add(Source::Number(0));
        self.select(fits, total, unknown)
    }

    /// For a numeral with this stored value, run on a rope: the count for a node that repeats the
    /// rope, and the result. That is `node` unless there are fewer than two copies, or no text.
    pub(super) fn copies(&mut self, stored: Value, rope: Value, node: Value) -> (Value, Value) {
        let count = self.with_number(Operator::Subtract, stored, 1);
        let (is_few, empty) = (self.with_number(Operator::Below, count, 2), self.constant(EMPTY));
        let (few, many) = (self.select(count, rope, empty), self.select(rope, node, empty));
        (self.with_number(Operator::Add, count, COUNT_TAG), self.select(is_few, few, many))
    }

    /// The count of a repeat after one more lap, and the frame that goes with it.
    pub(super) fn next_lap(&mut self, count: Value) -> (Value, Value) {
        let fewer = self.with_number(Operator::Subtract, count, 1);
        let is_last = self.with_number(Operator::Equal, fewer, COUNT_TAG + 1);
        let [last, again] = [LAST, AGAIN].map(|frame| self.constant(frame));
        (fewer, self.select(is_last, last, again))
    }
}
