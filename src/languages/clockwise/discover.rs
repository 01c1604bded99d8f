//! Builds the control-flow graph: a block for each path, and an operation for each cell.

use super::cfg::{Block, Exit, Graph, Id, Op, Ops, Update};
use super::grid::{Grid, Pointer};
use super::interpret::State;
use super::passes::order_blocks;
use super::paths::{End, Walker};
use super::range::Analysis;
use crate::diagnostic::Diagnostic;

/// A grid can have four paths for each cell. This many take seconds and a gigabyte to optimise.
pub(super) const MOST_PATHS: usize = 1 << 22;
/// A path counts as one more for every so many of its commands.
const COMMANDS_PER_PATH: usize = 8;
/// A maze is known by the loops among its first paths, of which this many are looked at.
const FIRST_PATHS: usize = 1 << 16;
/// The most commands that a trial run takes, to find the paths that are likely to be hot.
const TRIAL_COMMANDS: usize = 1 << 20;

struct Discovery<'a> {
    grid: &'a Grid<'a>,
    walker: Walker<'a>,
    /// A block whose path has yet to be walked is a wait, which no walked one is.
    graph: Graph,
    /// For each cell and heading, the block that starts there. Block 0 never does, so 0 means none.
    ids: Vec<u32>,
}

/// The paths that a trial run takes, and then those nearest to them, as far as a budget of commands
/// goes. The others are left to the runtime.
pub(super) fn likely_paths(grid: &Grid, start: State, mut budget: usize) -> Graph {
    let mut discovery = Discovery::new(grid, start);
    let mut visit = |discovery: &mut Discovery, id: Id| {
        if discovery.graph.blocks[id].exit == Exit::Wait {
            let origin = discovery.graph.blocks[id].origin;
            let block = (budget > 0).then(|| discovery.walk(id, budget)).flatten();
            budget = budget.saturating_sub(block.as_ref().map_or(0, |block| block.ops.len() + 2));
            discovery.graph.blocks[id] = block
                .unwrap_or(Block::empty(Exit::Interpret { origin, is_start: id == 0 }, origin));
        }
    };
    let (mut id, mut accumulator, mut noise, mut commands) = (0, start.accumulator, 1u64, 0);
    while commands < TRIAL_COMMANDS.min(16 * grid.cell_count()) {
        visit(&mut discovery, id);
        let block = &discovery.graph.blocks[id];
        for op in &block.ops {
            noise = noise.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
            accumulator = match op {
                Op::Update(update) => update.apply(accumulator),
                Op::Read(_) => accumulator & !1 | (noise >> 63) as i64,
                Op::Emit => accumulator,
            };
        }
        let Exit::Branch { zero, nonzero } = block.exit else { break };
        (id, commands) =
            (if accumulator == 0 { zero } else { nonzero }, commands + 1 + block.ops.len());
    }
    let mut id = 0;
    while id < discovery.graph.blocks.len() {
        visit(&mut discovery, id);
        id += 1;
    }
    discovery.graph
}

/// Walks a path only once the accumulator's range allows it. In a grid that is dense with tests,
/// that may be a few paths out of many millions. It gives up early on a maze of over `most_loops`.
pub(super) fn possible_paths(
    grid: &Grid,
    start: State,
    most_paths: usize,
    most_loops: usize,
) -> Result<Graph, Diagnostic> {
    let mut discovery = Discovery::new(grid, start);
    let mut analysis = Analysis::new(start.accumulator);
    let (mut commands, mut has_looked) = (0, false);
    while let Some(id) = analysis.next_block() {
        let room =
            most_paths.checked_sub(discovery.graph.blocks.len() + commands / COMMANDS_PER_PATH);
        let is_due = discovery.graph.blocks.len() >= FIRST_PATHS
            && !std::mem::replace(&mut has_looked, true);
        let room = room.filter(|_| !is_due || discovery.count_loops() <= most_loops);
        if discovery.graph.blocks[id].exit == Exit::Wait || room.is_none() {
            let Some(block) = room.and_then(|room| discovery.walk(id, room * COMMANDS_PER_PATH))
            else {
                let message =
                    format!("the grid passes the limit of {most_paths} paths between tests");
                return Err(Diagnostic::error(message)
                    .at(grid.source.span(discovery.graph.blocks[id].origin.position())));
            };
            commands += block.ops.len();
            discovery.graph.blocks[id] = block;
        }
        analysis.flow_through(id, &discovery.graph.blocks[id]);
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

    fn count_loops(&self) -> usize {
        let blocks =
            self.graph.blocks.iter().map(|block| Block::empty(block.exit.clone(), block.origin));
        order_blocks(Graph { blocks: blocks.collect(), ..self.graph }).loop_heads().count()
    }

    /// There is no block if it would have more operations than this.
    fn walk(&mut self, id: Id, most_ops: usize) -> Option<Block> {
        let (mut ops, mut count, origin) = (Ops::new(), 0, self.graph.blocks[id].origin);
        let end = self.walker.walk(id, origin, |pointer, cell| {
            let op = match cell {
                b'+' => Op::Update(Update::Add(1)),
                b'-' => Op::Update(Update::Add(-1)),
                b'S' => Op::Update(Update::Set(0)),
                b'.' => Op::Read(pointer.position()),
                b';' => Op::Emit,
                _ => return,
            };
            count += 1;
            ops.extend((count <= most_ops).then_some(op));
        });
        if count > most_ops {
            return None;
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
        Some(Block::new(ops, exit, origin))
    }

    fn id_from(&mut self, origin: Pointer) -> Id {
        let id = &mut self.ids[4 * self.grid.cell_index(origin) + origin.heading as usize];
        if *id == 0 {
            *id = self.graph.add(Block::empty(Exit::Wait, origin)) as u32;
        }
        *id as Id
    }
}
