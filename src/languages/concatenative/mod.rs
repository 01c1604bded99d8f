//! Clementine, by Orby, and Underload, by ais523: programs that build quotes on a stack, and run
//! them.
//!
//! The two differ only in their commands, and share everything here. `symbolic` runs a piece of
//! code on a symbolic stack, `schedule` turns the result into a segment of IR, `discover` does that
//! for all code that can run, and `lower` emits a function for each segment.

mod constants;
mod discover;
mod generate;
mod interpret;
mod ir;
mod lower;
mod quote;
mod rewrite;
mod schedule;
mod symbolic;
mod syntax;
#[cfg(test)]
mod tests;
pub(crate) mod translate;

use crate::contract::options::{DEFAULT_MEMORY, Options};
use crate::diagnostic::Diagnostic;
use crate::driver::evaluate::evaluate;
use crate::driver::language::{Language, Level, MOST_DIRECT_COMMANDS, Plan, Program};
use crate::driver::machine::Machine;
use discover::discover;
use interpret::Interpreter;
use symbolic::Effort;
use syntax::{Dialect, Tokens};

pub(crate) static CLEMENTINE: Language = Language {
    name: "clementine",
    extensions: &["clm"],
    parse: |source| Ok(Box::new(Tokens::parse(source, Dialect::Clementine)?)),
    generate: None,
    reads_input: false,
    counts_cycles: false,
    skips_shebang: true,
};

pub(crate) static UNDERLOAD: Language = Language {
    name: "underload",
    extensions: &["ul"],
    parse: |source| Ok(Box::new(Tokens::parse(source, Dialect::Underload)?)),
    generate: Some(generate::generate),
    reads_input: false,
    counts_cycles: false,
    skips_shebang: true,
};

impl Program for Tokens<'_> {
    fn slips(&self) -> Vec<Diagnostic> {
        self.stray_character().into_iter().collect()
    }

    fn interpreter(&self, options: &Options) -> Box<dyn Machine + '_> {
        Box::new(Interpreter::new(self, options.max_memory))
    }

    fn tracer(&self) -> Box<dyn Machine + '_> {
        let interpreter = Interpreter::new(self, DEFAULT_MEMORY);
        match self.dialect {
            Dialect::Clementine => Box::new(rewrite::Rewriter::new(interpreter)),
            Dialect::Underload => Box::new(interpreter),
        }
    }

    fn plan_with(&self, level: Level, fuel: u64) -> Result<Plan<'_>, Diagnostic> {
        let start = Interpreter::new(self, u64::MAX);
        let is_direct = level == Level::Direct && self.len() <= MOST_DIRECT_COMMANDS;
        let effort = if is_direct { Effort::Direct } else { Effort::Symbolic };
        let plan_from = |machine: Interpreter| {
            Ok(Plan::run(discover(self, &machine.stack, &machine.frames, effort), None))
        };
        match level {
            Level::Direct | Level::Optimised => plan_from(start),
            Level::Evaluated => evaluate(start, fuel).into_plan(self.source, plan_from),
        }
    }
}
