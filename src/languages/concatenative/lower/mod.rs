//! Lowers segments to Cranelift IR.
//!
//! Every shape's record holds the address of the function that runs it, and every function ends in
//! a tail call, so running a quote is one indirect jump and uses no machine stack. The heap and the
//! two stacks are passed from function to function, and so stay in registers.

mod machine;
mod records;
mod segment;

use super::ir::{Routine, Routines};
use super::shapes::{self, AGAIN, EMPTY, LAST, NUMERAL, PAIR, REPEAT, Shape, WRAP};
use super::syntax::At;
use crate::backend::{Emitter, Function, Import, Unit};
use crate::contract::ropes::INTERPRETED;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;
use machine::{PARAMETERS, Registers};
use records::{FAULT_FUNCTION, FIRST_ROUTINE, HALT_FUNCTION, Records};

const START: Import = Import::new("esolc_rope_start", 8);
const FILL: Import = Import::new("esolc_rope_fill", 3);
const HELP: Import = Import::new("esolc_rope_help", 0);
const FAULT: Import = Import::new("esolc_rope_fault", 0);
const PRINT_STACK: Import = Import::new("esolc_rope_print_stack", 1);

/// The functions that come before those of the routines.
const OTHERS: [&str; FIRST_ROUTINE as usize] = ["call_runtime", "halt", "fault"];
/// How far into a constant to look for the text that names it.
const MOST_NAMING_DEPTH: usize = 64;

/// What every function may refer to.
struct Symbols<'a> {
    program: &'a Routines<'a>,
    records: Records<'a>,
    functions: Vec<Function>,
}

impl Routines<'_> {
    /// The first command of the shape that is known.
    fn first_command(&self, id: shapes::Id) -> Option<At> {
        let shapes = std::iter::successors(Some(id), |&id| match &self.shapes[id] {
            Shape::Sequence(sequence) => sequence.constants().find(|&id| id != EMPTY),
            _ => None,
        });
        let text = |id| if let Shape::Text(at) = self.shapes[id] { Some(at) } else { None };
        shapes.take(MOST_NAMING_DEPTH).find_map(text)
    }

    /// A name with the line and column of the quote, or of the first command if it has no bracket.
    fn function_name(&self, routine: &Routine) -> String {
        let (id, tokens) = (routine.members[0].0, self.shapes.tokens);
        let place = self.first_command(id).map(|at| {
            let is_literal = tokens.starts_quote(at);
            (is_literal, tokens.position(at - At::from(is_literal)))
        });
        match (id, &self.shapes[id], place) {
            _ if routine.members.len() > 1 => format!("shared.q{}", self.numbers[&id]),
            (EMPTY, ..) => "empty".to_owned(),
            (NUMERAL, ..) => "pushed_numeral".to_owned(),
            (PAIR, ..) => "pair".to_owned(),
            (REPEAT, ..) => "repeat".to_owned(),
            (AGAIN, ..) => "again".to_owned(),
            (LAST, ..) => "last_lap".to_owned(),
            (WRAP, ..) => "wrap".to_owned(),
            (.., Some((_, at))) if at.line == 0 => format!("pushed.q{}", self.numbers[&id]),
            (_, Shape::Text(_), Some((true, at))) => format!("quote_{}_{}", at.line, at.column),
            (_, Shape::Text(_), Some((false, at))) => format!("code_{}_{}", at.line, at.column),
            (_, _, Some((_, at))) => {
                format!("closure_{}_{}.q{}", at.line, at.column, self.numbers[&id])
            }
            _ => format!("closure.q{}", self.numbers[&id]),
        }
    }

    fn lower_halt(&self, e: &mut Emitter, registers: Registers) {
        let tokens = self.shapes.tokens;
        let wanted = [tokens.syntax.is_clementine, tokens.source.options.shows_stack];
        for (is_aside, _) in (0..).zip(wanted).filter(|&(_, is_wanted)| is_wanted) {
            registers.save(e);
            let is_aside = e.int(is_aside);
            e.call(PRINT_STACK, &[is_aside]);
        }
        e.halt();
    }
}

impl Code for Routines<'_> {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let names = self.routines.iter().map(|routine| self.function_name(routine));
        let names = OTHERS.map(str::to_owned).into_iter().chain(names);
        let functions =
            names.map(|name| unit.declare(&name, PARAMETERS)).collect::<Result<_, _>>()?;
        let symbols = Symbols { program: self, records: Records::new(self), functions };
        let addresses = unit.define_addresses("functions", &symbols.functions)?;
        let (tokens, records) = (self.shapes.tokens, &symbols.records);

        unit.define_main(|e| {
            let (words, pieces) = records.tables();
            let arguments = [
                e.int(tokens.syntax.to_word().into()),
                e.table(&self.shapes.shared_text()),
                e.table(&records.padded_text()),
                e.table(&records.landmarks()),
                e.table(&records.entries()),
                e.table(&words),
                e.table(&pieces),
                e.data_address(addresses, size_of::<u64>()),
            ];
            e.call(START, &arguments);
            e.replay(printed);
            e.call(Import::FLUSH, &[]);
            let stacks = [&self.samples, &self.stack, &self.frames].map(|stack| {
                e.table(&stack.iter().map(|&id| records.record(id)).collect::<Vec<_>>())
            });
            e.call(FILL, &stacks);
            Registers::restore(e).run(e);
        })?;
        unit.define(&symbols.functions, |index, e, arguments| {
            let registers = Registers::new(arguments);
            match index as u32 {
                INTERPRETED => {
                    registers.save(e);
                    e.call(HELP, &[]);
                    Registers::restore(e).run(e);
                }
                HALT_FUNCTION => self.lower_halt(e, registers),
                FAULT_FUNCTION => {
                    registers.save(e);
                    e.exit_through(FAULT, &[]);
                }
                index => {
                    let routine = &self.routines[(index - FIRST_ROUTINE) as usize];
                    let first = self.first_command(routine.members[0].0);
                    first.inspect(|&at| e.locate(|| tokens.position(at).into()));
                    segment::lower(e, &symbols, routine, registers);
                }
            }
        })
    }
}
