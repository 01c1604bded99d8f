//! Turns a countdown chain such as `!-!-!-` into one switch on the accumulator.
//!
//! If a test's zero side only sets a value and jumps, that goes into the arm too. When all arms
//! then share a target, lowering needs no branch at all, just a table of values or a
//! multiplication.

use rustc_hash::FxHashSet;

use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::{Arm, Block, Exit, Graph, Id, Op, Switch, Update};

/// Shorter chains are as fast as they are.
const LEAST_CASES: usize = 4;
/// A longer step between two tests would leave the table mostly empty.
const MOST_STEP: i64 = 8;

pub(super) fn form_switches(mut graph: Graph) -> Graph {
    let entry_counts = graph.entry_counts();
    let mut is_absorbed = vec![false; graph.blocks.len()];
    for head in 0..graph.blocks.len() {
        let (false, Exit::Branch { zero, mut nonzero }) =
            (is_absorbed[head], graph.blocks[head].exit.clone())
        else {
            continue;
        };
        let mut cases = vec![(0, arm(&graph, zero))];
        let mut targets = FxHashSet::from_iter([cases[0].1.target]);
        let (mut links, mut added) = (Vec::new(), 0);
        while let link = &graph.blocks[nonzero]
            && let (Some(Update::Add(step)), &Exit::Branch { zero, nonzero: next }) =
                (link.as_update(), &link.exit)
            && nonzero != head
            && entry_counts[nonzero] == 1
            && step.abs() <= MOST_STEP
            && targets.len() < Switch::MOST_TARGETS
        {
            added += step;
            let arm = arm(&graph, zero);
            targets.insert(arm.target);
            cases.push((-added, arm));
            links.push(std::mem::replace(&mut nonzero, next));
        }
        if cases.len() >= LEAST_CASES {
            mark!(tests_become_a_switch);
            links.iter().for_each(|&link| is_absorbed[link] = true);
            // The last link's place is free for what happens when no test finds zero.
            let otherwise = links[links.len() - 1];
            let origin = graph.blocks[otherwise].origin;
            graph.blocks[otherwise] = Block::empty(Exit::Jump(nonzero), origin);
            graph.blocks[otherwise].append([Op::Update(Update::Add(added))]);
            graph.blocks[head].exit = Exit::Switch(Box::new(Switch::new(&cases, otherwise)));
        }
    }
    graph
}

/// What happens when a test finds zero and goes to `target`.
fn arm(graph: &Graph, target: Id) -> Arm {
    let block = &graph.blocks[target];
    match (block.as_update(), &block.exit) {
        (Some(update), &Exit::Jump(target)) => Arm { value: update.apply(0), target },
        _ => Arm { value: 0, target },
    }
}
