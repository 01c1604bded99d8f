//! Decides which values pass on the operand stack.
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

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Inst, Opcode, Value};

use super::structure::Structure;
use crate::contract::checked::mark;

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
                effects += u32::from(has_effect(dfg.insts[inst].opcode()));
                if trees.is_live(inst) {
                    let site = trees.settle(inst, Site { place, effects, depth: 0 });
                    dfg.inst_values(inst).for_each(|operand| trees.note_use(operand, site));
                }
            }
            for &parameter in dfg.block_params(own.block) {
                if trees.home(parameter) == Home::Stack {
                    trees.facts[parameter].home = Home::Local;
                }
            }
        }
        trees
    }

    fn note_use(&mut self, value: Value, site: Site) {
        let home = if self.home(value) == Home::Nowhere { Home::Stack } else { Home::Local };
        self.facts[value] = Facts { home, site };
    }

    /// Gives an instruction's result its home, now that its uses are known. Returns where the instruction
    /// is evaluated: at its use, or at its own site.
    fn settle(&mut self, inst: Inst, own: Site) -> Site {
        let (dfg, opcode) = (&self.function.dfg, self.function.dfg.insts[inst].opcode());
        let Some(&result) = dfg.inst_results(inst).first() else { return own };
        let Facts { home, site } = &mut self.facts[result];
        let can_move = !has_effect(opcode)
            && site.place == own.place
            && site.depth < MOST_DEPTH
            && (site.effects == own.effects || !opcode.can_load());
        match home {
            Home::Nowhere => {}
            _ if is_constant(opcode) => *home = Home::Stack,
            Home::Stack if can_move => return Site { depth: site.depth + 1, ..*site },
            _ => {
                mark!(load_is_kept_from_passing_a_store if *home == Home::Stack && site.place == own.place && opcode.can_load());
                *home = Home::Local
            }
        }
        own
    }

    pub(super) fn is_live(&self, inst: Inst) -> bool {
        let dfg = &self.function.dfg;
        has_effect(dfg.insts[inst].opcode())
            || dfg.inst_results(inst).iter().any(|&result| self.home(result) != Home::Nowhere)
    }

    pub(super) fn home(&self, value: Value) -> Home {
        self.facts[value].home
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
