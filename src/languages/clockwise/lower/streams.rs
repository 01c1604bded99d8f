//! Lowers reading and emitting: one load or store for up to 56 bits, with no branch on the data.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{FLUSH, Registers};
use crate::backend::{Bit, Emitter, Import, Output};
use crate::languages::clockwise::fused::{Base, Fused};

const STARVED: Import = Import::returning("esolc_clockwise_starved", 5);
const WAIT_IF_READ: Import = Import::new("esolc_clockwise_wait_if_all_read", 0);
const INPUT_LIMIT: &str = "esolc_input_limit";

/// What is known of the block that the operations are in.
#[derive(Clone, Copy)]
pub(super) struct Context {
    /// Whether more than the accumulator's lowest bit matters afterwards.
    pub(super) is_value_needed: bool,
    pub(super) is_hot: bool,
    /// Whether the run can still print or end, other than on bad input.
    pub(super) is_observable: bool,
}

/// The next bits of input, the first highest. Those past the limit are arbitrary.
fn peek(e: &mut Emitter, input: Value) -> Value {
    let address = e.shift_right(input, 3);
    let bytes = e.load(address, 0);
    let word = e.ins().bswap(bytes);
    let skipped = e.mask(input, 7);
    e.ins().ishl(word, skipped)
}

pub(super) fn is_past_input(e: &mut Emitter, cursor: Value) -> Value {
    let limit = e.runtime_address(INPUT_LIMIT);
    let limit = e.load(limit, 0);
    e.ins().icmp(IntCC::UnsignedGreaterThan, cursor, limit)
}

/// Stores `count` bits at the output cursor, along with the earlier bits of their first byte.
/// Returns the new values of `recent` and `output`, but changes neither.
fn store_bits(e: &mut Emitter, registers: Registers, bits: Value, count: Value) -> (Value, Value) {
    let (recent, output) = (e.use_var(registers.recent), e.use_var(registers.output));
    let recent = e.ins().ishl(recent, count);
    let recent = e.ins().bor(recent, bits);
    let earlier = e.mask(output, 7);
    let total = e.ins().iadd(earlier, count);
    let aligned = e.ins().rotr(recent, total);
    let bytes = e.ins().bswap(aligned);
    let address = e.shift_right(output, 3);
    e.store(bytes, address, 0);
    (recent, e.ins().iadd(output, count))
}

fn commit_bits(e: &mut Emitter, registers: Registers, (recent, output): (Value, Value)) {
    e.def_var(registers.recent, recent);
    e.advance_output(
        registers.output,
        output,
        Output { cursor: "esolc_clockwise_output", flush: FLUSH },
    );
}

/// The operations run as if their input were there, and change no register until that is confirmed.
/// If it is not, the runtime gets more, and they run again.
pub(super) fn lower_fused(e: &mut Emitter, fused: &Fused, registers: Registers, context: Context) {
    if let Some(&(at, _)) = fused.reads.first().filter(|_| e.has_line_table()) {
        e.locate(|| at.into());
    }
    let retry = (!fused.reads.is_empty()).then(|| e.label());
    let (accumulator, input) = (e.use_var(registers.accumulator), e.use_var(registers.input));
    let word = if retry.is_some() { peek(e, input) } else { e.int(0) };
    let stored = (!fused.emitted.is_empty()).then(|| {
        let count = fused.emitted.len();
        let mut bits = e.shuffle(word, &fused.emitted, context.is_hot);
        if fused.inherited > 0 {
            let places = ((1 << fused.inherited) - 1) << (count - fused.inherited);
            let flips = e.broadcast(accumulator, 63, places);
            bits = e.ins().bxor(bits, flips);
        }
        let count = e.int(count as i64);
        store_bits(e, registers, bits, count)
    });
    if let Some(retry) = retry {
        let next = e.add(input, fused.reads.len() as i64);
        let is_starved = is_past_input(e, next);
        e.divert_rarely(is_starved, |e, _| {
            if !context.is_observable {
                e.call_rarely(WAIT_IF_READ, &[]);
            }
            let emitted_before = fused.reads.iter().map(|&(_, emitted)| emitted as u8);
            let table = e.table(&emitted_before.collect::<Vec<_>>());
            let (output, (at, _)) = (e.use_var(registers.output), fused.reads[0]);
            let [line, column] = [at.line, at.column].map(|number| e.int(number.into()));
            let input = e.call_rarely(STARVED, &[input, output, table, line, column]);
            e.def_var(registers.input, input);
            e.jump(retry);
        });
        e.def_var(registers.input, next);
    }
    let accumulator = new_accumulator(e, fused, accumulator, word, context.is_value_needed);
    e.def_var(registers.accumulator, accumulator);
    if let Some(stored) = stored {
        commit_bits(e, registers, stored);
    }
}

/// If only the lowest bit is needed, the terms that are even are left out.
fn new_accumulator(
    e: &mut Emitter,
    fused: &Fused,
    old: Value,
    word: Value,
    is_value_needed: bool,
) -> Value {
    let mut terms = Vec::new();
    match fused.base {
        Base::Whole => terms.push(old),
        Base::Even(amount) if is_value_needed => {
            let sum = e.add(old, amount);
            terms.push(e.mask(sum, !1));
        }
        _ => {}
    }
    if fused.carried != 0 && is_value_needed {
        let count = if fused.carried.is_power_of_two() {
            e.shuffle(word, &[Bit::source(fused.carried.leading_zeros() as usize)], false)
        } else {
            let carried = e.mask(word, fused.carried);
            e.ins().popcnt(carried)
        };
        terms.push(e.shift_left(count, 1));
    }
    terms.extend(fused.last_bit().map(|index| e.shuffle(word, &[Bit::source(index)], false)));
    match terms.into_iter().reduce(|sum, term| e.ins().iadd(sum, term)) {
        Some(sum) => e.add(sum, fused.constant()),
        None => e.int(fused.constant()),
    }
}
