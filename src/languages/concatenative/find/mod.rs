//! Finds a shortest program with a given effect.
//!
//! 1. `rule` reads the effect and the commands, and each command becomes a `recipe`.
//! 2. `machine` runs a program on `terms` with holes, and stops wherever more of it must be chosen.
//! 3. `walk` makes those choices. It drops a state that was reached sooner, or that the `goal` rules out.
//! 4. This file tries each length in turn, and `plain` checks the program that is found.
//!
//! The search is breadth first, from a frontier of states that is one length behind. Once that would no
//! longer fit in the memory it stays where it is, and the walks from it get deeper.

mod goal;
mod machine;
mod plain;
mod recipe;
pub(crate) mod rule;
mod terms;
#[cfg(test)]
mod tests;
mod walk;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rustc_hash::FxHashSet;

use crate::backend::Role;
use crate::contract::checked::mark;
use crate::diagnostic::Diagnostic;
use goal::Goal;
use machine::Problem;
use recipe::Recipe;
use rule::{CLOSE, Command, Commands, MOST_SIDE, OPEN};
use walk::{Outcome, Round, Walker, paths};

/// Each quote of a program needs a bit of one word.
pub(crate) const MOST_LENGTH: u32 = 120;
/// A walk starts from so many bytes of paths, and so many walks are merged at once. Neither depends on
/// the number of threads, so no result does.
const PIECE_BYTES: usize = 1 << 12;
const WAVE: usize = 128;
/// A place in a hash set, with its share of the empty ones and of the old set as it grows.
const BYTES_PER_SEEN: usize = 17 * 8 * 3 / 7;
/// One run may take this share of the memory, though never less than the least.
const RUN_SHARE: u64 = 64;
const RUN_BYTES: std::ops::RangeInclusive<u64> = 1 << 20..=1 << 30;
/// The longest term that the plain rewriting may make.
const MOST_CHECKED: usize = 1 << 24;

pub(crate) struct Search {
    commands: Commands,
    left: Vec<u8>,
    problem: Problem,
    max_memory: usize,
    /// The fingerprints of the states of all programs that are shorter than `kept`.
    seen: FxHashSet<u128>,
    kept: u32,
    /// The paths to the states of the last two of those lengths, in pieces.
    frontier: Vec<Vec<u8>>,
    /// No shorter program has the effect.
    pub(crate) length: u32,
    /// How many shorter programs were given up.
    pub(crate) unfinished: u64,
    pub(crate) found: Option<Result<String, Diagnostic>>,
}

impl Search {
    /// `allowed` has the names of the commands that the program may use.
    pub(crate) fn new(
        commands: Commands,
        effect: &str,
        allowed: &[u8],
        steps: u64,
        max_memory: u64,
    ) -> Result<Self, Diagnostic> {
        let [left, right] = commands.effect(effect)?;
        let right =
            plain::rewrite(&commands, &right, MOST_SIDE as u64, MOST_SIDE).ok_or_else(|| {
                Diagnostic::usage("the right side is no result: its own rewriting goes on and on")
                    .at(0..effect.len())
            })?;
        let problem = Problem {
            left: Recipe::of(&Command { name: 0, letters: Vec::new(), result: left.clone() }),
            recipes: (0..128).map(|name| commands.named(name).map(Recipe::of)).collect(),
            goal: Goal::new(right, &commands),
            choices: [&[CLOSE, OPEN], allowed].concat(),
            steps,
            memory: (max_memory / RUN_SHARE).clamp(*RUN_BYTES.start(), *RUN_BYTES.end()) as usize,
        };
        let (max_memory, frontier) =
            (max_memory.try_into().unwrap_or(usize::MAX), vec![Vec::new()]);
        let (seen, kept, length, unfinished, found) = Default::default();
        Ok(Self {
            commands,
            left,
            problem,
            max_memory,
            seen,
            kept,
            frontier,
            length,
            unfinished,
            found,
        })
    }

    /// How many times the next length will report progress.
    pub(crate) fn pieces(&self) -> u64 {
        self.frontier.len() as u64
    }

    /// Finds a program of the present length, or else moves on to the next.
    pub(crate) fn try_length(&mut self, role: Role, progress: &(dyn Fn() + Sync)) {
        let (mut next, mut unfinished) = (Vec::<Vec<u8>>::new(), 0);
        let mut is_keeping = self.kept + 1 == self.length;
        // These are taken out of `seen` again if the whole length does not fit.
        let mut added = Vec::new();
        for wave in self.frontier.chunks(WAVE) {
            let pieces = (self.frontier.len() + next.len()) * (PIECE_BYTES + 64);
            let used = pieces + self.seen.len() * BYTES_PER_SEEN + 2 * size_of_val(&added[..]);
            // A vector doubles as it grows, and merging makes a copy.
            let room = is_keeping.then(|| self.max_memory.saturating_sub(used) / 8 / wave.len());
            let Self { ref problem, length, kept, ref seen, .. } = *self;
            let outcomes = walk(Round { problem, length, kept, seen, room }, wave, role, progress);
            if let Some(program) = outcomes.iter().find_map(|own| own.found.as_ref()) {
                return self.found = Some(self.checked(program));
            }
            unfinished += outcomes.iter().map(|own| own.unfinished).sum::<u64>();
            if outcomes.iter().any(|own| own.is_full) {
                mark!(search_fills_its_memory);
                added.drain(..).for_each(|own| _ = self.seen.remove(&own));
                (is_keeping, next) = (false, Vec::new());
            }
            for outcome in outcomes.iter().filter(|_| is_keeping) {
                for (path, &fingerprint) in paths(&outcome.paths).zip(&outcome.fingerprints) {
                    if fingerprint.is_none_or(|own| self.seen.insert(own)) {
                        added.extend(fingerprint);
                        append(&mut next, path);
                    }
                }
            }
        }
        if is_keeping {
            (self.frontier, self.kept) = (next, self.length);
        }
        self.unfinished += unfinished;
        self.length += 1;
    }

    fn checked(&self, program: &[u8]) -> Result<String, Diagnostic> {
        let Self { commands, left, problem, .. } = self;
        // The limit on steps holds between choices, of which each character makes at most two.
        let steps = problem.steps.saturating_mul(2 * program.len() as u64 + 2);
        let result = plain::rewrite(commands, &[left, program].concat(), steps, MOST_CHECKED);
        let program = commands.spell(program);
        let result = result.ok_or_else(|| {
            Diagnostic::error(format!("`{program}` was found, but its terms are too long to check"))
        })?;
        assert!(result == problem.goal.text, "the search and the plain rewriting disagree");
        Ok(program)
    }
}

/// The walks after one that finds a program are cut short.
fn walk(round: Round, wave: &[Vec<u8>], role: Role, progress: &(dyn Fn() + Sync)) -> Vec<Outcome> {
    let first_found = AtomicUsize::new(usize::MAX);
    let walk = |walker: &mut Walker, index: usize| {
        let outcome = walker.walk(&wave[index], || first_found.load(Relaxed) > index);
        if outcome.found.is_some() {
            first_found.fetch_min(index, Relaxed);
        }
        progress();
        outcome
    };
    role.map(wave.len(), || Walker::new(round), walk)
}

fn append(pieces: &mut Vec<Vec<u8>>, path: &[u8]) {
    match pieces.last_mut().filter(|last| last.len() + path.len() <= PIECE_BYTES) {
        Some(last) => last.extend_from_slice(path),
        None => {
            pieces.push(Vec::with_capacity(PIECE_BYTES));
            append(pieces, path);
        }
    }
}
