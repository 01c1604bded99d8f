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
use lower::Compiled;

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

/// In the units of `Graph::sizes`. Cranelift takes a second or two over this much.
const CODE_BUDGET: usize = 60_000;
/// A maze with more loops than this is certain to pass the budget, and so is not optimised whole.
const MOST_LOOPS: usize = 2048;
/// How many commands get code at `-O0`.
const DIRECT_COMMANDS: usize = 8192;

impl Grid<'_> {
    /// The whole grid if its code fits the budget, and otherwise its likeliest paths.
    fn optimise(&self, state: State, budget: usize) -> (cfg::Graph, Option<Diagnostic>) {
        let whole = discover::possible_paths(self, state, MOST_PATHS, MOST_LOOPS)
            .ok()
            .map(passes::simplify);
        let proof = whole.as_ref().and_then(|graph| proofs::ending(graph, self.source));
        let whole =
            whole.map(passes::accelerate).filter(|graph| graph.sizes().sum::<usize>() <= budget);
        let part = || {
            passes::accelerate(passes::simplify(discover::likely_paths(self, state, budget / 4)))
        };
        (whole.unwrap_or_else(part), proof)
    }
}

impl Program for Grid<'_> {
    fn slips(&self) -> Vec<Diagnostic> {
        slips::find(self.source)
    }

    fn unreachable(&self) -> Vec<Diagnostic> {
        proofs::unreachable_cells(self).unwrap_or_else(|error| vec![error.into_warning()])
    }

    fn illustration(&self) -> Option<(&'static str, Vec<u8>)> {
        const MOST_CELLS: usize = 40_000;
        let svg = (self.cell_count() <= MOST_CELLS).then(|| svg::draw(self.source).ok())??;
        Some(("svg", svg.into_bytes()))
    }

    fn interpreter(&self, options: &Options) -> Box<dyn Machine + '_> {
        Box::new(Interpreter::new(self, options.max_memory))
    }

    fn plan_with(&self, level: Level, fuel: u64) -> Result<Plan<'_>, Diagnostic> {
        let plan_from = |state: State| {
            let (graph, proof) = match level {
                Level::Direct => {
                    (passes::direct(discover::likely_paths(self, state, DIRECT_COMMANDS)), None)
                }
                _ => self.optimise(state, CODE_BUDGET),
            };
            Ok(Plan::run(Compiled { grid: self, graph }, proof))
        };
        match level {
            Level::Direct | Level::Optimised => plan_from(State::START),
            Level::Evaluated => evaluate(Interpreter::new(self, u64::MAX), fuel)
                .into_plan(self.source, |machine| plan_from(machine.state)),
        }
    }
}
