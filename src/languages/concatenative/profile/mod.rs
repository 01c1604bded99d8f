//! `-O2`: runs the segments themselves for a while, to learn which are hot and what each runs next.
//!
//! The run goes in rounds. After each, the busiest exits get a guard for the shapes that they
//! usually find, and their segments are made again, now reaching further. Nothing here can change
//! what a program does, since a guard that fails leaves as the segment did before.

mod machine;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::guesses::{Guesses, Votes};
use super::ir::{Call, Segment};
use super::shapes::{self, HALT, Shapes};
use super::symbolic::{self, Effort, Guards};
use crate::contract::checked::mark;
use crate::contract::ropes::MOST_NUMERAL;
use crate::driver::budget::Budget;
use machine::Machine;
pub(super) use machine::Sample;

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
/// An exit that is divided among at most so many constants, such as ten digits, gets a guard for each
/// if it has one in so many of a round's runs. Each is one comparison, and what follows it is known.
const MOST_CASES: usize = 12;
const LEAST_SHARE_FOR_CASES: u64 = 50;
/// The most shapes that are counted apart at one exit.
const MOST_FOUND: usize = 64;
/// The most work, and the most words that the run may hold.
const MOST_WORK: u64 = 4 << 20;
const MOST_WORDS: usize = 1 << 23;

/// With no samples, the quotes from the command line are taken to be these Church numerals. They have no
/// common factor, and no program that compares two finds them equal. If the run halts too soon to learn
/// from, it starts again on numerals that are so many times as large.
const STAND_INS: [u32; 4] = [233, 499, 809, 503];
const GROWTH: u32 = 8;

/// The state that a run starts in. The samples lie under the stack.
pub(super) struct Start<'a> {
    pub(super) samples: &'a [Sample],
    pub(super) stack: &'a [shapes::Id],
    pub(super) frames: &'a [shapes::Id],
}

impl Start<'_> {
    fn machine(&self, scale: u32) -> Machine {
        let stand_ins = STAND_INS.map(|value| Sample::Numeral(value * scale + value % scale));
        let samples = if self.samples.is_empty() { &stand_ins } else { self.samples };
        Machine::new(samples, self.stack, self.frames)
    }
}

#[derive(Default)]
pub(super) struct Profile {
    pub(super) runs: FxHashMap<shapes::Id, u64>,
    pub(super) guards: FxHashMap<shapes::Id, Guards>,
    pub(super) guesses: Guesses,
}

/// An exit of a shape's segment, and how often in a round each shape ran after it.
struct Tally {
    shape: shapes::Id,
    call: Call,
    found: Vec<(shapes::Id, u64)>,
}

struct Profiler<'a, 't> {
    shapes: &'a mut Shapes<'t>,
    budget: &'a Budget,
    start: &'a Start<'a>,
    /// What the stand-ins have been multiplied by.
    scale: u32,
    machine: Machine,
    profile: Profile,
    /// By shape, each with how often it has run.
    segments: Vec<(Option<Rc<Segment>>, u64)>,
    guard_count: usize,
    /// How many segments a round runs.
    round_length: u64,
}

