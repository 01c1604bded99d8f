//! Lowers one segment. The top of the stack moves once, at the end, and a quote that is put back
//! where it came from is not stored at all.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use rustc_hash::FxHashMap;

use super::machine::{Machine, SLOT};
use super::rope::adjust_count;
use crate::backend::{Data, Emitter, Import};
use crate::contract::layout::{NODE_BYTES, NODE_RIGHT};
use crate::languages::concatenative::constants::Constant;
use crate::languages::concatenative::ir::{Exit, Op, Part, SITE_WORDS, Segment, Value};

const PRINT: Import = Import::new("esolc_rope_print", 1);
const UNDERFLOW: Import = Import::new("esolc_rope_underflow", 2);
const UNKNOWN: Import = Import::new("esolc_rope_unknown", 1);

const OPERAND_BYTES: usize = 4;
/// A longer literal is worth a call, and would make too much code.
const MOST_INLINE_BYTES: usize = 16;

/// Where a function finds its operands.
#[derive(Clone, Copy)]
pub(super) enum Operands<'a> {
    Known(&'a [u32]),
    /// This node says where they are in the table.
    Of(ir::Value),
}

struct Lowering<'a, 'f> {
    machine: Machine<'a, 'f>,
    operands: Operands<'a>,
    /// The index among the operands of the next site.
    next_site: usize,
    locals: Vec<ir::Value>,
    /// How far the top of the stack has moved, in slots, and what the slots are known to hold.
    height: i32,
    slots: FxHashMap<i32, ir::Value>,
}

pub(super) fn lower<'a>(machine: Machine<'a, '_>, segment: &Segment, operands: Operands<'a>) {
    let (locals, slots) = Default::default();
    let mut lowering =
        Lowering { machine, operands, next_site: segment.constant_count, locals, height: 0, slots };
    // Short literals that are printed one after another go out together.
    let mut text = Vec::new();
    for &op in &segment.ops {
        if let Some(literal) = lowering.short_literal_printed_by(op) {
            text.extend_from_slice(literal);
        } else {
            lowering.machine.e.print_inline(&std::mem::take(&mut text));
            lowering.op(op);
        }
    }
    lowering.machine.e.print_inline(&text);

    let machine = &mut lowering.machine;
    machine.e.increase(machine.quotes, (lowering.height * SLOT).into());
    if lowering.height > 0 {
        machine.check_limit(machine.quotes);
    }
    if segment.ops.iter().any(|op| matches!(op, Op::Defer(_))) {
        machine.check_limit(machine.frames);
    }
    lowering.exit(segment.exit);
}

/// The address of the first operand of a node that runs by a shared function.
fn operands_of(e: &mut Emitter, node: ir::Value, table: Data) -> ir::Value {
    let (table, index) = (e.data_address(table, 0), e.load_narrow(I32, node, NODE_RIGHT + 4));
    e.element(table, index, OPERAND_BYTES)
}

