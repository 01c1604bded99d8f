//! `-O2`: runs the segments themselves for a while, to learn which are hot and what each runs next.
//!
//! The run goes in rounds. After each, the busiest exits get a guard for the shapes that they
//! usually find, and their segments are made again, now reaching further. Nothing here can change
//! what a program does, since a guard that fails leaves as the segment did before.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ir::{End, Exit, Op, Path, Segment, Source, Value};
use super::shapes::{self, AGAIN, EMPTY, HALT, LAST, REPEAT, Shapes};
use super::symbolic::{self, Effort, Guards};
use super::syntax::Tokens;
use crate::contract::layout::MOST_NUMERAL;

const ROUNDS: usize = 24;
/// A round runs one segment for so much of the fuel.
const FUEL_PER_RUN: u64 = 100;
/// A guard must pass one in so many of the times that it is tried, and of a round's runs.
const LEAST_SHARE: u64 = 5;
const LEAST_SHARE_OF_ROUND: u64 = 1000;
/// The most guards in a program, on one path, at one place, and for one shape on a path.
const MOST_GUARDS: usize = 500;
const MOST_DEPTH: usize = 24;
const MOST_ARMS: usize = 3;
const MOST_LAPS: usize = 3;
/// The most steps of symbolic running, and the most words that the run may hold.
const MOST_WORK: usize = 1 << 21;
const MOST_WORDS: usize = 1 << 23;

/// Ropes from this on are nodes, and the others are shapes.
const FIRST_NODE: u32 = 1 << 30;
/// Stands for a quote from the command line, and acts as a Church numeral.
const PUSHED: u32 = FIRST_NODE - 1;
const PUSHED_NUMERAL: u32 = 500;
const MOST_PUSHED: usize = 4;

#[derive(Default)]
pub(super) struct Profile {
    pub(super) runs: FxHashMap<shapes::Id, u64>,
    pub(super) guards: FxHashMap<shapes::Id, Guards>,
}

/// How often an exit was taken in a round, and the shapes that ran after it.
struct Tally {
    shape: shapes::Id,
    route: Vec<shapes::Id>,
    found: Vec<(shapes::Id, u64)>,
}

struct Machine {
    heap: Vec<u32>,
    quotes: Vec<u32>,
    frames: Vec<u32>,
    rope: u32,
    /// The top of the heap when the segment started.
    top: u32,
    scratch: Vec<u32>,
}

type Context<'a> = (&'a Segment, &'a Shapes<'a>);

impl Machine {
    fn numeral(&self, shapes: &Shapes, rope: u32) -> Option<u64> {
        if rope == PUSHED {
            return Some(PUSHED_NUMERAL.into());
        }
        let sum = shapes.numeral(self.shape(rope))?;
        let stored = |index| u64::from(self.heap[index as usize + sum.len()]).checked_sub(1);
        rope.checked_sub(FIRST_NODE).map_or(Some(sum[0]), stored)
    }

    fn shape(&self, rope: u32) -> shapes::Id {
        rope.checked_sub(FIRST_NODE).map_or(rope, |index| self.heap[index as usize])
    }

    fn get(&self, segment: Context, value: Value) -> u32 {
        let under_top = |stack: &[u32], depth: u32| stack.iter().nth_back(depth as usize).copied();
        match segment.0.values[value as usize] {
            Source::Constant(id) => id,
            Source::Itself => self.rope,
            Source::Quote(depth) => under_top(&self.quotes, depth).unwrap_or(HALT),
            Source::Frame(depth) => under_top(&self.frames, depth).unwrap_or(HALT),
            Source::Hole(node, index) => {
                self.heap[(self.get(segment, node) - FIRST_NODE + 1 + index) as usize]
            }
            Source::Built(offset) => FIRST_NODE + self.top + offset,
            Source::Numeral { shape, first } => {
                let sum = segment.1.numeral(shape).map_or(&[0][..], |sum| sum);
                let terms = sum[1..].iter().zip(&segment.0.lists[first as usize..]);
                let total: Option<u64> = terms
                    .map(|(factor, &hole)| {
                        Some(factor * self.numeral(segment.1, self.get(segment, hole))?)
                    })
                    .sum();
                total
                    .map(|total| total + sum[0])
                    .filter(|&total| total < MOST_NUMERAL.into())
                    .map_or(0, |total| total as u32 + 1)
            }
            Source::Fewer(count) => self.get(segment, count) + 1,
            Source::FrameFor(count) => {
                if !self.get(segment, count) == 1 {
                    LAST
                } else {
                    AGAIN
                }
            }
            Source::Joined { node, first, count } => {
                let ropes = segment.0.lists[first as usize..][..count as usize].iter();
                let mut solid =
                    ropes.map(|&rope| self.get(segment, rope)).filter(|&rope| rope != EMPTY);
                let only = solid.next().unwrap_or(EMPTY);
                if solid.next().is_some() { self.get(segment, node) } else { only }
            }
        }
    }

