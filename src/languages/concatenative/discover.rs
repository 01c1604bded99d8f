//! Finds the shapes that can run, and makes a segment for each.
//!
//! At first those are the ones that a segment names as a frame or runs outright. As soon as any
//! segment runs a rope that it does not know, every shape that is ever made counts. The hottest come
//! first, while there is most room for `functions`. If the budget for those, for shapes or for work
//! runs out, what is left is interpreted by the runtime.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::functions::Functions;
use super::ir::{End, Op, Routines, Segment, Source};
use super::limits::most_shapes;
use super::profile::{Profile, Sample, Start, profile};
use super::quote::Quote;
use super::shapes::{
    self, AGAIN, BUILT_IN, EMPTY, HALT, LAST, NUMERAL, PAIR, REPEAT, Shape, Shapes, WRAP,
};
use super::symbolic::{self, Effort};
use super::syntax::Tokens;
use crate::contract::checked::mark;
use crate::contract::ropes::MOST_NUMERAL;
use crate::driver::budget::Budget;
use crate::driver::language::Level;

/// At `-O0` every call makes two shapes, so a large program would take longer to build than at `-O1`.
const MOST_DIRECT_SHAPES: usize = 1 << 16;
/// A segment makes new shapes, whose segments make more. Unless they are hot, they stop here.
const MOST_GENERATIONS: u32 = 2;

/// A sample of a push with more bytes than this gets code only if it is seen to run.
const MOST_IDLE_SAMPLE: usize = 4096;

/// A shape that can run. The hottest goes first, then the oldest generation, then the first found.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    runs: u64,
    generation: Reverse<u32>,
    number: Reverse<u32>,
    id: shapes::Id,
}

impl Pending {
    /// The generation of the shapes that its segment makes.
    fn next_generation(&self) -> u32 {
        if self.runs > 1 { 1 } else { self.generation.0 + 1 }
    }

    fn effort(&self, level: Level) -> Effort {
        match level {
            Level::O0 => Effort::Direct,
            _ if self.next_generation() > MOST_GENERATIONS => Effort::Inline,
            _ => Effort::Specialise,
        }
    }
}

struct Discovery<'a> {
    program: Routines<'a>,
    profile: Profile,
    pending: BinaryHeap<Pending>,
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
    let samples = samples(&mut shapes, budget);
    let profile = match level {
        Level::O2 => profile(
            &mut shapes,
            &Start { samples: &samples, stack: &stack, frames: &frames },
            budget,
        ),
        _ => Profile::default(),
    };
    let (used, numbers, routines, pending, queued) = Default::default();
    let samples =
        samples.iter().map(|&own| if let Sample::Text(id) = own { id } else { EMPTY }).collect();
    let program =
        Routines { shapes, used, numbers, routines, is_partial: false, samples, stack, frames };
    let mut discovery = Discovery { program, profile, pending, queued, idle: Some(Vec::new()) };
    discovery.note_start();
    discovery.make_routines(level, budget);
    discovery.program
}

/// The pushes that the tokens have, as the runtime would hold them.
fn samples(shapes: &mut Shapes, budget: &Budget) -> Vec<Sample> {
    let tokens = shapes.tokens;
    let sample = |(&opening, &numeral): (_, &Option<u64>)| match numeral {
        Some(value) if value < MOST_NUMERAL.into() => Sample::Numeral(value as u32),
        _ => Sample::Text(shapes.adopt(&[Quote::literal(tokens, opening)], budget)[0]),
    };
    tokens.pushed.iter().zip(&tokens.pushed_numerals).map(sample).collect()
}

impl Discovery<'_> {
    fn note_start(&mut self) {
        (0..BUILT_IN).for_each(|id| _ = self.number(id));
        let built_in = [EMPTY, PAIR, WRAP, REPEAT, AGAIN, LAST, NUMERAL];
        let given = [&*self.program.samples, &self.program.stack].concat();
        built_in.into_iter().chain(given).for_each(|id| self.made(id, 0));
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
        let tokens = self.program.shapes.tokens;
        let most_work = budget.spent() + budget.allowance(tokens.len());
        let most_shapes = match level {
            Level::O0 => budget.scale(MOST_DIRECT_SHAPES),
            _ => most_shapes(tokens, budget),
        };
        let mut functions = Functions::new(tokens.len(), budget);
        while let Some(next) = self.pending.pop() {
            let is_spent = budget.spent() > most_work || self.program.used.len() > most_shapes;
            if next.id >= BUILT_IN && (is_spent || functions.is_full()) {
                mark!(shapes_are_left_to_the_runtime);
                self.program.is_partial = true;
                break;
            }
            mark!(cold_generation_makes_no_shapes if next.effort(level) == Effort::Inline);
            let guards = self.profile.guards.remove(&next.id).unwrap_or_default();
            let (shapes, expected) = (&mut self.program.shapes, (&guards, &self.profile.guesses));
            let segment = symbolic::run(shapes, next.id, next.effort(level), expected, budget);
            self.note_shapes_of(&segment, next.next_generation());
            if !guards.arms.is_empty() {
                functions.add_own(next.id, segment);
            } else if !functions.add(&self.program.shapes, next.id, segment) {
                self.program.is_partial = true;
            }
        }
        self.program.routines = functions.into_routines();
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

    /// Whether it is a long sample of a push, which the profile never ran.
    fn is_data(&self, id: shapes::Id) -> bool {
        let (Shape::Text(at), tokens) = (&self.program.shapes[id], self.program.shapes.tokens)
        else {
            return false;
        };
        tokens.pushed.binary_search(&at.wrapping_sub(1)).is_ok()
            && tokens.literal(*at).len() > MOST_IDLE_SAMPLE
            && !self.profile.runs.contains_key(&id)
    }

    fn runs(&mut self, id: shapes::Id, generation: u32) {
        let number = self.number(id);
        if self.is_data(id) {
            self.program.is_partial = true;
        } else if id != HALT && self.queued.insert(id) {
            // There are only so many texts.
            let generation =
                if matches!(self.program.shapes[id], Shape::Sequence(_)) { generation } else { 0 };
            let runs = if id < BUILT_IN {
                u64::MAX
            } else {
                self.profile.runs.get(&id).copied().unwrap_or(0)
            };
            let (generation, number) = (Reverse(generation), Reverse(number));
            self.pending.push(Pending { runs, generation, number, id });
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
