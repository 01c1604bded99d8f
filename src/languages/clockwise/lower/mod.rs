//! Lowers the graph to Cranelift IR, with the whole machine in four registers.

mod exits;
mod handover;
mod places;
mod streams;

use std::fmt;
use std::sync::OnceLock;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_frontend::Variable;
use rustc_hash::FxHashMap;

use super::cfg::{Exit, Graph, Id};
use super::fused::fuse;
use super::grid::{Grid, Pointer};
use super::passes::find_waits::find_observable;
use super::passes::liveness::is_value_needed_after;
use super::paths::Walker;
use crate::backend::{Emitter, Function, Import, Parts, Unit};
use crate::contract::layout::ACCUMULATOR_LIMIT;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;
use streams::Context;

const START: Import = Import::returning("esolc_clockwise_start", 0);
const FLUSH: Import = Import::returning("esolc_clockwise_flush", 0);
const OVERFLOW: Import = Import::new("esolc_clockwise_overflow", 0);

/// The machine, as Cranelift variables.
#[derive(Clone, Copy)]
struct Registers {
    accumulator: Variable,
    /// Bit addresses in the runtime's packed buffers.
    input: Variable,
    output: Variable,
    /// The last 64 bits emitted, the newest lowest.
    recent: Variable,
}

impl Registers {
    fn all(self) -> [Variable; 4] {
        [self.accumulator, self.input, self.output, self.recent]
    }
}

/// What every block may refer to.
struct Shared {
    /// The runtime's number for each block that ends in a table or a ring.
    numbers: FxHashMap<Id, usize>,
    /// If there is code for only a part of the grid, the function that has the rest run.
    engine: Option<Function>,
}

pub(super) struct Compiled<'a> {
    grid: &'a Grid<'a>,
    graph: Graph,
    /// Where the engine hands back to native code: as the pointer leaves a test, to a block.
    islands: Vec<(Pointer, Id)>,
}

impl<'a> Compiled<'a> {
    /// The first graph is the main one, and the others are islands.
    pub(super) fn new(grid: &'a Grid<'a>, mut graphs: Vec<Graph>) -> Self {
        let mut graph = graphs.remove(0);
        let islands =
            graphs.into_iter().map(|island| (island.start.pointer, graph.append(island))).collect();
        Self { grid, graph, islands }
    }
}

impl fmt::Display for Compiled<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let paths = places::Paths::new(self.grid, &self.graph);
        for (id, block) in self.graph.blocks.iter().enumerate() {
            writeln!(f, "block{id}:  ; from {}", paths.origin_of(block))?;
            fuse(&block.ops, self.graph.is_fused).try_for_each(|fused| write!(f, "{fused}"))?;
            writeln!(f, "    {}", block.exit)?;
        }
        self.islands
            .iter()
            .try_for_each(|(at, id)| writeln!(f, "island at {}: block{id}", at.position()))
    }
}

impl Code for Compiled<'_> {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let Self { grid, graph, islands } = self;
        let exits = || graph.blocks.iter().map(|block| &block.exit).enumerate();
        let handovers = exits().filter(|(_, exit)| matches!(exit, Exit::Lookup(_) | Exit::Ring(_)));
        let is_partial = exits().any(|(_, exit)| matches!(exit, Exit::Interpret { .. }));
        let starts = [0].into_iter().chain(islands.iter().map(|island| island.1));
        let parts =
            Parts::declare(unit, graph.sizes(), |id| graph.blocks[id].exit.targets(), starts)?;
        let engine = is_partial.then(|| handover::define_engine(unit, grid, islands, &parts));
        let shared = Shared {
            numbers: handovers.map(|(id, _)| id).zip(0..).collect(),
            engine: engine.transpose()?,
        };
        unit.define_main(|e| {
            let input = e.call_for_value(START, &[]);
            e.replay(printed);
            let output = e.call_for_value(FLUSH, &[]);
            let output = e.add(output, graph.start.pending_count.into());
            let (accumulator, recent) =
                (e.int(graph.start.accumulator), e.int(graph.start.pending.into()));
            parts.enter(e, 0, &[accumulator, input, output, recent]);
        })?;

        let (is_value_needed, is_observable) =
            (is_value_needed_after(graph), find_observable(graph));
        let mut is_loop_head = vec![false; graph.blocks.len()];
        graph.loop_heads().for_each(|id| is_loop_head[id] = true);
        let (walker, paths) = (OnceLock::new(), OnceLock::new());
        parts.define(unit, |e, id, [accumulator, input, output, recent], labels| {
            let (block, registers) =
                (&graph.blocks[id], Registers { accumulator, input, output, recent });
            let is_listed_whole = graph.is_fused && !e.has_line_table();
            e.locate(|| match is_listed_whole {
                true => paths.get_or_init(|| places::Paths::new(grid, graph)).origin_of(block),
                false => block.origin.position().into(),
            });
            let cells = (e.keeps_places() && !is_listed_whole).then(|| {
                places::cells_by_operation(
                    grid,
                    walker.get_or_init(|| Walker::new(grid)),
                    graph,
                    id,
                )
            });
            let mut cells = cells.into_iter().flatten();
            let mut visit_next_cells = |e: &mut Emitter| {
                let cells = cells.next().unwrap_or_default();
                if e.has_line_table() {
                    e.visit_lines(cells.iter().copied());
                }
                // Fused code stands for the path from its start, and other code for one cell.
                let own = if graph.is_fused { cells.first() } else { cells.last() };
                if let Some(own) = own {
                    e.locate(|| [own].into_iter().chain(&cells).copied().collect());
                }
            };
            if is_loop_head[id] && is_value_needed[id] && !block.sets_accumulator() {
                check_overflow(e, accumulator);
            }
            let context = Context {
                is_value_needed: is_value_needed[id],
                is_hot: block.is_unrolled,
                is_observable: is_observable[id],
            };
            for fused in fuse(&block.ops, graph.is_fused) {
                visit_next_cells(e);
                streams::lower_fused(e, &fused, registers, context);
            }
            visit_next_cells(e);
            exits::lower(e, &block.exit, id, &shared, registers, labels);
        })
    }
}

fn check_overflow(e: &mut Emitter, accumulator: Variable) {
    let accumulator = e.use_var(accumulator);
    let shifted = e.add(accumulator, ACCUMULATOR_LIMIT);
    let is_past_limit = e.compare(shifted, IntCC::SignedLessThan, 0);
    e.divert_rarely(is_past_limit, |e, _| e.exit_through(OVERFLOW, &[]));
}
