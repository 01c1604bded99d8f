//! A module has no timer, so generated code counts its calls and laps down, and at zero has the
//! runtime look at the clock.
//!
//! That also solves a second problem. An engine first compiles a function quickly and badly, and
//! optimises it once it is hot, but only for later calls. A loop that never ends would stay slow. So
//! when the count runs out in a loop, the function *restarts*: it saves its locals, and makes a tail
//! call to itself, which restores them and goes back to the loop through the dispatches.

use cranelift_codegen::entity::EntitySet;
use cranelift_codegen::ir::{Block, Function};
use cranelift_codegen::isa::CallConv;
use cranelift_module::FuncId;
use wasm_encoder::{BlockType, ValType};

use super::structure::exit_of;
use super::writer::{Relocated, Writer, access};
use crate::backend::Import;
use crate::backend::emitter::Symbol;
use crate::contract::checked::mark;

const COUNTDOWN: Symbol = Symbol::RuntimeData("esolc_countdown");
const SLOT_BYTES: usize = 8;

/// Where a function counts the laps of its loops.
pub(super) struct Laps {
    counting: EntitySet<Block>,
    /// Those blocks at which it restarts when the count runs out.
    pub(super) restarts: Vec<Block>,
}

impl Laps {
    /// The blocks are in reverse postorder, so an edge to one that has been passed ends a lap.
    pub(super) fn new(function: &Function, order: &[Block]) -> Self {
        let (mut passed, mut counting) = (EntitySet::new(), EntitySet::new());
        let is_cold = |block| function.layout.is_cold(block);
        for &block in order {
            passed.insert(block);
            let edges = exit_of(function, block).1.iter();
            let targets = edges.map(|edge| edge.block(&function.dfg.value_lists));
            for head in targets.filter(|&target| passed.contains(target)) {
                // A lap that is seldom taken is counted on its own way, and costs the others nothing.
                counting.insert(if is_cold(block) { block } else { head });
            }
        }
        let restarts = order.iter().filter(|&&block| counting.contains(block) && !is_cold(block));
        Self { restarts: restarts.copied().collect(), counting }
    }
}

/// What a restart keeps, among the function's own tables, since no memory is read-only here.
pub(super) struct Saved {
    /// The label comes first. Its slot is zero except during a restart.
    locals: Vec<u32>,
    offset: usize,
}

impl Writer<'_> {
    /// If the function can restart, opens the `block` after whose end it does.
    pub(super) fn prepare_to_restart(&mut self) -> Option<Saved> {
        self.laps.restarts.first()?;
        mark!(function_can_restart);
        let places = self.laps.restarts.iter().map(|&block| self.structure.place_of(block));
        let mut locals: Vec<u32> =
            places.flat_map(|place| &self.locals.in_use[place]).copied().collect();
        locals.push(self.label);
        locals.sort_unstable_by(|first, second| second.cmp(first));
        locals.dedup();
        let offset = self.references.constants.len().next_multiple_of(SLOT_BYTES);
        self.references.constants.resize(offset + SLOT_BYTES * locals.len(), 0);
        self.open_block();
        Some(Saved { locals, offset })
    }

    /// Takes one from the count, and puts on the stack whether it has run out.
    fn count_down(&mut self) {
        let (word, left, countdown) = (access(4, 0), self.scratch, self.name_for(COUNTDOWN));
        self.relocated(Relocated::I32Const, countdown.clone(), 0);
        self.relocated(Relocated::I32Const, countdown, 0);
        self.sink().i32_load(word).i32_const(1).i32_sub().local_tee(left).i32_store(word);
        self.sink().local_get(left).i32_const(0).i32_le_s();
    }

    fn tick(&mut self) {
        let tick = self.name_for(Symbol::RuntimeFunction(Import::TICK));
        self.relocated(Relocated::Call, tick, 0);
    }

    pub(super) fn count_call(&mut self, id: FuncId, saved: Option<&Saved>) {
        self.count_down();
        self.open_if();
        if saved.is_none() && self.is_leaf() {
            mark!(leaf_ticks_by_a_tail_call);
            let count = self.function.signature.params.len();
            (0..count as u32).for_each(|local| _ = self.sink().local_get(local));
            self.relocated(Relocated::I32Const, id.into(), 0);
            self.sink().i64_extend_i32_u();
            let resume = self.name_for(Symbol::Resume(count));
            self.relocated(Relocated::ReturnCall, resume, 0);
        } else {
            self.tick();
        }
        saved.inspect(|saved| self.restore(saved));
        self.close();
    }

    /// Counts a lap, if this is a place for that.
    pub(super) fn count_lap(&mut self, place: usize) {
        let block = self.structure.places[place].block;
        if !self.laps.counting.contains(block) {
            return;
        }
        self.count_down();
        self.sink().if_(BlockType::Empty);
        if self.laps.restarts.contains(&block) {
            let (label, outermost) = (self.label, self.scopes.len() as u32);
            self.sink().i32_const(place as i32).local_set(label).br(outermost);
        } else {
            self.tick();
        }
        self.sink().end();
    }

    /// Whether it makes only tail calls. An engine then keeps its values in registers and does not
    /// check the stack, which one plain call would undo, however rare.
    fn is_leaf(&self) -> bool {
        let (function, places) = (self.function, self.structure.places.iter());
        let insts = places.flat_map(|place| function.layout.block_insts(place.block));
        let mut opcodes = insts.map(|inst| function.dfg.insts[inst].opcode());
        function.signature.call_conv == CallConv::Tail
            && opcodes.all(|own| own.is_return() || !own.is_call())
    }

    fn slot_address(&mut self, saved: &Saved, slot: usize) {
        let constants = self.name_for(Symbol::Constants);
        self.relocated(Relocated::I32Const, constants, (saved.offset + SLOT_BYTES * slot) as i64);
    }

    fn is_wide(&self, local: u32) -> bool {
        self.locals.types.get(local as usize) == Some(&ValType::I64)
    }

    /// The count is still out, so the new call will tick and then restore.
    pub(super) fn restart(&mut self, id: FuncId, saved: &Saved) {
        self.close();
        for (slot, &local) in saved.locals.iter().enumerate() {
            self.slot_address(saved, slot);
            match self.is_wide(local) {
                true => self.sink().local_get(local).i64_store(access(8, 0)),
                false => self.sink().local_get(local).i32_store(access(4, 0)),
            };
        }
        (0..self.function.signature.params.len()).for_each(|_| _ = self.sink().i64_const(0));
        self.relocated(Relocated::ReturnCall, id.into(), 0);
    }

    fn restore(&mut self, saved: &Saved) {
        self.slot_address(saved, 0);
        self.sink().i32_load(access(4, 0));
        self.open_if();
        for (slot, &local) in saved.locals.iter().enumerate() {
            self.slot_address(saved, slot);
            match self.is_wide(local) {
                true => self.sink().i64_load(access(8, 0)).local_set(local),
                false => self.sink().i32_load(access(4, 0)).local_set(local),
            };
        }
        self.slot_address(saved, 0);
        self.sink().i32_const(0).i32_store(access(4, 0));
        self.dispatch(0, &self.structure.places[0].dispatch);
        self.close();
    }
}
