//! Runs a program of which only some is chosen yet.
//!
//! The whole program starts as a hole, and so does the inside of each quote. A hole is filled in, a
//! symbol at a time, only when it is about to run or to be compared with the goal. So one state stands
//! for all the programs that differ in text that has not mattered. After `[x]`, the program `[1]e0`
//! with the holes 1 and 0 leads to `[[x]1][1[x]][x1]0`.

use xxhash_rust::xxh3::xxh3_128;

use super::goal::Goal;
use super::recipe::{Recipe, Step};
use super::rule::{CLOSE, OPEN};
use super::terms::{Choice, EMPTY, Form, Id, SOLID, Sources, Term, Terms};
use crate::contract::checked::mark;

/// A larger state is seldom reached twice, and takes longer to spell out than to go on from.
const MOST_COMPARED: usize = 32;

/// What does not change during a search.
pub(super) struct Problem {
    pub(super) left: Recipe,
    /// By the name of the command.
    pub(super) recipes: Vec<Option<Recipe>>,
    pub(super) goal: Goal,
    pub(super) choices: Vec<Choice>,
    /// The most commands and pushes between one choice and the next.
    pub(super) steps: u64,
    /// What the terms and lists of one run may take.
    pub(super) memory: usize,
}

/// The index of the first cell, or zero for an empty list. Cells never change, so states share them.
type List = u32;

#[derive(Clone, Copy, Default)]
pub(super) struct State {
    stack: List,
    height: usize,
    /// What is still to run.
    frames: List,
    /// How many sections of the goal have been matched. No command can reach those again.
    matched: usize,
    /// The quotes of the program so far, and those which are known to be empty, or not to be.
    quotes: u32,
    empty: Sources,
    begun: Sources,
}

/// A state that needs more of a hole.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    state: State,
    hole: Id,
    /// If the hole is being compared with the goal, only this and `CLOSE` can be right.
    only: Option<Choice>,
    /// The sizes of the two arenas.
    terms: usize,
    cells: usize,
}

impl Fork {
    pub(super) fn allows(&self, choice: Choice) -> bool {
        choice == CLOSE || self.only.is_none_or(|only| only == choice)
    }
}

/// Why a run stopped.
pub(super) enum Stop {
    Forks(Fork),
    Matches,
    Fails,
    Unfinished,
}

pub(super) struct Machine<'a> {
    problem: &'a Problem,
    terms: Terms<'a>,
    cells: Vec<(Id, List)>,
    program: Id,
    // The rest is scratch space.
    registers: Vec<Id>,
    pending: Vec<Id>,
    text: Vec<u8>,
    holes: Vec<Id>,
}

impl<'a> Machine<'a> {
    /// The state is that of the left side, followed by a program that is one hole.
    pub(super) fn new(problem: &'a Problem) -> (Self, State) {
        let mut terms = Terms::new(&problem.goal);
        let (program, cells) = (terms.hole(SOLID), vec![(EMPTY, 0)]);
        let (registers, pending, text, holes) = Default::default();
        let mut machine = Self { problem, terms, cells, program, registers, pending, text, holes };
        let mut state = State { frames: machine.prepend(program, 0), ..State::default() };
        let rest = machine.apply(&problem.left, &mut state);
        state.frames = machine.prepend(rest, state.frames);
        (machine, state)
    }

    #[inline(always)]
    fn prepend(&mut self, id: Id, list: List) -> List {
        self.cells.push((id, list));
        self.cells.len() as List - 1
    }

    #[inline(always)]
    fn push(&mut self, inside: Id, state: &mut State) {
        (state.stack, state.height) = (self.prepend(inside, state.stack), state.height + 1);
    }

