//! Finds the shapes that can run, and makes a segment for each until the code budget is spent.
//!
//! At first those are the ones that a segment names as a frame or runs outright. As soon as any
//! segment runs a rope that it does not know, every shape that is ever made counts. The hottest come
//! first. What is left over is interpreted by the runtime.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ir::{End, Op, Segment, Segments, Source};
use super::profile::{Profile, profile};
use super::quote::Quote;
use super::shapes::{
    self, AGAIN, BUILT_IN, EMPTY, Filling, HALT, LAST, PAIR, REPEAT, Shape, Shapes, WRAP,
};
use super::symbolic::{self, Effort, Guards};
use super::syntax::Tokens;
use crate::driver::language::Level;

/// In the units of `Segment::size`. Cranelift takes under a second over this much.
const CODE_BUDGET: usize = 80_000;
/// What a function costs to compile, over what it holds.
const FUNCTION_COST: usize = 8;
/// Steps of symbolic running before inlining stops.
const INLINING_BUDGET: usize = 1 << 20;
/// A segment makes new shapes, whose segments make more. Unless they are hot, they stop here.
const MOST_GENERATIONS: u32 = 2;

struct Discovery<'a> {
    program: Segments<'a>,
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
    fuel: u64,
) -> Segments<'a> {
    let mut shapes = Shapes::new(tokens);
    let (stack, frames) = (shapes.adopt(stack), [vec![HALT], shapes.adopt(frames)].concat());
    let profile = match level {
        Level::Evaluated => profile(tokens, &mut shapes, &stack, &frames, fuel),
        _ => Profile::default(),
    };
    let (used, numbers, segments) = (Vec::new(), FxHashMap::default(), Vec::new());
    let program = Segments {
        tokens,
        shapes,
        used,
        numbers,
        segments,
        stack: stack.clone(),
        frames: frames.clone(),
    };
    let (pending, queued) = Default::default();
    let mut discovery = Discovery { program, profile, pending, queued, idle: Some(Vec::new()) };
    (0..BUILT_IN).for_each(|id| _ = discovery.number(id));
    [EMPTY, PAIR, WRAP, REPEAT, AGAIN, LAST]
        .into_iter()
        .chain(stack)
        .for_each(|id| discovery.made(id, 0));
    frames.iter().rev().for_each(|&id| discovery.runs(id, 0));
    // The way to a hot quote may lead through text that is interpreted.
    let is_text = |id: &shapes::Id| matches!(discovery.program.shapes[*id], Shape::Text(_));
    let mut hot: Vec<_> = discovery
        .profile
        .runs
        .iter()
        .filter(|(id, runs)| **runs > 1 && is_text(id))
        .map(|(&id, _)| id)
        .collect();
    hot.sort_unstable();
    hot.into_iter().for_each(|id| discovery.runs(id, 0));

    let (mut size, mut steps, no_guards) = (0, 0, Guards::default());
    while size < CODE_BUDGET
        && let Some((runs, Reverse(generation), Reverse(number))) = discovery.pending.pop()
    {
        let program = &mut discovery.program;
        let id = program.used[number as usize];
        let effort = match level {
            Level::Direct => Effort::Direct,
            _ if runs > 1 => Effort::Specialise,
            _ if steps > INLINING_BUDGET => Effort::Direct,
            _ if generation >= MOST_GENERATIONS => Effort::Inline,
            _ => Effort::Specialise,
        };
        let guards = discovery.profile.guards.get(&id).unwrap_or(&no_guards);
        let segment = symbolic::run(tokens, &mut program.shapes, id, effort, guards);
        // Guards have a budget of their own.
        if guards.0.is_empty() {
            size += segment.size() + FUNCTION_COST + segment.steps / 64;
        }
        steps += segment.steps;
        discovery.note_shapes_of(&segment, if runs > 1 { 1 } else { generation + 1 });
        discovery.program.segments.push((id, segment));
    }
    discovery.program
}

impl Discovery<'_> {
    /// Gives the shape a place in the executable, along with the constants in it.
    fn number(&mut self, id: shapes::Id) -> u32 {
        let Segments { shapes, used, numbers, .. } = &mut self.program;
        let mut waiting = vec![id];
        while let Some(id) = waiting.pop() {
            numbers.entry(id).or_insert_with(|| {
                if let Shape::Sequence(sequence) = &shapes[id] {
                    waiting.extend(sequence.pieces.iter().filter_map(
                        |piece| match piece.filling {
                            Filling::Constant(id) => Some(id),
                            Filling::Hole(_) => None,
                        },
                    ));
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
        self.idle
            .take()
            .into_iter()
            .flatten()
            .for_each(|(id, generation)| self.runs(id, generation));
    }

    fn note_shapes_of(&mut self, segment: &Segment, generation: u32) {
        let constant = |value| match segment.values[value as usize] {
            Source::Constant(id) => Some(id),
            _ => None,
        };
        segment.path.visit(&mut |path| {
            for op in &path.ops {
                match op {
                    Op::Build { shape, holes, .. } => holes
                        .iter()
                        .filter_map(|&hole| constant(hole))
                        .chain([*shape])
                        .for_each(|id| self.made(id, generation)),
                    Op::Print(value) => {
                        constant(*value).into_iter().for_each(|id| _ = self.number(id))
                    }
                    Op::From(_) | Op::Require { .. } => {}
                }
            }
            match &path.end {
                End::UnknownCommand(_) => {}
                End::Guard { arms, .. } => arms.iter().for_each(|arm| _ = self.number(arm.0)),
                End::Exit(exit) => {
                    exit.pushed
                        .iter()
                        .filter_map(|&value| constant(value))
                        .for_each(|id| self.made(id, generation));
                    for value in [exit.next]
                        .into_iter()
                        .chain(exit.deferred.iter().rev().map(|frame| frame.0))
                    {
                        match segment.values[value as usize] {
                            Source::Constant(id) => self.runs(id, generation),
                            // Whoever deferred it has counted it.
                            Source::Frame(_) | Source::FrameFor(_) => {}
                            _ => self.runs_anything(),
                        }
                    }
                }
            }
        });
    }
}
