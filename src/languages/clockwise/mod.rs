//! Clockwise, by PythonshellDebugwindow: a pointer that can only turn right walks a grid.
//!
//! The grid becomes a control-flow graph (`discover`), which `passes` simplify. `stretch` turns
//! each block into word operations, and `lower` emits those.

mod cfg;
mod discover;
mod generate;
mod grid;
mod interpret;
mod lower;
mod passes;
mod paths;
mod proofs;
mod range;
mod slips;
mod stretch;
pub(crate) mod svg;
#[cfg(test)]
mod tests;
mod viewport;

use crate::contract::options::Options;
use crate::diagnostic::Diagnostic;
use crate::driver::evaluate::evaluate;
use crate::driver::language::{Language, Level, Plan, Program};
use crate::driver::machine::Machine;
use crate::source::SourceOptions;
use discover::MOST_PATHS;
use grid::Grid;
use interpret::{Interpreter, State};

pub(crate) static LANGUAGE: Language = Language {
    name: "clockwise",
    extensions: &["cw"],
    parse: |source| Ok(Box::new(Grid::new(source))),
    generate: Some(generate::generate),
    reads_input: true,
    counts_cycles: false,
    skips_shebang: false,
    source_options: SourceOptions::NONE,
};

impl Program for Grid<'_> {
    fn slips(&self) -> Vec<Diagnostic> {
        slips::find(self.source)
    }

    fn unreachable(&self) -> Vec<Diagnostic> {
        proofs::unreachable_cells(self).unwrap_or_else(|error| vec![error.into_warning()])
    }

    fn interpreter(&self, options: &Options) -> Box<dyn Machine + '_> {
        Box::new(Interpreter::new(self, options.max_memory))
    }

    fn plan_with(&self, level: Level, fuel: u64) -> Result<Plan<'_>, Diagnostic> {
        let plan_from = |state: State| {
            if level == Level::Direct
                && let Some(graph) = discover::all_paths(self, state)
            {
                return Ok(Plan::run(passes::direct(graph), None));
            }
            let graph = passes::simplify(discover::possible_paths(self, state, MOST_PATHS)?);
            let proof = proofs::ending(&graph, self.source);
            Ok(Plan::run(passes::accelerate(graph), proof))
        };
        match level {
            Level::Direct | Level::Optimised => plan_from(State::START),
            Level::Evaluated => evaluate(Interpreter::new(self, u64::MAX), fuel)
                .into_plan(self.source, |machine| plan_from(machine.state)),
        }
    }
}
