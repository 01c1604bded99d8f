//! Finds bounds on the accumulator at the start of each block.

use std::collections::BTreeSet;

use super::cfg::{Block, Exit, Graph, Id, Op, Update};
use crate::contract::accumulator::{Range, UNBOUNDED};
use crate::driver::budget::Budget;

/// How often a block's bounds may grow before they are widened, which keeps the analysis linear.
const EXACT_VISITS: u8 = 12;

impl Range {
    pub(super) fn after(self, op: &Op) -> Self {
        match *op {
            Op::Update(Update::Set(value)) => Self::exactly(value),
            Op::Update(Update::Add(amount)) => self.after_adding(amount),
            Op::Read(_) => self.after_reading(),
            Op::Emit => self,
        }
    }

    pub(super) fn after_all(self, ops: &[Op]) -> Self {
        ops.iter().fold(self, Self::after)
    }

    /// The edges that can be taken with the accumulator in this range, and its range on each. The
    /// exit must be a plain one, from before the passes that accelerate.
    pub(super) fn edges(self, exit: &Exit) -> [Option<(Id, Self)>; 2] {
        match *exit {
            Exit::Jump(target) => [Some((target, self)), None],
            Exit::Branch { zero, nonzero } => {
                let [if_zero, otherwise] = self.sides();
                [Some(zero).zip(if_zero), Some(nonzero).zip(otherwise)]
            }
            _ => {
                debug_assert!(exit.targets().next().is_none());
                [None, None]
            }
        }
    }

    /// The target, if there is only one that can be taken.
    pub(super) fn only_edge(self, exit: &Exit) -> Option<Id> {
        match self.edges(exit) {
            [Some((target, _)), None] | [None, Some((target, _))] => Some(target),
            _ => None,
        }
    }

    /// Moves each bound that has grown since `old` to the next one that keeps its sign.
    fn widened(self, old: Self) -> Self {
        let outward = |bound: i64| {
            [-2, -1, 0, 1].into_iter().find(|&stop| bound <= stop).unwrap_or(UNBOUNDED)
        };
        Self {
            low: if self.low < old.low { -outward(-self.low) } else { self.low },
            high: if self.high > old.high { outward(self.high) } else { self.high },
        }
    }
}

/// The range at the start of each block, or none if the block is never reached.
pub(super) fn analyse(graph: &Graph, budget: &Budget) -> Vec<Option<Range>> {
    let mut analysis = Analysis::new(graph.start_range);
    while let Some(id) = analysis.next_block() {
        analysis.flow_through(id, &graph.blocks[id], budget);
    }
    analysis.ranges.resize(graph.blocks.len(), None);
    analysis.ranges
}

/// The analysis under way. It asks for each block as it needs it, so the graph may still grow.
pub(super) struct Analysis {
    ranges: Vec<Option<Range>>,
    visits: Vec<u8>,
    pending: BTreeSet<Id>,
}

impl Analysis {
    pub(super) fn new(start: Range) -> Self {
        let ranges = vec![Some(start)];
        Self { ranges, visits: vec![0], pending: BTreeSet::from([0]) }
    }

    /// Lowest first: in a graph that is in order, a block then waits for all paths into it.
    pub(super) fn next_block(&mut self) -> Option<Id> {
        self.pending.pop_first()
    }

    pub(super) fn flow_through(&mut self, id: Id, block: &Block, budget: &Budget) {
        budget.charge(1 + block.ops.len() / 8);
        self.visits[id] = self.visits[id].saturating_add(1);
        let Some(range) = self.ranges[id] else { return };
        for (target, arriving) in
            range.after_all(&block.ops).edges(&block.exit).into_iter().flatten()
        {
            if target >= self.ranges.len() {
                self.ranges.resize(target + 1, None);
                self.visits.resize(target + 1, 0);
            }
            let old = self.ranges[target].unwrap_or(arriving);
            let mut new =
                Range { low: old.low.min(arriving.low), high: old.high.max(arriving.high) };
            if self.visits[target] >= EXACT_VISITS {
                new = new.widened(old);
            }
            if self.ranges[target].replace(new) != Some(new) {
                self.pending.insert(target);
            }
        }
    }

    pub(super) fn reaches(&self, id: Id) -> bool {
        self.ranges.get(id).is_some_and(Option::is_some)
    }
}