    /// Makes a choice. It must be taken back before another is made at this fork, or at an earlier one.
    #[inline]
    pub(super) fn choose(&mut self, fork: &Fork, choice: Choice) -> State {
        let (mut state, own) = (fork.state, self.terms[fork.hole].sources & !SOLID);
        self.terms.fill(fork.hole, choice, 1 << state.quotes);
        state.quotes += u32::from(choice == OPEN);
        *(if choice == CLOSE { &mut state.empty } else { &mut state.begun }) |= own;
        state
    }

    #[inline]
    pub(super) fn take_back(&mut self, fork: &Fork) {
        self.terms.all[fork.hole as usize].form = Form::Hole;
        self.terms.all.truncate(fork.terms);
        self.cells.truncate(fork.cells);
    }

    /// Runs until a hole matters. If the program `IS_WHOLE`, every hole is taken to be empty instead.
    pub(super) fn run<const IS_WHOLE: bool>(&mut self, mut state: State) -> Stop {
        let problem = self.problem;
        let live = if IS_WHOLE { state.begun | SOLID } else { !state.empty };
        // A run is given up as soon as it is bound to pass the limit.
        let (mut next, mut steps, mut bound) = (EMPTY, 0, 0);
        loop {
            let Term { form, sources, .. } = self.terms[next];
            let symbol = match if sources & live == 0 { Form::Empty } else { form } {
                Form::Hole if !IS_WHOLE => return self.fork(state, next, next, None),
                Form::Empty | Form::Hole if state.frames == 0 => None,
                Form::Empty | Form::Hole => {
                    (next, state.frames) = self.cells[state.frames as usize];
                    continue;
                }
                Form::Pair(left, right) => {
                    (next, state.frames) = (left, self.prepend(right, state.frames));
                    continue;
                }
                _ if bound.max(steps) > problem.steps || self.memory() > problem.memory => {
                    return Stop::Unfinished;
                }
                Form::Wrap(inside) => {
                    self.push(inside, &mut state);
                    (next, steps) = (EMPTY, steps + 1);
                    continue;
                }
                Form::Symbol(symbol) => match &problem.recipes[usize::from(symbol)] {
                    Some(recipe) if state.height >= recipe.takes => {
                        (next, steps) = (self.apply(recipe, &mut state), steps + 1);
                        bound = steps.max(bound) + u64::from(self.terms[next].steps);
                        continue;
                    }
                    _ => Some(symbol),
                },
            };
            // No command can reach past this symbol, so all up to here is final.
            match self.compare::<IS_WHOLE>(&state, symbol, live) {
                Ok(()) if symbol.is_none() => return Stop::Matches,
                Ok(()) => (state.stack, state.height, state.matched) = (0, 0, state.matched + 1),
                Err(Some((hole, wanted))) => return self.fork(state, next, hole, Some(wanted)),
                Err(None) => return Stop::Fails,
            }
            next = EMPTY;
        }
    }

    #[inline(always)]
    fn memory(&self) -> usize {
        size_of_val(&self.terms.all[..]) + size_of_val(&self.cells[..])
    }

    fn fork(&mut self, mut state: State, next: Id, hole: Id, only: Option<Choice>) -> Stop {
        state.frames = self.prepend(next, state.frames);
        Stop::Forks(Fork {
            state,
            hole,
            only,
            terms: self.terms.all.len(),
            cells: self.cells.len(),
        })
    }

    /// Returns what is to be run next.
    #[inline(always)]
    fn apply(&mut self, recipe: &Recipe, state: &mut State) -> Id {
        if self.registers.len() < recipe.takes + recipe.steps.len() {
            self.registers.resize(recipe.takes + recipe.steps.len(), EMPTY);
        }
        for register in self.registers[..recipe.takes].iter_mut().rev() {
            (*register, state.stack) = self.cells[state.stack as usize];
        }
        state.height -= recipe.takes;
        for (result, &step) in (recipe.takes..).zip(&recipe.steps) {
            self.registers[result] = match step {
                Step::Constant(id) => id,
                Step::Pair(left, right) => {
                    self.terms.pair(self.registers[left], self.registers[right])
                }
                Step::Wrap(inside) => self.terms.wrap(self.registers[inside]),
            };
        }
        recipe.pushes.iter().for_each(|&inside| self.push(self.registers[inside], state));
        recipe.runs.map_or(EMPTY, |rest| self.registers[rest])
    }

