//! Finds the shapes that can run, and makes a segment for each.
//!
//! At first those are the ones that a segment names as a frame or runs outright. As soon as any
//! segment runs a rope that it does not know, every shape that is ever made counts. The hottest come
//! first, and get a function each. The others share `templates`. If the budget for those, for shapes
//! or for work runs out, what is left is interpreted by the runtime.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::ir::{End, Op, Routine, Routines, Segment, Source};
use super::limits::most_shapes;
use super::profile::{Profile, profile};
use super::quote::Quote;
use super::shapes::{
    self, AGAIN, BUILT_IN, EMPTY, HALT, LAST, NUMERAL, PAIR, REPEAT, Shape, Shapes, WRAP,
};
use super::symbolic::{self, Effort, Guards};
use super::syntax::Tokens;
use super::templates::{Added, Templates};
use crate::driver::budget::Budget;
use crate::driver::language::Level;

/// The code for functions of one shape each, in the units of `Segment::size`. Cranelift takes about
/// a second over 100,000 of those.
const OWN_CODE: usize = 30_000;
/// The code for templates: for any program, and at most. Between the two it grows with the source.
const LEAST_SHARED_CODE: usize = 60_000;
const MOST_SHARED_CODE: usize = 800_000;
const TOKENS_PER_UNIT: usize = 8;
/// At `-O0` every call makes two shapes, whose code is little faster than the runtime's interpreter.
const MOST_DIRECT_SHAPES: usize = 1 << 16;
/// What a function costs to compile, over what it holds.
const FUNCTION_COST: usize = 8;
/// A segment makes new shapes, whose segments make more. Unless they are hot, they stop here.
const MOST_GENERATIONS: u32 = 2;

struct Discovery<'a> {
    program: Routines<'a>,
    profile: Profile,
    /// Shapes that can run: the hottest first, then the oldest generation, then the first found.
    pending: BinaryHeap<(u64, Reverse<u32>, Reverse<u32>)>,
    queued: FxHashSet<shapes::Id>,
    /// Shapes that are made, with their generations, while nothing unknown is known to run.
    idle: Option<Vec<(shapes::Id, u32)>>,
}

/// The program from the state in which the stack and the frames hold these quotes.
pub(super) fn discover<'a>(
    tokens: &'a Tokens,
    stack: &[Quote],
    frames: &[Quote],
    level: Level,
    budget: &Budget,
) -> Routines<'a> {
    let mut shapes = Shapes::new(tokens, budget);
    let stack = shapes.adopt(stack, budget);
    let frames = [vec![HALT], shapes.adopt(frames, budget)].concat();
    let profile = match level {
        Level::Evaluated => profile(&mut shapes, &stack, &frames, budget),
        _ => Profile::default(),
    };
    let (used, numbers, routines, pending, queued) = Default::default();
    let program = Routines { shapes, used, numbers, routines, is_partial: false, stack, frames };
    let mut discovery = Discovery { program, profile, pending, queued, idle: Some(Vec::new()) };
    discovery.note_start();
    discovery.make_routines(level, budget);
    discovery.program
}

