//! Clockwise, by PythonshellDebugwindow: a pointer that can only turn right walks a grid.
//!
//! The grid becomes a control-flow graph (`discover`), which `passes` simplify. `fused` turns
//! each block into word operations, and `lower` emits those. Of a grid that is too large for that,
//! `likely` picks the parts that get code.

mod cfg;
mod discover;
mod fused;
mod generate;
mod grid;
mod interpret;
mod likely;
mod lower;
mod passes;
mod paths;
mod places;
mod proofs;
mod range;
mod slips;
pub(crate) mod svg;
#[cfg(test)]
mod tests;
mod viewport;

use crate::backend::Import;
use crate::contract::checked::mark;
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::evaluate::evaluate;
use crate::driver::language::{Language, Level, Plan, Program, Purpose, Start, Takes};
use crate::driver::machine::Spot;
use crate::driver::options::RunOptions;
use crate::driver::show::AnyMachine;
use crate::driver::tally::Places;
use crate::driver::verdict::{self, Verdict};
use crate::numbers::natural::Natural;
use crate::source::{Source, SourceOptions};
use discover::MOST_PATHS;
use grid::Grid;
use interpret::{Interpreter, State};
use likely::{Room, likely_paths};
use lower::Compiled;

pub(crate) static LANGUAGE: Language = Language {
    name: "clockwise",
    extensions: &["cw"],
    parse: |source| Ok(Box::new(Grid::new(source))),
    generate: Some(generate::generate),
    takes: Takes::Input,
    step_option: None,
    skips_shebang: false,
    source_options: SourceOptions::NONE,
    view: &[include_str!("page/view.js")],
};

const START_KNOWN: Import = Import::new("esolc_clockwise_start_known", 0);

/// In the units of `Graph::sizes`. Cranelift takes a second or two over this much.
const CODE_BUDGET: usize = 60_000;
/// A maze with more loops than this is certain to pass the budget, and so is not optimised whole.
const MOST_LOOPS: usize = 2048;
/// How many commands get code at `-O0`.
const DIRECT_COMMANDS: usize = 8192;

impl Grid<'_> {
    /// The whole grid if its code fits the budget, and otherwise its likeliest paths.
    fn optimise(&self, state: State, budget: &Budget) -> (Compiled<'_>, Option<Diagnostic>) {
        let code = budget.scale(CODE_BUDGET);
        let whole = discover::possible_paths(self, state, MOST_PATHS, MOST_LOOPS, budget).ok();
        let whole = whole.map(|graph| passes::simplify(graph, budget));
        let proof = whole.as_ref().and_then(|graph| proofs::ending(graph, self.source));
        let whole = whole.map(|graph| passes::accelerate(graph, budget));
        let graphs = match whole.filter(|graph| graph.sizes().sum::<usize>() <= code) {
            Some(graph) => vec![graph],
            None => {
                mark!(grid_is_past_the_code_budget);
                let room = Room { main: code / 4, islands: code / 2, commands_per_unit: 8 };
                let graphs = likely_paths(self, state, room, budget).into_iter();
                graphs
                    .map(|part| passes::accelerate(passes::simplify(part, budget), budget))
                    .collect()
            }
        };
        (Compiled::new(self, graphs), proof)
    }

    fn lower_directly(&self, state: State, budget: &Budget) -> Compiled<'_> {
        let code = budget.scale(DIRECT_COMMANDS);
        let room = Room { main: code, islands: code, commands_per_unit: 1 };
        let graphs = likely_paths(self, state, room, budget).into_iter();
        Compiled::new(self, graphs.map(|graph| passes::direct(graph, budget)).collect())
    }
}

impl Program for Grid<'_> {
    fn slips(&self) -> Vec<Diagnostic> {
        slips::find(self.source)
    }

    fn unreachable(&self) -> Option<Vec<Diagnostic>> {
        Some(proofs::unreachable_cells(self).unwrap_or_else(|error| vec![error.into_warning()]))
    }

    fn illustration(&self) -> Option<(&'static str, Vec<u8>)> {
        const MOST_CELLS: usize = 40_000;
        let svg = (self.cell_count() <= MOST_CELLS).then(|| svg::draw(self.source).ok())??;
        Some(("svg", svg.into_bytes()))
    }

    fn places(&self) -> Option<&dyn Places> {
        Some(self)
    }

    fn machine(&self, _: Purpose, options: &RunOptions) -> AnyMachine<'_> {
        Box::new(Interpreter::with(self, options))
    }

    fn proof(&self) -> Option<Diagnostic> {
        evaluate(Interpreter::new(self), &Budget::default()).proof(self.source)
    }

    fn verdict(&self, options: &RunOptions) -> Verdict<Natural> {
        let (mut machine, is_once) = (Interpreter::with(self, options), options.shared.input_once);
        let input = (is_once || options.input.is_some()).then(|| options.input_bytes());
        let verdict = verdict::follow(&mut machine, options.meter(self), input);
        let can_read_for_ever =
            input.is_some_and(|own| !is_once && !own.is_empty() && own.is_ascii());
        Verdict::from(verdict.or_endless("no-way-out", || {
            let budget = &Budget::default();
            discover::possible_paths(self, machine.state, MOST_PATHS, MOST_LOOPS, budget).is_ok_and(
                |graph| proofs::has_no_way_out(&passes::simplify(graph, budget), can_read_for_ever),
            )
        }))
    }

    fn spot_at(&self, _: &Source, at: Position) -> Option<Spot> {
        (at.line <= self.height && at.column <= self.width).then(|| interpret::spot(at))
    }

    fn plan_with(&self, level: Level, budget: &Budget) -> Result<Plan<'_>, Diagnostic> {
        let plan_from = |state: State| {
            let (compiled, proof) = match level {
                Level::O0 => (self.lower_directly(state, budget), None),
                _ => self.optimise(state, budget),
            };
            Ok(Plan::run(compiled, proof))
        };
        match level {
            Level::O0 | Level::O1 => plan_from(State::START),
            Level::O2 => evaluate(Interpreter::new(self), budget)
                .into_plan(self.source, |machine| plan_from(machine.state))
                .map(|plan| Plan { start: Start(START_KNOWN, Vec::new()), ..plan }),
        }
    }
}
