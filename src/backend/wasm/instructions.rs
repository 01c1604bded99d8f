//! Writes each instruction that is not a branch, after its operands.
//!
//! It has the opcodes that the lowerings use, on the types that they use. Any other is an error and
//! never wrong code, so a lowering that needs one more will be told.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{GlobalValueData, Inst, InstructionData, Opcode, Value};
use cranelift_module::ModuleRelocTarget;
use wasm_encoder::{Encode, Instruction, ValType};

use super::trees::{Home, is_constant};
use super::writer::{Relocated, SIGNATURES, Writer, access};
use crate::backend::internal_error;
use crate::diagnostic::Diagnostic;

type Written = Result<(), Diagnostic>;

/// The bytes of a vector's low word, in reverse.
const REVERSED: i128 = 0x0001_0203_0405_0607;

/// The narrow and the wide form of an instruction that takes its operands as they are.
fn forms(data: InstructionData, offset: u64) -> Option<[Instruction<'static>; 2]> {
    use Instruction::*;
    let [one, two, four, eight] = [1, 2, 4, 8].map(|bytes| access(bytes, offset));
    Some(match (data.opcode(), data.cond_code()) {
        (Opcode::Iadd, _) => [I32Add, I64Add],
        (Opcode::Isub, _) => [I32Sub, I64Sub],
        (Opcode::Imul, _) => [I32Mul, I64Mul],
        (Opcode::Band, _) => [I32And, I64And],
        (Opcode::Bor, _) => [I32Or, I64Or],
        (Opcode::Bxor, _) => [I32Xor, I64Xor],
        // Both sides take a distance modulo the width.
        (Opcode::Ishl, _) => [I32Shl, I64Shl],
        (Opcode::Ushr, _) => [I32ShrU, I64ShrU],
        (Opcode::Sshr, _) => [I32ShrS, I64ShrS],
        (Opcode::Rotl, _) => [I32Rotl, I64Rotl],
        (Opcode::Rotr, _) => [I32Rotr, I64Rotr],
        (Opcode::Popcnt, _) => [I32Popcnt, I64Popcnt],
        (Opcode::Load, _) => [I32Load(four), I64Load(eight)],
        (Opcode::Uload8, _) => [I32Load8U(one), I64Load8U(one)],
        (Opcode::Uload16, _) => [I32Load16U(two), I64Load16U(two)],
        (Opcode::Uload32, _) => [I32Load(four), I64Load32U(four)],
        (Opcode::Store | Opcode::Istore32, _) => [I32Store(four), I64Store(eight)],
        (Opcode::Icmp, Some(relation)) => match relation {
            IntCC::Equal => [I32Eq, I64Eq],
            IntCC::NotEqual => [I32Ne, I64Ne],
            IntCC::SignedLessThan => [I32LtS, I64LtS],
            IntCC::SignedLessThanOrEqual => [I32LeS, I64LeS],
            IntCC::SignedGreaterThan => [I32GtS, I64GtS],
            IntCC::SignedGreaterThanOrEqual => [I32GeS, I64GeS],
            IntCC::UnsignedLessThan => [I32LtU, I64LtU],
            IntCC::UnsignedLessThanOrEqual => [I32LeU, I64LeU],
            IntCC::UnsignedGreaterThan => [I32GtU, I64GtU],
            IntCC::UnsignedGreaterThanOrEqual => [I32GeU, I64GeU],
        },
        _ => return None,
    })
}

