//! Builds the control-flow graph: a block for each path, and an operation for each cell.

use super::cfg::{Block, Exit, Graph, Id, Op, Ops, Update};
use super::grid::{Grid, Pointer};
use super::interpret::State;
use super::paths::{End, Walker};
use super::range::Analysis;
use crate::diagnostic::Diagnostic;
use crate::driver::language::MOST_DIRECT_COMMANDS;

/// A grid can have four paths for each cell. This many take a few gigabytes to optimise.
pub(super) const MOST_PATHS: usize = 1 << 25;

struct Discovery<'a> {
    grid: &'a Grid<'a>,
    walker: Walker<'a>,
    /// A block whose path has yet to be walked is a wait, which no walked one is.
    graph: Graph,
    /// For each cell and heading, the block that starts there. Block 0 never does, so 0 means none.
    ids: Vec<u32>,
}

/// Both sides of every test, unless that is too many commands to lower one by one.
pub(super) fn all_paths(grid: &Grid, start: State) -> Option<Graph> {
    let mut discovery = Discovery::new(grid, start);
    let (mut id, mut budget) = (0, MOST_DIRECT_COMMANDS);
    while id < discovery.graph.blocks.len() {
        budget = budget.checked_sub(discovery.block(id).ops.len() + 1)?;
        id += 1;
    }
    Some(discovery.graph)
}

/// Walks a path only once the accumulator's range allows it. In a grid that is dense with tests,
/// that may be a few paths out of many millions.
pub(super) fn possible_paths(
    grid: &Grid,
    start: State,
    most_paths: usize,
) -> Result<Graph, Diagnostic> {
    let mut discovery = Discovery::new(grid, start);
    let mut analysis = Analysis::new(start.accumulator);
    while let Some(id) = analysis.next_block() {
        analysis.flow_through(id, discovery.block(id));
        if discovery.graph.blocks.len() > most_paths {
            let message = format!("the grid passes the limit of {most_paths} paths between tests");
            let place = grid.source.span(discovery.graph.blocks[id].origin.position());
            return Err(Diagnostic::too_large_to_compile(message).at(place));
        }
    }
    let mut graph = discovery.graph;
    for block in &mut graph.blocks {
        match block.exit {
            Exit::Branch { zero, nonzero } if !analysis.reaches(zero) => {
                block.exit = Exit::Jump(nonzero);
            }
            // It stays a test, since that is how `solve_counting` knows a way into a ring.
            Exit::Branch { zero, nonzero } if !analysis.reaches(nonzero) => {
                block.exit = Exit::Branch { zero, nonzero: zero };
            }
            _ => {}
        }
    }
    Ok(graph)
}

impl<'a> Discovery<'a> {
    fn new(grid: &'a Grid, start: State) -> Self {
        let blocks = vec![Block::empty(Exit::Wait, start.pointer)];
        let graph = Graph { blocks, start, is_fused: false };
        Self { grid, walker: Walker::new(grid), graph, ids: vec![0; 4 * grid.cell_count()] }
    }

    fn block(&mut self, id: Id) -> &Block {
        if self.graph.blocks[id].exit == Exit::Wait {
            self.graph.blocks[id] = self.walk(id);
        }
        &self.graph.blocks[id]
    }

    fn walk(&mut self, id: Id) -> Block {
        let (mut ops, origin) = (Ops::new(), self.graph.blocks[id].origin);
        let end = self.walker.walk(id, origin, |pointer, cell| match cell {
            b'+' => ops.push(Op::Update(Update::Add(1))),
            b'-' => ops.push(Op::Update(Update::Add(-1))),
            b'S' => ops.push(Op::Update(Update::Set(0))),
            b'.' => ops.push(Op::Read(pointer.position())),
            b';' => ops.push(Op::Emit),
            _ => {}
        });
        let exit = match end {
            End::Halt(_) => Exit::Halt,
            End::Leave(pointer) => Exit::Leave(pointer),
            End::Test(pointer) => {
                let (straight, turn) = (self.id_from(pointer), self.id_from(pointer.turned()));
                match self.grid.cell(pointer) {
                    b'?' => Exit::Branch { zero: straight, nonzero: turn },
                    _ => Exit::Branch { zero: turn, nonzero: straight },
                }
            }
        };
        Block::new(ops, exit, origin)
    }

    fn id_from(&mut self, origin: Pointer) -> Id {
        let id = &mut self.ids[4 * self.grid.cell_index(origin) + origin.heading as usize];
        if *id == 0 {
            *id = self.graph.add(Block::empty(Exit::Wait, origin)) as u32;
        }
        *id as Id
    }
}