    /// Holds the stack against the next section of the goal. The error has a hole on which that depends,
    /// if there is one, and what the goal has there.
    fn compare<const IS_WHOLE: bool>(
        &mut self,
        state: &State,
        end: Option<u8>,
        live: Sources,
    ) -> Result<(), Option<(Id, u8)>> {
        let Goal { text, sections, .. } = &self.problem.goal;
        let section = &sections[state.matched];
        if section.end != end || section.insides.len() != state.height {
            return Err(None);
        }
        for (inside, range) in items(&self.cells, state.stack).zip(section.insides.iter().rev()) {
            let mut wanted = text[range.clone()].iter().copied();
            self.terms.spell(inside, live, &mut self.pending, |own| match own {
                Ok(symbol) if wanted.next() == Some(symbol) => Ok(()),
                Ok(_) => Err(None),
                Err(_) if IS_WHOLE => Ok(()),
                Err(hole) => Err(Some((hole, wanted.next().unwrap_or(CLOSE)))),
            })?;
            wanted.next().map_or(Ok(()), |_| Err(None))?;
        }
        Ok(())
    }

    /// Whether it still has the letters that the goal needs, and is not about to run one that it must not.
    pub(super) fn is_hopeful(&self, Fork { state, .. }: &Fork) -> bool {
        let (goal, letters) = (&self.problem.goal, |id| self.terms[id].letters);
        let (mut set, mut bare) = (0, 0);
        items(&self.cells, state.stack).for_each(|id| set |= letters(id).set);
        for frame in items(&self.cells, state.frames).map(letters) {
            (set, bare) = (set | frame.set, frame.bare.saturating_add(bare));
        }
        let section = &goal.sections[state.matched];
        mark!(letter_is_lost if section.letters_left & !set != 0);
        section.letters_left & !set == 0 && bare <= goal.whole.bare
    }

    /// A hash of the state's text, with its holes numbered in order. A large state has none.
    pub(super) fn fingerprint(&mut self, Fork { state, .. }: &Fork) -> Option<u128> {
        let Self { terms, cells, pending, text, holes, .. } = self;
        let parts = || items(cells, state.stack).chain(items(cells, state.frames));
        if parts().map(|id| terms[id].size as usize).sum::<usize>() > MOST_COMPARED {
            return None;
        }
        holes.clear();
        text.clear();
        text.extend((state.matched as u16).to_le_bytes());
        for (index, id) in parts().enumerate() {
            let spelt = terms.spell(id, !state.empty, pending, |own| {
                text.push(own.unwrap_or_else(|hole| {
                    let known = holes.iter().position(|&own| own == hole);
                    holes.extend(known.is_none().then_some(hole));
                    128 + known.unwrap_or(holes.len() - 1) as u8
                }));
                if text.len() > 2 * MOST_COMPARED { Err(()) } else { Ok(()) }
            });
            spelt.ok()?;
            text.extend((index < state.height).then_some(CLOSE));
        }
        Some(xxh3_128(text))
    }

    /// The program as it has been chosen, with nothing in its holes.
    pub(super) fn program(&mut self) -> Vec<u8> {
        let mut text = Vec::new();
        let Ok(()) = self.terms.spell(self.program, !0, &mut self.pending, |own| {
            text.extend(own.ok());
            Ok::<_, std::convert::Infallible>(())
        });
        text
    }
}

fn items(cells: &[(Id, List)], mut list: List) -> impl Iterator<Item = Id> {
    std::iter::from_fn(move || {
        let (id, rest) = cells[list as usize];
        (std::mem::replace(&mut list, rest) != 0).then_some(id)
    })
}
