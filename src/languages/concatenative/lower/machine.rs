//! The registers of a running program, and the operations on its two stacks.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::{PARAMETERS, Symbols};
use crate::backend::{Emitter, Import};
use crate::contract::layout::{
    FRAMES_LIMIT, FRAMES_TOP, NODE_BYTES, NODE_CODE, QUOTES_LIMIT, QUOTES_TOP,
};
use crate::languages::concatenative::constants;

const GROW: Import = Import::new("esolc_rope_grow", 2);
const BOUNDS: &str = "esolc_stacks";

pub(super) const SLOT: i32 = 8;

pub(super) struct Machine<'a, 'f> {
    pub(super) e: &'a mut Emitter<'f>,
    pub(super) symbols: &'a Symbols<'a>,
    /// The addresses just past the tops of the stacks.
    pub(super) quotes: Variable,
    pub(super) frames: Variable,
    pub(super) free: Variable,
}

impl<'a, 'f> Machine<'a, 'f> {
    pub(super) fn new(e: &'a mut Emitter<'f>, symbols: &'a Symbols, arguments: &[Value]) -> Self {
        let [quotes, frames, free] = std::array::from_fn(|index| e.variable(arguments[index]));
        Self { e, symbols, quotes, frames, free }
    }

    pub(super) fn constant(&mut self, id: constants::Id) -> Value {
        self.e.data_address(self.symbols.nodes, id as usize * NODE_BYTES)
    }

    pub(super) fn reload_tops(&mut self) {
        reload_tops(self.e, self.quotes, self.frames);
    }

    /// A function may push into the margin past a stack's limit, and calls this afterwards.
    pub(super) fn check_limit(&mut self, stack: Variable) {
        let (top, bounds) = (self.e.use_var(stack), self.e.runtime_address(BOUNDS));
        let limit =
            self.e.load(bounds, if stack == self.quotes { QUOTES_LIMIT } else { FRAMES_LIMIT });
        let is_past = self.e.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
        let (quotes, frames) = (self.quotes, self.frames);
        self.e.rarely(is_past, |e| {
            let tops = [quotes, frames].map(|stack| e.use_var(stack));
            e.call_rarely(GROW, &tops);
            reload_tops(e, quotes, frames);
        });
    }

    pub(super) fn push(&mut self, stack: Variable, node: Value) {
        let top = self.e.use_var(stack);
        self.e.store(node, top, 0);
        self.e.increase(stack, SLOT.into());
    }

    /// There is always one: the frame at the bottom halts.
    pub(super) fn pop_frame(&mut self) -> Value {
        let top = self.e.increase(self.frames, (-SLOT).into());
        self.e.load(top, 0)
    }

    pub(super) fn arguments(&mut self, node: Value) -> [Value; PARAMETERS] {
        let [quotes, frames, free] =
            [self.quotes, self.frames, self.free].map(|register| self.e.use_var(register));
        [quotes, frames, free, node]
    }

    pub(super) fn code_of(&mut self, node: Value) -> Value {
        let code = self.e.load_narrow(I32, node, NODE_CODE);
        self.symbols.code_base(self.e).map_or(code, |base| self.e.ins().iadd(base, code))
    }

    /// Ends the block by running a node, which takes over the reference to it.
    pub(super) fn run(&mut self, node: Value) {
        let (code, arguments) = (self.code_of(node), self.arguments(node));
        self.e.continue_at(code, &arguments);
    }
}

fn reload_tops(e: &mut Emitter, quotes: Variable, frames: Variable) {
    let bounds = e.runtime_address(BOUNDS);
    for (stack, offset) in [(quotes, QUOTES_TOP), (frames, FRAMES_TOP)] {
        let top = e.load(bounds, offset);
        e.def_var(stack, top);
    }
}
