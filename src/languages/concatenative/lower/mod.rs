//! Lowers segments to Cranelift IR.
//!
//! Every shape's record holds the address of the function that runs it, and every function ends in
//! a tail call, so running a quote is one indirect jump and uses no machine stack. The heap and the
//! two stacks are passed from function to function, and so stay in registers.

mod machine;
mod numerals;
mod segment;
mod tables;

use rustc_hash::FxHashMap;

use super::ir::Segments;
use super::shapes::{self, AGAIN, EMPTY, Filling, HALT, LAST, PAIR, REPEAT, Shape, WRAP};
use super::syntax::At;
use crate::backend::{Emitter, Function, Import, Unit};
use crate::contract::layout::INTERPRETED;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;
use machine::{PARAMETERS, Registers};

const START: Import = Import::new("esolc_rope_start", 6);
const FILL: Import = Import::new("esolc_rope_fill", 2);
const HELP: Import = Import::new("esolc_rope_help", 0);
const PRINT_STACK: Import = Import::new("esolc_rope_print_stack", 1);

/// The functions that come before those of the segments.
const OTHERS: [&str; 2] = ["call_runtime", "halt"];

/// What every function may refer to.
struct Symbols<'a> {
    program: &'a Segments<'a>,
    functions: Vec<Function>,
    /// The index of the function of each shape that has one.
    indices: FxHashMap<shapes::Id, u32>,
}

impl Symbols<'_> {
    fn index(&self, id: shapes::Id) -> u32 {
        self.indices.get(&id).copied().unwrap_or(INTERPRETED)
    }

    /// The function that has the runtime make room, and interpret what has no code.
    fn helper(&self) -> Function {
        self.functions[INTERPRETED as usize]
    }
}

impl Segments<'_> {
    /// The first command of the shape that is known.
    fn first_command(&self, id: shapes::Id) -> Option<At> {
        let mut shapes = std::iter::successors(Some(id), |&id| match &self.shapes[id] {
            Shape::Sequence(sequence) => {
                sequence.pieces.iter().find_map(|piece| match piece.filling {
                    Filling::Constant(id) if id != EMPTY => Some(id),
                    _ => None,
                })
            }
            _ => None,
        });
        shapes.find_map(|id| if let Shape::Text(at) = self.shapes[id] { Some(at) } else { None })
    }

    /// A name with the line and column of the quote, or of the first command if it has no bracket.
    fn function_name(&self, id: shapes::Id) -> String {
        let place = self.first_command(id).map(|at| {
            let is_literal = !self.tokens.literal(at).is_empty();
            (is_literal, self.tokens.position(at - At::from(is_literal)))
        });
        match (id, &self.shapes[id], place) {
            (EMPTY, ..) => "empty".to_owned(),
            (PAIR, ..) => "pair".to_owned(),
            (REPEAT, ..) => "repeat".to_owned(),
            (AGAIN, ..) => "again".to_owned(),
            (LAST, ..) => "last_lap".to_owned(),
            (WRAP, ..) => "wrap".to_owned(),
            (_, Shape::Text(_), Some((true, at))) => format!("quote_{}_{}", at.line, at.column),
            (_, Shape::Text(_), Some((false, at))) => format!("code_{}_{}", at.line, at.column),
            (_, _, Some((_, at))) => {
                format!("closure_{}_{}.q{}", at.line, at.column, self.numbers[&id])
            }
            _ => format!("closure.q{}", self.numbers[&id]),
        }
    }

    fn lower_halt(&self, e: &mut Emitter, registers: Registers) {
        let wanted = [self.tokens.syntax.is_clementine, self.tokens.source.options.shows_stack];
        for (is_aside, _) in (0..).zip(wanted).filter(|&(_, is_wanted)| is_wanted) {
            registers.save(e);
            let is_aside = e.int(is_aside);
            e.call(PRINT_STACK, &[is_aside]);
        }
        e.halt();
    }
}

impl Code for Segments<'_> {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let ids = || self.segments.iter().map(|&(id, _)| id);
        let names =
            OTHERS.map(str::to_owned).into_iter().chain(ids().map(|id| self.function_name(id)));
        let functions =
            names.map(|name| unit.declare(&name, PARAMETERS)).collect::<Result<_, _>>()?;
        let symbols = Symbols {
            program: self,
            functions,
            indices: [HALT].into_iter().chain(ids()).zip(1..).collect(),
        };
        let addresses = unit.define_addresses("functions", &symbols.functions)?;

        unit.define_main(|e| {
            let (shapes, pieces) = self.shape_tables(|id| symbols.index(id));
            let arguments = [
                e.int(self.tokens.syntax.to_word().into()),
                e.table(&self.padded_text()),
                e.table(&self.landmarks()),
                e.table(&shapes),
                e.table(&pieces),
                e.data_address(addresses, size_of::<u64>()),
            ];
            e.call(START, &arguments);
            e.replay(printed);
            e.call(Import::FLUSH, &[]);
            let stacks = [&self.stack, &self.frames]
                .map(|stack| e.table(&stack.iter().map(|id| self.numbers[id]).collect::<Vec<_>>()));
            e.call(FILL, &stacks);
            Registers::restore(e).run(e);
        })?;
        unit.define(&symbols.functions, |index, e, arguments| {
            let registers = Registers::new(arguments);
            match index.checked_sub(OTHERS.len()) {
                Some(index) => {
                    let (id, segment) = &self.segments[index];
                    self.first_command(*id).inspect(|&at| e.locate(|| self.tokens.position(at)));
                    segment::lower(e, &symbols, *id, segment, registers);
                }
                None if index == INTERPRETED as usize => {
                    registers.save(e);
                    e.call(HELP, &[]);
                    Registers::restore(e).run(e);
                }
                None => self.lower_halt(e, registers),
            }
        })
    }
}
