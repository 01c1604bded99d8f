//! Rewrites the IR so that no load or store has a negative offset, which WebAssembly cannot express.
//!
//! Code that works on a stack reaches under its top all the time. A subtraction for each access
//! would be a third of such code, so each address is lowered once, by the most that it needs:
//!
//! ```text
//! v1 = uload32 v0-4               v3 = iadd v0, -8
//! v2 = uload32 v0-8      ->       v1 = uload32 v3+4
//!                                 v2 = uload32 v3
//! ```
//!
//! The lowered address cannot go under zero, since memory starts with the machine's own stack, which
//! is larger than any offset and which generated code never touches.

use std::collections::BTreeMap;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::Offset32;
use cranelift_codegen::ir::{Function, Inst, InstBuilder, InstructionData, Value, ValueDef};

/// The address and the offset of a load or a store.
fn access_of(data: &mut InstructionData) -> Option<(&mut Value, &mut Offset32)> {
    match data {
        InstructionData::Load { arg: address, offset, .. }
        | InstructionData::Store { args: [_, address], offset, .. } => Some((address, offset)),
        _ => None,
    }
}

pub(super) fn make_positive(function: &mut Function) {
    let mut by_address = BTreeMap::<Value, (i32, Vec<Inst>)>::new();
    for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
        if let Some((&mut address, &mut offset)) = access_of(&mut function.dfg.insts[inst].clone())
        {
            let (lowest, accesses) = by_address.entry(address).or_default();
            *lowest = i32::from(offset).min(*lowest);
            accesses.push(inst);
        }
    }
    for (address, (lowest, accesses)) in by_address.into_iter().filter(|(_, own)| own.0 < 0) {
        let mut cursor = match function.dfg.value_def(address) {
            ValueDef::Param(block, _) => FuncCursor::new(function).at_first_insertion_point(block),
            definition => FuncCursor::new(function).after_inst(definition.unwrap_inst()),
        };
        let lowered = cursor.ins().iadd_imm_s(address, i64::from(lowest));
        for inst in accesses {
            if let Some((address, offset)) = access_of(&mut function.dfg.insts[inst]) {
                (*address, *offset) = (lowered, (i32::from(*offset) - lowest).into());
            }
        }
    }
}
