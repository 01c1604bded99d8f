//! Finds the constants that can run, and makes a segment for each.
//!
//! At first those are the ones that a segment names as a frame or runs outright. As soon as any
//! segment runs a quote that it does not know, every constant counts.

use rustc_hash::FxHashMap;

use super::constants::{self, Constant, Constants, HALT};
use super::ir::{Exit, Op, Runner, Segment, Segments, Value};
use super::quote::Quote;
use super::schedule::schedule;
use super::symbolic::{self, Effort};
use super::syntax::Tokens;

/// Operations in segments with code of their own. Later segments that are alike share their code,
/// which is a little slower but keeps a million similar quotes from becoming a million functions.
const OWN_BUDGET: usize = 8000;
/// Operations in segments for constant pairs, which can run without one. Each such segment may
/// bring new constants, so there would be no end to them.
const PAIR_BUDGET: usize = 800;
/// What a function costs to compile, in operations, over those that it holds.
const FUNCTION_COST: usize = 4;
/// Steps of symbolic running before inlining stops, as a base and for each token.
const INLINING_BUDGET: (usize, usize) = (1 << 19, 4);

struct Discovery<'a> {
    program: Segments<'a>,
    constants: Constants,
    effort: Effort,
    /// Constants that are known to run.
    pending: Vec<constants::Id>,
    runs_anything: bool,
    shared: FxHashMap<Segment, u32>,
    own_budget: usize,
    pair_budget: usize,
    inlining_budget: usize,
}

/// The program from the state in which the stack and the frames hold these quotes.
pub(super) fn discover<'a>(
    tokens: &'a Tokens,
    stack: &[Quote],
    frames: &[Quote],
    effort: Effort,
) -> Segments<'a> {
    let mut constants = Constants::new();
    let (stack, frames) = (constants.adopt(stack), [vec![HALT], constants.adopt(frames)].concat());
    let pending = frames.clone();
    let (runners, own, shared, operands) = Default::default();
    let mut discovery = Discovery {
        program: Segments {
            tokens,
            constants: Vec::new(),
            runners,
            own,
            shared,
            operands,
            stack,
            frames,
        },
        constants,
        effort,
        pending,
        runs_anything: false,
        shared: FxHashMap::default(),
        own_budget: OWN_BUDGET,
        pair_budget: PAIR_BUDGET,
        inlining_budget: INLINING_BUDGET.0 + INLINING_BUDGET.1 * tokens.len(),
    };
    let mut next_other = 0;
    loop {
        if let Some(id) = discovery.pending.pop() {
            discovery.visit(id);
        } else if discovery.runs_anything && next_other < discovery.constants.all.len() {
            discovery.visit(next_other as constants::Id);
            next_other += 1;
        } else {
            break;
        }
    }
    let Discovery { mut program, constants, .. } = discovery;
    program.runners.resize(constants.all.len(), Runner::Halt);
    Segments { constants: constants.all, ..program }
}

impl Discovery<'_> {
    fn visit(&mut self, id: constants::Id) {
        self.program.runners.resize(self.constants.all.len(), Runner::Halt);
        if id == HALT || self.program.runners[id as usize] != Runner::Halt {
            return;
        }
        let has_room = self.own_budget > 0;
        self.program.runners[id as usize] = match self.constants.all[id as usize] {
            Constant::Pair(..) if has_room && self.pair_budget > 0 => {
                let before = self.own_budget;
                let runner = self.compile(id);
                self.pair_budget = self.pair_budget.saturating_sub(before - self.own_budget);
                runner
            }
            Constant::Pair(..) | Constant::Wrap(_) => {
                self.runs_anything = true;
                Runner::Rope
            }
            _ => self.compile(id),
        };
    }

    fn compile(&mut self, id: constants::Id) -> Runner {
        let program = &mut self.program;
        let trace = symbolic::run(
            program.tokens,
            &self.constants,
            id,
            self.effort,
            &mut self.inlining_budget,
        );
        let (segment, operands) = schedule(&trace, program.tokens, &mut self.constants);
        let deferred = segment
            .ops
            .iter()
            .filter_map(|op| if let Op::Defer(part) = op { Some(part.value) } else { None });
        for value in
            deferred.chain(if let Exit::Run(value) = segment.exit { Some(value) } else { None })
        {
            match value {
                Value::Constant(index) => self.pending.push(operands[index as usize]),
                Value::Local(_) => self.runs_anything = true,
            }
        }
        if self.own_budget > 0 {
            self.own_budget = self.own_budget.saturating_sub(segment.ops.len() + FUNCTION_COST);
            program.own.push((id, segment, operands));
            return Runner::Own(program.own.len() as u32 - 1);
        }
        let segment = *self.shared.entry(segment).or_insert_with_key(|segment| {
            program.shared.push(segment.clone());
            program.shared.len() as u32 - 1
        });
        let runner = Runner::Shared { segment, operands: program.operands.len() as u32 };
        program.operands.extend(operands);
        runner
    }
}
