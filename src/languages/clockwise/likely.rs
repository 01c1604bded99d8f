//! Chooses the paths that get code, in a grid that is too large to compile whole.
//!
//! A trial run on random input counts how often it takes each path. The main graph then grows from
//! the start, along the busiest paths first. A hot loop that lies beyond its reach becomes an
//! *island*: a graph of its own, which the runtime's engine enters when it comes to it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cfg::{Block, Exit, Graph, Id, Op};
use super::discover::Discovery;
use super::grid::Grid;
use super::interpret::State;
use crate::contract::accumulator::Range;
use crate::contract::checked::mark;
use crate::driver::budget::Budget;

/// The trial ends after so many commands on paths that it has taken before, or when the paths that
/// it has found have so many.
const TRIAL_COMMANDS: usize = 1 << 20;
const MOST_KEPT_COMMANDS: usize = 1 << 22;
/// What a path costs to keep or to compile, over its commands.
const PATH_COST: usize = 4;
const MOST_ISLANDS: usize = 256;
/// An island has this much code for cold paths, and as much again as it has for hot ones.
const LEAST_COLD_CODE: usize = 256;
/// Going to the engine and back costs about as much as this many paths gain.
const LEAST_STAY: u64 = 16;

/// How much code there may be.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub(super) main: usize,
    pub(super) islands: usize,
    /// How many commands take one unit of it.
    pub(super) commands_per_unit: usize,
}

struct Trial<'a> {
    discovery: Discovery<'a>,
    room: Room,
    /// By block: how often it ran, and the code that it would take.
    runs: FxHashMap<Id, u64>,
    costs: FxHashMap<Id, usize>,
}

/// The main graph, and then the islands. What none of them has is left to the runtime.
pub(super) fn likely_paths(grid: &Grid, start: State, room: Room, budget: &Budget) -> Vec<Graph> {
    let (discovery, (runs, costs)) = (Discovery::new(grid, start, budget), Default::default());
    let mut trial = Trial { discovery, room, runs, costs };
    trial.run(start.accumulator, TRIAL_COMMANDS.min(16 * grid.cell_count() + 4096));
    let (main, _) = trial.grow(0, &mut room.main.clone(), usize::MAX);
    let mut graphs = vec![trial.graph(0, &main)];

    let mut hot: Vec<_> = trial.runs.iter().map(|(&id, &runs)| (Reverse(runs), id)).collect();
    hot.retain(|&(Reverse(runs), _)| runs >= LEAST_STAY);
    hot.sort_unstable();
    let (mut covered, mut left) = (FxHashSet::from_iter(main), room.islands);
    for (_, entry) in hot {
        if graphs.len() <= MOST_ISLANDS && !covered.contains(&entry) {
            let (island, escapes) = trial.grow(entry, &mut left, LEAST_COLD_CODE);
            let stays: u64 = island.iter().map(|&id| trial.runs(id)).sum();
            if stays > LEAST_STAY * escapes {
                mark!(loop_becomes_an_island);
                graphs.push(trial.graph(entry, &island));
            }
            covered.extend(island);
        }
    }
    graphs
}

impl Trial<'_> {
    fn runs(&self, id: Id) -> u64 {
        self.runs.get(&id).copied().unwrap_or(0)
    }

    /// Walks the path if it is new.
    fn cost(&mut self, id: Id) -> usize {
        *self.costs.entry(id).or_insert_with(|| {
            let Room { main, islands, commands_per_unit } = self.room;
            let most = (main.max(islands) + 1) * commands_per_unit;
            PATH_COST + self.discovery.walk(id, most) / commands_per_unit
        })
    }

    fn run(&mut self, mut accumulator: i64, most_commands: usize) {
        let (mut id, mut noise, mut repeated, mut kept) = (0, 1u64, 0, 0);
        while repeated < most_commands && kept < MOST_KEPT_COMMANDS {
            self.cost(id);
            let (block, runs) =
                (&self.discovery.graph.blocks[id], self.runs.entry(id).or_default());
            match *runs {
                0 => kept += PATH_COST + block.ops.len(),
                _ => repeated += 1 + block.ops.len(),
            }
            *runs += 1;
            for op in &block.ops {
                noise = noise.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1);
                accumulator = match op {
                    Op::Update(update) => update.apply(accumulator),
                    Op::Read(_) => accumulator & !1 | (noise >> 63) as i64,
                    Op::Emit => accumulator,
                };
            }
            let Exit::Branch { zero, nonzero } = block.exit else { break };
            id = if accumulator == 0 { zero } else { nonzero };
        }
        self.discovery.budget.charge(repeated / 4);
    }

    /// Takes the blocks that follow `entry`, busiest first, while there is `room`. Those that did
    /// not run twice also need `cold_room`. Returns them, and how often the trial ran the blocks
    /// next to them that are left out.
    fn grow(&mut self, entry: Id, room: &mut usize, mut cold_room: usize) -> (Vec<Id>, u64) {
        let (mut taken, mut seen, mut escapes) = (Vec::new(), FxHashSet::from_iter([entry]), 0);
        let mut frontier = BinaryHeap::from([(self.runs(entry), Reverse(entry))]);
        while let Some((runs, Reverse(id))) = frontier.pop() {
            self.discovery.budget.charge(PATH_COST);
            let usable = if runs < 2 { cold_room.min(*room) } else { *room };
            if usable < PATH_COST || self.cost(id) > usable {
                escapes += runs;
                continue;
            }
            *room -= self.cost(id);
            cold_room = match runs < 2 {
                true => cold_room - self.cost(id),
                false => cold_room.saturating_add(self.cost(id)),
            };
            taken.push(id);
            let targets = self.discovery.graph.blocks[id].exit.targets();
            frontier.extend(
                targets.filter(|&id| seen.insert(id)).map(|id| (self.runs(id), Reverse(id))),
            );
        }
        (taken, escapes)
    }

    /// A graph of these blocks, which hands over to the runtime where they end.
    fn graph(&self, entry: Id, taken: &[Id]) -> Graph {
        let whole = &self.discovery.graph;
        let mut graph = Graph { blocks: Vec::new(), ..*whole };
        if entry != 0 {
            // Block 0 must have no other way into it.
            graph.add(Block::empty(Exit::Jump(1), whole.blocks[entry].origin));
            (graph.start.pointer, graph.start_range) = (whole.blocks[entry].origin, Range::ANY);
        }
        let mut new_ids: FxHashMap<_, _> =
            taken.iter().map(|&id| (id, graph.add(whole.blocks[id].clone()))).collect();
        let mut new_id = |graph: &mut Graph, id: Id| {
            let origin = whole.blocks[id].origin;
            let handover = || Block::empty(Exit::Interpret { origin, is_start: id == 0 }, origin);
            *new_ids.entry(id).or_insert_with(|| graph.add(handover()))
        };
        new_id(&mut graph, entry);
        for id in 0..graph.blocks.len() {
            if let Exit::Branch { zero, nonzero } = graph.blocks[id].exit {
                let [zero, nonzero] = [zero, nonzero].map(|target| new_id(&mut graph, target));
                graph.blocks[id].exit = Exit::Branch { zero, nonzero };
            }
        }
        graph
    }
}
