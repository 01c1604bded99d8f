//! Runs a loop from one read to the next, for each value of the bit, to find its states.

use rustc_hash::FxHashMap;

use crate::languages::clockwise::cfg::{Arm, Exit, Graph, Id, Op, Transition};

/// The most operations between two reads, and in all exploration together.
const MOST_STEPS: usize = 4096;
const MOST_WORK: usize = 1 << 22;

/// An operation in the graph, and the accumulator before it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) block: Id,
    pub(super) op: usize,
    pub(super) accumulator: i64,
}

pub(super) struct Explorer<'a> {
    pub(super) graph: &'a Graph,
    /// The blocks of the loop, sorted.
    pub(super) blocks: &'a [Id],
    pub(super) is_needed: &'a [bool],
    pub(super) work: &'a mut usize,
}

/// Whether the accumulator's higher bits matter at a read.
pub(super) fn matters(graph: &Graph, is_needed: &[bool], state: State) -> bool {
    is_needed[state.block] && !graph.blocks[state.block].ops[state.op..].iter().any(Op::is_set)
}

impl Explorer<'_> {
    /// The states within the bounds, and two transitions for each: on reading 0, and on reading 1.
    pub(super) fn explore(
        &mut self,
        (most_value, most_states): (i64, usize),
    ) -> Option<(Vec<State>, Vec<Option<Transition>>)> {
        let (mut states, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |states: &mut Vec<State>, state: State| {
            (state.accumulator.abs() <= most_value).then(|| {
                *numbers.entry(state).or_insert_with(|| {
                    states.push(state);
                    (states.len() - 1) as u16
                })
            })
        };
        // A run that never finds zero takes no decisions, so those that do reach all that matters.
        for &id in self.blocks {
            let after_zero = match &self.graph.blocks[id].exit {
                &Exit::Branch { zero, .. } => &[Arm { value: 0, target: zero }][..],
                Exit::Switch(switch) => &switch.arms,
                _ => &[],
            };
            for arm in after_zero.iter().take(most_states) {
                if let Some((state, ..)) =
                    self.run_to_read(State { block: arm.target, op: 0, accumulator: arm.value })
                {
                    number(&mut states, state);
                }
            }
            if states.len() > most_states {
                return None;
            }
        }
        let mut by_bit = Vec::new();
        while let Some(&state) = states.get(by_bit.len() / 2) {
            let accumulator = state.accumulator | (by_bit.len() % 2) as i64;
            let next = self.run_to_read(State { op: state.op + 1, accumulator, ..state });
            by_bit.push(next.and_then(|(next, emitted, count)| {
                Some(Transition { state: number(&mut states, next)?, emitted, count })
            }));
            if states.len() > most_states {
                return None;
            }
        }
        (!states.is_empty()).then_some((states, by_bit))
    }

    /// The state at the next read, with the bits emitted on the way and their count.
    fn run_to_read(&mut self, mut state: State) -> Option<(State, u64, u8)> {
        let (mut emitted, mut count) = (0, 0);
        for _ in 0..MOST_STEPS {
            *self.work += 1;
            if *self.work > MOST_WORK || count > Transition::MOST_EMITTED {
                return None;
            }
            if state.op == 0 {
                self.blocks.binary_search(&state.block).ok()?;
            }
            let block = &self.graph.blocks[state.block];
            match block.ops.get(state.op) {
                Some(Op::Update(update)) => state.accumulator = update.apply(state.accumulator),
                Some(Op::Emit) => {
                    (emitted, count) = (emitted << 1 | (state.accumulator & 1) as u64, count + 1)
                }
                Some(Op::Read(_)) => {
                    state.accumulator &=
                        if matters(self.graph, self.is_needed, state) { !1 } else { 0 };
                    return Some((state, emitted, count));
                }
                None => {
                    let Arm { value, target } = follow(&block.exit, state.accumulator)?;
                    state = State { block: target, op: 0, accumulator: value };
                    continue;
                }
            }
            state.op += 1;
        }
        None
    }
}

fn follow(exit: &Exit, value: i64) -> Option<Arm> {
    let target = match *exit {
        Exit::Jump(target) => target,
        Exit::Branch { zero, .. } if value == 0 => zero,
        Exit::Branch { nonzero, .. } => nonzero,
        Exit::Distance { margin, near, .. } if value.abs() <= margin => near,
        Exit::Switch(ref switch) => match switch.arms.get((value - switch.first) as usize) {
            Some(&arm) => return Some(arm),
            None => switch.otherwise,
        },
        _ => return None,
    };
    Some(Arm { value, target })
}
