//! Lowers segments to Cranelift IR.
//!
//! Every rope node holds the address of the function that runs it, and every function ends in a
//! tail call, so running a quote is one indirect jump and uses no machine stack. The tops of the
//! two stacks and the free list are passed from function to function, and so stay in registers.

mod machine;
mod rope;
mod segment;

use cranelift_codegen::ir::{InstBuilder, Value};

use super::constants::Constant;
use super::ir::{Op, Runner, Segments};
use super::syntax::Dialect;
use crate::backend::{Data, Emitter, Function, Import, Unit};
use crate::contract::layout::{
    CONSTANT_PAIR, CONSTANT_TEXT, CONSTANT_WRAP, NODE_BYTES, TEXT_PADDING,
};
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;
use machine::Machine;
use segment::Operands;

const START: Import = Import::new("esolc_rope_start", 2);
const CONSTANTS: Import = Import::new("esolc_rope_constants", 4);
const STACKS: Import = Import::new("esolc_rope_stacks", 2);
const PRINT_STACK: Import = Import::new("esolc_rope_print_stack", 1);

/// The top of the stack, the top of the frames, the free list, and the node that is being run.
const PARAMETERS: usize = 4;
/// The words of the runtime's `Entry`.
const ENTRY_WORDS: usize = 5;

/// What every function may refer to.
struct Symbols<'a> {
    program: &'a Segments<'a>,
    /// In the order of `Symbols::index`.
    functions: Vec<Function>,
    nodes: Data,
    operands: Data,
    is_position_independent: bool,
}

impl Symbols<'_> {
    fn index(&self, runner: Runner) -> usize {
        match runner {
            Runner::Halt => 0,
            Runner::Rope => 1,
            Runner::Own(index) => 2 + index as usize,
            Runner::Shared { segment, .. } => 2 + self.program.own.len() + segment as usize,
        }
    }

    fn function(&self, runner: Runner) -> Function {
        self.functions[self.index(runner)]
    }

    /// A node has 32 bits for its code, so code that may lie anywhere is counted from a function.
    fn code_base(&self, e: &mut Emitter) -> Option<Value> {
        self.is_position_independent.then(|| e.function_address(self.function(Runner::Halt)))
    }

    /// What a node that runs by this function holds.
    fn code(&self, e: &mut Emitter, runner: Runner) -> Value {
        let address = e.function_address(self.function(runner));
        self.code_base(e).map_or(address, |base| e.ins().isub(address, base))
    }

    /// The table from which the runtime builds the constants.
    fn entries(&self) -> Vec<[u32; ENTRY_WORDS]> {
        let entry = |(constant, &runner): (&Constant, &Runner)| -> [u32; ENTRY_WORDS] {
            let (kind, first, second) = match *constant {
                Constant::Empty | Constant::Halt => (CONSTANT_TEXT, 0, 0),
                Constant::Text(at) => {
                    let text = self.program.tokens.literal(at);
                    (CONSTANT_TEXT, text.start as u32, text.len() as u32)
                }
                Constant::Pair(left, right) => (CONSTANT_PAIR, left, right),
                Constant::Wrap(inner) => (CONSTANT_WRAP, inner, 0),
            };
            let operands = if let Runner::Shared { operands, .. } = runner { operands } else { 0 };
            [kind, self.index(runner) as u32, first, second, operands]
        };
        self.program.constants.iter().zip(&self.program.runners).map(entry).collect()
    }
}

impl Segments<'_> {
    fn function_name(&self, runner: Runner) -> String {
        match runner {
            Runner::Halt => "halt".to_owned(),
            Runner::Rope => "run_rope".to_owned(),
            Runner::Own(index) => format!("q{}", self.own[index as usize].0),
            Runner::Shared { segment, .. } => format!("shared{segment}"),
        }
    }

    /// The text that quotes are printed from, which a program that never prints does without.
    fn padded_text(&self) -> Vec<u8> {
        let segments = self.own.iter().map(|(_, segment, _)| segment).chain(&self.shared);
        let prints = self.tokens.dialect == Dialect::Clementine
            || segments.flat_map(|segment| &segment.ops).any(|op| matches!(op, Op::Print(_)));
        [if prints { self.tokens.text.as_bytes() } else { &[] }, &[0; TEXT_PADDING]].concat()
    }
}

impl Code for Segments<'_> {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let own = (0..self.own.len() as u32).map(Runner::Own);
        let shared =
            (0..self.shared.len() as u32).map(|segment| Runner::Shared { segment, operands: 0 });
        let runners: Vec<_> =
            [Runner::Halt, Runner::Rope].into_iter().chain(own).chain(shared).collect();
        let functions =
            runners.iter().map(|&runner| unit.declare(&self.function_name(runner), PARAMETERS));
        let symbols = Symbols {
            program: self,
            functions: functions.collect::<Result<_, _>>()?,
            is_position_independent: unit.is_position_independent(),
            nodes: unit.define_zeros("constants", self.constants.len() * NODE_BYTES)?,
            operands: unit.define_table("operands", &self.operands)?,
        };
        let addresses = unit.define_addresses("functions", &symbols.functions)?;

        unit.define_main(|e| {
            let text = e.table(&self.padded_text());
            let brackets = e.int(u16::from_le_bytes(self.tokens.dialect.brackets()).into());
            e.call(START, &[text, brackets]);
            e.replay(printed);
            e.call(Import::FLUSH, &[]);
            let (nodes, entries) = (e.data_address(symbols.nodes, 0), e.table(&symbols.entries()));
            let base = symbols.code_base(e).unwrap_or_else(|| e.int(0));
            let addresses = e.data_address(addresses, size_of::<u64>());
            e.call(CONSTANTS, &[nodes, entries, addresses, base]);
            let stacks = [e.table(&self.stack), e.table(&self.frames)];
            e.call(STACKS, &stacks);
            let nothing = e.int(0);
            let mut machine = Machine::new(e, &symbols, &[nothing; PARAMETERS]);
            machine.reload_tops();
            let node = machine.pop_frame();
            machine.run(node);
        })?;
        unit.define(&symbols.functions, |index, e, arguments| {
            let (machine, node) = (Machine::new(e, &symbols, arguments), arguments[PARAMETERS - 1]);
            match runners[index] {
                Runner::Own(index) => {
                    let (_, segment, operands) = &self.own[index as usize];
                    segment::lower(machine, segment, Operands::Known(operands));
                }
                Runner::Shared { segment, .. } => {
                    segment::lower(machine, &self.shared[segment as usize], Operands::Of(node));
                }
                Runner::Rope => rope::lower_run_rope(machine, node),
                Runner::Halt => {
                    if self.tokens.dialect == Dialect::Clementine {
                        machine.e.call(PRINT_STACK, &arguments[..1]);
                    }
                    machine.e.halt();
                }
            }
        })
    }
}