    /// Returns the exit that was taken, unless the run faults.
    fn run<'a>(&mut self, segment: Context<'a>) -> Option<&'a Exit> {
        let mut path: &Path = &segment.0.path;
        self.top = self.heap.len() as u32;
        loop {
            for op in &path.ops {
                if let Op::Build { shape, holes, .. } = op {
                    self.heap.push(*shape);
                    holes.iter().for_each(|&hole| self.heap.push(self.get(segment, hole)));
                }
            }
            match &path.end {
                End::UnknownCommand(_) => return None,
                End::Guard { rope, arms, otherwise } => {
                    let shape = self.shape(self.get(segment, *rope));
                    path = arms.iter().find(|arm| arm.0 == shape).map_or(otherwise, |arm| &arm.1);
                }
                End::Exit(exit) => return self.leave(segment, exit).map(|()| exit),
            }
        }
    }

    fn leave(&mut self, segment: Context, exit: &Exit) -> Option<()> {
        let mut found = std::mem::take(&mut self.scratch);
        found.clear();
        found.extend(exit.pushed.iter().map(|&value| self.get(segment, value)));
        let deferred = exit
            .deferred
            .iter()
            .map(|&(value, may_be_empty)| (self.get(segment, value), may_be_empty));
        found.extend(
            deferred
                .filter(|&(rope, may_be_empty)| !may_be_empty || rope != EMPTY)
                .map(|frame| frame.0),
        );
        self.rope = self.get(segment, exit.next);
        self.quotes.truncate(self.quotes.len().checked_sub(exit.quotes_taken as usize)?);
        self.frames.truncate(self.frames.len() - exit.frames_taken as usize);
        self.quotes.extend(&found[..exit.pushed.len()]);
        self.frames.extend(&found[exit.pushed.len()..]);
        self.scratch = found;
        Some(())
    }

    fn run_numeral(&mut self, count: u32) -> Option<()> {
        let top = self.quotes.last_mut()?;
        if *top != EMPTY && count != 1 {
            self.heap.extend([REPEAT, *top, !count]);
            *top = if count == 0 { EMPTY } else { FIRST_NODE + self.heap.len() as u32 - 3 };
        }
        self.rope = self.frames.pop()?;
        Some(())
    }
}

struct Profiler<'a, 't> {
    tokens: &'a Tokens<'a>,
    shapes: &'a mut Shapes<'t>,
    machine: Machine,
    profile: Profile,
    /// By shape, each with how often it has run.
    segments: Vec<(Option<Rc<Segment>>, u64)>,
    work: usize,
    guards: usize,
}

/// `fuel` is the budget of the run at compile time, to which this one is in proportion.
pub(super) fn profile(
    tokens: &Tokens,
    shapes: &mut Shapes,
    stack: &[shapes::Id],
    frames: &[shapes::Id],
    fuel: u64,
) -> Profile {
    let quotes = [&[PUSHED; MOST_PUSHED], stack].concat();
    let machine = Machine {
        heap: Vec::new(),
        quotes,
        frames: frames.to_vec(),
        rope: EMPTY,
        top: 0,
        scratch: Vec::new(),
    };
    let mut profiler = Profiler {
        tokens,
        shapes,
        machine,
        profile: Profile::default(),
        segments: Vec::new(),
        work: 0,
        guards: 0,
    };
    let length = fuel / FUEL_PER_RUN + 20;
    for _ in 0..ROUNDS {
        let Some(tallies) = profiler.round(length) else { break };
        profiler.add_guards(tallies, length);
    }
    let runs = (0..).zip(&profiler.segments).filter(|(_, segment)| segment.1 > 0);
    profiler.profile.runs = runs.map(|(id, segment)| (id, segment.1)).collect();
    profiler.profile
}