impl<'a> Lowering<'a, '_> {
    fn short_literal_printed_by(&self, op: Op) -> Option<&'a [u8]> {
        let (Op::Print(Value::Constant(index)), Operands::Known(operands)) = (op, self.operands)
        else {
            return None;
        };
        let program = self.machine.symbols.program;
        let Constant::Text(at) = program.constants[operands[index as usize] as usize] else {
            return None;
        };
        let literal = &program.tokens.text.as_bytes()[program.tokens.literal(at)];
        (literal.len() <= MOST_INLINE_BYTES).then_some(literal)
    }

    fn value(&mut self, value: Value) -> ir::Value {
        let machine = &mut self.machine;
        match (value, self.operands) {
            (Value::Local(index), _) => self.locals[index as usize],
            (Value::Constant(index), Operands::Known(operands)) => {
                machine.constant(operands[index as usize])
            }
            (Value::Constant(index), Operands::Of(node)) => {
                let operands = operands_of(machine.e, node, machine.symbols.operands);
                let id = machine.e.load_narrow(I32, operands, index as i32 * OPERAND_BYTES as i32);
                let nodes = machine.constant(0);
                machine.e.element(nodes, id, NODE_BYTES)
            }
        }
    }

    /// Claims the next sites, and returns how to get their address in the block that faults.
    fn sites(&mut self, count: usize) -> impl FnOnce(&mut Emitter) -> ir::Value + use<> {
        let (first, table) = (self.next_site, self.machine.symbols.operands);
        self.next_site += count * SITE_WORDS;
        let place = match self.operands {
            Operands::Known(operands) => Ok(operands[first..self.next_site].to_vec()),
            Operands::Of(node) => Err(node),
        };
        move |e| match place {
            Ok(words) => e.table(&words),
            Err(node) => {
                let operands = operands_of(e, node, table);
                e.add(operands, (first * OPERAND_BYTES) as i64)
            }
        }
    }

    fn op(&mut self, op: Op) {
        match op {
            Op::Take(count) => self.take(count as i32),
            Op::Join { left, right, references } => {
                let [left, right] = [left, right]
                    .map(|Part { value, may_be_empty }| (self.value(value), may_be_empty));
                self.locals.push(self.machine.join(left, right, references));
            }
            Op::Wrap { inner, references } => {
                let (inner, nothing) = (self.value(inner), self.machine.e.int(0));
                self.locals.push(self.machine.new_node(inner, nothing, references));
            }
            Op::Retain(value, count) => {
                let node = self.value(value);
                adjust_count(self.machine.e, node, count.into());
            }
            Op::Release(value) => {
                let node = self.value(value);
                self.machine.release(node);
            }
            Op::Print(value) => {
                let node = self.value(value);
                self.machine.e.call(PRINT, &[node]);
            }
            Op::Push(value) => {
                let (node, top) = (self.value(value), self.machine.e.use_var(self.machine.quotes));
                if self.slots.insert(self.height, node) != Some(node) {
                    self.machine.e.store(node, top, self.height * SLOT);
                }
                self.height += 1;
            }
            Op::Defer(part) => self.defer(part),
        }
    }

    /// The slots under the stack hold null, so the deepest quote taken shows whether all are there.
    fn take(&mut self, count: i32) {
        let sites = self.sites(count as usize);
        let (e, height) = (&mut *self.machine.e, self.height);
        let top = e.use_var(self.machine.quotes);
        self.height -= count;
        let deepest = e.load(top, self.height * SLOT);
        let is_missing = e.compare(deepest, IntCC::Equal, 0);
        e.divert_rarely(is_missing, |e, _| {
            let arguments = [e.add(top, (height * SLOT).into()), sites(e)];
            e.exit_through(UNDERFLOW, &arguments);
        });
        for slot in (self.height..height).rev() {
            let node = if slot == self.height { deepest } else { e.load(top, slot * SLOT) };
            self.slots.insert(slot, node);
            self.locals.push(node);
        }
    }

    /// An empty frame is stored but not kept, or a call before it would not be in tail position.
    fn defer(&mut self, part: Part) {
        let (node, machine) = (self.value(part.value), &mut self.machine);
        machine.push(machine.frames, node);
        if part.may_be_empty {
            let is_empty = machine.is_empty(node);
            let (e, frames) = (&mut *machine.e, machine.frames);
            let (top, unkept) = (e.use_var(frames), e.ins().uextend(I64, is_empty));
            let bytes = e.ins().imul_imm_u(unkept, i64::from(SLOT));
            let top = e.ins().isub(top, bytes);
            e.def_var(frames, top);
        }
    }

    fn exit(&mut self, exit: Exit) {
        let node = match exit {
            Exit::Return => self.machine.pop_frame(),
            Exit::Run(value) => self.value(value),
            Exit::Unknown => {
                let site = self.sites(1)(self.machine.e);
                return self.machine.e.exit_through(UNKNOWN, &[site]);
            }
        };
        if let (Exit::Run(Value::Constant(index)), Operands::Known(operands)) =
            (exit, self.operands)
        {
            let symbols = self.machine.symbols;
            let callee =
                symbols.function(symbols.program.runners[operands[index as usize] as usize]);
            let arguments = self.machine.arguments(node);
            return self.machine.e.continue_in(callee, &arguments);
        }
        self.machine.run(node);
    }
}
