//! Finds the values that need only 32 bits.
//!
//! An address needs only its low half, and the low half of a sum comes from the low halves of its
//! terms. So in the example of `trees`, `v3` and `v2` are *narrow*. A value is wide if any use of it is.

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value};
use wasm_encoder::ValType;

use super::structure::Structure;
use super::trees::Trees;

pub(super) struct Widths<'a> {
    function: &'a Function,
    wide: EntitySet<Value>,
}

impl<'a> Widths<'a> {
    pub(super) fn new(function: &'a Function, structure: &Structure, trees: &Trees) -> Self {
        let (dfg, mut widths) = (&function.dfg, Self { function, wide: EntitySet::new() });
        // As for trees, going backwards meets all the uses of a value before the value.
        for block in structure.places.iter().rev().map(|place| place.block) {
            for inst in function.layout.block_insts(block).rev().filter(|&own| trees.is_live(own)) {
                if !widths.can_be_narrow(inst) {
                    widths.wide.extend(dfg.inst_results(inst).iter().copied());
                }
                for (index, operand) in dfg.inst_values(inst).enumerate() {
                    if widths.operand_type(inst, index, operand) == ValType::I64 {
                        widths.wide.insert(operand);
                    }
                }
            }
            widths.wide.extend(dfg.block_params(block).iter().copied());
        }
        widths
    }

    /// Whether the low half of the result can be had without the high halves of the operands.
    fn can_be_narrow(&self, inst: Inst) -> bool {
        use Opcode::*;
        let dfg = &self.function.dfg;
        let is_short_distance = |distance: Value| {
            let source = dfg.value_def(distance).inst().map(|source| dfg.insts[source]);
            matches!(source, Some(InstructionData::UnaryImm { imm, .. }) if (0..32).contains(&imm.bits()))
        };
        match dfg.insts[inst].opcode() {
            Iadd | Isub | Imul | Band | Bor | Bxor | Select => true,
            Load | Uload8 | Uload16 | Uload32 => true,
            Ishl => is_short_distance(dfg.inst_args(inst)[1]),
            _ => false,
        }
    }

    /// The type in which a value is worked out, and kept.
    pub(super) fn type_of(&self, value: Value) -> ValType {
        let is_wide = self.wide.contains(value) && self.function.dfg.value_type(value) == I64;
        if is_wide { ValType::I64 } else { ValType::I32 }
    }

    /// The type in which an instruction wants its operand with this index.
    pub(super) fn operand_type(&self, inst: Inst, index: usize, operand: Value) -> ValType {
        let dfg = &self.function.dfg;
        match (dfg.insts[inst].opcode(), index) {
            _ if dfg.value_type(operand) != I64 => ValType::I32,
            (Opcode::Load | Opcode::Uload8 | Opcode::Uload16 | Opcode::Uload32, _)
            | (Opcode::Store, 1)
            | (Opcode::Istore32 | Opcode::Ireduce, _)
            | (Opcode::CallIndirect | Opcode::ReturnCallIndirect, 0) => ValType::I32,
            (Opcode::Select, 0) => ValType::I64,
            _ if self.can_be_narrow(inst) => self.type_of(dfg.first_result(inst)),
            _ => ValType::I64,
        }
    }
}
