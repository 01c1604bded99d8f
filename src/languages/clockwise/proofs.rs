//! What the graph proves about every run, whatever the input.

use super::cfg::{Exit, Graph, Op};
use super::discover::{MOST_PATHS, possible_paths};
use super::grid::{BLANK, Grid, Pointer};
use super::interpret::State;
use super::passes::order_blocks;
use super::paths::{End, Walker};
use super::range;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;
use crate::driver::evaluate::fault_warning;
use crate::source::Source;

const MOST_UNREACHABLE_ROWS: usize = 20;

/// A warning if no path of a simplified graph halts.
pub(super) fn ending(graph: &Graph, source: &Source) -> Option<Diagnostic> {
    let blocks = || graph.blocks.iter();
    if blocks().any(|block| matches!(block.exit, Exit::Halt | Exit::Interpret { .. })) {
        return None;
    }
    let departure = blocks().find_map(|block| match block.exit {
        Exit::Leave(pointer) => Some(pointer),
        _ => None,
    });
    let looping = graph
        .loop_heads()
        .map(|id| &graph.blocks[id])
        .chain(blocks().filter(|block| block.exit == Exit::Wait))
        .next();
    let at = |pointer: Pointer| source.span(pointer.position());
    let reads = blocks().any(|block| block.ops.iter().any(Op::is_read));
    let warning = match (departure, looping) {
        (Some(pointer), None) if !reads => fault_warning(pointer.departure(), source),
        (Some(pointer), None) => {
            Diagnostic::warning("must-leave-grid", "the pointer must leave the grid")
                .at(at(pointer))
                .note("every path ends at the edge; this is where one does")
        }
        (Some(pointer), Some(_)) => {
            Diagnostic::warning("no-way-home", "no path returns to the top-left cell")
                .at(at(pointer))
                .note("the pointer either loops for ever or leaves the grid, as it would here")
        }
        (None, block) => Diagnostic::warning(
            "endless-loop",
            "the program never halts: the pointer cannot get out of a loop",
        )
        .at(at(block?.origin))
        .note("no path returns to the top-left cell"),
    };
    Some(if reads {
        warning.note("input that is empty or not ASCII can end the run sooner").coded_help(
            "input-once",
            "with --input-once, it halts if it reads past the end of its input",
        )
    } else {
        warning
    })
}

/// Whether nothing can end a run of a simplified graph.
pub(super) fn has_no_way_out(graph: &Graph, can_read_for_ever: bool) -> bool {
    graph.blocks.iter().all(|block| {
        !matches!(block.exit, Exit::Halt | Exit::Leave(_) | Exit::Interpret { .. })
            && (can_read_for_ever || !block.ops.iter().any(Op::is_read))
    })
}

/// A path that the pointer may take between two tests.
pub(super) struct Route {
    /// The start, and each command on the way.
    pub(super) stops: Vec<Pointer>,
    pub(super) end: End,
}

/// Every path, but for those that the accumulator's range rules out.
pub(super) fn routes(grid: &Grid) -> Result<impl Iterator<Item = Route>, Diagnostic> {
    let budget = Budget::default();
    let graph = order_blocks(possible_paths(grid, State::START, MOST_PATHS, usize::MAX, &budget)?);
    let walker = Walker::new(grid);
    // In order, a block waits for all paths into it, so this can rule out more than the walk did.
    let reached = range::analyse(&graph, &budget)
        .into_iter()
        .enumerate()
        .filter(|(_, range)| range.is_some());
    let route = move |(id, _): (usize, _)| {
        let mut stops = vec![graph.blocks[id].origin];
        let end = walker.walk(id, stops[0], |pointer, _| stops.push(pointer));
        Route { stops, end }
    };
    Ok(reached.map(route))
}

/// A warning for each row with commands that never run.
pub(super) fn unreachable_cells(grid: &Grid) -> Result<Vec<Diagnostic>, Diagnostic> {
    let mut is_run = vec![false; grid.cell_count()];
    for stop in routes(grid)?.flat_map(|route| route.stops).filter(|&at| grid.cell(at) != BLANK) {
        is_run[grid.cell_index(stop)] = true;
    }
    let mut rows = (0..grid.height).filter_map(|y| {
        let cells = (0..grid.row(y).len() as u32).map(|x| Pointer { x, y, ..Pointer::START });
        let mut unreached =
            cells.filter(|&at| grid.cell(at) != BLANK && !is_run[grid.cell_index(at)]);
        let span = grid.source.span(unreached.next()?.position());
        let warning = Diagnostic::warning("unreachable", "this cell can never run").at(span);
        Some(match unreached.count() {
            0 => warning,
            more => warning.note(format!("nor can {more} more on this line")),
        })
    });
    let mut warnings: Vec<_> = rows.by_ref().take(MOST_UNREACHABLE_ROWS).collect();
    if let more @ 1.. = rows.count() {
        warnings.push(Diagnostic::warning(
            "unreachable",
            format!("{more} more lines have cells that can never run"),
        ));
    }
    Ok(warnings)
}