impl Writer<'_> {
    pub(super) fn statement(&mut self, inst: Inst) -> Written {
        self.locate(inst);
        self.instruction(inst)?;
        for &result in self.function.dfg.inst_results(inst) {
            match (self.trees.home(result) == Home::Local).then(|| self.locals.of(result)) {
                Some(local) => self.sink().local_set(local),
                None => self.sink().drop(),
            };
        }
        Ok(())
    }

    /// Puts a value on the stack, or only its low half.
    pub(super) fn value(&mut self, value: Value, wanted: ValType) -> Written {
        let dfg = &self.function.dfg;
        match dfg.value_def(value).inst().filter(|_| self.trees.home(value) == Home::Stack) {
            Some(inst) if is_constant(dfg.insts[inst].opcode()) => {
                return self.constant(inst, wanted);
            }
            Some(inst) => self.instruction(inst)?,
            None => {
                let local = self.locals.of(value);
                self.sink().local_get(local);
            }
        }
        if self.widths.type_of(value) != wanted {
            self.sink().i32_wrap_i64();
        }
        Ok(())
    }

    /// Puts on the stack whether a value is not zero, or with `if_nonzero` false whether it is.
    pub(super) fn condition(&mut self, value: Value, if_nonzero: bool) -> Written {
        let is_wide = self.function.dfg.value_type(value) == I64;
        self.value(value, if is_wide { ValType::I64 } else { ValType::I32 })?;
        if is_wide {
            self.sink().i64_eqz();
        }
        if is_wide == if_nonzero {
            self.sink().i32_eqz();
        }
        Ok(())
    }

    fn constant(&mut self, inst: Inst, wanted: ValType) -> Written {
        match (self.function.dfg.insts[inst], wanted) {
            (InstructionData::UnaryImm { imm, .. }, ValType::I32) => {
                _ = self.sink().i32_const(imm.bits() as i32)
            }
            (InstructionData::UnaryImm { imm, .. }, _) => _ = self.sink().i64_const(imm.bits()),
            (InstructionData::UnaryGlobalValue { global_value, .. }, _)
                if let GlobalValueData::Symbol { name, offset, .. } =
                    &self.function.global_values[global_value] =>
            {
                self.relocated(Relocated::I32Const, self.named(name), offset.bits());
                if wanted == ValType::I64 {
                    self.sink().i64_extend_i32_u();
                }
            }
            _ => return Err(self.unknown(inst)),
        }
        Ok(())
    }

    fn operands(&mut self, inst: Inst, indices: impl IntoIterator<Item = usize>) -> Written {
        indices.into_iter().try_for_each(|index| {
            let operand = self.function.dfg.inst_args(inst)[index];
            self.value(operand, self.widths.operand_type(inst, index, operand))
        })
    }

    fn instruction(&mut self, inst: Inst) -> Written {
        let dfg = &self.function.dfg;
        let (data, operands) = (dfg.insts[inst], dfg.inst_args(inst));
        match data.opcode() {
            Opcode::Call | Opcode::ReturnCall => self.call(inst)?,
            Opcode::CallIndirect | Opcode::ReturnCallIndirect => self.call_indirect(inst)?,
            Opcode::Trap => _ = self.sink().unreachable(),
            Opcode::Ireduce if dfg.ctrl_typevar(inst) == I32 => self.operands(inst, [0])?,
            Opcode::Select => {
                self.operands(inst, [1, 2])?;
                self.condition(operands[0], true)?;
                self.sink().select();
            }
            // There is no such instruction for words, but there is one for vectors.
            Opcode::Bswap if dfg.ctrl_typevar(inst) == I64 => {
                self.operands(inst, [0])?;
                self.sink()
                    .i64x2_splat()
                    .v128_const(REVERSED)
                    .i8x16_swizzle()
                    .i64x2_extract_lane(0);
            }
            _ => self.plain(inst)?,
        }
        Ok(())
    }

    /// An instruction that has a form for each width.
    fn plain(&mut self, inst: Inst) -> Written {
        let dfg = &self.function.dfg;
        let (data, operands) = (dfg.insts[inst], dfg.inst_args(inst));
        let (opcode, offset) = (data.opcode(), data.load_store_offset().unwrap_or(0));
        let is_known = match opcode {
            Opcode::Icmp => [I32, I64].contains(&dfg.value_type(operands[0])),
            _ => {
                operands.iter().chain(dfg.inst_results(inst)).all(|&own| dfg.value_type(own) == I64)
            }
        };
        let forms =
            forms(data, offset as u64).filter(|_| is_known).ok_or_else(|| self.unknown(inst))?;
        // A store has its address first here, and last in the IR.
        self.operands(
            inst,
            if opcode.can_store() { [1, 0] } else { [0, 1] }.into_iter().take(operands.len()),
        )?;
        let width = match opcode.can_load() {
            true => self.widths.type_of(dfg.first_result(inst)),
            false => self.widths.operand_type(inst, 0, operands[0]),
        };
        forms[usize::from(width == ValType::I64)].encode(&mut self.code.bytes);
        Ok(())
    }

    fn call(&mut self, inst: Inst) -> Written {
        let dfg = &self.function.dfg;
        let InstructionData::Call { opcode, func_ref, .. } = dfg.insts[inst] else {
            return Err(self.unknown(inst));
        };
        self.operands(inst, 0..dfg.inst_args(inst).len())?;
        let call = if opcode.is_return() { Relocated::ReturnCall } else { Relocated::Call };
        self.relocated(call, self.named(&dfg.ext_funcs[func_ref].name), 0);
        Ok(())
    }

    /// The callee is a generated function, so the number of its parameters says what its type is.
    fn call_indirect(&mut self, inst: Inst) -> Written {
        const TABLE: u8 = 0;
        let dfg = &self.function.dfg;
        let parameters = dfg.inst_args(inst).len() - 1;
        self.operands(inst, (1..=parameters).chain([0]))?;
        let is_tail = dfg.insts[inst].opcode().is_return();
        let call = if is_tail { Relocated::ReturnCallIndirect } else { Relocated::CallIndirect };
        self.relocated(call, ModuleRelocTarget::user(SIGNATURES, parameters as u32), 0);
        self.code.bytes.push(TABLE);
        Ok(())
    }

    fn unknown(&self, inst: Inst) -> Diagnostic {
        let shown = self.function.dfg.display_inst(inst);
        internal_error(format_args!("`{shown}` has no translation to WebAssembly"))
    }
}
