//! Lowers a table-driven loop.
//!
//! Its speed is that of one chain of loads, each finding the state for the next. So the states have
//! a small table to themselves, and all else is kept off that chain or done once a word.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16};
use cranelift_codegen::ir::{Block, InstBuilder, Type, Value};

use super::Registers;
use super::streams::{commit_bits, is_past_input, peek, store_bits};
use crate::backend::Emitter;
use crate::contract::layout::BITS_PER_ACCESS;
use crate::languages::clockwise::cfg::{Lookup, Transition};

/// The count is in the low 16 bits, so that whole entries can be summed, and used as shift counts.
/// A missing transition has a count that is too large to emit.
fn encode_output(transition: Option<Transition>) -> u64 {
    transition.map_or(0xFF, |Transition { emitted, count, .. }| emitted << 16 | u64::from(count))
}

/// How many steps take at most a word of input, and seldom emit more than a word.
fn steps_per_round(lookup: &Lookup) -> usize {
    let emitted: usize =
        lookup.transitions.iter().flatten().map(|step| usize::from(step.count)).sum();
    let by_output = (BITS_PER_ACCESS / 2 * lookup.transitions.len()) / emitted.max(1);
    by_output.clamp(1, BITS_PER_ACCESS / lookup.width)
}

pub(super) fn lower(e: &mut Emitter, lookup: &Lookup, registers: Registers, escape: Block) {
    let states = lookup.transitions.len() >> lookup.width;
    let by_column = || {
        (0..1 << lookup.width)
            .flat_map(|chunk| lookup.transitions[chunk..].iter().step_by(1 << lookup.width))
    };
    let next_states =
        by_column().map(|transition| transition.map_or(0, |transition| transition.state));
    let (state_type, next_states) = match states {
        ..=256 => (I8, e.table(&next_states.map(|state| state as u8).collect::<Vec<_>>())),
        _ => (I16, e.table(&next_states.collect::<Vec<_>>())),
    };
    let outputs = e.table(&by_column().copied().map(encode_output).collect::<Vec<_>>());
    let rounds = Rounds {
        next_states,
        state_type,
        outputs,
        states,
        width: lookup.width,
        registers,
        again: e.label(),
    };

    // A round that cannot be finished changes nothing, so a single step can be tried in its place.
    for steps in [steps_per_round(lookup), 1] {
        let otherwise = e.create_block();
        rounds.try_round(e, steps, otherwise);
        e.switch_to_block(otherwise);
    }
    e.jump(escape);
}

/// Both tables are indexed by the input first and the state second, so that the one addition that
/// has to wait for the state is part of the load.
struct Rounds {
    next_states: Value,
    state_type: Type,
    outputs: Value,
    states: usize,
    width: usize,
    registers: Registers,
    again: Block,
}

impl Rounds {
    fn try_round(&self, e: &mut Emitter, steps: usize, otherwise: Block) {
        let input = e.use_var(self.registers.input);
        let next = e.add(input, (steps * self.width) as i64);
        let is_starved = is_past_input(e, next);
        e.divert_rarely(is_starved, |e, _| e.jump(otherwise));

        let word = peek(e, input);
        let (mut state, mut bits, mut total) =
            (e.use_var(self.registers.accumulator), e.int(0), e.int(0));
        for step in 1..=steps {
            let shifted = e.shift_right(word, 64 - step * self.width);
            let chunk = e.mask(shifted, (1 << self.width) - 1);
            let column = e.element(self.outputs, chunk, 8 * self.states);
            let address = e.element(column, state, 8);
            let output = e.load(address, 0);
            let (earlier, emitted) = (e.ins().ishl(bits, output), e.shift_right(output, 16));
            (bits, total) = (e.ins().bor(earlier, emitted), e.ins().iadd(total, output));

            let size = self.state_type.bytes() as usize;
            let column = e.element(self.next_states, chunk, size * self.states);
            let address = e.element(column, state, size);
            state = e.load_narrow(self.state_type, address, 0);
        }
        let total = e.mask(total, 0xFFFF);
        let is_too_much = e.compare(total, IntCC::UnsignedGreaterThan, BITS_PER_ACCESS as i64);
        e.divert_rarely(is_too_much, |e, _| e.jump(otherwise));
        e.def_var(self.registers.accumulator, state);
        e.def_var(self.registers.input, next);
        let stored = store_bits(e, self.registers, bits, total);
        commit_bits(e, self.registers, stored);
        e.jump(self.again);
    }
}
