//! Calls into the runtime, and the ones that all languages share.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::{Emitter, Import};
use crate::contract::layout::{OUTPUT_LIMIT, OUTPUT_NEXT, OUTPUT_SLACK};

/// One of the runtime's output buffers: its cursor, and the function that empties it.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) cursor: &'static str,
    pub(crate) flush: Import,
}

impl Output {
    pub(crate) const BYTES: Self = Self { cursor: "esolc_output", flush: Import::FLUSH };
}

const REPLAY: Import = Import::new("esolc_replay", 1);
const HALT: Import = Import::new("esolc_halt", 0);
const WAIT: Import = Import::new("esolc_wait", 0);

impl Emitter<'_> {
    /// Prints what the program printed at compile time. This must come before the first flush.
    pub(crate) fn replay(&mut self, printed: &[u8]) {
        if !printed.is_empty() {
            let printed = self.table(printed);
            self.call(REPLAY, &[printed]);
        }
    }

    pub(crate) fn halt(&mut self) {
        self.exit_through(HALT, &[]);
    }

    pub(crate) fn wait(&mut self) {
        self.exit_through(WAIT, &[]);
    }

    /// Leaves variables in a static of the runtime's, for a call that changes them.
    pub(crate) fn save(&mut self, name: &'static str, variables: &[Variable]) {
        let saved = self.runtime_address(name);
        for (offset, &variable) in (0..).step_by(8).zip(variables) {
            let value = self.use_var(variable);
            self.store(value, saved, offset);
        }
    }

    pub(crate) fn restore(&mut self, name: &'static str, variables: &[Variable]) {
        let saved = self.runtime_address(name);
        for (offset, &variable) in (0..).step_by(8).zip(variables) {
            let value = self.load(saved, offset);
            self.def_var(variable, value);
        }
    }

    /// Takes one from a counter of the runtime's, and returns whether it is then zero or less.
    pub(crate) fn count_down(&mut self, name: &'static str) -> Value {
        let counter = self.runtime_address(name);
        let left = self.load(counter, 0);
        let left = self.add(left, -1);
        self.store(left, counter, 0);
        self.compare(left, IntCC::SignedLessThanOrEqual, 0)
    }

    /// After a call that may have printed.
    pub(crate) fn reload_output(&mut self, cursor: Variable) {
        self.restore(Output::BYTES.cursor, &[cursor]);
    }

    /// Prints known text by storing it as immediates, for code that keeps no cursor in a register.
    pub(crate) fn print_inline(&mut self, text: &[u8]) {
        for piece in text.chunks(OUTPUT_SLACK) {
            let output = self.runtime_address(Output::BYTES.cursor);
            let start = self.load(output, OUTPUT_NEXT);
            for (offset, bytes) in (0..).step_by(8).zip(piece.chunks(8)) {
                let word = self.int(word_of(bytes));
                self.store(word, start, offset);
            }
            let (cursor, next) = (self.variable(start), self.add(start, piece.len() as i64));
            self.advance_output(cursor, next, Output::BYTES);
        }
    }

    /// Moves the output cursor to `next`, past data that is already stored. The cursor also goes to
    /// memory, where the runtime's timer finds it; that store is all that prompt output costs.
    pub(crate) fn advance_output(&mut self, cursor: Variable, next: Value, buffer: Output) {
        self.def_var(cursor, next);
        let output = self.runtime_address(buffer.cursor);
        self.store(next, output, OUTPUT_NEXT);
        let limit = self.load(output, OUTPUT_LIMIT);
        let is_full = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, next, limit);
        self.rarely(is_full, |e| {
            let rewound = e.call_rarely(buffer.flush, &[]);
            e.def_var(cursor, rewound);
        });
    }
}

/// Up to eight bytes, as a store writes them.
fn word_of(bytes: &[u8]) -> i64 {
    bytes.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte))
}
