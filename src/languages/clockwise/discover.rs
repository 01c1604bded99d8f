//! Builds the control-flow graph: a block for each path, and an operation for each cell.

use super::cfg::{Block, Exit, Graph, Id, Op, Ops, Update};
use super::grid::{Grid, Pointer};
use super::interpret::State;
use super::passes::order_blocks;
use super::paths::{End, Walker};
use super::range::Analysis;
use crate::contract::accumulator::Range;
use crate::diagnostic::Diagnostic;
use crate::driver::budget::Budget;

/// A grid can have four paths for each cell. This many take seconds and a gigabyte to optimise.
pub(super) const MOST_PATHS: usize = 1 << 22;
/// A path counts as one more for every so many of its commands.
const COMMANDS_PER_PATH: usize = 8;
/// A maze is known by the loops among its first paths, of which this many are looked at.
const FIRST_PATHS: usize = 1 << 16;

pub(super) struct Discovery<'a> {
    grid: &'a Grid<'a>,
    pub(super) budget: &'a Budget,
    walker: Walker<'a>,
    /// A block whose path has yet to be walked is a wait, which no walked one is.
    pub(super) graph: Graph,
    /// For each cell and heading, the block that starts there. Block 0 never does, so 0 means none.
    ids: Vec<u32>,
}

/// Walks a path only once the accumulator's range allows it. In a grid that is dense with tests,
/// that may be a few paths out of many millions. It gives up early on a maze of over `most_loops`.
pub(super) fn possible_paths(
    grid: &Grid,
    start: State,
    most_paths: usize,
    most_loops: usize,
    budget: &Budget,
) -> Result<Graph, Diagnostic> {
    let mut discovery = Discovery::new(grid, start, budget);
    let mut analysis = Analysis::new(discovery.graph.start_range);
    let (mut commands, mut has_looked) = (0, false);
    while let Some(id) = analysis.next_block() {
        let room =
            most_paths.checked_sub(discovery.graph.blocks.len() + commands / COMMANDS_PER_PATH);
        let is_due = discovery.graph.blocks.len() >= FIRST_PATHS
            && !std::mem::replace(&mut has_looked, true);
        let room = room.filter(|_| !is_due || discovery.count_loops() <= most_loops);
        let most_ops = room.map(|room| room * COMMANDS_PER_PATH);
        let is_new = discovery.graph.blocks[id].exit == Exit::Wait;
        let walked = most_ops.filter(|_| is_new).map_or(0, |most| discovery.walk(id, most));
        if most_ops.is_none_or(|most| walked > most) {
            let message = format!("the grid passes the limit of {most_paths} paths between tests");
            return Err(Diagnostic::error(message)
                .code("too-many-paths")
                .at(grid.source.span(discovery.graph.blocks[id].origin.position())));
        }
        commands += walked;
        analysis.flow_through(id, &discovery.graph.blocks[id], budget);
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
    pub(super) fn new(grid: &'a Grid, start: State, budget: &'a Budget) -> Self {
        let blocks = vec![Block::empty(Exit::Wait, start.pointer)];
        let start_range = Range::exactly(start.accumulator);
        let graph = Graph { blocks, start, start_range, is_fused: false };
        Self { grid, budget, walker: Walker::new(grid), graph, ids: vec![0; 4 * grid.cell_count()] }
    }

    fn count_loops(&self) -> usize {
        let blocks =
            self.graph.blocks.iter().map(|block| Block::empty(block.exit.clone(), block.origin));
        order_blocks(Graph { blocks: blocks.collect(), ..self.graph }).loop_heads().count()
    }

    /// Makes the block, and returns how many commands its path has. If they are too many, its
    /// operations only show roughly what becomes of the accumulator.
    pub(super) fn walk(&mut self, id: Id, most_ops: usize) -> usize {
        let (mut ops, mut count, origin) = (Ops::new(), 0, self.graph.blocks[id].origin);
        let (mut in_all, mut last_read) = (Update::NONE, None);
        let end = self.walker.walk(id, origin, |pointer, cell| {
            self.budget.charge(1);
            let op = match cell {
                b'+' => Op::Update(Update::Add(1)),
                b'-' => Op::Update(Update::Add(-1)),
                b'S' => Op::Update(Update::Set(0)),
                b'.' => Op::Read(pointer.position()),
                b';' => Op::Emit,
                _ => return,
            };
            match op {
                Op::Update(update) => in_all = in_all.then(update),
                Op::Read(_) => last_read = Some(op),
                Op::Emit => {}
            }
            last_read.take_if(|_| op.is_set());
            count += 1;
            ops.extend((count <= most_ops).then_some(op));
        });
        if count > most_ops {
            ops = [Op::Update(in_all)].into_iter().chain(last_read).collect();
        }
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
        self.graph.blocks[id] = Block::new(ops, exit, origin);
        count
    }

    fn id_from(&mut self, origin: Pointer) -> Id {
        let id = &mut self.ids[4 * self.grid.cell_index(origin) + origin.heading as usize];
        if *id == 0 {
            *id = self.graph.add(Block::empty(Exit::Wait, origin)) as u32;
        }
        *id as Id
    }
}
