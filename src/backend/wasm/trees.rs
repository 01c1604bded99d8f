//! Decides which values pass on the operand stack, and which need only 32 bits.
//!
//! A value that is used once, in its own block, is worked out where it is used. So instructions form
//! trees, whose roots are *statements*: those with an effect, and those whose value goes to a local.
//!
//! ```text
//! v2 = ishl v1, 2                 local.get v0   i32.wrap_i64
//! v3 = iadd v0, v2                local.get v1   i32.wrap_i64   i32.const 2   i32.shl
//! v4 = uload32 v3+8               i32.add
//!                                 i64.load32_u offset=8   local.set v4
//! ```
//!
//! An address needs only its low half, and the low half of a sum comes from the low halves of its
//! terms. So `v3` and `v2` are *narrow*. Both questions are about a value's uses, so one pass backwards
//! answers them.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, Inst, InstructionData, Opcode, Value};
use wasm_encoder::ValType;

use super::structure::Structure;

/// Trees are written by recursion, so a long chain is cut.
const MOST_DEPTH: u8 = 48;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Home {
    /// Nothing uses it.
    #[default]
    Nowhere,
    /// It is worked out at its use. A constant is, at each.
    Stack,
    Local,
}

/// Where a use is evaluated, once it is in its tree.
#[derive(Clone, Copy, Default)]
struct Site {
    place: usize,
    /// How many stores and calls of the block come from here on. A load cannot move past one.
    effects: u32,
    depth: u8,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    home: Home,
    is_wide: bool,
    site: Site,
}

pub(super) struct Trees<'a> {
    function: &'a Function,
    facts: SecondaryMap<Value, Facts>,
}

fn has_effect(opcode: Opcode) -> bool {
    opcode.can_store() || opcode.is_call() || opcode.is_terminator()
}

pub(super) fn is_constant(opcode: Opcode) -> bool {
    matches!(opcode, Opcode::Iconst | Opcode::SymbolValue)
}

impl<'a> Trees<'a> {
    pub(super) fn new(function: &'a Function, structure: &Structure) -> Self {
        let (dfg, mut trees) = (&function.dfg, Self { function, facts: SecondaryMap::new() });
        // A value's uses all come after it in this line, so they have been seen when it is reached.
        for (place, own) in structure.places.iter().enumerate().rev() {
            let mut effects = 0;
            for inst in function.layout.block_insts(own.block).rev() {
                let opcode = dfg.insts[inst].opcode();
                effects += u32::from(has_effect(opcode));
                let mut site = Site { place, effects, depth: 0 };
                if let Some(&result) = dfg.inst_results(inst).first() {
                    trees.facts[result].is_wide |= !trees.can_be_narrow(inst);
                    let facts = &mut trees.facts[result];
                    let can_move = !has_effect(opcode)
                        && facts.site.place == place
                        && facts.site.depth < MOST_DEPTH
                        && (facts.site.effects == effects || !opcode.can_load());
                    match facts.home {
                        Home::Nowhere if !has_effect(opcode) => continue,
                        Home::Nowhere => {}
                        _ if is_constant(opcode) => facts.home = Home::Stack,
                        Home::Stack if can_move => {
                            site = Site { depth: facts.site.depth + 1, ..facts.site }
                        }
                        _ => facts.home = Home::Local,
                    }
                }
                for (index, operand) in dfg.inst_values(inst).enumerate() {
                    let is_wide = trees.operand_type(inst, index, operand) == ValType::I64;
                    let facts = &mut trees.facts[operand];
                    let home = if facts.home == Home::Nowhere { Home::Stack } else { Home::Local };
                    *facts = Facts { home, is_wide: facts.is_wide || is_wide, site };
                }
            }
            for &parameter in dfg.block_params(own.block) {
                let facts = &mut trees.facts[parameter];
                let home = if facts.home == Home::Nowhere { Home::Nowhere } else { Home::Local };
                *facts = Facts { home, is_wide: true, ..*facts };
            }
        }
        trees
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

    pub(super) fn home(&self, value: Value) -> Home {
        self.facts[value].home
    }

    /// The type in which a value is worked out, and kept.
    pub(super) fn type_of(&self, value: Value) -> ValType {
        let is_wide = self.facts[value].is_wide && self.function.dfg.value_type(value) == I64;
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

    pub(super) fn is_statement(&self, inst: Inst) -> bool {
        let dfg = &self.function.dfg;
        has_effect(dfg.insts[inst].opcode())
            || dfg.inst_results(inst).iter().any(|&result| self.home(result) == Home::Local)
    }

    /// Visits the values that an instruction's tree reads from locals.
    pub(super) fn visit_leaves(&self, inst: Inst, visit: &mut impl FnMut(Value)) {
        let dfg = &self.function.dfg;
        for operand in dfg.inst_values(inst) {
            match self.home(operand) {
                Home::Stack => self.visit_leaves(dfg.value_def(operand).unwrap_inst(), visit),
                _ => visit(operand),
            }
        }
    }
}
