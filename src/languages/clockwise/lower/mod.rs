//! Lowers the graph to Cranelift IR, with the whole machine in four registers.

mod exits;
mod lookup;
mod streams;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_frontend::Variable;

use super::cfg::{Block, Graph, Switch};
use super::passes::find_waits::can_be_heard;
use super::passes::liveness::is_value_needed_after;
use super::stretch::stretches;
use crate::backend::{Emitter, Import, Parts, Unit};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;
use streams::Context;

const START: Import = Import::returning("esolc_clockwise_start", 0);
const FLUSH: Import = Import::returning("esolc_clockwise_flush", 0);
const OVERFLOW: Import = Import::new("esolc_clockwise_overflow", 0);

/// Between two checks the accumulator moves by far less than this, so it never wraps.
const ACCUMULATOR_LIMIT: i64 = 1 << 62;

/// The machine, as Cranelift variables.
#[derive(Clone, Copy)]
struct Registers {
    accumulator: Variable,
    /// Bit addresses in the runtime's packed buffers.
    input: Variable,
    output: Variable,
    /// The last 64 bits emitted, the newest lowest.
    recent: Variable,
}

impl Code for Graph {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let size = |block: &Block| {
            let edges = block.exit.targets().take(Switch::MOST_TARGETS / 4).count();
            1 + edges + block.ops.len().div_ceil(if self.is_fused { 32 } else { 1 })
        };
        let parts = Parts::declare(
            unit,
            self.blocks.iter().map(size),
            |id| self.blocks[id].exit.targets(),
            Some(0),
        )?;
        unit.define_main(|e| {
            let input = e.call_for_value(START, &[]);
            e.replay(printed);
            let output = e.call_for_value(FLUSH, &[]);
            let output = e.add(output, self.start.pending_count.into());
            let (accumulator, recent) =
                (e.int(self.start.accumulator), e.int(self.start.pending.into()));
            parts.enter(e, 0, &[accumulator, input, output, recent]);
        })?;

        let (is_value_needed, can_be_heard) = (is_value_needed_after(self), can_be_heard(self));
        let mut is_loop_head = vec![false; self.blocks.len()];
        self.loop_heads().for_each(|id| is_loop_head[id] = true);
        parts.define(unit, |e, id, [accumulator, input, output, recent], labels| {
            let (block, registers) =
                (&self.blocks[id], Registers { accumulator, input, output, recent });
            if is_loop_head[id] && is_value_needed[id] && !block.sets_accumulator() {
                check_overflow(e, accumulator);
            }
            let context = Context {
                is_value_needed: is_value_needed[id],
                is_hot: block.is_unrolled,
                can_be_heard: can_be_heard[id],
            };
            for stretch in stretches(&block.ops, self.is_fused) {
                streams::lower_stretch(e, &stretch, registers, context);
            }
            exits::lower(e, &block.exit, registers, labels);
        })
    }
}

fn check_overflow(e: &mut Emitter, accumulator: Variable) {
    let accumulator = e.use_var(accumulator);
    let shifted = e.add(accumulator, ACCUMULATOR_LIMIT);
    let is_past_limit = e.compare(shifted, IntCC::SignedLessThan, 0);
    e.divert_rarely(is_past_limit, |e, _| e.exit_through(OVERFLOW, &[]));
}