impl Profiler<'_, '_> {
    fn segment(&mut self, shape: shapes::Id) -> Rc<Segment> {
        if self.segments.len() <= shape as usize {
            self.segments.resize(shape as usize + 1, (None, 0));
        }
        let (segment, runs) = &mut self.segments[shape as usize];
        *runs += 1;
        let make = || {
            let guards = self.profile.guards.entry(shape).or_default();
            let segment =
                symbolic::run(self.tokens, self.shapes, shape, Effort::Specialise, guards);
            self.work += segment.steps + 4 * segment.size();
            Rc::new(segment)
        };
        segment.get_or_insert_with(make).clone()
    }

    /// Runs so many segments, unless the program ends or a budget is spent.
    fn round(&mut self, length: u64) -> Option<Vec<Tally>> {
        let (mut tallies, mut places) = (Vec::new(), FxHashMap::default());
        for _ in 0..length {
            let Machine { heap, quotes, frames, rope, .. } = &self.machine;
            let shape = self.machine.shape(*rope);
            if shape == HALT
                || self.work > MOST_WORK
                || heap.len() + quotes.len() + frames.len() > MOST_WORDS
            {
                return None;
            }
            let is_numeral = shape == PUSHED || self.shapes.runs_as_numeral(shape);
            let count = self.machine.numeral(self.shapes, *rope).filter(|_| is_numeral);
            let segment = (shape != PUSHED).then(|| self.segment(shape));
            if let Some(count) = count {
                self.machine.run_numeral(count as u32)?;
                continue;
            }
            let segment = segment?;
            let exit = self.machine.run((&segment, self.shapes))?;
            let Some(route) = &exit.route else { continue };
            let place = *places.entry(std::ptr::from_ref(exit)).or_insert_with(|| {
                tallies.push(Tally { shape, route: route.clone(), found: Vec::new() });
                tallies.len() - 1
            });
            let (found, next) = (&mut tallies[place].found, self.machine.shape(self.machine.rope));
            match found.iter().take(64).position(|entry| entry.0 == next) {
                Some(index) => found[index].1 += 1,
                None => found.push((next, 1)),
            }
        }
        Some(tallies)
    }

    fn add_guards(&mut self, tallies: Vec<Tally>, length: u64) {
        let mut wanted = Vec::new();
        for tally in &tallies {
            let total: u64 = tally.found.iter().map(|entry| entry.1).sum();
            let is_worthwhile = |&&(next, count): &&(shapes::Id, u64)| {
                let repeats = tally
                    .route
                    .iter()
                    .chain([&tally.shape])
                    .filter(|&&earlier| earlier == next)
                    .count();
                next != HALT
                    && next != PUSHED
                    && !self.shapes.runs_as_numeral(next)
                    && count * LEAST_SHARE >= total
                    && count > (length / LEAST_SHARE_OF_ROUND).max(1)
                    && tally.route.len() < MOST_DEPTH
                    && repeats < MOST_LAPS
            };
            wanted.extend(
                tally.found.iter().filter(is_worthwhile).map(|&(next, count)| (count, next, tally)),
            );
        }
        wanted.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));
        for (_, next, Tally { shape, route, .. }) in wanted {
            let guards = route.iter().fold(
                self.profile.guards.entry(*shape).or_default(),
                |guards, step| {
                    &mut guards
                        .0
                        .iter_mut()
                        .find(|arm| arm.0 == *step)
                        .expect("a route follows guards")
                        .1
                },
            );
            if guards.0.len() < MOST_ARMS && self.guards < MOST_GUARDS {
                guards.0.push((next, Guards::default()));
                self.guards += 1;
                self.segments[*shape as usize].0 = None;
            }
        }
    }
}
