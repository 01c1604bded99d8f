//! The registers of a running program, and how one function hands them to the next.

use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};

use crate::backend::Emitter;
use crate::contract::ropes::record;

/// Where the runtime takes the registers from, and leaves them.
const SAVED: &str = "esolc_rope_registers";

/// The bytes of a word of the heap, and of a slot of a stack.
pub(super) const WORD: i32 = 4;
pub(super) const PARAMETERS: usize = 5;

#[derive(Clone, Copy)]
pub(super) struct Registers {
    /// The address of the heap, and the index of its first free word.
    pub(super) base: Value,
    pub(super) top: Value,
    /// The addresses just past the tops of the stacks.
    pub(super) quotes: Value,
    pub(super) frames: Value,
    /// The rope that is being run.
    pub(super) rope: Value,
}

impl Registers {
    pub(super) fn new(values: &[Value]) -> Self {
        Self {
            base: values[0],
            top: values[1],
            quotes: values[2],
            frames: values[3],
            rope: values[4],
        }
    }

    pub(super) fn values(self) -> [Value; PARAMETERS] {
        [self.base, self.top, self.quotes, self.frames, self.rope]
    }

    pub(super) fn save(self, e: &mut Emitter) {
        let saved = e.runtime_address(SAVED);
        (0..)
            .step_by(8)
            .zip(self.values())
            .for_each(|(offset, value)| e.store(value, saved, offset));
    }

    pub(super) fn restore(e: &mut Emitter) -> Self {
        let saved = e.runtime_address(SAVED);
        Self::new(&[0, 8, 16, 24, 32].map(|offset| e.load(saved, offset)))
    }

    /// The address of a word of the heap.
    pub(super) fn address(self, e: &mut Emitter, index: Value) -> Value {
        let offset = e.shift_left(index, WORD.ilog2() as usize);
        e.ins().iadd(self.base, offset)
    }

    /// Word 0 of a node is the record of its shape.
    pub(super) fn word_of(self, e: &mut Emitter, node: Value, index: u32) -> Value {
        let address = self.address(e, node);
        e.load_narrow(I32, address, index as i32 * WORD)
    }

    /// Ends the block by running the rope, whose shape has this record.
    pub(super) fn run_record(self, e: &mut Emitter, record: Value) {
        let address = self.address(e, record);
        let code = e.load(address, record::CODE as i32 * WORD);
        e.continue_at(code, &self.values());
    }

    pub(super) fn run(self, e: &mut Emitter) {
        let record = self.word_of(e, self.rope, 0);
        self.run_record(e, record);
    }
}