impl Discovery<'_> {
    fn note_start(&mut self) {
        (0..BUILT_IN).for_each(|id| _ = self.number(id));
        let built_in = [EMPTY, PAIR, WRAP, REPEAT, AGAIN, LAST, NUMERAL];
        built_in.into_iter().chain(self.program.stack.clone()).for_each(|id| self.made(id, 0));
        self.program.frames.clone().into_iter().rev().for_each(|id| self.runs(id, 0));
        // The way to a hot quote may lead through text that is interpreted.
        let is_text = |id: shapes::Id| matches!(self.program.shapes[id], Shape::Text(_));
        let runs = self.profile.runs.iter();
        let mut hot: Vec<_> =
            runs.filter(|&(&id, &runs)| runs > 1 && is_text(id)).map(|(&id, _)| id).collect();
        hot.sort_unstable();
        hot.into_iter().for_each(|id| self.runs(id, 0));
    }

    fn make_routines(&mut self, level: Level, budget: &Budget) {
        let symbols = self.program.shapes.tokens.len();
        let shared = (LEAST_SHARED_CODE + symbols / TOKENS_PER_UNIT).min(MOST_SHARED_CODE);
        let [mut own_room, mut shared_room] = match budget.keeps_places {
            true => [OWN_CODE + shared, 0],
            false => [OWN_CODE, shared].map(|code| budget.scale(code)),
        };
        let (start, allowance) = (budget.spent(), budget.allowance(symbols));
        let most_shapes = match level {
            Level::Direct => budget.scale(MOST_DIRECT_SHAPES),
            _ => most_shapes(self.program.shapes.tokens, budget),
        };
        let (mut templates, no_guards) = (Templates::default(), Guards::default());
        while let Some((runs, Reverse(generation), Reverse(number))) = self.pending.pop() {
            let (id, spent) = (self.program.used[number as usize], budget.spent() - start);
            let is_spent = spent > allowance || self.program.used.len() > most_shapes;
            if id >= BUILT_IN && (is_spent || budget.keeps_places && own_room == 0) {
                self.program.is_partial = true;
                break;
            }
            let effort = match level {
                Level::Direct => Effort::Direct,
                _ if runs > 1 => Effort::Specialise,
                // What is left must be enough for all the rest of the source.
                _ if spent > allowance / 4 * 3 => Effort::Direct,
                _ if generation >= MOST_GENERATIONS => Effort::Inline,
                _ => Effort::Specialise,
            };
            let guards = self.profile.guards.get(&id).unwrap_or(&no_guards);
            let is_guarded = !guards.arms.is_empty();
            let expected = (guards, &self.profile.guesses);
            let segment = symbolic::run(&mut self.program.shapes, id, effort, expected, budget);
            let cost = segment.size() + FUNCTION_COST;
            self.note_shapes_of(&segment, if runs > 1 { 1 } else { generation + 1 });
            // Guards have a budget of their own.
            if id < BUILT_IN || is_guarded || own_room > 0 {
                own_room = own_room.saturating_sub(if is_guarded { 0 } else { cost });
                self.program.routines.push(Routine { segment, members: vec![(id, Vec::new())] });
                continue;
            }
            match templates.add(&self.program.shapes, id, &segment, shared_room > 0) {
                Added::ToOld => {}
                Added::ToNew => shared_room = shared_room.saturating_sub(cost),
                Added::No => self.program.is_partial = true,
            }
        }
        self.program.routines.extend(templates.into_routines());
    }

    /// Gives the shape a place in the executable, along with the constants in it.
    fn number(&mut self, id: shapes::Id) -> u32 {
        let Routines { shapes, used, numbers, .. } = &mut self.program;
        if let Some(&number) = numbers.get(&id) {
            return number;
        }
        let mut waiting = vec![id];
        while let Some(id) = waiting.pop() {
            numbers.entry(id).or_insert_with(|| {
                if let Shape::Sequence(sequence) = &shapes[id] {
                    waiting.extend(sequence.constants());
                }
                used.push(id);
                used.len() as u32 - 1
            });
        }
        numbers[&id]
    }

    fn runs(&mut self, id: shapes::Id, generation: u32) {
        let number = self.number(id);
        if id != HALT && self.queued.insert(id) {
            // There are only so many texts.
            let generation =
                if matches!(self.program.shapes[id], Shape::Sequence(_)) { generation } else { 0 };
            let runs = if id < BUILT_IN {
                u64::MAX
            } else {
                self.profile.runs.get(&id).copied().unwrap_or(0)
            };
            self.pending.push((runs, Reverse(generation), Reverse(number)));
        }
    }

    fn made(&mut self, id: shapes::Id, generation: u32) {
        self.number(id);
        match &mut self.idle {
            Some(idle) => idle.push((id, generation)),
            None => self.runs(id, generation),
        }
    }

    fn runs_anything(&mut self) {
        for (id, generation) in self.idle.take().into_iter().flatten() {
            self.runs(id, generation);
        }
    }

    fn note_shapes_of(&mut self, segment: &Segment, generation: u32) {
        let constant = |value| match segment[value] {
            Source::Constant(id) => Some(id),
            _ => None,
        };
        segment.path.visit(&mut |path| {
            for op in &path.ops {
                match op {
                    Op::Build { words, .. } => {
                        let made = words.iter().rev().filter_map(|&word| constant(word));
                        made.for_each(|id| self.made(id, generation));
                    }
                    Op::Print(rope) => {
                        constant(*rope).into_iter().for_each(|id| _ = self.number(id))
                    }
                    Op::From(..) | Op::Require(_) => {}
                }
            }
            match &path.end {
                End::Fault => {}
                End::Branch(test, _) => {
                    if let Source::Binary(_, _, expected) = segment[*test] {
                        constant(expected).into_iter().for_each(|id| _ = self.number(id));
                    }
                }
                End::Exit(exit) => {
                    let pushed = exit.pushed.iter().filter_map(|&rope| constant(rope));
                    pushed.for_each(|id| self.made(id, generation));
                    let deferred = exit.deferred.iter().rev().map(|frame| frame.0);
                    for rope in [exit.next].into_iter().chain(deferred) {
                        match segment[rope] {
                            Source::Constant(id) => self.runs(id, generation),
                            // Whoever deferred it has counted it.
                            Source::Frame(_) => {}
                            _ => self.runs_anything(),
                        }
                    }
                }
            }
        });
    }
}
