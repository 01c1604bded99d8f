//! Replaces a loop that branches on its input with a table, which has no branch to mispredict.
//!
//! A state is a `.` in the loop and a value of the accumulator. The table gives, for a state and
//! the next bit of input, the bits emitted and the next state. The runtime widens it to 8 bits.
//!
//! The table need not be complete. Where it has no entry, the plain blocks take over from that
//! state, and they go back into the table at the next block that reads. So a loop whose accumulator
//! is only usually small gains too.

mod explore;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::liveness::is_value_needed_after;
use crate::contract::checked::mark;
use crate::contract::layout::MOST_TABLE_STATES;
use crate::driver::budget::Budget;
use crate::languages::clockwise::cfg::{Arm, Block, Exit, Graph, Id, Lookup, Switch};
use explore::{Explorer, State, matters};

/// States in all tables together, at 32 bytes each.
const MOST_STATES: usize = 1 << 15;
/// Bounds on the accumulator and on the states. Each is tried if the one before gives too many.
const ATTEMPTS: [(i64, usize); 3] = [(1024, 512), (24, MOST_TABLE_STATES), (4, MOST_TABLE_STATES)];
/// With this many reads for each test, the plain blocks move more bits at a time than a table. They
/// catch up at about 20 if the test can be predicted, and at about 55 if it cannot.
const WIDE_READS: usize = 32;
/// The call into the runtime is not worth less input than this.
const LEAST_READY: usize = 16;
/// The way out of a table is one switch over its reads, in one function.
const MOST_READS: usize = 2048;
const MOST_LOOPS: usize = 64;

pub(super) fn tabulate(mut graph: Graph, budget: &Budget) -> Graph {
    let is_needed = is_value_needed_after(&graph);
    let (mut room, mut work) = (MOST_STATES, 0);
    for blocks in branchy_loops(&graph).into_iter().take(MOST_LOOPS) {
        let mut explorer =
            Explorer { graph: &graph, blocks: &blocks, is_needed: &is_needed, work: &mut work };
        let Some((states, transitions)) =
            ATTEMPTS.into_iter().find_map(|bounds| explorer.explore(bounds))
        else {
            continue;
        };
        if let Some(left) = room
            .checked_sub(transitions.len() / 2)
            .filter(|_| transitions.iter().any(Option::is_some))
        {
            room = left;
            let states: Vec<_> = (0..).zip(states).collect();
            install(&mut graph, &states, &is_needed, Lookup { transitions, escape: 0 });
        }
    }
    budget.charge(work / 2);
    graph
}

/// The sorted blocks of each loop that both reads and tests, without its unrolled laps.
fn branchy_loops(graph: &Graph) -> Vec<Vec<Id>> {
    if graph.loop_heads().next().is_none() {
        return Vec::new();
    }
    let blocks = graph.blocks.iter().zip(0u32..);
    let edges =
        blocks.flat_map(|(block, id)| block.exit.targets().map(move |target| (id, target as u32)));
    let loops = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges))
        .into_iter()
        .filter(|nodes| nodes.len() > 1);
    let branchy = loops.filter_map(|nodes| {
        let mut ids: Vec<Id> = nodes.iter().map(|node| node.index()).collect();
        ids.retain(|&id| !graph.blocks[id].is_ring);
        ids.sort_unstable();
        let blocks = || ids.iter().map(|&id| &graph.blocks[id]);
        let reads = blocks().flat_map(|block| &block.ops).filter(|op| op.is_read()).count();
        let tests = blocks()
            .filter(|block| matches!(block.exit, Exit::Branch { .. } | Exit::Switch(_)))
            .count();
        (0 < reads && reads < WIDE_READS * tests && reads < MOST_READS).then_some(ids)
    });
    branchy.collect()
}

/// Gives each read that has states a block to itself, for the table to escape to, and puts a way
/// into the table before the first of them in each old block. Each state comes with its row.
fn install(graph: &mut Graph, states: &[(i64, State)], is_needed: &[bool], mut lookup: Lookup) {
    let origin = graph.blocks[states[0].1.block].origin;
    let table = graph.add(Block::empty(Exit::Halt, origin));
    let mut reads: Vec<_> = states.iter().map(|(_, state)| (state.block, state.op)).collect();
    reads.sort_unstable();
    reads.dedup();
    let mut resumes = FxHashMap::default();
    for reads in reads.chunk_by(|first, second| first.0 == second.0) {
        let entries: Vec<_> =
            states.iter().filter(|(_, state)| (state.block, state.op) == reads[0]).collect();
        let value_matters = matters(graph, is_needed, entries[0].1);
        for &(id, op) in reads.iter().rev() {
            resumes.insert((id, op), graph.split(id, op));
        }
        let plain = resumes[&reads[0]];
        mark!(table_is_entered_by_value if value_matters);
        mark!(table_is_entered_with_any_value if !value_matters);
        let way_in = if value_matters {
            let cases = entries.iter().flat_map(|&&(value, state)| {
                [0, 1].map(|bit| (state.accumulator | bit, Arm { value, target: table }))
            });
            Block::empty(
                Exit::Switch(Box::new(Switch::new(&cases.collect::<Vec<_>>(), plain))),
                origin,
            )
        } else {
            Block::setting(entries[0].0, Exit::Jump(table), origin)
        };
        graph.blocks[reads[0].0].exit =
            Exit::Input { bits: LEAST_READY, ready: graph.add(way_in), starved: plain };
    }
    let arm = |&(row, state): &(i64, State)| {
        (row, Arm { value: state.accumulator, target: resumes[&(state.block, state.op)] })
    };
    let cases: Vec<_> = states.iter().map(arm).collect();
    let escape = Switch::new(&cases, cases[0].1.target);
    lookup.escape = graph.add(Block::empty(Exit::Switch(Box::new(escape)), origin));
    graph.blocks[table].exit = Exit::Lookup(Box::new(lookup));
}
