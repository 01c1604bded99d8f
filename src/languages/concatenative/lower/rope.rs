//! Inline code for ropes: building, counting references, and running a pair or a wrap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::machine::Machine;
use crate::backend::{Emitter, Import};
use crate::contract::layout::{NODE_BYTES, NODE_COUNT, NODE_LEFT, NODE_RIGHT};
use crate::languages::concatenative::constants::EMPTY;
use crate::languages::concatenative::ir::Runner;

const ALLOCATE: Import = Import::returning("esolc_rope_allocate", 0);
const FREE: Import = Import::returning("esolc_rope_free", 2);

/// Changes a node's count of references, and returns the new count in 32 bits.
pub(super) fn adjust_count(e: &mut Emitter, node: Value, change: i64) -> Value {
    let count = e.load_as(I32, node, NODE_COUNT);
    let count = e.add(count, change);
    e.store(count, node, NODE_COUNT);
    count
}

impl Machine<'_, '_> {
    pub(super) fn is_empty(&mut self, node: Value) -> Value {
        let empty = self.constant(EMPTY);
        self.e.ins().icmp(IntCC::Equal, node, empty)
    }

    pub(super) fn release(&mut self, node: Value) {
        let count = adjust_count(self.e, node, -1);
        let (is_last, free) = (self.e.compare(count, IntCC::Equal, 0), self.free);
        self.e.rarely(is_last, |e| {
            let old = e.use_var(free);
            let new = e.call_for_value(FREE, &[node, old]);
            e.def_var(free, new);
        });
    }

    /// A wrap has zero for its right side.
    pub(super) fn new_node(&mut self, left: Value, right: Value, references: u32) -> Value {
        let (e, free) = (&mut *self.e, self.free);
        let head = e.use_var(free);
        let has_run_out = e.compare(head, IntCC::Equal, 0);
        e.rarely(has_run_out, |e| {
            let fresh = e.call_rarely(ALLOCATE, &[]);
            e.def_var(free, fresh);
        });
        let node = e.use_var(free);
        let next = e.load(node, NODE_LEFT);
        e.def_var(free, next);
        // The count and the code's address are stored as one word.
        let code = self.symbols.code(e, Runner::Rope);
        let code = e.shift_left(code, 32);
        let header = e.add(code, references.into());
        e.store(header, node, NODE_COUNT);
        e.store(left, node, NODE_LEFT);
        e.store(right, node, NODE_RIGHT);
        node
    }

    /// Each side comes with whether it may be empty, in which case the other is the result.
    pub(super) fn join(
        &mut self,
        left: (Value, bool),
        right: (Value, bool),
        references: u32,
    ) -> Value {
        let (result, done) = (self.e.variable(left.0), self.e.create_block());
        for ((side, may_be_empty), (other, _)) in [(left, right), (right, left)] {
            if may_be_empty {
                let is_empty = self.is_empty(side);
                self.e.divert_rarely(is_empty, |e, _| {
                    if references > 1 {
                        adjust_count(e, other, i64::from(references) - 1);
                    }
                    e.def_var(result, other);
                    e.jump(done);
                });
            }
        }
        let node = self.new_node(left.0, right.0, references);
        self.e.def_var(result, node);
        self.e.jump(done);
        self.e.switch_to_block(done);
        self.e.use_var(result)
    }

    /// Trades the reference to a node for references to its parts. If it was the last, the parts
    /// are simply taken over, and the node goes on the free list.
    fn open(&mut self, node: Value, parts: &[Value]) {
        let (shared, last, done) =
            (self.e.create_block(), self.e.create_block(), self.e.create_block());
        let count = adjust_count(self.e, node, -1);
        self.e.branch(count, shared, last);

        self.e.switch_to_block(last);
        let constants = self.constant(0);
        let offset = self.e.ins().isub(node, constants);
        let size = self.symbols.program.constants.len() * NODE_BYTES;
        let is_constant = self.e.compare(offset, IntCC::UnsignedLessThan, size as i64);
        self.e.divert_rarely(is_constant, |e, _| e.jump(shared));
        let free = self.e.use_var(self.free);
        self.e.store(free, node, NODE_LEFT);
        self.e.def_var(self.free, node);
        self.e.jump(done);

        self.e.switch_to_block(shared);
        parts.iter().for_each(|&part| _ = adjust_count(self.e, part, 1));
        self.e.jump(done);
        self.e.switch_to_block(done);
    }
}

/// The function that runs every pair and wrap built at run time. It takes nodes apart in a loop,
/// until it comes to one that has a function of its own.
pub(super) fn lower_run_rope(mut machine: Machine, first: Value) {
    let current = machine.e.variable(first);
    let own_code = machine.e.function_address(machine.symbols.function(Runner::Rope));
    let (pair, wrap) = (machine.e.create_block(), machine.e.create_block());
    let again = machine.e.label();
    let node = machine.e.use_var(current);
    let (left, right) = (machine.e.load(node, NODE_LEFT), machine.e.load(node, NODE_RIGHT));
    machine.e.branch(right, pair, wrap);

    // Each kind has a jump of its own, which the branch predictor can tell from the other's.
    let go_on = |machine: &mut Machine, next: Value| {
        machine.e.def_var(current, next);
        let code = machine.code_of(next);
        let is_rope = machine.e.ins().icmp(IntCC::Equal, code, own_code);
        machine.e.divert(is_rope, |e, _| e.jump(again));
        let arguments = machine.arguments(next);
        machine.e.continue_at(code, &arguments);
    };

    machine.e.switch_to_block(pair);
    machine.open(node, &[left, right]);
    machine.push(machine.frames, right);
    machine.check_limit(machine.frames);
    go_on(&mut machine, left);

    machine.e.switch_to_block(wrap);
    machine.open(node, &[left]);
    machine.push(machine.quotes, left);
    machine.check_limit(machine.quotes);
    let next = machine.pop_frame();
    go_on(&mut machine, next);
}
