//! Lowers the two ends of a Church numeral: working out its value, and running it in one step.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::machine::{Registers, WORD};
use crate::backend::Emitter;
use crate::contract::layout::{MOST_NUMERAL, RECORD_NUMERAL, RECORD_WORDS, REPEAT_SHAPE};

/// The words of a node that repeats a rope.
pub(super) const REPEAT_WORDS: u32 = 3;

/// The stored value of a node with these holes. It is zero unless they are all numerals.
pub(super) fn stored_value(
    e: &mut Emitter,
    registers: Registers,
    sum: &[u64],
    holes: &[Value],
) -> Value {
    let (mut total, too_large) = (e.int(sum[0] as i64 + 1), e.int(i64::from(MOST_NUMERAL) + 1));
    for (&factor, &hole) in sum[1..].iter().zip(holes) {
        let record = registers.word_of(e, hole, 0);
        let place = registers.word_of(e, record, RECORD_NUMERAL);
        let index = e.ins().iadd(hole, place);
        let word = registers.word_of(e, index, 0);
        let stored = e.ins().select(place, word, place);
        let value = e.add(stored, -1);
        let part = e.ins().imul_imm_u(value, factor as i64);
        let part = e.ins().select(stored, part, too_large);
        total = e.ins().iadd(total, part);
    }
    let (fits, zero) = (e.ins().icmp(IntCC::UnsignedLessThan, total, too_large), e.int(0));
    e.ins().select(fits, total, zero)
}

/// Builds the node for so many copies of a rope at the top of the heap, and returns the result.
pub(super) fn repeat(e: &mut Emitter, registers: Registers, rope: Value, stored: Value) -> Value {
    let count = e.add(stored, -1);
    let words = [e.int((REPEAT_SHAPE * RECORD_WORDS).into()), rope, e.ins().bnot(count)];
    let top = registers.address(e, registers.top);
    (0..).zip(words).for_each(|(index, word)| e.store_narrow(word, top, index * WORD));
    let (is_many, once_at_most) =
        (e.compare(count, IntCC::UnsignedGreaterThan, 1), e.ins().select(count, rope, count));
    let unless_empty = e.ins().select(rope, registers.top, rope);
    e.ins().select(is_many, unless_empty, once_at_most)
}