pub(super) fn profile(shapes: &mut Shapes, start: &Start, budget: &Budget) -> Profile {
    let mut profiler = Profiler {
        shapes,
        budget,
        start,
        scale: 1,
        machine: start.machine(1),
        profile: Profile::default(),
        segments: Vec::new(),
        guard_count: 0,
        round_length: budget.fuel / FUEL_PER_RUN + 20,
    };
    let (mut votes, mut has_voted) = (Votes::default(), FxHashSet::default());
    let most_work = budget.spent() + MOST_WORK;
    for _ in 0..ROUNDS {
        let mut tallies = Vec::new();
        let goes_on = profiler.round(&mut tallies, most_work).is_some();
        // Once an exit has guards, it sees only what they miss.
        for Tally { shape, call, found } in &tallies {
            if let Some(site) = call.site.filter(|_| has_voted.insert((*shape, call.route.clone())))
            {
                votes.add(site, found);
            }
        }
        if !goes_on {
            break;
        }
        profiler.add_guards(&tallies);
    }
    let runs = (0..).zip(&profiler.segments).filter(|(_, segment)| segment.1 > 0);
    profiler.profile.runs = runs.map(|(id, segment)| (id, segment.1)).collect();
    profiler.profile.guesses = votes.into_guesses(|id| profiler.can_guard(id));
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
            let expected = (&*self.profile.guards.entry(shape).or_default(), &self.profile.guesses);
            Rc::new(symbolic::run(self.shapes, shape, Effort::Specialise, expected, self.budget))
        };
        segment.get_or_insert_with(make).clone()
    }

    /// After a halt, starts over with larger stand-ins, if those could make the run longer.
    fn start_over(&mut self) -> Option<()> {
        self.scale *= GROWTH;
        let are_numerals = STAND_INS.iter().all(|value| value + 1 < MOST_NUMERAL / self.scale);
        let took_any = self.start.samples.is_empty() && self.machine.untouched < STAND_INS.len();
        mark!(profile_starts_over_on_larger_numerals if took_any && are_numerals);
        (took_any && are_numerals).then(|| self.machine = self.start.machine(self.scale))
    }

    /// Returns nothing if the program ends or a budget is spent.
    fn round(&mut self, tallies: &mut Vec<Tally>, most_work: u64) -> Option<()> {
        let mut places = FxHashMap::default();
        for _ in 0..self.round_length {
            if self.machine.next_shape() == HALT {
                self.start_over()?;
            }
            let shape = self.machine.next_shape();
            if self.budget.spent() > most_work || self.machine.words() > MOST_WORDS {
                return None;
            }
            let segment = self.segment(shape);
            let exit = self.machine.run((&segment, self.shapes))?;
            self.budget.charge(1 + std::mem::take(&mut self.machine.work) / 16);
            let Some(call) = &exit.call else { continue };
            let place = *places.entry(std::ptr::from_ref(exit)).or_insert_with(|| {
                tallies.push(Tally { shape, call: call.clone(), found: Vec::new() });
                tallies.len() - 1
            });
            let (found, next) = (&mut tallies[place].found, self.machine.next_shape());
            match found.iter().take(MOST_FOUND).position(|entry| entry.0 == next) {
                Some(index) => found[index].1 += 1,
                None => found.push((next, 1)),
            }
        }
        Some(())
    }

    fn can_guard(&self, shape: shapes::Id) -> bool {
        shape != HALT && !self.shapes.runs_as_numeral(shape)
    }

    fn guards_at(&mut self, tally: &Tally) -> &mut Guards {
        let root = self.profile.guards.entry(tally.shape).or_default();
        tally.call.route.iter().fold(root, |guards, step| {
            let arm = guards.arms.iter_mut().find(|arm| arm.0 == *step);
            &mut arm.expect("a route follows guards").1
        })
    }

    fn add_guards(&mut self, tallies: &[Tally]) {
        let least_count = (self.round_length / LEAST_SHARE_OF_ROUND).max(1);
        let mut wanted = Vec::new();
        for tally in tallies {
            let total: u64 = tally.found.iter().map(|entry| entry.1).sum();
            if total > least_count * LEAST_SHARE && self.guard_count < MOST_GUARDS {
                self.guards_at(tally).is_measured = true;
            }
            let is_switch = total * LEAST_SHARE_FOR_CASES >= self.round_length
                && (LEAST_SHARE as usize..=MOST_CASES).contains(&tally.found.len())
                && tally.found.iter().all(|&(_, count)| 2 * count < total)
                && tally.found.iter().all(|&(next, _)| !self.shapes.has_nodes(next));
            let most_arms = if is_switch { MOST_CASES } else { MOST_ARMS };
            let route = &tally.call.route;
            let is_worthwhile = |&&(next, count): &&(shapes::Id, u64)| {
                let laps = route.iter().chain([&tally.shape]).filter(|&&earlier| earlier == next);
                count > least_count
                    && (is_switch || count * LEAST_SHARE >= total)
                    && route.len() < MOST_DEPTH
                    && laps.count() < MOST_LAPS
                    && self.can_guard(next)
            };
            let worthwhile = tally.found.iter().filter(is_worthwhile);
            wanted.extend(worthwhile.map(|&(next, count)| (count, next, tally, most_arms)));
        }
        wanted.sort_by_key(|&(count, ..)| std::cmp::Reverse(count));
        for (_, next, tally, most_arms) in wanted {
            let has_room = self.guard_count < MOST_GUARDS;
            let guards = self.guards_at(tally);
            if !has_room {
                guards.is_measured = false;
            } else if guards.arms.len() < most_arms {
                mark!(call_gets_a_guard_for_each_case if guards.arms.len() >= MOST_ARMS);
                guards.arms.push((next, Guards::default()));
                self.guard_count += 1;
                self.segments[tally.shape as usize].0 = None;
            }
        }
    }
}
